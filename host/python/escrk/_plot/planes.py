"""The fields of a run in two or three dimensions."""

import numpy as np
from matplotlib.axes import Axes

from .output import Output
from .scales import scale_for, scale_of
from .signals import every

PLANE_POINTS = 1000  # along each side


def strongest_component(run: Output, row: int, axes: Axes) -> None:
    """Of those in the units of the first. In three dimensions, the plane is at the middle z."""
    planes = []
    for field in (one for one in run.fields if one.units == run.fields[0].units):
        x, y, *others = (run.contents[axis] for axis in field.axes[1:])
        across, up = every(len(x), PLANE_POINTS), every(len(y), PLANE_POINTS)
        values = field[(row, across, up, *(len(axis) // 2 for axis in others))]
        planes.append((np.abs(values).max(), field, x[across], y[up], values))
    largest, field, xs, ys, values = max(planes, key=lambda plane: plane[0])

    x, _, *others = (run.contents[axis] for axis in field.axes[1:])
    xs = xs + run.origin(row)
    length = scale_for(x.units, max(np.abs(xs).max(), np.abs(ys).max()))
    scale = scale_for(field.units, largest)
    limit = scale(largest) or 1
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
    cut = "".join(f", z = {scale_of(z).text(z[len(z) // 2])}" for z in others)
    axes.set(
        xlabel=length.label("x"),
        ylabel=length.label("y"),
        title=f"Field at {run.instant(row)}{cut}",
    )
    if 1 / 4 < np.ptp(xs) / (np.ptp(ys) or 1e-300) < 4:
        axes.set_aspect("equal")
