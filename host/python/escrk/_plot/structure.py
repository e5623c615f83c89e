"""The parts of a case, drawn on a plane: materials, outlines, absorbers, sources and monitors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from .._volumes import Volume
from .sheet import plain
from .slices import Plane, Slices

MOST_OUTLINES = 20_000
MOST_NAMES = 12
METAL = "#d9a93c"
MARKS = {
    "source": ("#d62839", "*", "-"),
    "probe": ("#11865b", "o", "-"),
    "flux": ("#7b3fb0", "s", "--"),
}
ABSORBER = {"facecolor": "#80808026", "edgecolor": "#8a8a8a", "hatch": "////", "linewidth": 0}
WALLS = {
    "pec": {"color": "black", "linewidth": 3.5, "label": "mirror (pec)"},
    "periodic": {
        "color": "#e07b00",
        "linewidth": 3,
        "linestyle": (0, (1.5, 1.5)),
        "label": "periodic",
    },
}


@dataclass
class Structure:
    geometry: dict[str, Any]  # as docs/output.md describes it
    units: str  # of length
    maps: dict[str, Volume]

    @property
    def domain(self) -> Any:
        return np.array(self.geometry["domain"])

    def corners(self, part: dict[str, Any]) -> Any:
        """Of a source or a monitor, as [axis][end]. None if its keys do not place it."""
        if "at" in part:
            return np.column_stack([part["at"], part["at"]])
        named = [axis for axis in range(len(self.domain)) if "xyz"[axis] in part]
        if "from" in part and "to" in part:
            corners = np.column_stack([part["from"], part["to"]]).astype(float)
        elif named:
            corners = self.domain
        else:
            return None
        for axis in named:
            corners[axis] = part["xyz"[axis]]
        return corners

    def section(self, name: str, slices: Slices, plane: Plane) -> tuple[list[Any], Any]:
        """The points and values of a map. It is not interpolated, which would make it ring."""
        volume = self.maps[name]
        points = [
            own if axis in plane else own[[np.abs(own - slices.at[axis]).argmin()]]
            for axis, own in enumerate(volume.points)
        ]
        values = volume.at(points)
        # Along an axis of one pixel, two give an image its size.
        for axis in (axis for axis in plane if len(points[axis]) == 1):
            points[axis] = self.domain[axis] @ [[0.75, 0.25], [0.25, 0.75]]
            values = values.repeat(2, axis)
        return points, values

    def is_metal(self, slices: Slices, plane: Plane) -> Any:
        """Where k is not less than about n, as it is in a metal or a good conductor."""
        n = self.section("n", slices, plane)[1]
        return self.section("k", slices, plane)[1] > 0.9 * n if "k" in self.maps else n < 0

    def outlines(self, slices: Slices, plane: Plane) -> list[Any]:
        """Polygons where the plane cuts the objects."""
        objects = self.geometry["object"]
        if not objects:
            return []
        low, high = (np.array([one[end] for one in objects]) for end in ("from", "to"))
        axes = "xyz"[: low.shape[1]]
        is_round = np.array([[axis in one.get("round", "") for axis in axes] for one in objects])
        centre, half = (low + high) / 2, (high - low) / 2
        is_cut = np.ones(len(objects), bool)
        for axis in (axis for axis in range(len(axes)) if axis not in plane):
            depth = np.abs(slices.at[axis] - centre[:, axis]) / half[:, axis]
            is_cut &= depth <= 1
            chord = np.sqrt(np.maximum(1 - depth**2, 0))[:, None]
            half = np.where(is_round & is_round[:, [axis]], half * chord, half)
        if is_cut.sum() > MOST_OUTLINES:
            return []
        angles = np.linspace(0, 2 * np.pi, 120 if is_cut.sum() < 500 else 24, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        centre, half, is_round = (one[is_cut][:, plane] for one in (centre, half, is_round))
        return [
            slices.scale(middle + size * (circle if sides.all() else square))
            for middle, size, sides in zip(centre, half, is_round, strict=True)
        ]

    def draw_outlines(self, axes: Axes, slices: Slices, plane: Plane, colour: str) -> None:
        polygons = self.outlines(slices, plane)
        width = 0.8 if len(polygons) < 200 else 0.35
        lines = PolyCollection(polygons, facecolors="none", edgecolors=colour, linewidths=width)
        axes.add_collection(lines, autolim=False)
        across, up = slices.scale(self.domain[list(plane)])
        domain = Rectangle((across[0], up[0]), np.ptp(across), np.ptp(up), transform=axes.transData)
        if np.ptp(axes.get_xlim()) >= np.ptp(across) and np.ptp(axes.get_ylim()) >= np.ptp(up):
            lines.set_clip_path(domain)

    def draw_over_fields(self, axes: Axes, slices: Slices, plane: Plane, *, is_dark: bool) -> None:
        """A veil that is denser where the index is higher, and outlines or else contours."""
        ink = "#ffffff" if is_dark else "#16202c"
        if "n" in self.maps:
            points, n = self.section("n", slices, plane)
            is_metal = self.is_metal(slices, plane)
            others = n[~is_metal & np.isfinite(n)]
            low, high = (others.min(), others.max()) if others.size else (0, 0)
            share = np.nan_to_num((n - low) / (high - low)) if high > low * (1 + 1e-5) else 0 * n
            veil = np.empty((*n.shape, 4))
            veil[..., :3] = np.where(is_metal[..., None], to_rgb(METAL), to_rgb(ink))
            veil[..., 3] = np.where(is_metal, 0.45, np.nan_to_num(share).clip(0, 1) * 0.11)
            slices.show(axes, plane, points, veil, interpolation="bilinear")
            if not self.geometry["object"] and np.nan_to_num(share).any():
                across, up = (slices.scale(points[axis]) for axis in plane)
                heights = share.reshape(len(across), len(up)).T
                style = {"colors": ink, "linewidths": 0.5, "alpha": 0.4}
                axes.contour(across, up, heights, [0.25, 0.5, 0.75], **style)
        self.draw_outlines(axes, slices, plane, ink + "99")

    def draw_marks(self, axes: Axes, slices: Slices, plane: Plane) -> None:
        """What the plane misses is projected onto it, and faint."""
        cells = np.ptp(self.domain, axis=1) / self.geometry["cells"]
        halo = [withStroke(linewidth=2.5, foreground="white")]
        for section, (colour, marker, dashes) in MARKS.items():
            for part in self.geometry[section]:
                if (corners := self.corners(part)) is None:
                    continue
                is_near = (corners[:, 0] - cells <= slices.at) & (
                    slices.at <= corners[:, 1] + cells
                )
                alpha = 1 if np.delete(is_near, plane).all() else 0.35
                x, y = slices.scale(corners[list(plane)])
                style = {"color": colour, "alpha": alpha, "label": section}
                if np.ptp(x) == np.ptp(y) == 0:
                    size = 13 if marker == "*" else 7
                    axes.plot(x[0], y[0], marker, ms=size, mec="white", mew=0.6, **style)
                else:
                    path = (x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]])
                    axes.plot(*(path if np.ptp(x) and np.ptp(y) else (x, y)), dashes, **style)
                if "direction" in part:
                    self.draw_light(axes, slices, plane, part, colour)
                if "name" in part and len(self.geometry[section]) <= MOST_NAMES:
                    is_point = np.ptp(y) == 0
                    axes.annotate(
                        plain(part["name"]),
                        (x[0], y[1]),
                        (5, 5 if is_point else -12),
                        textcoords="offset points",
                        color=colour,
                        fontsize="small",
                        alpha=max(alpha, 0.6),
                        path_effects=halo,
                    )

    def draw_light(
        self, axes: Axes, slices: Slices, plane: Plane, source: dict[str, Any], colour: str
    ) -> None:
        """An arrow where a one-way wave starts; for a beam, also its axis and its waist."""
        corners, shown = self.corners(source), list(plane)
        direction = direction_of(source)[: len(corners)]
        if not direction[shown].any():
            return
        heading = direction[shown] / np.hypot(*direction[shown])
        start = corners.mean(axis=1)
        if "focus" in source:
            focus, normal = np.array(source["focus"]), np.ptp(corners, axis=1).argmin()
            start = focus + direction * (start[normal] - focus[normal]) / direction[normal]
            waist = focus[shown] + np.outer([-1, 1], heading[::-1] * [-1, 1]) * source["waist"]
            axis = np.array([start[shown], focus[shown]])
            axes.plot(*slices.scale(axis.T), "-.", color=colour, linewidth=0.7)
            axes.plot(*slices.scale(waist.T), color=colour, lw=3, alpha=0.5, label="waist")
        elif "from" in source:
            start -= direction * np.ptp(corners, axis=1) / 2
        draw_arrow(axes, slices.scale(start[shown]), heading, colour)

    def draw_ends(self, axes: Axes, slices: Slices, plane: Plane) -> None:
        for axis, band, line in zip(
            plane, (axes.axvspan, axes.axhspan), (axes.axvline, axes.axhline), strict=False
        ):
            boundary = self.geometry["boundary"][axis]
            for end, sense in zip(self.domain[axis], (-1, 1), strict=True):
                if boundary == "absorbing":
                    ends = np.array([end, end + sense * self.geometry["absorber"][axis]])
                    band(*slices.scale(ends), label="absorber", **ABSORBER)
                else:
                    line(slices.scale(end), clip_on=False, zorder=3, **WALLS[boundary])


def direction_of(source: dict[str, Any]) -> Any:
    """A unit vector in three dimensions, from a vector or a word such as "-y" or "right"."""
    given = source["direction"]
    if isinstance(given, str):
        word = {"right": "+x", "left": "-x"}.get(given.lower(), given.lower())
        given = [(word == f"+{axis}") - (word == f"-{axis}") for axis in "xyz"]
    return np.array([*given, 0, 0][:3]) / (np.linalg.norm(given) or 1)


def draw_arrow(axes: Axes, start: Any, heading: Any, colour: str) -> None:
    tip = 28 * np.array(heading)
    arrow = {"arrowstyle": "<|-", "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tuple(start), tuple(tip), textcoords="offset points", arrowprops=arrow)
