"""Fourier transforms of a run's probes and fields."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._contents import Array
from .output import Output, signal_of
from .scales import mark_wavelengths, scale_for
from .sheet import label, legend, plain
from .signals import (
    CURVE_POINTS,
    SPECTRUM_POINTS,
    active_part,
    envelope,
    every,
    run_around_peak,
    widened,
)

Curve = tuple[str, Any, float]  # a name, values and their spacing
SPECTROGRAM_DECIBELS = 60


def times(units: str, other: str) -> str:
    """Such as "V s/m" for V/m times s, and "V" for V/m times m."""
    above, _, below = units.partition("/")
    if below == other:
        return above
    product = " ".join(one for one in (above, other) if one != "1") or "1"
    return f"{product}/{below}" if below else product


def per(units: str) -> str:
    return {"1": "1", "s": "Hz"}.get(units, f"1/{units}")


def fade(rest: Any) -> Any:
    """From 0 at 0 to 1 at 1, very smoothly."""
    return np.sin(np.pi / 2 * np.sin(np.pi / 2 * rest) ** 2) ** 2


def faded(values: Any) -> Any:
    """Over its last tenth. A series that is cut short would have a tail at all frequencies."""
    return values * fade(np.linspace(10, 0, len(values)).clip(max=1))


def with_soft_cuts(values: Any) -> Any:
    """A probe reads zero outside a window, and those steps would give its spectrum a floor.

    So it is faded in and out, but only where the field is under 1% of its peak.
    """
    inside = np.flatnonzero(values)
    if len(inside) == 0:
        return values
    soft = np.array(values, dtype=float)
    stay = soft[inside[0] : inside[-1] + 1]
    for towards_cut in (stay, stay[::-1]):
        last_loud = np.flatnonzero(np.abs(towards_cut) > 0.01 * np.abs(stay).max())[-1]
        tail = towards_cut[(last_loud + len(stay)) // 2 + 1 :]
        tail *= fade(np.linspace(1, 0, len(tail)))
    return soft


def transform(values: Any, spacing: float) -> tuple[Any, Any]:
    """Frequencies and amplitudes, to a little beyond the last that matters."""
    both_signs = np.iscomplexobj(values)
    frequency = np.fft.fftshift(np.fft.fftfreq(len(values), spacing))
    amplitude = np.fft.fftshift(np.abs(np.fft.fft(values))) * spacing
    tapered = np.fft.fftshift(np.abs(np.fft.fft(faded(values)))) * spacing
    reach = min(
        np.abs(frequency[one > 1e-5 * amplitude.max()]).max(initial=0)
        for one in (amplitude, tapered)
    )
    shown = np.abs(frequency) < max(1.3 * reach, 16 / (len(values) * spacing))
    shown &= both_signs | (frequency >= 0)
    part = every(int(shown.sum()), CURVE_POINTS)
    return frequency[shown][part], amplitude[shown][part]


def draw(axes: Axes, curves: list[Curve], field: Array, along: Array) -> None:
    found = [(name, *transform(values, step)) for name, values, step in curves if values.any()]
    highest = max((frequency[-1] for _, frequency, _ in found), default=0)
    scale = scale_for(per(along.units), highest)
    for name, frequency, amplitude in found:
        axes.semilogy(scale(frequency), amplitude, linewidth=0.9, label=plain(name))
    in_time = along.name == "t"
    if found:
        peak = max(amplitude.max() for _, _, amplitude in found)
        axes.set_ylim(max(1e-8 * peak, axes.get_ylim()[0]), 3 * peak)
        axes.margins(x=0)
        if field.name.startswith("E"):
            mark_wavelengths(axes, scale)
    axes.set(
        xlabel=scale.label("frequency" if in_time else "1/wavelength"),
        ylabel=label("|Fourier transform|", times(field.units, along.units)),
        title="Spectrum",
    )
    legend(axes)


def of_probes(run: Output, axes: Axes) -> None:
    curves = []
    for name, probe in run.probes.items():
        signal = signal_of(probe)
        part = every(len(signal), SPECTRUM_POINTS)
        if len(probe["t"]) > 1:
            values = signal[part] if run.origins is None else with_soft_cuts(signal[part])
            curves.append((name, values, probe["t"][1] * part.step))
    first = next(iter(run.probes.values()))
    draw(axes, curves, signal_of(first), first["t"])


def of_fields(run: Output, axes: Axes) -> None:
    if run.dimensions == 0:
        part = every(run.rows, SPECTRUM_POINTS)
        spacing = (run.time[run.rows - 1] - run.time[0]) / (run.rows - 1) * part.step
        curves = [(one.name, one[part], spacing) for one in run.fields]
        draw(axes, curves, run.fields[0], run.time)
        return
    part = every(len(run.x), SPECTRUM_POINTS)
    spacing = (run.x[1] - run.x[0]) * part.step
    last = run.last_whole_row() if run.problem == "maxwell" else run.rows - 1
    curves = [(run.instant(row), run.wave(row, part), spacing) for row in sorted({0, last})]
    draw(axes, curves, run.fields[0], run.x)
    run.say_if_missed(axes)


def gate_width(values: Any) -> float:
    """In samples: the root of duration over bandwidth resolves a linear chirp best."""

    def spread(weights: Any) -> float:
        places = np.arange(len(weights))
        mean = np.average(places, weights=weights)
        return math.sqrt(np.average((places - mean) ** 2, weights=weights))

    power = np.abs(np.fft.rfft(values, 4 * len(values))) ** 2
    bandwidth = 2 * np.pi * max(spread(power), 1) / (4 * len(values))
    return max(math.sqrt(spread(values**2) / bandwidth), 2)


def spectrogram(run: Output, name: str, axes: Axes) -> None:
    """The power spectrum behind a sliding Gaussian gate."""
    probe = run.probes[name]
    signal = signal_of(probe)
    part = every(min(len(probe["t"]), len(signal)), SPECTRUM_POINTS)
    time, values = probe["t"][part], signal[part]
    axes.set_title(plain(f"Spectrogram ({name})"))
    if len(values) < 16 or not values.any():
        axes.text(0.5, 0.5, "no field yet", ha="center", transform=axes.transAxes)
        return
    values = values / np.abs(values).max()
    shown = widened(active_part(np.abs(values), 3e-3), 0.1, len(values))
    # The gate suits the strongest pulse, and not the distance to its echoes.
    width = gate_width(values[shown][run_around_peak(envelope(values[shown]), 0.03)])
    reach = math.ceil(5 * width)
    gate = np.exp(-((np.arange(-reach, reach + 1) / width) ** 2) / 2)
    padded = np.pad(values, reach)
    centres = np.arange(shown.start, shown.stop)[every(shown.stop - shown.start, 300)]
    size = 1 << (4 * len(gate)).bit_length()
    frequency = np.fft.rfftfreq(size, time[1])

    def power_at(centre: int, series: Any = padded) -> Any:
        return np.abs(np.fft.rfft(series[centre : centre + len(gate)] * gate, size)) ** 2

    strongest, smooth = np.zeros(len(frequency)), np.pad(faded(values), reach)
    for centre in centres:
        strongest = np.maximum(strongest, power_at(centre, smooth))
    floor = 10 ** (-SPECTROGRAM_DECIBELS / 10)
    band = active_part(strongest, floor)
    band = slice(band.start, band.stop, every(band.stop - band.start, 600).step)
    power = np.array([power_at(centre)[band].copy() for centre in centres])
    power /= power.max()

    time_scale = scale_for(probe["t"].units, time[centres[-1]])
    scale = scale_for(per(probe["t"].units), frequency[band][-1])
    axes.grid(visible=False)
    mesh = axes.pcolormesh(
        time_scale(time[centres]),
        scale(frequency[band]),
        10 * np.log10(np.maximum(power.T, floor)),
        cmap="magma",
        shading="nearest",
        rasterized=True,
    )
    axes.figure.colorbar(mesh, ax=axes, pad=0.01, label="power [dB]")
    axes.set(xlabel=time_scale.label("t"), ylabel=scale.label("frequency"))
