"""A picture as a set of named panels."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import InputError

Panel = Callable[[Axes], None]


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


@dataclass
class Sheet:
    title: str
    panels: dict[str, Panel]
    on_request: dict[str, Panel] = field(default_factory=dict)  # drawn only by --kind

    def draw(self, kind: str | None, figure: Figure | None = None) -> Figure:
        known = self.panels | self.on_request
        if kind is not None and kind not in known:
            raise InputError(f"kind {kind}: this input has the panels {', '.join(known)}")
        panels = list(self.panels.values()) if kind is None else [known[kind]]
        columns = min(len(panels), 2 if len(panels) <= 8 else 3)
        rows = math.ceil(len(panels) / columns)
        if figure is None:
            figure = Picture(figsize=(6.4 * columns, 4.2 * rows if rows > 1 else 4.8))
        figure.set_layout_engine("constrained")
        figure.suptitle(plain(self.title))
        grid = figure.add_gridspec(rows, columns)
        for i, panel in enumerate(panels):
            alone_in_row = i == len(panels) - 1 and i % columns == 0
            axes = figure.add_subplot(
                grid[i // columns, slice(None) if alone_in_row else i % columns]
            )
            axes.grid(alpha=0.25)
            axes.ticklabel_format(scilimits=(-3, 4))
            panel(axes)
        return figure
