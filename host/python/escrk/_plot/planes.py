"""The fields of a run in two or three dimensions."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._contents import Array
from .output import Output
from .scales import scale_for, scale_of
from .signals import every

PLANE_POINTS = 1000  # along each side


def plane_of(run: Output, field: Array, row: int) -> tuple[list[Array], list[Array], Any]:
    """The two axes that are drawn, any that is cut at its middle, and the values."""
    axes = [run.contents[axis] for axis in field.axes[1:]]
    cut = sorted(range(len(axes)), key=lambda i: len(axes[i]) == 1)[2:]
    index = [
        len(axis) // 2 if i in cut else every(len(axis), PLANE_POINTS)
        for i, axis in enumerate(axes)
    ]
    drawn = [axis for i, axis in enumerate(axes) if i not in cut]
    return drawn, [axes[i] for i in cut], field[(row, *index)]


def strongest_component(run: Output, row: int, axes: Axes) -> None:
    """Of those in the units of the first."""
    fields = [one for one in run.fields if one.units == run.fields[0].units]
    field = max(fields, key=lambda one: np.abs(plane_of(run, one, row)[2]).max())
    (x, y), others, values = plane_of(run, field, row)
    xs, ys = (axis[every(len(axis), PLANE_POINTS)] for axis in (x, y))
    length = scale_for(x.units, max(np.abs(xs).max(), np.abs(ys).max()))
    scale = scale_for(field.units, np.abs(values).max())
    limit = scale(np.abs(values).max()) or 1
    axes.grid(visible=False)
    mesh = axes.pcolormesh(
        length(xs),
        length(ys),
        scale(values.T),
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        shading="nearest",
        rasterized=True,
    )
    axes.figure.colorbar(mesh, ax=axes, pad=0.01, label=scale.label(field.name))
    cut = "".join(f", {z.name[0]} = {scale_of(z).text(z[len(z) // 2])}" for z in others)
    axes.set(
        xlabel=length.label(x.name[0]),
        ylabel=length.label(y.name[0]),
        title=f"Field at {run.instant(row)}{cut}",
    )
    if 1 / 4 < np.ptp(xs) / (np.ptp(ys) or 1e-300) < 4:
        axes.set_aspect("equal")
