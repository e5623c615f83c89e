"""Maxwell's equations in two and three dimensions, against theory and against one dimension."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from support import escrk, report, settings
from yee_cases import (
    AXES,
    COMPONENTS,
    ONE_THREAD,
    circular_case,
    circular_wave,
    evaluate,
    grid,
    is_half,
    noise,
    solve,
    write,
)

POLES = [{"strength": 0.8, "frequency": 1.5, "damping": 0.1}]


def wavenumber(k, dx, order):
    """What the staggered difference makes of k."""
    half = np.asarray(k) * dx / 2
    return (2 * np.sin(half) if order == 2 else (27 * np.sin(half) - np.sin(3 * half)) / 12) / dx


def circular_error(dimensions, cells, order=4, **keys):
    summary, data = solve(circular_case(dimensions, cells, order) | keys)
    assert not summary["said"]
    return summary, max(
        abs(data[name][-1] - evaluate(formula, data, name, 0.5)).max()
        for name, formula in circular_wave(dimensions).items()
    )


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_an_oblique_circular_wave_converges_at_the_order_of_the_stencil(dimensions, order):
    coarse, fine = (circular_error(dimensions, cells, order) for cells in (12, 24))
    assert np.log2(coarse[1] / fine[1]) == pytest.approx(order, abs=0.15)
    # The phase that the stencil loses accounts for most of the error.
    lag = (
        np.pi * np.sqrt(dimensions / 1.1) * (1 - wavenumber(2 * np.pi, 1 / 24, order) / (2 * np.pi))
    )
    assert fine[1] < 2 * lag
    energy = 1 / 2 + 3 * 0.1 / 4 + 1.1 / 2
    assert fine[0]["energy_initial"] == pytest.approx(energy, rel=lag)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_single_precision_holds_laser_fields_in_si_units(dimensions):
    case = circular_case(dimensions, 12)
    expected = solve(case)[1]
    impedance = 1.25663706212e-6 * 299792458
    units = {name: 1e10 if name[0] == "E" else 1e10 / impedance for name in COMPONENTS}
    for name, formula in case["initial"].items():
        case["initial"][name] = f"{units[name]}*({formula.replace('2*pi', '2e6*pi')})"
    case["grid"]["domain"] = [[0, 1e-6]] * dimensions
    case["medium"]["chi3"] = 1e-21
    case["time"]["end"] = "0.5e-6/c0"
    summary, found = solve(case | {"units": "si", "precision": "single"})
    for name in COMPONENTS:
        assert found[name].dtype == np.float32
        assert abs(found[name] / units[name] - expected[name]).max() < 3e-6
    eps0 = 1 / (impedance * 299792458)
    energy = expected["energy"][0] * eps0 * 1e20 * 1e-6**dimensions
    assert summary["energy_initial"] == pytest.approx(energy, rel=1e-6, abs=0)


MEDIA = {
    "linear": {
        "epsilon": "1.5 + 0.3*sin(pi*{s})",
        "mu": "1.2 + 0.2*cos(pi*{s})",
        "conductivity": 0.1,
        "poles": POLES,
        "drude": [{"frequency": 0.3, "damping": 0.2}],
        "debye": [{"strength": 0.5, "time": 0.4}],
    },
    "kerr": {"mu": 1.3, "chi3": "0.05 + 0.02*sin(pi*{s})", "poles": POLES},
    "raman": {
        "chi2": 0.05,
        "chi3": 0.1,
        "raman": {"fraction": 0.4, "frequency": 0.7, "damping": 0.1},
    },
}


@pytest.mark.parametrize(
    ("medium", "boundary", "order"),
    [("linear", "pec", 4), ("linear", "periodic", 2), ("kerr", "periodic", 4), ("raman", "pec", 4)],
)
def test_a_case_that_varies_along_one_axis_is_that_of_one_dimension(medium, boundary, order):
    def case(axis, steps):
        material = {
            key: value.format(s=AXES[axis]) if isinstance(value, str) else value
            for key, value in MEDIA[medium].items()
        }
        return {"medium": material, "time": {"end": 0.8, "steps": steps}}

    e, h = "sin(pi*{s})^3", "0.5*cos(2*pi*{s})"
    line = {
        "grid": {"domain": [0, 2], "cells": 40, "boundary": boundary, "order": order}
        | {"interfaces": "average"},
        "initial": {"E": e.format(s="x"), "H": h.format(s="x")},
    }
    lines = {steps: solve(line | case(0, steps))[1] for steps in (40, 80)}

    def difference(dimensions, axis, polarisation, steps):
        def along(value, otherwise):
            return [value if a == axis else otherwise for a in range(dimensions)]

        sign = 1 if axis == (polarisation + 1) % 3 else -1
        names = {"E": "E" + AXES[polarisation], "H": "H" + AXES[3 - axis - polarisation]}
        space = {
            "grid": grid(along(2, 1), along(40, 2), along(boundary, "periodic"), order),
            "initial": {
                names["E"]: e.format(s=AXES[axis]),
                names["H"]: f"{sign}*" + h.format(s=AXES[axis]),
            },
        }
        data = solve(space | case(axis, steps))[1]
        return max(
            abs(data["energy"][-1] - lines[steps]["energy"][-1]),
            abs(np.moveaxis(data[names["E"]][-1], axis, -1) - lines[steps]["E"][-1]).max(),
            abs(np.moveaxis(data[names["H"]][-1], axis, -1) - sign * lines[steps]["H"][-1]).max(),
        )

    for dimensions in (2, 3):
        for axis, polarisation in itertools.permutations(range(3), 2):
            if axis >= dimensions:
                continue
            found = difference(dimensions, axis, polarisation, 40)
            # One dimension steps E. Where D is stepped, a nonlinear run differs at the method's order.
            if medium == "linear" or (medium, dimensions, polarisation) == ("kerr", 2, 2):
                assert found < 1e-13, (dimensions, axis, polarisation)
            else:
                finer = difference(dimensions, axis, polarisation, 80)
                assert np.log2(found / finer) == pytest.approx(4, abs=0.4), (axis, polarisation)


def cavity(cells, order):
    """A mode of a box with walls, and its frequency on the grid, which is an exact solution there."""
    lengths = np.array([1, 1.3, 0.7][: len(cells)])
    k = np.pi * np.array([2, 3, 1][: len(cells)]) / lengths
    on_grid = np.append(wavenumber(k, lengths / cells, order), [0] * (3 - len(cells)))
    amplitudes = np.cross(on_grid, [0.1, -0.05, 0.07])
    initial = {
        name: "*".join(
            [str(amplitude)]
            + [f"{'cos' if is_half(name, a) else 'sin'}({k[a]}*{AXES[a]})" for a in range(len(k))]
        )
        for name, amplitude in zip(COMPONENTS, amplitudes, strict=False)
    }
    case = {
        "grid": grid(lengths.tolist(), cells, "pec", order),
        "medium": {"epsilon": 2, "mu": 1.5},
        "initial": initial,
    }
    return case, np.linalg.norm(on_grid) / np.sqrt(3), np.linalg.norm(k) / np.sqrt(3)


def assert_mode(case, data, amplitude, tolerance):
    for name, formula in case["initial"].items():
        expected = amplitude * evaluate(formula, data, name, 0)
        assert abs(data[name][-1] - expected).max() < tolerance, name


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("cells", [[23, 31], [13, 17, 7]])
def test_a_cavity_rings_at_the_frequency_of_its_mode(cells, order):
    case, on_grid, in_theory = cavity(cells, order)
    assert on_grid == pytest.approx(in_theory, rel=2e-2 if order == 2 else 1e-3)
    summary, data = solve(case | {"method": "DOP853", "time": {"end": 2, "steps": 150}})
    assert not summary["said"]
    assert_mode(case, data, np.cos(2 * on_grid), 1e-12)


def dense_tableau():
    """Nine stages of second order, each of which needs every slope before it."""
    a = np.tril(np.random.default_rng(9).uniform(0.5, 1, (9, 9)), -1) / 6
    c = a.sum(axis=1)
    b = 1 / 9 + (c - c.mean()) * (0.5 - c.mean()) / (9 * c.var())
    return {"a": [row[:i].tolist() for i, row in enumerate(a) if i], "b": b.tolist()}


@pytest.mark.parametrize("cells", [[50, 53], [7, 9, 5]])
def test_every_method_multiplies_a_mode_by_its_polynomial(cells):
    case, frequency, _ = cavity(cells, 4)
    names = [row["name"] for row in report("methods")["methods"] if row["name"] != "SV"]
    assert len(names) >= 19
    for method in [*names, "RK(12,8,17)", dense_tableau()]:
        tableau = report("methods", method)["tableau"] if isinstance(method, str) else method
        b = np.array(tableau["b"])
        a = np.array([[*row, *[0] * (len(b) - len(row))] for row in [[], *tableau["a"]][-len(b) :]])
        z = 0.01j * frequency
        factor = 1 + z * b @ np.linalg.solve(np.eye(len(b)) - z * a, np.ones(len(b)))
        data = solve(case | {"method": method, "time": {"end": 0.06, "steps": 6}})[1]
        assert_mode(case, data, (factor**6).real, 1e-13)


def rough_case(dimensions, boundary, components=COMPONENTS, order=4):
    """Noise, in a medium that is smooth enough to be taken at the points."""
    has_walls_in_z = dimensions == 3 and (boundary == "pec" or boundary[2] == "pec")
    phase = f"{2 * np.pi}*(x/9 + y/8)" + " + z/4" * has_walls_in_z
    return {
        "grid": grid([9, 8, 7][:dimensions], [16, 17, 6][:dimensions], boundary, order),
        "medium": {
            "epsilon": f"2 + sin({phase})",
            "mu": f"1.5 + 0.5*cos({phase} + 1)",
            "chi3": f"0.06 + 0.04*sin({phase} + 2)",
        },
        "initial": noise(dimensions, components),
    }


ROUGH = {
    "Ez": rough_case(2, ["pec", "periodic"], ("Ez", "Hx", "Hy")),
    "Hz": rough_case(2, "pec", ("Ex", "Ey", "Hz")),
    "both": rough_case(2, ["periodic", "pec"], order=2),
    "3D": rough_case(3, ["pec", "periodic", "pec"]),
    "3D periodic": rough_case(3, "periodic"),
    "3D second order": rough_case(3, "pec", order=2),
}
LOSSLESS = {
    "chi2": 0.04,
    "raman": {"fraction": 0.3, "frequency": 0.2},
    "poles": [{"strength": 0.8, "frequency": 0.3}],
}


@pytest.mark.parametrize("terms", [{}, LOSSLESS], ids=["kerr", "every term"])
@pytest.mark.parametrize("name", ROUGH)
def test_the_energy_of_noise_changes_by_the_error_of_the_method_alone(name, terms):
    def error(method, steps):
        case = ROUGH[name] | {"method": method, "time": {"end": 1, "steps": steps}}
        return abs(solve(case | {"medium": case["medium"] | terms})[0]["energy_error"])

    assert np.log2(error("RK4", 20) / error("RK4", 40)) > 3.8
    assert error("DOP853", 80) < 1e-13


def divergences(case):
    """Of D and of B, from the state in the checkpoint, at the points that need no image."""
    cells, order = case["grid"]["cells"], case["grid"]["order"]
    dimensions = len(cells)
    walls = np.broadcast_to(case["grid"]["boundary"], dimensions) == "pec"
    points = np.array(cells) + walls
    state = np.frombuffer(Path("case.h5.checkpoint").read_bytes(), float, 6 * points.prod(), 64)
    state = np.moveaxis(state.reshape(*points[:-1], 6, -1), -2, 0)
    spacing = np.array(case["grid"]["domain"])[:, 1] / cells
    found = []
    for first in (0, 3):
        total = 0
        for a in range(dimensions):
            f = state[first + a]
            if first:
                place = np.meshgrid(
                    *[
                        (np.arange(points[b]) + is_half(COMPONENTS[3 + a], b) / 2) * spacing[b]
                        for b in range(dimensions)
                    ],
                    indexing="ij",
                )
                f = np.roll(
                    f
                    * eval(
                        case["medium"]["mu"],
                        {"cos": np.cos, **dict(zip(AXES, place, strict=False))},
                    ),
                    -1,
                    a,
                )
            near, far = f - np.roll(f, 1, a), np.roll(f, -1, a) - np.roll(f, 2, a)
            total = total + (near if order == 2 else (27 * near - far) / 24) / spacing[a]
        found.append(total[tuple(slice(2, -2) if wall else slice(None) for wall in walls)])
    return np.array(found), state


@pytest.mark.parametrize("name", ["both", "3D", "3D periodic"])
def test_the_divergences_keep_their_values(name):
    case = ROUGH[name]
    solve(case | {"time": {"end": 1e-9, "steps": 1}})
    before, first_state = divergences(case)
    solve(case | {"time": {"end": 20, "steps": 100}})
    after, last_state = divergences(case)
    assert abs(last_state - first_state).max() > 1 and abs(before).max() > 1
    assert abs(after - before).max() < 1e-13


@pytest.mark.parametrize("dimensions", [2, 3])
def test_initial_fields_far_from_divergence_free_warn(dimensions):
    def warnings(initial, **medium):
        case = {"grid": grid([1] * dimensions, [24, 24, 8][:dimensions]), "medium": medium}
        return solve(case | {"initial": initial, "time": {"end": 0.01, "steps": 10}})[0]["said"]

    assert "initial D is far from divergence-free" in warnings({"Ex": "sin(2*pi*x)"})
    assert "initial B is far from divergence-free" in warnings({"Hy": "sin(2*pi*(x + y))"})
    assert not warnings({"Ex": "sin(2*pi*y)", "Hy": "cos(2*pi*x)"})
    layered = "2 + sin(2*pi*x)"
    assert "initial D" in warnings({"Ex": "1"}, epsilon=layered)
    assert not warnings({"Ex": f"1/({layered})"}, epsilon=layered)
    assert not warnings({"Hx": f"1/({layered})"}, mu=layered)
    assert not warnings({"Ex": "sin(2*pi*x)^2 + cos(2*pi*x)^2"}, chi3=0.1)


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_step_limit_is_a_true_bound(dimensions, order):
    lengths, cells = np.array([9, 3, 5][:dimensions]), [8, 10, 6][:dimensions]
    case = {
        "grid": grid(lengths.tolist(), cells, order=order),
        "initial": noise(dimensions),
        "time": {"end": 1},
    }
    # In a vacuum it is that of the shortest wave.
    fastest = np.linalg.norm(wavenumber(np.pi * np.array(cells) / lengths, lengths / cells, order))
    assert report("run", write(case), "--dry-run")["dt_limit"] == pytest.approx(12**0.5 / fastest)

    strong = [{"strength": 3, "frequency": 1.2}, {"strength": 0.5, "frequency": 0.2}]
    ball = {"shape": "cylinder" if dimensions == 2 else "sphere", "center": (lengths / 2).tolist()}
    for method, keys in itertools.product(
        ("RK547", "RK4"),
        (
            {},
            {"medium": {"epsilon": "1 + 0.8*sin(3*x + 5*y)", "mu": "1 + 0.7*cos(x*y)"}},
            {"medium": {"epsilon": 0.5, "poles": strong}},
            {"medium": {"drude": [{"frequency": 2, "damping": 1}], "conductivity": 5}},
            {"object": [ball | {"radius": 1.4, "epsilon": 30, "poles": strong}]},
        ),
    ):
        varied = case | keys | {"method": method}
        limit = report("run", write(varied), "--dry-run")["dt_limit"]
        at_limit = {"end": 200 * limit * (1 - 1e-9), "steps": 200}
        energy = solve(varied | {"time": at_limit})[1]["energy"]
        assert (np.diff(energy) <= 1e-12 * energy[0]).all(), (method, keys)
    beyond = write(varied | {"time": at_limit | {"steps": 199}})
    assert "limit" in escrk("run", beyond, "--force", status=2).stderr


def test_a_spatial_soliton_keeps_its_width():
    """Circular light makes no harmonic, so A'' + (w^2 (1 + chi3 A^2) - k^2) A = 0 has A = sech(y/2)."""
    k = 2 * np.pi
    omega = np.sqrt(k**2 - 1 / 4)
    a, slope = "(1/cosh(y/2))", "(-tanh(y/2)/cosh(y/2)/2)"
    sin, cos = "*sin(2*pi*x)", "*cos(2*pi*x)"
    fields = (f"{slope}/{k}{cos}", a + sin, a + cos)
    fields += (f"{slope}/{omega}{sin}", f"-{k / omega}*{a}{cos}", f"{k / omega}*{a}{sin}")
    case = {
        "grid": {"domain": [[0, 1], [-24, 24]], "cells": [16, 160]},
        "initial": dict(zip(COMPONENTS, fields, strict=True)),
        "time": {"end": 100, "dt": 0.05},  # four diffraction lengths
    }

    def widths(chi3):
        """sech^2(y/w) has the area 2 w, and its square 4 w/3."""
        intensity = (solve(case | {"medium": {"chi3": chi3}})[1]["Ez"] ** 2).mean(axis=1)
        return 0.3 * intensity.sum(axis=1) ** 2 / (intensity**2).sum(axis=1) / 3

    assert widths(2 / (2 * omega) ** 2) == pytest.approx(2, rel=0.02)
    assert widths(0)[-1] > 5


@pytest.mark.parametrize(("dimensions", "component"), [(2, "z"), (2, "y"), (3, "y")])
def test_a_defocusing_field_that_is_too_strong_stops_clearly(dimensions, component):
    case = {
        "grid": grid([4, 1, 1][:dimensions], [64, 2, 2][:dimensions]),
        "medium": {"chi3": -0.1},
        "time": {"end": 6},
    }
    from_start = {"initial": {"E" + component: "2*sin(pi*x/2)"}}
    driven = {"source": [{"x": 2, "component": component, "current": "t^2"}]}
    for keys in (from_start, driven):
        said = escrk("run", write(case | keys), *ONE_THREAD, "--force", status=1).stderr
        assert "infinitely fast" in said and "lower the field" in said


@pytest.mark.parametrize("dimensions", [2, 3])
def test_ripples_at_the_scale_of_the_grid_warn(dimensions):
    def warns(axis, cells, chi3=0, order=4, end=4):
        sides = [cells if a == axis else 2 for a in range(dimensions)]
        wave = f"sin(2*pi*{AXES[axis]})"
        case = {
            "grid": grid([1] * dimensions, sides, order=order),
            "medium": {"chi3": chi3},
            "initial": {"E" + AXES[(axis + 1) % 3]: wave, "H" + AXES[(axis + 2) % 3]: wave},
            "time": {"end": end, "courant": 0.3},
        }
        return "not resolved" in solve(case)[0]["said"]

    for axis in range(dimensions):
        assert warns(axis, 4) and not warns(axis, 8)
    assert warns(0, 8, order=2) and not warns(0, 12, order=2)
    # This wave breaks at t = 0.12/chi3.
    for axis in range(dimensions):
        assert warns(axis, 32, chi3=0.02, end=10) and not warns(axis, 32, chi3=0.02, end=3)


@pytest.mark.parametrize("component", ["y", "z"])
@pytest.mark.parametrize("material", [{"epsilon": 4}, {"mu": 4}])
def test_the_corners_of_a_true_field_are_not_ripples(component, material):
    case = {
        "grid": grid([3, 3], [60, 60], ["pec", "absorbing"]),
        "medium": {"chi3": 1e-4},
        "object": [{"shape": "cylinder", "center": [2, 1.4], "radius": 0.5} | material],
        "source": [{"at": [0.91, 1.53], "component": component, "current": "sin(pi*t)^3"}],
        "time": {"end": 4},
    }
    assert "not resolved" not in solve(case, *settings(output__snapshots=21))[0]["said"]
