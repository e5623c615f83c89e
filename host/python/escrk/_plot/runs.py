"""The panels of a run, and those of them that show fields in space and time."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from . import fluxes, planes, spectra
from .choice import Choice
from .output import Output, signal_of
from .scales import scale_for
from .sheet import Panel, Sheet, label, legend, plain
from .signals import (
    CURVE_POINTS,
    SPECTRUM_POINTS,
    active_part,
    edges,
    envelope,
    every,
    has_carrier,
    outline,
    run_around_peak,
    widened,
)

MAP_ROWS = 500
MAP_COLUMNS = 4000
PULSE_POINTS = 1 << 19
MAP_WIDTHS = 5  # that a window may move before its band in the map is too thin to read


def sheet(run: Output, choice: Choice) -> Sheet:
    if run.has_planes:
        views, other_views = planes.views(run, choice)
    else:
        choice.allow()
        views, other_views = {}, {}
    panels: dict[str, Panel] = {}
    on_request: dict[str, Panel] = {}
    if run.fields and not run.has_planes:
        panels["fields"] = partial(profiles if run.dimensions == 1 else histories, run)
    if run.dimensions == 1 and run.rows > 1:
        panels["map"] = partial(space_time, run)
    if run.dimensions == 1 and run.problem == "maxwell":
        panels["pulse"] = partial(pulse, run)
    panels["energy"] = partial(energy, run)
    if run.probes:
        panels["probes"] = partial(probe_series, run)
        panels["spectrum"] = partial(spectra.of_probes, run)
        in_order = [probe["name"] for probe in run.geometry.get("probe", [])]
        last = ([name for name in in_order if name in run.probes] or list(run.probes))[-1]
        panels["spectrogram"] = partial(spectra.spectrogram, run, last)
        for name in run.probes:
            on_request[f"spectrogram:{name}"] = partial(spectra.spectrogram, run, name)
    elif run.fields and run.dimensions <= 1 and run.fields[0].values.shape[-1] > 3:
        panels["spectrum"] = partial(spectra.of_fields, run)
    if run.fluxes:
        panels["flux"] = partial(fluxes.spectra, run)
        if any("incident" in flux for flux in run.fluxes.values()):
            panels["cross-section"] = partial(fluxes.cross_sections, run)
        if incidence := fluxes.find_incidence(run):
            panels["reflectance"] = partial(fluxes.reflectance, run, incidence)
    return Sheet(run.title, panels, on_request, views, other_views)


def profiles(run: Output, axes: Axes) -> None:
    part = every(len(run.x), PULSE_POINTS)
    x_scale = run.x_scale
    # An empty domain has little to show, so the first and last moments with some energy stand in.
    first, last = run.full_rows(0.9)[0], run.full_rows(0.3)[-1]
    if run.contents["energy"][0] != 0:
        first = 0
    if run.problem != "maxwell":
        last = run.rows - 1
    curves = {row: run.profile(row, part) for row in sorted({first, (first + last) // 2, last})}
    largest = max(np.abs(values).max() for values in curves.values())
    scale = scale_for(run.fields[0].units, largest)
    for row, values in curves.items():
        x = x_scale(run.places(row, part))
        axes.plot(*outline(x, scale(values)), linewidth=0.9, label=run.instant(row))
    axes.margins(x=0)
    axes.set(xlabel=x_scale.label("x"), ylabel=scale.label(run.profile_name), title="Field")
    legend(axes)
    run.draw_layers(axes, x_scale)
    run.say_if_missed(axes)


def pulse(run: Output, axes: Axes) -> None:
    """The strongest one."""
    row = run.last_whole_row()
    points = len(run.x)
    coarse = every(points, PULSE_POINTS)
    peak = int(np.argmax(np.abs(run.profile(row, coarse)))) * coarse.step
    near = slice(max(peak - PULSE_POINTS, 0), min(peak + PULSE_POINTS, points))
    x, values = run.places(row, near), run.profile(row, near)
    sizes = envelope(values)
    oscillates = has_carrier(values)
    shown = widened(run_around_peak(sizes if oscillates else np.abs(values), 0.02), 0.3, len(x))
    x_scale = scale_for(run.x.units, np.abs(x[shown]).max())
    scale = scale_for(run.fields[0].units, sizes.max())
    axes.plot(*outline(x_scale(x[shown]), scale(values[shown])), linewidth=0.8, label="E")
    if oscillates:
        part = slice(shown.start, shown.stop, every(shown.stop - shown.start, CURVE_POINTS).step)
        axes.plot(x_scale(x[part]), scale(sizes[part]), "C3", linewidth=1.2, label="envelope")
        legend(axes)
    axes.margins(x=0)
    axes.set(
        xlabel=x_scale.label("x"), ylabel=scale.label("E"), title=f"Pulse at {run.instant(row)}"
    )
    run.draw_layers(axes, x_scale)
    run.say_if_missed(axes)


def histories(run: Output, axes: Axes) -> None:
    part = every(run.rows, CURVE_POINTS)
    for field in run.fields:
        axes.plot(run.time_scale(run.time[part]), field[part], label=field.name)
    axes.set(xlabel=run.time_scale.label("t"), ylabel=label("value", "1"), title="Solution")
    legend(axes)


def space_time(run: Output, axes: Axes) -> None:
    rows, columns = every(run.rows, MAP_ROWS), every(len(run.x), MAP_COLUMNS)
    values = np.array([run.profile(row, columns) for row in range(run.rows)[rows]])
    # A pixel shows the largest size within it, so that a carrier wave does not average away.
    starts = np.arange(values.shape[1])[every(values.shape[1], 500)]
    sizes = np.maximum.reduceat(np.abs(values), starts, axis=1)
    x = run.x[columns][starts]
    origins = np.array([run.origin(row) for row in range(run.rows)[rows]])
    follows_window = origins[-1] > MAP_WIDTHS * np.ptp(x)
    x_scale = scale_for(run.x.units, np.abs(x).max()) if follows_window else run.x_scale
    scale = scale_for(run.fields[0].units, sizes.max())
    axes.grid(visible=False)
    # Each snapshot is a strip of its own, since a window moves between them.
    times = run.time[rows]
    strips = np.repeat(edges(times).clip(times[0], times[-1]), 2)[1:-1, None]
    shifts = [-run.lag(row) for row in range(run.rows)[rows]] if follows_window else origins
    places = edges(x) + np.repeat(shifts, 2)[:, None]
    mesh = axes.pcolormesh(
        x_scale(places),
        run.time_scale(np.broadcast_to(strips, places.shape)),
        scale(np.repeat(sizes, 2, axis=0)[:-1]),
        cmap="magma",
        rasterized=True,
    )
    name = f"|{run.profile_name.strip('|')}|"
    axes.figure.colorbar(mesh, ax=axes, pad=0.01, label=scale.label(name))
    axes.set(
        xlabel=x_scale.label("x - origin of the window" if follows_window else "x"),
        ylabel=run.time_scale.label("t"),
        title="Space and time",
    )
    if follows_window:
        axes.set_xlim(x_scale(places[:, 0].max()), x_scale(places[:, -1].min()))
    else:
        run.draw_layers(axes, x_scale, shaded=False)
    run.say_if_missed(axes)


def energy(run: Output, axes: Axes) -> None:
    part = every(run.rows, CURVE_POINTS)
    time = run.time_scale(run.time[part])
    values = run.contents["energy"][part]
    style = "-" if len(values) > 50 else ".-"
    if run.contents.attributes["conservative"] and values[0] != 0:
        axes.plot(time, (values - values[0]) / abs(values[0]), style)
        axes.set(ylabel=label("relative change", "1"), title="Energy drift")
    else:
        axes.plot(time, values, style)
        axes.set(ylabel=label("energy", run.contents["energy"].units), title="Energy in the domain")
        if "energy_balance_error" in run.contents.groups["/"]:
            for name in ("supplied", "lost"):
                axes.plot(time, run.contents[name][part], "--", label=name)
            error = run.contents["energy_balance_error"][run.rows - 1]
            axes.legend(fontsize="small", title=f"balance error {error:.1e}")
    axes.set_xlabel(run.time_scale.label("t"))


def probe_series(run: Output, axes: Axes) -> None:
    """While there is a field at any of them."""
    first = next(iter(run.probes.values()))
    signals = {name: signal_of(probe) for name, probe in run.probes.items()}
    samples = min(len(array) for probe in run.probes.values() for array in probe.values())
    part = every(samples, SPECTRUM_POINTS // len(run.probes))
    series = {name: signal[part] for name, signal in signals.items()}
    axes.set_title("Probes")
    if samples == 0:
        return
    sizes = np.abs(list(series.values())).max(axis=0)
    shown = active_part(sizes, 3e-3)
    time = first["t"][part][shown]
    time_scale = scale_for(first["t"].units, time[-1])
    scale = scale_for(next(iter(signals.values())).units, sizes.max())
    for name, values in series.items():
        curve = outline(time_scale(time), scale(values[shown]))
        component = "" if signals[name].name == "E" else f", {signals[name].name}"
        (line,) = axes.plot(*curve, linewidth=0.7, label=plain(name + component))
        if len(series) <= 3 and has_carrier(values):
            curve = outline(time_scale(time), scale(envelope(values)[shown]))
            axes.plot(*curve, color=line.get_color(), linewidth=1.2, alpha=0.5)
    axes.margins(x=0)
    axes.set(xlabel=time_scale.label("t"), ylabel=scale.label("E"))
    legend(axes)
