"""The planes through a region, and their places on the page at one true scale."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from .._errors import InputError
from .._volumes import Points
from .scales import Scale, scale_for
from .sheet import PANEL_WIDTH, Place, plain
from .signals import every

PLANE_POINTS = 1500  # along each side
LONGEST_ASPECT = 12

# In inches.
LEFT, BOTTOM, TOP, GAP, RIGHT, SUBTITLE, LEGEND = 0.8, 0.6, 0.42, 0.8, 1.15, 0.25, 0.35

Plane = tuple[int, ...]  # the axes across and up; only one for a line


def caption(scale: Scale, name: str) -> str:
    return plain(name) if scale.units == "1" else scale.label(name)


def extent_of(points: Any) -> tuple[float, float]:
    half = np.ptp(points) / max(len(points) - 1, 1) / 2
    return points[0] - half, points[-1] + half


class Slices:
    """Three planes through a point of a volume; or the one plane or line that is all there is."""

    def __init__(
        self, points: Points, units: str, domain: list[Any], at: Sequence[float] | None
    ) -> None:
        self.points = points
        long = [axis for axis, one in enumerate(points) if len(one) > 1]
        self.planes: list[Plane] = [*itertools.combinations(long, 2)] or [tuple(long or [0])]
        self.limits = [
            np.clip(extent_of(one), *ends) for one, ends in zip(points, domain, strict=True)
        ]
        self.scale = scale_for(units, 3 * np.abs(self.limits).max())  # 0.8 µm, and not 800 nm
        self.at = [float(one[0]) for one in points]
        if at is not None and len(at) != 3:
            raise InputError(f"at = {list(at)}: needs x, y and z")
        for axis in long:
            # The points of a periodic axis stop short of one end.
            low, high = (
                edge if abs(edge - end) < 0.6 * (points[axis][1] - points[axis][0]) else end
                for end, edge in zip(self.limits[axis], domain[axis], strict=True)
            )
            self.at[axis] = (low + high) / 2 if at is None else at[axis]
            if not low <= self.at[axis] <= high:
                raise InputError(
                    f"at: {'xyz'[axis]} = {self.at[axis]:g} is not within {low:g} to {high:g}, "
                    "in the units of the case"
                )

    @property
    def is_line(self) -> bool:
        return len(self.planes[0]) == 1

    def points_of(self, plane: Plane, points: Points | None = None) -> Points:
        return [
            one[every(len(one), PLANE_POINTS)] if axis in plane else np.array([self.at[axis]])
            for axis, one in enumerate(points or self.points)
        ]

    def position_of(self, plane: Plane) -> str:
        """Such as "z = 0.5 µm"."""
        cut = [axis for axis in range(len(self.at)) if axis not in plane]
        size = np.abs(self.limits).max()
        return ", ".join(
            f"{'xyz'[axis]} = {self.scale.text(round(self.at[axis] / size, 9) * size + 0.0)}"
            for axis in cut
        )

    def show(
        self, axes: Axes, plane: Plane, points: Points, values: Any, **style: Any
    ) -> AxesImage:
        """`values` lie at `points`, and may have a colour's parts along a last axis."""
        across, up = (points[axis] for axis in plane)
        extent = self.scale(np.ravel([extent_of(across), extent_of(up)]))
        image = values.reshape(len(across), len(up), *values.shape[len(points) :]).swapaxes(0, 1)
        return axes.imshow(image, extent=extent, origin="lower", aspect=axes.get_aspect(), **style)


@dataclass
class Board:
    """The axes of a view."""

    planes: dict[Plane, Axes]
    bar: Axes
    title: Any
    foot: tuple[float, ...]  # where on the figure a legend goes


def in_a_row(sizes: Any, width: float, height: float) -> Any:
    """The left, bottom, width and height of each plane, as large as they fit."""
    gaps = GAP * np.arange(len(sizes))
    across, up = sizes.T * min((width - gaps[-1]) / sizes[:, 0].sum(), height / sizes[:, 1].max())
    return np.column_stack([across.cumsum() - across + gaps, (up.max() - up) / 2, across, up])


def stacked(sizes: Any, width: float, height: float) -> Any:
    """The first of three above the others, which suits a region that is long in x."""
    share = sizes[1, 1] / sizes[:2, 1].sum()
    below = in_a_row(sizes[1:], width, (height - GAP) * share)
    size = sizes[0] * below[0, 2] / sizes[1, 0]
    return np.vstack([[0, below[0, 3] + GAP + SUBTITLE / 2, *size], below])


class Layout:
    """Slices and a colour bar. An axis too short to be seen is stretched."""

    def __init__(self, slices: Slices, width: float, height: float, *, has_legend: bool) -> None:
        self.slices = slices
        self.bottom = BOTTOM + LEGEND * has_legend
        self.top = TOP + SUBTITLE * (len(slices.planes) > 1)
        lengths = np.ptp(slices.limits, axis=1)
        shown = np.maximum(lengths, lengths.max() / LONGEST_ASPECT)
        self.is_stretched = {axis for axis, one in enumerate(lengths) if 0 < one < shown[axis]}
        room = width - LEFT - RIGHT
        if slices.is_line:
            self.boxes = np.array([[0, 0, room, 3.2]])
        else:
            sizes = shown[np.array(slices.planes)]
            self.boxes = in_a_row(sizes, room, height)
            if (
                len(sizes) == 3
                and (other := stacked(sizes, room, height))[0, 2] > 1.3 * self.boxes[0, 2]
            ):
                self.boxes = other
        self.right, self.tallest = (self.boxes[:, :2] + self.boxes[:, 2:]).max(axis=0)
        self.width = max(LEFT + self.right + RIGHT, PANEL_WIDTH)
        self.height = self.bottom + self.tallest + self.top

    def board(self, place: Place, title: str) -> Board:
        slices, tallest = self.slices, self.tallest
        left = (self.width - self.right + LEFT - RIGHT) / 2
        planes = {}
        for plane, box in zip(slices.planes, self.boxes, strict=True):
            axes = planes[plane] = place(*(box + (left, self.bottom, 0, 0)))
            axes.ticklabel_format(scilimits=(-3, 5))
            for axis, side in zip(plane, "xy", strict=False):
                axes.set(**{f"{side}label": caption(slices.scale, "xyz"[axis])})
                if len(slices.points[axis]) > 1:
                    axes.set(**{f"{side}lim": slices.scale(slices.limits[axis])})
            if len(plane) == 2 and not self.is_stretched & {*plane}:
                axes.set_aspect("equal")
            if len(slices.planes) > 1:
                axes.set_title(slices.position_of(plane), fontsize="medium")
        bar = place(left + self.right + 0.15, self.bottom, 0.15, tallest)
        # A colour bar changes the size of its axes, so the text is placed on the figure.
        corner, inch = bar.get_position().p0, bar.get_position().size / (0.15, tallest)
        middle = -0.15 - self.right / 2
        above = corner + inch * (middle, tallest + self.top - TOP + 0.1)
        text = bar.figure.text(*above, self.titled(title), ha="center", fontsize="large")
        return Board(planes, bar, text, tuple(corner + inch * (middle, -0.74)))

    def titled(self, title: str) -> str:
        planes = self.slices.planes
        position = self.slices.position_of(planes[0]) if len(planes) == 1 else ""
        note = " (not to scale)" if self.is_stretched and not self.slices.is_line else ""
        return plain(title + (position and f", {position}") + note)
