"""The results of `escrk converge` and `escrk bench`, as CSV or JSON."""

import contextlib
import csv
import json
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .sheet import Sheet, label, legend, plain

Row = dict[str, Any]


def from_csv(text: str) -> Any:
    with contextlib.suppress(ValueError):
        return json.loads(text or "null")
    return text


def read(path: Path) -> Any:
    """A study's rows, each with the study's own entries; or a method's JSON as it is."""
    text = path.read_text(encoding="utf-8-sig")
    if not text.lstrip().startswith("{"):
        return [
            {key: from_csv(value) for key, value in row.items()}
            for row in csv.DictReader(text.splitlines())
        ]
    study = json.loads(text)
    return [study | row for row in study["rows"]] if "rows" in study else study


def series(rows: Iterable[Row], *keys: str) -> dict[str, list[Row]]:
    """Groups rows, and names each group by the keys that tell it from the others."""
    rows = list(rows)
    telling = [key for key in keys if len({row[key] for row in rows}) > 1] or keys[:1]
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(
            plain(", ".join(str(row[key]) for key in telling if row[key])), []
        ).append(row)
    return groups


def column(rows: list[Row], key: str) -> Any:
    return np.array([row[key] for row in rows], dtype=float)


def convergence(rows: list[Row], quantity: str, axes: Axes) -> None:
    for name, group in series(
        (row for row in rows if row.get(f"{quantity}_error")), "method"
    ).items():
        orders = [row[f"{quantity}_order"] for row in group if row[f"{quantity}_order"] is not None]
        dt, error = column(group, "dt"), np.abs(column(group, f"{quantity}_error"))
        (line,) = axes.loglog(
            dt, error, "o-", label=name + (f" (order {orders[-1]:.1f})" if orders else "")
        )
        rounding = column(group, f"{quantity}_at_rounding") > 0
        axes.plot(
            dt[rounding], error[rounding], "o", color=line.get_color(), markerfacecolor="white"
        )
    if quantity in (rows[0].get("judged_by") or ""):
        axes.axhline(rows[0]["target"], color="gray", linestyle=":", label="target")
    axes.set(
        xlabel=label("dt", str(rows[0]["time_units"])),
        ylabel=label("relative error", "1"),
        title=f"{quantity.capitalize()} (hollow: at rounding level)",
    )
    legend(axes)


def throughput_series(rows: list[Row]) -> dict[str, list[Row]]:
    return series(rows, "problem", "variant", "method", "precision", "on")


def throughput(rows: list[Row], axes: Axes) -> None:
    for name, group in throughput_series(rows).items():
        cells = column(group, "cells")
        work = cells * column(group, "steps")
        (line,) = axes.loglog(cells, column(group, "cell_steps_per_second"), "o-", label=name)
        slowest, fastest = work / column(group, "seconds_max"), work / column(group, "seconds_min")
        axes.fill_between(cells, slowest, fastest, color=line.get_color(), alpha=0.2, linewidth=0)
    axes.set(
        xlabel="size [cells]",
        ylabel="throughput [cell-steps/s]",
        title="Throughput (shaded: spread)",
    )
    legend(axes)


def roofline(rows: list[Row], axes: Axes) -> None:
    rows = [row for row in rows if row["operations_per_cell_step"]]
    for name, group in throughput_series(rows).items():
        operations = column(group, "operations_per_cell_step")
        intensity = operations / column(group, "bytes_per_cell_step")
        axes.loglog(intensity, operations * column(group, "cell_steps_per_second"), "o", label=name)
    span = np.logspace(-1.5, 3, 200)
    for name, (row, *_) in series(rows, "on", "precision").items():
        roof = np.minimum(span * row["peak_bytes_per_second"], row["peak_multiply_adds_per_second"])
        axes.loglog(span, roof, color="gray")
        axes.annotate(name, (span[-1], roof[-1]), ha="right", va="bottom", fontsize="small")
    axes.set(
        xlabel="arithmetic intensity [operations/byte]",
        ylabel="rate [operations/s]",
        title="Roofline (grids in cache may lie above the slope)",
    )
    legend(axes)


def work_precision(rows: list[Row], axes: Axes) -> None:
    rows = [row | {"stencil": f"order {row['order']}" if row.get("order") else ""} for row in rows]
    for name, group in series(rows, "method", "stencil", "on").items():
        axes.loglog(column(group, "seconds_median"), column(group, "error"), ".-", label=name)
    axes.axhline(rows[0]["target"], color="gray", linestyle=":", label="target")
    axes.set(xlabel="stepping time [s]", ylabel=label(f"relative {rows[0]['error_of']} error", "1"))
    legend(axes)


def sheet(rows: list[Row]) -> Sheet:
    first = rows[0]
    if first["study"] == "converge":
        quantities = [
            one
            for one in ("solution", "energy", "probe")
            if any(row.get(f"{one}_error") is not None for row in rows)
        ]
        return Sheet(
            f"Convergence of {first['problem']}",
            {one: partial(convergence, rows, one) for one in quantities},
        )
    if first["study"] not in ("throughput", "work-precision"):
        raise InputError(f"there is no picture of a {first['study']} study")
    rows = [
        row | {"on": "cuda" if row["backend"] == "cuda" else f"cpu x{row['threads']}"}
        for row in rows
    ]
    machine = first["cpu"] + (f"; {first['gpu']}" if first["gpu"] else "")
    if first["study"] == "work-precision":
        return Sheet(
            f"{first['problem']} on {machine}", {"work-precision": partial(work_precision, rows)}
        )
    return Sheet(
        machine, {"throughput": partial(throughput, rows), "roofline": partial(roofline, rows)}
    )
