"""Fields in two and three dimensions, read piece by piece at the points that are wanted."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._contents import Contents

COMPONENTS = ("Ex", "Ey", "Ez", "Hx", "Hy", "Hz")
PIECE_VALUES = 1 << 21

Points = list[Any]  # evenly spaced coordinates along each axis


def taps(known: Any, wanted: Any) -> tuple[Any, Any]:
    """Indices and weights of cubic interpolation, as [wanted][tap]. It is one-sided at an end."""
    if len(known) == 1:
        return np.zeros((len(wanted), 1), int), np.ones((len(wanted), 1))
    places = (wanted - known[0]) / (known[-1] - known[0]) * (len(known) - 1)
    nearest = np.clip(np.rint(places), 0, len(known) - 1)
    if np.abs(places - nearest).max() < 1e-6:
        return nearest.astype(int)[:, None], np.ones((len(wanted), 1))
    count = min(4, len(known))
    first = np.clip(np.floor(places) - 1, 0, len(known) - count).astype(int)
    weights = [
        math.prod((places - first - j) / (i - j) for j in range(count) if j != i)
        for i in range(count)
    ]
    return first[:, None] + np.arange(count), np.column_stack(weights)


@dataclass
class Volume:
    """One component at one time or frequency, or one map of a material."""

    name: str
    units: str
    points: Points
    parts: list[Any]  # the values, or their real and imaginary parts
    before: tuple[int, ...] = ()  # the indices that come before those of space
    after: tuple[int, ...] = ()

    def at(self, points: Points) -> Any:
        along = [taps(known, wanted) for known, wanted in zip(self.points, points, strict=True)]
        spans = [slice(indices.min(), indices.max() + 1) for indices, _ in along[1:]]
        per_row = along[0][0].shape[1] * math.prod(span.stop - span.start for span in spans)
        rows = max(1, PIECE_VALUES // per_row)
        pieces = [
            self._piece([(along[0][0][i : i + rows], along[0][1][i : i + rows]), *along[1:]], spans)
            for i in range(0, len(points[0]), rows)
        ]
        return np.concatenate(pieces)

    def _piece(self, along: list[tuple[Any, Any]], spans: list[slice]) -> Any:
        rows = np.unique(along[0][0])
        are_adjacent = rows[-1] - rows[0] < len(rows)
        index = (*self.before, slice(rows[0], rows[-1] + 1) if are_adjacent else rows, *spans)
        real, *imaginary = (part[(*index, *self.after)] for part in self.parts)
        values = real + 1j * imaginary[0] if imaginary else real
        for axis, (indices, weights) in enumerate(along):
            local = indices - spans[axis - 1].start if axis else np.searchsorted(rows, indices)
            shape = [-1 if other == axis else 1 for other in range(len(along))]
            values = sum(
                values.take(tap, axis) * weight.reshape(shape)
                for tap, weight in zip(local.T, weights.T, strict=True)
            )
        return values


def shared_points(volumes: list[Volume]) -> Points:
    """Along each axis, the innermost of theirs: unless they are cropped, the cells' middles."""
    return [
        max(choices, key=lambda points: (-len(points), points[0]))
        for choices in zip(*(volume.points for volume in volumes), strict=True)
    ]


def snapshot_count(contents: Contents) -> int:
    """While a run goes on, one dataset may be a row ahead of another."""
    root = contents.groups["/"]
    counts = [len(root[name]) for name in COMPONENTS if name in root]
    return min(len(root["t"]), *counts) if counts else 0


def snapshot(contents: Contents, row: int) -> dict[str, Volume]:
    fields = [contents[name] for name in COMPONENTS if name in contents.groups["/"]]
    return {
        one.name: Volume(
            one.name, one.units, [contents[axis][...] for axis in one.axes[1:]], [one], (row,)
        )
        for one in fields
    }


def transform_names(contents: Contents) -> list[str]:
    """Of those that the run has written by now."""
    groups = contents.below("/dft")
    return [name for name, group in groups.items() if all(map(len, group.values()))]


def transform(contents: Contents, name: str, frequency: int) -> dict[str, Volume]:
    group = contents.below("/dft")[name]
    volumes = {}
    for one in (one for one in COMPONENTS if f"{one}_real" in group):
        parts = [group[f"{one}_real"], group[f"{one}_imag"]]
        points = [contents[axis][...] for axis in parts[0].axes[:-1]]
        volumes[one] = Volume(one, parts[0].units, points, parts, after=(frequency,))
    return volumes


def index_maps(contents: Contents) -> dict[str, Volume]:
    """n, and perhaps k. There is neither if the medium is uniform."""
    return {
        name: Volume(name, one.units, [contents[axis][...] for axis in one.axes], [one])
        for name, one in contents.groups.get("/structure", {}).items()
        if not one.is_coordinate
    }
