"""What the output of a run holds."""

import json
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._contents import Array, Contents
from .._errors import InputError
from .scales import Scale, scale_for, scale_of
from .signals import CURVE_POINTS, SPECTRUM_POINTS, every

NOT_FIELDS = ("energy", "momentum", "supplied", "lost", "origin")
MOST_LAYERS = 2000


def fields_of(contents: Contents) -> list[Array]:
    found = [
        array
        for name, array in contents.groups["/"].items()
        if array.axes[0] == "/t" and not array.is_coordinate and not name.startswith(NOT_FIELDS)
    ]
    return [array for array in found if len(array.axes) > 1] or found


def signal_of(probe: dict[str, Array]) -> Array:
    """E, or its strongest component."""
    parts = [array for name, array in probe.items() if name.startswith("E")]
    if len(parts) == 1:
        return parts[0]
    return max(parts, key=lambda one: np.abs(one[every(len(one), SPECTRUM_POINTS)]).max(initial=0))


class Output:
    def __init__(self, contents: Contents) -> None:
        facts = contents.attributes
        self.contents = contents
        self.time = contents["t"]
        self.rows = len(self.time)
        if self.rows == 0:
            raise InputError(f"{contents.name}: holds no snapshot yet")
        self.time_scale = scale_of(self.time)
        self.problem = facts["problem"]
        self.fields = fields_of(contents)
        self.dimensions = len(self.fields[0].axes) - 1 if self.fields else 0
        self.origins = contents.groups["/"].get("origin")
        self.probes = contents.below("/probes")
        self.fluxes = {
            name: flux for name, flux in contents.below("/flux").items() if len(flux["frequency"])
        }
        self.geometry: dict[str, Any] = json.loads(facts.get("geometry", "{}"))
        self.has_planes = "object" in self.geometry
        self.title = facts.get("title", f"{self.problem}, {facts['method']}") + (
            "" if facts["completed"] else " (unfinished)"
        )

    @property
    def x(self) -> Array:
        """Of the first field, before a moving window has moved."""
        return self.contents[self.fields[0].axes[1]]

    def origin(self, row: int) -> float:
        return 0.0 if self.origins is None else float(self.origins[row])

    def lag(self, row: int) -> float:
        """How far a window, which moves in jumps, is behind one that would glide."""
        if not (window := self.geometry.get("window")):
            return 0.0
        return float(window["speed"] * max(self.time[row] - window["start"], 0) - self.origin(row))

    def places(self, row: int, part: slice) -> Any:
        return self.x[part] + self.origin(row)

    @property
    def x_scale(self) -> Scale:
        ends = (self.x[0], self.x[len(self.x) - 1] + self.origin(self.rows - 1))
        return scale_for(self.x.units, max(abs(end) for end in ends))

    @property
    def profile_name(self) -> str:
        return "|psi|" if self.problem == "nls" else self.fields[0].name

    def wave(self, row: int, part: slice) -> Any:
        """The first field, or for NLS the complex one that the two make."""
        if self.problem == "nls":
            return self.contents["u"][row, part] + 1j * self.contents["v"][row, part]
        return self.fields[0][row, part]

    def profile(self, row: int, part: slice) -> Any:
        values = self.wave(row, part)
        return np.abs(values) if np.iscomplexobj(values) else values

    def full_rows(self, share: float) -> list[int]:
        """The snapshots that hold at least this share of the most energy."""
        rows = every(self.rows, CURVE_POINTS)
        sizes = np.abs(self.contents["energy"][rows])
        return [int(i) * rows.step for i in np.flatnonzero(sizes >= share * sizes.max())]

    def last_whole_row(self) -> int:
        """The last snapshot with much of the energy, and if possible no field at the two ends."""
        fullest = self.full_rows(0.9)
        rows = [row for row in reversed(self.full_rows(0.3)) if row >= fullest[0]]
        for row in rows[every(len(rows), 100)]:
            sizes = np.abs(self.profile(row, every(len(self.x), CURVE_POINTS)))
            margin = len(sizes) // 100 + 1
            if max(sizes[:margin].max(), sizes[-margin:].max()) < 0.03 * sizes.max():
                return row
        return fullest[-1]

    def say_if_missed(self, axes: Axes) -> None:
        """If the light came and went between two snapshots."""
        if self.problem != "maxwell" or "supplied" not in self.contents.groups["/"]:
            return
        rows = every(self.rows, CURVE_POINTS)
        supplied = self.contents["supplied"][rows]
        is_lit = (supplied > 0.01 * supplied.max()) & (supplied < 0.99 * supplied.max())
        if is_lit.any() or self.contents["energy"][rows].max() >= 0.01 * supplied.max():
            return
        axes.text(
            0.5,
            0.5,
            "No snapshot holds the pulse: this is its residue.\n"
            "Raise output.snapshots, or lower time.end.",
            ha="center",
            va="center",
            transform=axes.transAxes,
            bbox={"facecolor": "white", "edgecolor": "C3"},
        )

    def instant(self, row: int) -> str:
        return f"t = {self.time_scale.text(self.time[row])}"

    def draw_layers(self, axes: Axes, scale: Scale, *, shaded: bool = True) -> None:
        """Across what the axes show by now. Layers alternate between two shades."""
        left, right = axes.get_xlim()
        spans = [
            (scale(layer["from"]), scale(layer["to"] - layer["from"]))
            for layer in self.geometry.get("layer", [])
            if scale(layer["to"]) > left and scale(layer["from"]) < right
        ]
        if not spans or len(spans) > MOST_LAYERS:
            return
        style: dict[str, Any] = (
            {"facecolors": ("#dbe5ee", "#c2d1df"), "edgecolors": "#a9bacb", "zorder": 0}
            if shaded
            else {"facecolors": "none", "edgecolors": "#ffffff80"}
        )
        heights = axes.get_ylim()
        axes.broken_barh(
            spans, (-0.1, 1.2), transform=axes.get_xaxis_transform(), linewidth=0.5, **style
        )
        axes.set(xlim=(left, right), ylim=heights)
