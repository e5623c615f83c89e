"""Cases in two and three dimensions, as dicts with the keys of the TOML."""

import json

import numpy as np
from support import contents, escrk, write_case

AXES = "xyz"
COMPONENTS = ("Ex", "Ey", "Ez", "Hx", "Hy", "Hz")
ONE_THREAD = ("--backend", "cpu", "--threads", "1")


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value)


def text_of(case):
    keys = {"problem": "maxwell", "units": "natural", **case}
    return "".join(f"{key} = {as_toml(value)}\n" for key, value in keys.items())


def write(case):
    return write_case(text_of(case))


def solve(case, *arguments):
    """The summary, with the warnings as `said`; and every dataset."""
    result = escrk("run", write(case), *ONE_THREAD, "--force", "--json", *arguments)
    return {**json.loads(result.stdout), "said": result.stderr}, contents("case.h5")


def grid(lengths, cells, boundary="periodic", order=4):
    domain = [[0, length] for length in lengths]
    return {"domain": domain, "cells": cells, "boundary": boundary, "order": order}


def is_half(component, axis):
    return (component[1] == AXES[axis]) == (component[0] == "E")


def evaluate(formula, data, component, t):
    """At the points of a component in an output."""
    names = AXES[: data[component].ndim - 1]
    points = [data[name + "_half" * is_half(component, a)] for a, name in enumerate(names)]
    variables = dict(zip(names, np.meshgrid(*points, indexing="ij"), strict=True))
    return eval(formula, {"sin": np.sin, "cos": np.cos, "pi": np.pi, "t": t, **variables})


def at_start(fields):
    return {name: formula.replace("*t", "*0") for name, formula in fields.items()}


def circular_wave(dimensions):
    """Of amplitude 1 along the diagonal of a unit cube with chi3 = 0.1, where n^2 = 1.1."""
    k = np.array([1, 1, dimensions - 2]) / np.sqrt(dimensions)
    u = np.array([-1, 1, 0]) / np.sqrt(2)
    v = np.cross(k, u)
    n = np.sqrt(1.1)
    phase = f"(2*pi*({' + '.join(AXES[:dimensions])} - {np.sqrt(dimensions) / n}*t))"
    fields = {}
    for a, name in enumerate(AXES):
        fields["E" + name] = f"{u[a]}*sin{phase} + {v[a]}*cos{phase}"
        fields["H" + name] = f"{n * v[a]}*sin{phase} + {-n * u[a]}*cos{phase}"
    return fields


def circular_case(dimensions, cells, order=4):
    return {
        "grid": grid([1] * dimensions, [cells] * dimensions, order=order),
        "medium": {"chi3": 0.1},
        "initial": at_start(circular_wave(dimensions)),
        "time": {"end": 0.5, "steps": cells},
    }


def noise(dimensions, components=COMPONENTS):
    place = " + ".join(
        f"{k}*{name}" for k, name in zip((123, 457, 789), AXES[:dimensions], strict=False)
    )
    return {name: f"sin(1e4*sin({place} + {n}))" for n, name in enumerate(components)}


def busy_case(dimensions):
    """Every kind of term and of output, with most of them where two, three or five ranks meet."""

    def point(*values):
        return values[:dimensions]

    band = {"from": 0.2, "to": 0.6, "count": 3}
    is_flat = dimensions == 2
    return {
        "grid": {
            **grid(point(8, 3, 1), [157, 31] if is_flat else [41, 11, 6]),
            "boundary": point("absorbing", "periodic", "pec"),
            "absorber": 0.7,
        },
        "medium": {"epsilon": "1.2 + 0.1*sin(x + 2*pi*y/3)", "chi3": 0.01},
        "initial": {"Ez": "exp(-(x - 3)^2) * sin(2*pi*y/3)"},
        "object": [
            {
                "shape": "cylinder",
                "center": point(4.1, 1.4, 0.5),
                "radius": 0.9,
                "epsilon": 2,
                "mu": 1.1,
                "chi2": 0.01,
                "raman": {"fraction": 0.3, "frequency": 0.4, "damping": 0.1},
                "poles": [{"strength": 0.5, "frequency": 1, "damping": 0.1}],
            }
        ],
        "layer": [
            {"from": 5.1, "to": 6, "conductivity": 0.2, "debye": [{"strength": 1, "time": 1}]}
        ],
        "source": [
            {
                "at": point(4.01, 0.02, 0.4),
                "component": "y",
                "current": "0.1*sin(2*t)^3",
                "wavelength": 1,
            }
        ],
        "probe": [{"name": "cut", "at": point(4, 1, 0.3)}, {"name": "end", "at": point(8, 3, 1)}],
        "flux": [
            {"name": "plane", "x": 4, "frequencies": band},
            {
                "name": "box",
                "from": point(1, 0.5, 0.2),
                "to": point(7, 2.5, 0.8),
                "frequencies": band,
            },
        ],
        "dft": [
            {"name": "all", "stride": 3, "frequencies": band},
            {"name": "cut", "plane": {"x": 4.02}, "components": ["Ey", "Hx"], "frequencies": band},
        ],
        "time": {"end": 0.5, "dt": 1 / 64},
        "output": {"snapshots": 3},
    }
