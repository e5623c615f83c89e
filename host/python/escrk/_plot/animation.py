"""A run's snapshots as a GIF."""

from collections.abc import Iterator
from os import PathLike

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .._errors import InputError
from . import planes
from .choice import Choice
from .output import Output
from .scales import scale_for
from .sheet import Sheet, plain
from .signals import every, outline

MOST_FRAMES = 200
FRAME_POINTS = 1 << 20
SECONDS = 8


def save(run: Output, path: str | PathLike[str], kind: str | None, choice: Choice) -> None:
    if run.has_planes:
        save_planes(run, path, kind, choice)
        return
    if kind not in (None, "fields"):
        raise InputError(f"kind {kind}: an animation shows the fields")
    choice.allow()
    save_line(run, path)


def write(
    path: str | PathLike[str], palette: Image.Image, frames: Iterator[Image.Image], delay: int
) -> None:
    """One palette serves all, or the colours would flicker. The delay is in milliseconds."""
    colours = np.reshape(palette.getpalette(), (-1, 3))
    colours[colours.min(axis=1) > 248] = 255  # or Pillow's coarse search would make the page grey
    palette.putpalette(colours.ravel().tolist())
    first, *rest = (frame.quantize(palette=palette, dither=0) for frame in frames)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=delay, loop=0)


def image_of(canvas: FigureCanvasAgg) -> Image.Image:
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def save_planes(run: Output, path: str | PathLike[str], kind: str | None, choice: Choice) -> None:
    """All frames have the colour scale of the strongest."""
    display, frames = planes.film(run, kind, choice, MOST_FRAMES)
    peaks = np.array([display.peaks(display.values(frame())) for frame in frames])
    strongest = frames[int(peaks[:, 0].argmax())]()
    view, show = display.view(strongest, 11, 5, peaks.max(axis=0))
    figure = Sheet(run.title, {}, views={"": lambda *_: view}).draw(None, Figure(dpi=90))
    canvas = FigureCanvasAgg(figure)

    def images() -> Iterator[Image.Image]:
        for frame in frames:
            show(frame())
            canvas.draw()
            yield image_of(canvas)

    canvas.draw()
    is_period = frames[1]().phase != 1
    delay = 60 if is_period else min(1000 * SECONDS // len(frames), 400)
    write(path, image_of(canvas).quantize(255), images(), delay)


def save_line(run: Output, path: str | PathLike[str]) -> None:
    if run.dimensions != 1 or run.rows < 2:
        raise InputError(
            f"{run.contents.name}: an animation needs a line of cells and two snapshots"
        )
    rows = sorted({*range(run.rows)[every(run.rows, MOST_FRAMES)], run.rows - 1})
    part = every(len(run.x), FRAME_POINTS)
    x_scale = run.x_scale
    x = x_scale(run.x[part])
    curves = [outline(x, run.profile(row, part), 4000) for row in rows]
    low = min(0, *(values.min() for _, values in curves))
    high = max(0, *(values.max() for _, values in curves))
    scale = scale_for(run.fields[0].units, max(-low, high))

    figure = Figure(figsize=(8, 3.6), dpi=100, layout="constrained")
    canvas = FigureCanvasAgg(figure)
    figure.suptitle(plain(run.title))
    axes = figure.add_subplot()
    shifts = [x_scale(run.origin(row)) for row in rows]
    ends = [x[0], x[-1] + shifts[-1]]
    (line,) = axes.plot(ends, [scale(low), scale(high)], linewidth=0.9, animated=True)
    clock = axes.text(0.01, 0.97, "", va="top", transform=axes.transAxes, animated=True)
    axes.margins(x=0, y=0.12)
    axes.ticklabel_format(scilimits=(-3, 4))
    axes.set(xlabel=x_scale.label("x"), ylabel=scale.label(run.profile_name))
    run.draw_layers(axes, x_scale)
    canvas.draw()
    figure.set_layout_engine("none")
    background = canvas.copy_from_bbox(figure.bbox)

    def frames() -> Iterator[Image.Image]:
        for row, shift, (places, values) in zip(rows, shifts, curves, strict=True):
            if shifts[-1] == 0:
                canvas.restore_region(background)
            else:  # the view moves with the window
                axes.set_xlim(x[0] + shift, x[-1] + shift)
                canvas.draw()
            line.set_data(places + shift, scale(values))
            clock.set_text(run.instant(row))
            axes.draw_artist(line)
            axes.draw_artist(clock)
            yield image_of(canvas)

    write(path, next(frames()).quantize(128), frames(), min(1000 * SECONDS // len(rows), 400))
