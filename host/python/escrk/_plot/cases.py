"""The picture of a case that has not been run."""

import json
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.patches import Patch

from .._volumes import Volume
from .choice import Choice
from .scales import Scale, scale_for, scale_with_power, wave_text
from .sheet import Place, Sheet, View, plain
from .slices import Layout, Slices, caption
from .structure import MARKS, METAL, MOST_NAMES, Structure, direction_of, draw_arrow

NAMES = {"n": "refractive index", "k": "extinction coefficient k"}
GLASS = LinearSegmentedColormap.from_list("glass", ["#ffffff", "#b9d9ea", "#6ba7d0", "#35629e"])
AMBER = LinearSegmentedColormap.from_list("amber", ["#ffffff", "#f6d49b", "#e08e3c", "#a8481c"])


def sheet(description: bytes, choice: Choice) -> Sheet:
    """`description` comes from describe_structure, in host/run/structure.hpp."""
    head, _, body = description.partition(b"\n")
    facts = json.loads(head)
    points = [np.linspace(a, b, 2 * count + 1)[1::2] for a, b, count in facts["pixels"]]
    values = np.frombuffer(body, np.float32).reshape(-1, *map(len, points))
    maps = {
        name: Volume(name, units, points, [one])
        for (name, units), one in zip(facts["maps"].items(), values, strict=True)
    }
    structure = Structure(facts["geometry"], facts["units"], maps)
    choice.allow("frequency", "at" if len(points) == 3 else "")
    kinds = {
        "structure" if name == "n" else name: name
        for name, one in zip(maps, values, strict=True)
        if name == "n" or one.any()
    }
    if len(points) == 1:
        panels = {kind: partial(profile, structure, name) for kind, name in kinds.items()}
        return Sheet(facts["title"], {**panels})
    views = {kind: partial(view, structure, name, choice) for kind, name in kinds.items()}
    return Sheet(facts["title"], {}, views={**views})


def title_of(structure: Structure, name: str) -> str:
    title = "Structure" if name == "n" else "Absorption" if name == "k" else "Nonlinearity"
    if name in NAMES and "frequency" in structure.geometry:
        units = "Hz" if structure.units == "m" else "1"
        title += f" at {wave_text(structure.geometry['frequency'], units)}"
    return title


def draw_legend(axes: list[Axes], others: list[Any], **place: Any) -> None:
    entries = {}
    for one in axes:
        for handle, text in zip(*one.get_legend_handles_labels(), strict=True):
            if text not in entries or handle.get_alpha() == 1:
                entries[text] = handle
    handles = [*entries.values(), *others]
    axes[0].legend(handles=handles, ncol=7, fontsize="small", columnspacing=1.2, **place)


def view(structure: Structure, name: str, choice: Choice, width: float, height: float) -> View:
    """One map, with the absorbers, into which the materials at the domain's edge go on."""
    domain, cells = structure.domain, structure.geometry["cells"]
    points = [
        np.linspace(*ends, max(count, 2) + 1) for ends, count in zip(domain, cells, strict=True)
    ]
    slices = Slices(points, structure.units, domain, choice.at)
    slices.limits = list(domain + np.outer(structure.geometry["absorber"], [-1, 1]))
    layout = Layout(slices, width, height, has_legend=True)

    def draw(place: Place) -> None:
        board = layout.board(place, title_of(structure, name))
        has_metal = False
        if name in structure.maps:
            sections = {plane: structure.section(name, slices, plane) for plane in board.planes}
            images = {
                plane: np.ma.masked_where(structure.is_metal(slices, plane) & (name == "n"), values)
                for plane, (_, values) in sections.items()
            }
            has_metal = any(np.ma.is_masked(image) for image in images.values())
            scale, style = colours(structure.maps[name], list(images.values()))
            for plane, axes in board.planes.items():
                points, values = into_absorbers(slices, plane, sections[plane][0], images[plane])
                image = slices.show(axes, plane, points, scale(values), **style)
            board.bar.figure.colorbar(image, board.bar, label=caption(scale, NAMES.get(name, name)))
        else:
            board.bar.set_axis_off()
        for plane, axes in board.planes.items():
            structure.draw_outlines(axes, slices, plane, "#16202c")
            structure.draw_ends(axes, slices, plane)
            structure.draw_marks(axes, slices, plane)
        draw_legend(
            list(board.planes.values()),
            [Patch(color=METAL, label="metal")] * has_metal,
            loc="center",
            frameon=False,
            bbox_to_anchor=board.foot,
            bbox_transform=board.bar.figure.transFigure,
        )

    return View(layout.width, layout.height, draw)


