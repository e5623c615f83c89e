"""The fields of a run in two or three dimensions, over its structure."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import Normalize

from .. import _volumes
from .._errors import InputError
from .._volumes import Volume
from . import cases
from .choice import Choice, nearest
from .output import Output
from .scales import scale_with_power, wave_text
from .sheet import MakeView, Place, View
from .signals import every
from .slices import Layout, Slices, caption
from .structure import MARKS, Structure

SIZES = {"E": "E", "H": "H", "intensity": "E"}  # and the vectors that they are of
MOST_TRANSFORMS = 4  # that are drawn unasked


@dataclass
class Frame:
    """The components at one moment. A transform is turned by its `phase`."""

    title: str
    volumes: dict[str, Volume]
    phase: complex = 1


def structure_of(run: Output) -> Structure:
    units = "m" if run.time.units == "s" else "1"
    return Structure(run.geometry, units, _volumes.index_maps(run.contents))


class Display:
    """One quantity on the slices of a run, in a frame or in a series of them."""

    def __init__(self, run: Output, frame: Frame, choice: Choice, *, sign: bool | None) -> None:
        """`sign` says whether to draw one component with its sign. With None, the field decides."""
        self.structure = structure_of(run)
        volumes, field = frame.volumes, choice.field
        vectors = {one: [name for name in volumes if name[0] == one] for one in "EH"}
        known = [*volumes, *(size for size, vector in SIZES.items() if vectors[vector])]
        if field is not None and field not in known:
            raise InputError(f"field {field}: this output has {', '.join(known)}")
        self.names = vectors["E"] or vectors["H"]
        if field is not None:
            self.names = vectors[SIZES[field]] if field in SIZES else [field]
        self.is_signed = field not in SIZES if sign is None else sign
        self.power = 2 if field == "intensity" and not self.is_signed else 1

        def slices_of(names: list[str]) -> Slices:
            points = _volumes.shared_points([volumes[name] for name in names])
            return Slices(points, self.structure.units, self.structure.domain, choice.at)

        def strength(name: str) -> float:
            sections = self.read(volumes[name], slices_of([name]))
            return sum(float(np.mean(np.abs(values) ** 2)) for values in sections)

        if self.is_signed and len(self.names) > 1:
            self.names = [max(self.names, key=strength)]
        self.slices = slices_of(self.names)

        # A size that lacks a component which is not zero is named for those that it has.
        stepped = [name for name in run.geometry["components"] if name[0] == self.names[0][0]]
        self.name = stepped[0][0] if self.names == stepped else ", ".join(self.names)
        self.name = self.names[0] if self.is_signed else f"|{self.name}|" + "²" * (self.power - 1)
        self.units = volumes[self.names[0]].units
        if self.power == 2 and self.units != "1":
            self.units = f"({self.units})²"

    @staticmethod
    def read(volume: Volume, slices: Slices) -> list[Any]:
        return [volume.at(slices.points_of(plane)) for plane in slices.planes]

    def values(self, frame: Frame) -> list[Any]:
        """On each plane."""
        parts = [self.read(frame.volumes[name], self.slices) for name in self.names]
        if self.is_signed:
            return [np.real(values * frame.phase) for values in parts[0]]
        squares = (sum(np.abs(part) ** 2 for part in plane) for plane in zip(*parts, strict=True))
        return [square ** (self.power / 2) for square in squares]

    def peaks(self, sections: list[Any]) -> Any:
        """The largest size away from point sources, where fields diverge, and that of all."""
        structure, slices = self.structure, self.slices
        cell = (np.ptp(structure.domain, axis=1) / structure.geometry["cells"]).max()
        reach = max(4 * cell, 0.03 * np.ptp(slices.limits, axis=1).max())
        places = [source["at"] for source in structure.geometry["source"] if "at" in source]
        found = []
        for plane, values in zip(slices.planes, sections, strict=True):
            points = slices.points_of(plane)
            sizes = np.abs(values)
            largest = sizes.max()
            for place in places:
                near = [np.abs(one - x) < reach for one, x in zip(points, place, strict=True)]
                sizes[np.ix_(*near)] = 0
            found.append((sizes.max(), largest))
        away, largest = np.max(found, axis=0)
        return np.array([away or largest, largest])

    def view(
        self, frame: Frame, width: float, height: float, peaks: Any = None
    ) -> tuple[View, Callable[[Frame], None]]:
        """Also returns what shows another frame, once the view has been drawn."""
        slices, sections = self.slices, self.values(frame)
        limit, largest = self.peaks(sections) if peaks is None else peaks
        limit = largest if slices.is_line else limit
        scale = scale_with_power(self.units, limit)
        top = scale(limit) or 1
        norm = Normalize(-top if self.is_signed else 0, top)
        layout = Layout(slices, width, height, has_legend=False)
        artists: list[Any] = []

        def bounded(values: Any) -> Any:
            """Or the smoothing of an image would ring around a point source."""
            return scale(values).clip(-1.5 * top, 1.5 * top)

        def draw(place: Place) -> None:
            board = layout.board(place, frame.title)
            for (plane, axes), values in zip(board.planes.items(), sections, strict=True):
                points = slices.points_of(plane)
                if slices.is_line:
                    x = slices.scale(points[plane[0]])
                    artists.extend(axes.plot(x, scale(values.ravel()), "-" if len(x) > 1 else "o"))
                    axes.set(ylabel=caption(scale, self.name), ylim=(1.1 * norm.vmin, 1.1 * top))
                    axes.grid(alpha=0.25)
                    board.bar.set_axis_off()
                    continue
                cmap = "RdBu_r" if self.is_signed else "inferno"
                style = {"cmap": cmap, "norm": norm, "interpolation": "catrom"}
                artists.append(slices.show(axes, plane, points, bounded(values), **style))
                self.structure.draw_over_fields(axes, slices, plane, is_dark=not self.is_signed)
            if not slices.is_line:
                extend = "neither" if largest <= limit else "both" if self.is_signed else "max"
                label = caption(scale, self.name)
                board.bar.figure.colorbar(artists[0], board.bar, label=label, extend=extend)
            artists.append(board.title)

        def show(other: Frame) -> None:
            *images, title = artists
            title.set_text(layout.titled(other.title))
            for image, values in zip(images, self.values(other), strict=True):
                if slices.is_line:
                    image.set_ydata(scale(values.ravel()))
                else:
                    image.set_data(bounded(values.squeeze().T))

        return View(layout.width, layout.height, draw), show


def snapshot(run: Output, row: int) -> Frame:
    return Frame(f"Field at {run.instant(row)}", _volumes.snapshot(run.contents, row))


def chosen_row(run: Output, choice: Choice) -> int:
    rows = _volumes.snapshot_count(run.contents)
    if choice.time is None:
        # Much of the largest energy may be that of a point source's near field.
        has_point = any("at" in source for source in run.geometry["source"])
        return min(run.full_rows(0.1 if has_point else 0.5)[-1], rows - 1)
    return nearest(run.time[:rows], choice.time, "time")


def transform(run: Output, name: str, choice: Choice, title: str) -> Frame:
    """At the chosen frequency, or else that at which the field is strongest."""
    group = run.contents.below("/dft")[name]
    frequencies = group["frequency"][...]
    if choice.frequency is None:
        parts = [part for part in group.values() if not part.is_coordinate]
        parts = [part for part in parts if part.name[0] == "E"] or parts
        few = (part[tuple(every(size, 24) for size in part.values.shape[:-1])] for part in parts)
        powers = sum((one.astype(float) ** 2).reshape(-1, len(frequencies)).sum(0) for one in few)
        index = int(np.argmax(powers))
    else:
        index = nearest(frequencies, choice.frequency, "frequency")
    colour = wave_text(frequencies[index], group["frequency"].units)
    return Frame(f"{name}: {title} at {colour}", _volumes.transform(run.contents, name, index))


def snapshot_view(run: Output, choice: Choice, width: float, height: float) -> View:
    frame = snapshot(run, chosen_row(run, choice))
    return Display(run, frame, choice, sign=None).view(frame, width, height)[0]


def transform_view(
    run: Output, name: str, choice: Choice, is_real: bool, width: float, height: float
) -> View:
    frame = transform(run, name, choice, "real part" if is_real else "magnitude")
    return Display(run, frame, choice, sign=is_real).view(frame, width, height)[0]


def views(run: Output, choice: Choice) -> tuple[dict[str, MakeView], dict[str, MakeView]]:
    """Those that are drawn unasked, and the others."""
    has_snapshots = _volumes.snapshot_count(run.contents) > 0
    names = _volumes.transform_names(run.contents)
    usable = {
        "field": has_snapshots or names,
        "time": has_snapshots,
        "frequency": names,
        "at": len(run.geometry["domain"]) == 3,
    }
    choice.allow(*(name for name, is_usable in usable.items() if is_usable))
    usual: dict[str, MakeView] = {}
    others: dict[str, MakeView] = {}
    if has_snapshots:
        usual["fields"] = partial(snapshot_view, run, choice)
    for i, name in enumerate(names):
        for suffix, is_usual in (("", i < MOST_TRANSFORMS), (":real", len(names) == 1)):
            view = partial(transform_view, run, name, choice, bool(suffix))
            (usual if is_usual else others)[f"dft:{name}{suffix}"] = view
    structure = structure_of(run)
    first: dict[str, MakeView] = {"structure": partial(cases.view, structure, "n", choice)}
    is_empty = not structure.maps and not any(run.geometry[section] for section in MARKS)
    return (usual, first | others) if usual and is_empty else (first | usual, others)


def film(
    run: Output, kind: str | None, choice: Choice, most: int
) -> tuple[Display, list[Callable[[], Frame]]]:
    """The snapshots, or one period of a transform."""
    rows = _volumes.snapshot_count(run.contents)
    kinds = {"fields": ""} if rows > 1 else {}
    for name in _volumes.transform_names(run.contents):
        kinds |= {f"dft:{name}": name, f"dft:{name}:real": name}
    if not kinds:
        raise InputError(f"{run.contents.name}: an animation needs two snapshots, or a [[dft]]")
    if kind is not None and kind not in kinds:
        raise InputError(f"kind {kind}: an animation of this output shows {', '.join(kinds)}")
    name = kinds[kind or next(iter(kinds))]
    is_volume = len(run.geometry["domain"]) == 3
    choice.allow("field", "frequency" if name else "", "at" if is_volume else "")
    if not name:
        display = Display(run, snapshot(run, chosen_row(run, choice)), choice, sign=None)
        shown = sorted({*range(rows)[every(rows, most)], rows - 1})
        return display, [partial(snapshot, run, row) for row in shown]
    frame = transform(run, name, choice, "wave")
    # The transform is the integral of F exp(2 pi i f t), so its wave goes as exp(-2 pi i f t).
    phases = np.exp(-1j * np.linspace(0, 2 * np.pi, 24, endpoint=False))
    frames = [partial(Frame, frame.title, frame.volumes, phase) for phase in phases]
    return Display(run, frame, choice, sign=True), [*frames]
