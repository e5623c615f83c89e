"""Units that suit the size of a quantity: fs and µm, not 1e-13 s and 1e-5 m."""

import math
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes

from .._contents import Array
from .sheet import label

SPEED_OF_LIGHT = 299792458.0
PREFIXES = {
    "s": {"fs": 1e-15, "ps": 1e-12, "ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0},
    "m": {"nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "m": 1.0, "km": 1e3},
    "1/m": {"1/m": 1.0, "1/mm": 1e3, "1/µm": 1e6},
    "Hz": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12},
    "V/m": {"V/m": 1.0, "kV/m": 1e3, "MV/m": 1e6, "GV/m": 1e9},
    "A/m": {"mA/m": 1e-3, "A/m": 1.0, "kA/m": 1e3, "MA/m": 1e6},
}


@dataclass(frozen=True)
class Scale:
    units: str
    size: float = 1.0

    def __call__(self, values: Any) -> Any:
        return values / self.size

    def label(self, name: str) -> str:
        return label(name, self.units)

    def text(self, value: float) -> str:
        return f"{self(value):.4g}" + ("" if self.units == "1" else f" {self.units}")


def scale_for(units: str, largest: float) -> Scale:
    """The largest unit in which `largest` is more than one."""
    scales = [Scale(*choice) for choice in PREFIXES.get(units, {}).items()]
    if not scales or largest == 0:
        return Scale(units)
    return next((one for one in reversed(scales) if abs(largest) > 1.5 * one.size), scales[0])


def scale_with_power(units: str, largest: float) -> Scale:
    """As `scale_for`, with a power of ten in the units where no prefix serves."""
    scale = scale_for(units, largest)
    if largest == 0 or 1e-2 <= scale(largest) < 1e4:
        return scale
    exponent = math.floor(math.log10(largest))
    return Scale(f"1e{exponent}" + ("" if units == "1" else f" {units}"), 10.0**exponent)


def wave_text(frequency: float, units: str) -> str:
    """Such as "374.7 THz (800 nm)"."""
    text = scale_for(units, frequency).text(frequency)
    if units != "Hz" or frequency <= 0:
        return f"f = {text}"
    wavelength = SPEED_OF_LIGHT / frequency
    return f"{text} ({scale_for('m', wavelength / 2).text(wavelength)})"


def scale_of(coordinate: Array) -> Scale:
    """For a coordinate that ascends."""
    ends = (coordinate[0], coordinate[len(coordinate) - 1]) if len(coordinate) else (0,)
    return scale_for(coordinate.units, max(abs(end) for end in ends))


def mark_wavelengths(axes: Axes, frequency: Scale) -> None:
    """Round vacuum wavelengths along the top of an axis of frequencies, if those are in SI."""
    low, high = axes.get_xlim()
    if frequency.units not in PREFIXES["Hz"] or high <= max(low, 0):
        return
    product = SPEED_OF_LIGHT / frequency.size
    shortest = product / high
    scale = scale_for("m", shortest)
    decade = 10.0 ** math.floor(math.log10(shortest))
    ticks: dict[float, str] = {}
    # The roundest come first, and each takes its place only if there is room.
    for step in (10, 5, 2, 1, 0.5, 0.1, 0.05, 0.01):
        first = math.ceil(shortest / (step * decade))
        for multiple in range(first, first + (4 if step > 2 else 20)):
            wavelength = multiple * step * decade
            place = product / wavelength
            if place >= low and all(abs(place - other) > (high - low) / 11 for other in ticks):
                ticks[place] = f"{scale(wavelength):.5g}"
    top = axes.secondary_xaxis("top")
    top.set_xticks(list(ticks), list(ticks.values()))
    top.set_xlabel(scale.label("vacuum wavelength"))