def colours(volume: Volume, images: list[Any]) -> tuple[Scale, dict[str, Any]]:
    """Vacuum is white, unless the index varies too little to be seen from there."""
    values = np.concatenate([np.ma.masked_invalid(image).compressed() for image in images])
    low, high = (values.min(), values.max()) if values.size else (1, 1)
    if volume.name == "n":
        if high > 1 and any(map(np.ma.is_masked, images)):
            low = max(low, 1)  # what is less lies at the edge of a metal
        if high - low < 1e-5 * high:
            low, high = min(low, 1), max(high, 1) + 0.5
        return Scale("1"), {"cmap": GLASS.with_extremes(bad=METAL), "norm": Normalize(low, high)}
    scale = scale_with_power(volume.units, max(-low, high))
    limit = scale(max(-low, high)) or 1
    norm = Normalize(-limit if low < 0 else 0, limit)
    return scale, {"cmap": "PuOr_r" if low < 0 else AMBER, "norm": norm}


def into_absorbers(
    slices: Slices, plane: tuple[int, ...], points: list[Any], values: Any
) -> tuple[list[Any], Any]:
    for axis in plane:
        own = points[axis]
        step = own[1] - own[0]
        extra = min(int((own[0] - slices.limits[axis][0]) / step + 0.49), 2000)
        indices = np.arange(-extra, len(own) + extra)
        points[axis], values = own[0] + step * indices, values.take(indices, axis, mode="clip")
    return points, values


def profile(structure: Structure, name: str, axes: Axes) -> None:
    """In one dimension. A moving window's covers all that it will pass."""
    volume, geometry = structure.maps[name], structure.geometry
    (x,), (values,) = volume.points, volume.parts
    slices = Slices([x], structure.units, [(-np.inf, np.inf)], None)
    length = scale_for(structure.units, np.abs(x).max())
    scale = scale_with_power(volume.units, np.abs(values).max())
    colour = "#35629e" if name == "n" else "#a8481c"
    axes.plot(length(x), scale(values), color=colour, linewidth=1.3)
    axes.fill_between(length(x), scale(values), color=colour, alpha=0.18, linewidth=0)
    axes.margins(x=0, y=0.3)
    axes.set_ylim(bottom=0 if values.min() >= 0 else None)
    if len(geometry["layer"]) <= 200:
        faces = [layer[end] for layer in geometry["layer"] for end in ("from", "to")]
        seen = [length(face) for face in faces if x[0] <= face <= x[-1]]
        across = axes.get_xaxis_transform()
        axes.vlines(seen, 0, 1, transform=across, colors="#a9bacb", linewidths=0.5, zorder=0)
    structure.draw_ends(axes, slices, (0,))
    top = axes.get_ylim()[1]
    for section, (colour, _, dashes) in MARKS.items():
        for part in geometry[section]:
            place = length(part["x"])
            style = ":" if section == "probe" else dashes
            axes.axvline(place, color=colour, linestyle=style, linewidth=1.4, label=section)
            if "direction" in part and (heading := direction_of(part)[:2]).any():
                draw_arrow(axes, (place, 0.6 * top), heading, colour)
            if "name" in part and len(geometry[section]) <= MOST_NAMES:
                side = "left" if section == "probe" else "right"
                text = {"rotation": 90, "ha": side, "va": "top", "fontsize": "small"}
                axes.text(place, 0.98 * top, plain(part["name"]), color=colour, **text)
    axes.set(
        xlabel=caption(length, "x"),
        ylabel=caption(scale, NAMES.get(name, name)),
        title=title_of(structure, name),
    )
    draw_legend([axes], [], loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)
