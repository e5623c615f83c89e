"""Where a step does not amplify: |G(z)| <= 1."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .sheet import Sheet, label, legend, plain

Method = dict[str, Any]


def regions(methods: list[Method], axes: Axes) -> None:
    reach = 2.5 + 0.5 * max(method["stages"] for method in methods)
    x, y = np.linspace(-reach, reach / 3, 600), np.linspace(-reach, reach, 800)
    for i, method in enumerate(methods):
        size = np.abs(np.polynomial.polynomial.polyval(x + 1j * y[:, None], method["polynomial"]))
        axes.contourf(x, y, size, [0, 1], colors=f"C{i}", alpha=0.12)
        axes.contour(x, y, size, [1], colors=f"C{i}")
        axes.plot([], [], color=f"C{i}", label=plain(method["name"]))
    axes.axvline(0, color="black", linewidth=0.6)
    axes.set(xlabel=label("Re hλ", "1"), ylabel=label("Im hλ", "1"), title="|G(hλ)| ≤ 1")
    legend(axes)


def energy_change(methods: list[Method], axes: Axes) -> None:
    phase = np.logspace(-1, 0.9, 600)
    for i, method in enumerate(methods):
        change = np.polynomial.polynomial.polyval(phase**2, [0, *method["energy_coefficients"][1:]])
        for sign, style in ((-1, "-"), (1, "--")):
            axes.loglog(
                phase, np.where(sign * change > 0, np.abs(change), np.nan), style, color=f"C{i}"
            )
    axes.set(
        xlabel=label("hω", "1"),
        ylabel=label("relative energy change per step", "1"),
        title="On the imaginary axis (solid: loss, dashed: gain)",
        ylim=(1e-16, 10),
    )


def sheet(methods: list[Method]) -> Sheet:
    for method in methods:
        if "tableau" not in method:
            raise InputError(
                f"{method['name']} is not a Runge-Kutta method, and has no such region"
            )
    return Sheet(
        "Stability",
        {"region": partial(regions, methods), "energy": partial(energy_change, methods)},
    )
