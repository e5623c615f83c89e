"""Reading and describing long series. Large datasets are read with a stride."""

import math
from typing import Any

import numpy as np

CURVE_POINTS = 20_000
SPECTRUM_POINTS = 1 << 22


def every(size: int, most: int) -> slice:
    return slice(0, size, max(1, math.ceil(size / most)))


def edges(centres: Any) -> Any:
    """Of the cells around these points."""
    if len(centres) == 1:
        return np.repeat(centres, 2)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def envelope(values: Any) -> Any:
    """The modulus of the analytic signal. Padding keeps the two ends apart."""
    size = 1 << (2 * len(values) - 1).bit_length()
    spectrum = np.fft.rfft(values, size)
    spectrum[1:-1] *= 2
    return np.abs(np.fft.ifft(spectrum, size)[: len(values)])


def has_carrier(values: Any) -> bool:
    """Whether the spectrum stays clear of zero frequency, so that an envelope has a meaning."""
    power = np.abs(np.fft.rfft(values.astype(float), 4 * len(values))) ** 2
    if not power.any():
        return False
    mean = np.average(np.arange(len(power)), weights=power)
    return bool(power[: math.ceil(mean / 3)].sum() < 0.03 * power.sum() and power.argmax() > 8)


def run_around_peak(sizes: Any, share: float) -> slice:
    """The points next to the largest that are all above this share of it."""
    peak = int(np.argmax(sizes))
    low = np.flatnonzero(sizes <= share * sizes[peak])
    return slice(
        int(low[low < peak].max(initial=-1)) + 1, int(low[low > peak].min(initial=len(sizes)))
    )


def widened(part: slice, share: float, size: int) -> slice:
    margin = math.ceil(share * (part.stop - part.start)) + 2
    return slice(max(part.start - margin, 0), min(part.stop + margin, size))


def active_part(sizes: Any, share: float) -> slice:
    """From a little before the first point above this share of the largest, to after the last."""
    loud = np.flatnonzero(sizes >= share * sizes.max())
    return widened(slice(int(loud[0]), int(loud[-1]) + 1), 0.1, len(sizes))


def outline(x: Any, values: Any, most: int = CURVE_POINTS) -> tuple[Any, Any]:
    """At most this many points, which keep the extremes that a stride would alias."""
    if len(values) <= most:
        return x, values
    starts = np.arange(len(values))[every(len(values), most // 2)]
    extremes = [np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
    return np.repeat(x[starts], 2), np.column_stack(extremes).ravel()
