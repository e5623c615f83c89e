"""Objects, and formulas with jumps, in two and three dimensions."""

import h5py
import numpy as np
import pytest
from scatterers import box, cylinder_error, disc, run, slab_error, sphere_error
from scipy.optimize import brentq

MOMENT = {"end": 1e-3, "steps": 1}
SQUARE = [[0, 1], [0, 1]]


def as_formula(epsilon):
    def draw(centre, radius):
        squares = " + ".join(f"({x} - ({at}))^2" for x, at in zip("xyz", centre, strict=False))
        return {"medium": {"epsilon": f"1 + {epsilon - 1}*({squares} < {radius**2})"}}

    return draw


@pytest.mark.parametrize("draw", [None, as_formula(6)], ids=["object", "formula"])
@pytest.mark.parametrize("component", ["z", "y"])
def test_a_cylinder_converges_at_second_order(component, draw):
    coarse, fine = (cylinder_error(n, component, {"epsilon": 6}, draw=draw) for n in (48, 96))
    assert fine < coarse / 2**1.8
    assert fine < 3e-3


def test_a_sphere_converges_at_second_order():
    coarse, fine = (sphere_error(cells, 4) for cells in (16, 32))
    assert fine < coarse / 2**1.8
    assert fine < 0.02


@pytest.mark.parametrize("component", ["z", "y"])
@pytest.mark.parametrize(
    "material",
    [
        {"epsilon": 6},
        {"mu": 3},
        {"poles": [{"strength": 4, "frequency": 8}]},
        {"epsilon": 6, "conductivity": 0.1},
    ],
    ids=["epsilon", "mu", "pole", "conductivity"],
)
def test_a_slab_converges_at_second_order(component, material):
    """The error's coefficient depends on where in its cell a face lies, so take the worst."""
    coarse, fine = (
        max(slab_error(cells, component, material, -0.213 + 2 * k / (3 * cells)) for k in range(3))
        for cells in (32, 128)
    )
    assert fine < coarse / 4**1.7
    assert fine < 3e-3


@pytest.mark.parametrize(
    "material",
    [
        {"epsilon": 2, "poles": [{"strength": 1, "frequency": 0.3, "damping": 0.1}]},
        {"epsilon": 2, "debye": [{"strength": 2, "time": 0.5}]},
        {"epsilon": 2, "conductivity": 6},
        {"drude": [{"frequency": 1.6, "damping": 0.05}]},
    ],
    ids=["lorentz", "debye", "conductivity", "drude"],
)
def test_a_dispersive_cylinder_converges(material):
    assert cylinder_error(96, "z", material) < cylinder_error(24, "z", material) / 4**1.7
    assert cylinder_error(48, "y", material) < 1 / 9.6  # a cell over the radius


def test_a_metal_has_no_false_resonances():
    metal = {"drude": [{"frequency": 1.6, "damping": 0.03}]}  # epsilon is -15, as gold's at 700 nm
    assert cylinder_error(40, "y", metal, damping=0.2) < 0.08  # a mean of epsilon gives 0.25
    case = {
        "grid": {"domain": SQUARE, "cells": [20, 20]},
        "object": [disc([0.5, 0.5], 0.3, **metal)],
        "time": MOMENT,
    }
    assert "staircase" in run(**case, initial={"Hz": "sin(2*pi*x)"})["stderr"]
    assert "staircase" not in run(**case, initial={"Ez": "sin(2*pi*x)"})["stderr"]


def integral(key, boundary="periodic", objects=(), medium=1):
    """Of epsilon or mu over the square, from the energy of a uniform Ez or Hz."""
    summary = run(
        grid={"domain": SQUARE, "cells": [40, 32], "boundary": boundary},
        medium={key: medium},
        object=[{key if name == "value" else name: v for name, v in o.items()} for o in objects],
        initial={"Ez" if key == "epsilon" else "Hz": 1},
        time=MOMENT,
    )
    return 2 * summary["energy_initial"]


