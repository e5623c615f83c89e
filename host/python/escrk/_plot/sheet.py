"""A picture as a set of named panels."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import InputError

Panel = Callable[[Axes], None]
Place = Callable[[float, float, float, float], Axes]  # left, bottom, width and height, in inches

PANEL_WIDTH = 6.4
TITLE_HEIGHT = 0.4


@dataclass
class View:
    """A panel that has a shape of its own, as a map does."""

    width: float
    height: float
    draw: Callable[[Place], None]


MakeView = Callable[[float, float], View]  # within a width, and a height of its axes


class Picture(Figure):
    """A figure that a notebook shows even if pyplot has not been imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def plain(text: object) -> str:
    """Keeps users' text from being read as mathematics, or hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def label(name: str, units: str) -> str:
    return plain(f"{name} [{'dimensionless' if units == '1' else units}]")


def legend(axes: Axes) -> None:
    if 0 < len(axes.get_legend_handles_labels()[0]) <= 16:
        axes.legend(fontsize="small")


def rows_of(makers: list[MakeView]) -> list[list[View]]:
    """Two views share a row if that leaves each a fair size."""
    if len(makers) == 1:
        return [[makers[0](2 * PANEL_WIDTH, 6)]]
    rows: list[list[View]] = []
    for make in makers:
        view = make(2 * PANEL_WIDTH, 4.2)
        if PANEL_WIDTH < view.width < 1.5 * PANEL_WIDTH:
            view = make(PANEL_WIDTH, 4.2)
        if rows and sum(one.width for one in (*rows[-1], view)) < 2.001 * PANEL_WIDTH:
            rows[-1].append(view)
        else:
            rows.append([view])
    return rows


@dataclass
class Sheet:
    title: str
    panels: dict[str, Panel]
    on_request: dict[str, Panel] = field(default_factory=dict)  # drawn only by --kind
    views: dict[str, MakeView] = field(default_factory=dict)  # above the panels
    views_on_request: dict[str, MakeView] = field(default_factory=dict)

    def draw(self, kind: str | None, figure: Figure | None = None) -> Figure:
        all_panels, all_views = self.panels | self.on_request, self.views | self.views_on_request
        if kind is not None and kind not in (known := [*all_views, *all_panels]):
            raise InputError(f"kind {kind}: this input has the panels {', '.join(known)}")
        panels = [all_panels[one] for one in ([kind] if kind else self.panels) if one in all_panels]
        views = [all_views[one] for one in ([kind] if kind else self.views) if one in all_views]
        bands = rows_of(views)
        columns = min(len(panels), 2 if len(panels) <= 8 else 3)
        rows = math.ceil(len(panels) / max(columns, 1))
        width = max([PANEL_WIDTH * columns, *(sum(view.width for view in one) for one in bands)])
        if not bands:
            below = height = 4.2 * rows if rows > 1 else 4.8
        else:
            below = 3.6 * rows
            height = below + TITLE_HEIGHT + sum(max(view.height for view in one) for one in bands)
        if figure is None:
            figure = Picture(figsize=(width, height))
        elif bands:
            figure.set_size_inches(width, height)

        def place(x: float, y: float, left: float, bottom: float, *size: float) -> Axes:
            corner = ((x + left) / width, (y + bottom) / height)
            return figure.add_axes((*corner, size[0] / width, size[1] / height))

        top = height - TITLE_HEIGHT
        for band in bands:
            left = (width - sum(view.width for view in band)) / 2
            for view in band:
                view.draw(partial(place, left, top - view.height))
                left += view.width
            top -= max(view.height for view in band)
        if bands:
            figure.suptitle(plain(self.title), y=1 - 0.12 / height, weight="bold", in_layout=False)
        else:
            figure.suptitle(plain(self.title))
        figure.set_layout_engine("constrained" if panels else "none")
        if panels:
            figure.get_layout_engine().set(rect=(0, 0, 1, below / height))
            draw_panels(figure, panels, rows, columns)
        return figure


def draw_panels(figure: Figure, panels: list[Panel], rows: int, columns: int) -> None:
    grid = figure.add_gridspec(rows, columns)
    for i, panel in enumerate(panels):
        alone_in_row = i == len(panels) - 1 and i % columns == 0
        axes = figure.add_subplot(grid[i // columns, slice(None) if alone_in_row else i % columns])
        axes.grid(alpha=0.25)
        axes.ticklabel_format(scilimits=(-3, 4))
        panel(axes)