FILMS = [box([0.5 + i / 1000, 0], [0.5004 + i / 1000, 1], value=3) for i in range(30)]
ARRANGEMENTS = {
    "disc": ([disc([0.43, 0.52], 0.3, value=3)], 2 * np.pi * 0.09),
    "box": ([box([0.113, 0.207], [0.713, 0.607], value=3)], 2 * 0.24),
    "touching": (
        [box([0.1, 0], [0.413, 1], value=3), box([0.413, 0], [0.7, 1], value=5)],
        2 * 0.313 + 4 * 0.287,
    ),
    "overlapping": (
        [box([0.1, 0], [0.52, 1], value=3), box([0.513, 0], [0.7, 1], value=5)],
        2 * 0.413 + 4 * 0.187,
    ),
    "hidden": ([disc([0.5, 0.5], 0.299, value=50), disc([0.5, 0.5], 0.3, value=3)], 0.18 * np.pi),
    "thin shell": (
        [disc([0.5, 0.5], 0.3, value=101), disc([0.5, 0.5], 0.298, value=1)],
        100 * np.pi * (0.3**2 - 0.298**2),
    ),
    "many films in a cell": (FILMS, 2 * 30 * 0.0004),
    "films at the ends": (
        [box([0, 0], [0.001, 1], value=3), box([0.998, 0], [1, 1], value=3)],
        2 * 0.003,
    ),
    "box at an end": ([box([0.004, 0.2], [0.3, 1], value=3)], 2 * 0.296 * 0.8),
    "disc at an end": ([disc([0.3, 0.699], 0.3, value=3)], 0.18 * np.pi),
    "halves at both ends": ([disc([x, 0.5], 0.3, value=3) for x in (0, 1)], 0.18 * np.pi),
    "formula that ends with its object": (
        [disc([0.5, 0.5], 0.3, value="1 + sqrt(0.09 - (x - 0.5)^2 - (y - 0.5)^2)^4")],
        np.pi * 0.3**6 / 3,
    ),
}
SETTINGS = [("epsilon", "periodic"), ("mu", "periodic"), ("mu", "pec")]


@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_objects_have_their_volumes(name):
    objects, excess = ARRANGEMENTS[name]
    is_flat = objects[0]["shape"] == "box"
    tolerance = 1e-12 if is_flat else 0.5 / (32 * 0.3) ** 2  # (cell/radius)^2/2
    if name == "thin shell":
        tolerance = 0.02  # the weights add up to 1 exactly only across a face along an axis
    for key, boundary in SETTINGS:
        assert integral(key, boundary, objects) - 1 == pytest.approx(excess, rel=tolerance), key


@pytest.mark.parametrize(
    ("formula", "excess"),
    [
        ("1 + 2*((x - 0.43)^2 + (y - 0.52)^2 < 0.09)", 0.18 * np.pi),
        ("1 + 2*(x > 0.513)", 2 * 0.487),
        ("1 + 1e4*(abs(y - 0.3137) < 1e-5)", 0.2),
        ("1 + 1e3*(abs(y - 0.3 - 0.37*x) < 1e-4)", 0.2),
        ("1 + 1e3*(abs(y - 0.1 - 0.77*x) < 1e-4)", 0.2),
        ("1 + 100*exp(-((x - 0.2 - 0.5*y)/1e-3)^2)", 0.1 * np.sqrt(np.pi)),
        ("1 + y", 0.5),
    ],
)
def test_formulas_have_their_volumes(formula, excess):
    for key, boundary in SETTINGS:
        assert integral(key, boundary, medium=formula) - 1 == pytest.approx(excess, rel=2e-3), key


def test_solids_have_their_volumes():
    pole = [{"strength": 1, "frequency": 1, "initial": 1}]  # whose energy is half its volume
    rod = {"axis": "y", "height": 0.413}
    for solid, volume in [
        ({"shape": "sphere", "center": [0.43, 0.5, 0.31], "radius": 0.3}, 0.036 * np.pi),
        (disc([0.43, 0.5, 0.61], 0.3, **rod), 0.09 * np.pi * 0.413),
        (box([0.11, 0.2, 0.33], [0.61, 0.21, 1]), 0.5 * 0.01 * 0.67),
    ]:
        summary = run(
            grid={"domain": [[0, 1]] * 3, "cells": [20, 24, 16]},
            object=[{**solid, "poles": pole}],
            time=MOMENT,
        )
        assert 2 * summary["energy_initial"] == pytest.approx(volume, rel=2e-3)


@pytest.mark.parametrize("draw", [None, as_formula(6)], ids=["object", "formula"])
def test_results_vary_smoothly_as_a_shape_moves(draw):
    def field(shift):
        centre = [0.45 + shift, 0.5]
        run(
            grid={"domain": SQUARE, "cells": [24, 24], "boundary": "pec"},
            **(draw(centre, 0.25) if draw else {"object": [disc(centre, 0.25, epsilon=6)]}),
            initial={"Hz": "cos(pi*x)"},
            time={"end": 1, "steps": 40},
            output={"snapshots": 1},
        )
        with h5py.File("out.h5") as file:
            return file["Hz"][-1]

    steps = np.diff([field(shift) for shift in np.linspace(0, 1 / 24, 13)], axis=0)
    sizes = np.linalg.norm(steps, axis=(1, 2))
    assert sizes.max() < 1.2 * sizes.min()


def test_a_smooth_formula_keeps_the_fourth_order():
    def field(cells):
        run(
            grid={"domain": SQUARE, "cells": [cells, cells]},
            medium={"epsilon": "2 + sin(2*pi*x)*cos(2*pi*y)"},
            initial={"Hz": "sin(2*pi*(x + y))"},
            probe=[{"name": "p", "at": [0.25, 0.375]}],
            time={"end": 0.5, "steps": cells},
        )
        with h5py.File("out.h5") as file:
            return file["probes/p/Hz"][:: cells // 16]

    changes = np.linalg.norm(np.diff([field(cells) for cells in (16, 32, 64)], axis=0), axis=1)
    assert changes[1] < changes[0] / 13


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("kind", ["objects", "holes", "formula"])
def test_noise_keeps_its_energy_at_high_contrast(kind, dimensions):
    """At the default step. The method only damps, so a gain would be an unstable mode."""
    rng = np.random.default_rng(1)
    cells = [30, 26] if dimensions == 2 else [10, 12, 9]
    balls = [
        {
            "shape": "cylinder" if dimensions == 2 else "sphere",
            "center": rng.uniform(0, 1, dimensions),
            "radius": rng.uniform(0.03, 0.25),
            "epsilon": 1 if kind == "holes" else 100,
            "poles": [{"strength": 0.5, "frequency": 6}],
        }
        for _ in range(12)
    ]
    noise = "sin(1e4*x*(1 + y)" + (" + 1e3*z*z)" if dimensions == 3 else ")")
    pattern = "1 + 99*(sin(17*x + 9*y*y) * cos(13*y - 5*x) > 0.3)"
    case = {
        "grid": {
            "domain": [[0, 1]] * dimensions,
            "cells": cells,
            "boundary": ["pec", "periodic", "pec"][:dimensions],
        },
        "medium": {"epsilon": {"objects": 1, "holes": 100, "formula": pattern}[kind]},
        "object": [] if kind == "formula" else balls,
        "initial": {"Hz": noise, "Hx": noise},
    }
    long = run(**case, time={"end": 20})
    assert 0 < long["energy_final"] <= long["energy_initial"]
    assert abs(run(**case, time={"end": 0.3, "courant": 0.025})["energy_error"]) < 1e-9


def test_a_guide_runs_through_an_absorber_and_a_neighbour_stays_out():
    def field(domain, cells):
        run(
            grid={"domain": [domain, [-1, 1]], "cells": [cells, 40], "boundary": "absorbing"},
            object=[
                box([-9, -0.41], [9, -0.12], epsilon=4),
                box([0.3, 0.2], [0.93, 0.7], epsilon=4),
                disc([-0.6, 0.5], 0.33, epsilon=4),
            ],
            initial={"Hz": "exp(-20*(x^2 + (y + 0.2)^2)) * sin(8*x)"},
            probe=[{"name": "p", "at": [0.5, -0.2]}],
            time={"end": 6, "steps": 200},
        )
        with h5py.File("out.h5") as file:
            return file["probes/p/Hz"][:]

    wide = field([-3.5, 3.5], 140)
    assert abs(field([-1, 1], 40) - wide).max() < 1e-3 * abs(wide).max()


RAMAN = {"fraction": 0.5, "frequency": 0.4, "damping": 0.1}
TERMS = {
    "chi3": {"chi3": 0.3},
    "n2": {"n2": 0.1},
    "chi2": {"chi2": 0.1},
    "raman": {"chi3": 0.3, "raman": {**RAMAN, "initial": 0.5, "initial_rate": "x"}},
    "starts": {
        "poles": [{"strength": 1, "frequency": 0.7, "initial": "x", "initial_rate": 0.5}],
        "debye": [{"strength": 1, "time": 0.3, "initial": 0.4}],
        "drude": [{"frequency": 0.5, "initial_rate": 0.3}],
    },
    "named": {"material": "fused-silica"},
}


@pytest.mark.parametrize("name", TERMS)
def test_each_term_acts_in_an_object_as_in_one_dimension(name):
    def field(cells, material, is_flat=False):
        material = {"epsilon": 1.5, **material}
        grid = {"domain": [[-2, 2], [0, 1]], "cells": [cells, 1]}
        run(
            length_unit=1e-6,
            grid={"domain": [-2, 2], "cells": cells} if is_flat else grid,
            **(
                {"layer": [{"from": 0.113, "to": 0.807, **material}]}
                if is_flat
                else {"object": [box([0.113, 0], [0.807, 1], **material)]}
            ),
            initial={"E" if is_flat else "Ez": "exp(-12*(x + 0.9)^2)"},
            probe=[{"name": "p", **({"x": 1.25} if is_flat else {"at": [1.25, 0]})}],
            time={"end": 3.2, "steps": 1000},
        )
        with h5py.File("out.h5") as file:
            return file["probes/p"]["E" if is_flat else "Ez"][:]

    exact = field(800, TERMS[name], is_flat=True)
    effect = np.linalg.norm(exact - field(800, {}, is_flat=True))
    assert np.linalg.norm(field(400, TERMS[name]) - exact) < 0.02 * effect


def normal_energy_error(cells, epsilon, chi2=0, chi3=0):
    """A sheet along the faces' normal leaves D = 1 everywhere. Over the nonlinear part."""
    summary = run(
        grid={"domain": SQUARE, "cells": [cells, 1]},
        layer=[{"from": 0.213, "to": 0.713, "epsilon": epsilon, "chi2": chi2, "chi3": chi3}],
        source=[{"y": 0, "component": "x", "current": "-2*sin(pi*t)^2"}],
        time={"end": 1, "steps": 4 * cells},
    )
    e = brentq(lambda e: epsilon * e + chi2 * e**2 + chi3 * e**3 - 1, 0, 1)
    inside = epsilon * e**2 / 2 + 2 * chi2 * e**3 / 3 + 3 * chi3 * e**4 / 4
    return abs((2 * summary["energy_final"] - 0.5 - inside) / (inside - 0.5 / epsilon))


@pytest.mark.parametrize("epsilon", [2, 12])
@pytest.mark.parametrize("power", [2, 3])
def test_a_nonlinear_term_is_right_for_a_field_across_the_faces(power, epsilon):
    """A plain mean of chi would add several cells to the layer, and hundreds at epsilon = 12."""
    assert normal_energy_error(50, epsilon, **{f"chi{power}": 0.02 * epsilon**power}) < 0.005


@pytest.mark.parametrize("formula", ["1e-42*(1 + y)", "y > 0.5 ? 1e-42 : 1e-20"])
def test_single_precision_refuses_a_faint_formula(formula):
    case = {"grid": {"domain": SQUARE, "cells": [8, 8]}, "time": MOMENT, "precision": "single"}
    assert "would vanish" in run(status=2, **case, medium={"chi3": formula})["stderr"]
    run(**case, medium={"chi3": "1e-20*exp(-400*(x^2 + y^2))"})


def test_a_grid_that_cannot_fit_is_refused_before_any_scan():
    summary = run(
        status=2,
        grid={"domain": [[0, 1]] * 3, "cells": [20000] * 3},
        medium={"epsilon": "1 + (sin(99*x*y) > z)"},
        object=[{"shape": "sphere", "center": [0.5] * 3, "radius": 0.3, "epsilon": 2}],
        time=MOMENT,
    )
    assert "of memory" in summary["stderr"]
