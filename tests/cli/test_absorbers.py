"""The perfectly matched layer of two and three dimensions."""

import h5py
import numpy as np
import pytest
import tomllib
from open_space import attempt, grid, pulse, solve
from support import IS_SANITIZED, contents, escrk

# Each with its index at the frequency 1.
MEDIA = {
    "vacuum": ({}, 1),
    "lorentz": ({"poles": [{"strength": 2.25, "frequency": 2}]}, 2),
    "plasma": ({"drude": [{"frequency": 0.6, "damping": 0}]}, 0.8),
}


def echo(line):
    """The ratio of the two waves that make up a field along a line."""
    middle, beside = line[4:-4], line[8:] + line[:-8]
    k = np.arccos((np.vdot(middle, beside) / np.vdot(middle, middle)).real / 2) / 4
    waves = np.exp(1j * k * np.outer(np.arange(len(line)), [1, -1]))
    onward, back = np.linalg.lstsq(waves, line, rcond=None)[0]
    return abs(back / onward)


@pytest.mark.parametrize("field", ["Ez", "Hz"])
@pytest.mark.parametrize(
    ("medium", "degrees"),
    [("vacuum", 0), ("vacuum", 40), ("vacuum", 60), ("lorentz", 60), ("plasma", 60)],
)
def test_under_1e_4_returns_at_20_cells_per_wavelength(field, medium, degrees):
    material, index = MEDIA[medium]
    across = index * np.sin(np.radians(degrees))
    width = 18 if medium == "plasma" else 10
    current = f"exp(-(t/{width} - 4)^2) * sin(2*pi*t)"
    found = solve(
        grid={
            "domain": [[0, 2 / index], [0, 1 / across if degrees else 1]],
            "cells": [40, round(20 * index / across) if degrees else 1],
            "boundary": ["absorbing", "periodic"],
        },
        medium=material,
        source=[
            {
                "x": 0,
                "component": field.removeprefix("E"),
                "profile": f"cos(2*pi*{across}*y)",
                "current": current,
            }
        ],
        dft=[{"name": "d", "frequencies": [1], "components": [field]}],
        time={"end": 9 * width},
    )
    assert echo(found[f"dft/d/{field}"][8:, 0, 0]) < 1e-4


def test_the_energy_balance_counts_what_is_absorbed():
    """Its error is that of the time step."""
    coarse, fine = (
        solve(
            grid=grid([[0, 1], [0, 1]], 12),
            source=[{"at": [0.4, 0.3], "component": axis, "pulse": pulse(1.5)} for axis in "xz"],
            time={"end": 14, "steps": steps},
        )
        for steps in (600, 1200)
    )
    assert abs(fine["energy_balance_error"]) < abs(coarse["energy_balance_error"]) / 12
    assert fine["energy_lost"] == pytest.approx(fine["energy_supplied"], rel=1e-4)


@pytest.mark.parametrize("field", ["Ez", "Hz"])
def test_under_1e_4_returns_along_a_waveguide(field):
    """Against a longer guide. The core has 20 cells per wavelength."""

    def trace(length):
        return solve(
            grid=grid([[0, length], [-0.4, 0.4]], 60),
            object=[{"shape": "box", "from": [-1, -0.11], "to": [9, 0.11], "epsilon": 9}],
            source=[
                {
                    "x": 0.1,
                    "component": field.removeprefix("E"),
                    "profile": "exp(-(y/0.12)^2)",
                    "current": "exp(-(t/1.5 - 3.5)^2) * sin(2*pi*(t - 5.25))",
                }
            ],
            probe=[{"name": "p", "at": [1, 0]}],
            time={"end": 14, "steps": 1200},
        )[f"probes/p/{field}"]

    short, long = trace(1.2), trace(3)
    assert abs(short - long).max() < 1e-4 * abs(long).max()


def test_noise_does_not_grow_in_100000_steps():
    """Both polarisations, with a dielectric in a corner. The field of its charges stays."""
    steps = 4000 if IS_SANITIZED else 100_000
    names = ("Ex", "Ey", "Ez", "Hx", "Hy", "Hz")
    attempt(
        grid=grid([[0, 4], [0, 4]], 1),
        object=[{"shape": "box", "from": [2.3, 1.6], "to": [5, 5], "epsilon": 4}],
        initial={
            name: f"(0 < x < 4)*(0 < y < 4) * sin({1001 + 37 * i}*(x + 0.3)*(y + 0.7))"
            for i, name in enumerate(names)
        },
        time={"end": 0.7 * steps, "steps": steps},
        output={"snapshots": 5},
    )
    energy = contents("out.h5")["energy"]
    assert energy[1] < energy[0]
    np.testing.assert_allclose(energy[2:], energy[1], rtol=1e-3 if IS_SANITIZED else 1e-6)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"grid": grid([[0, 1], [0, 1]], 20, absorber=0.4)}, "only 8 cells"),
        ({"medium": {"drude": [{"frequency": 0.99, "damping": 0}]}}, "an index of only 0.14"),
        ({"source": [{"at": [0.5, 0.5], "pulse": pulse(200, 50)}]}, "poorly absorbed"),
    ],
)
def test_a_poor_absorber_warns(change, complaint):
    case = {"grid": grid([[0, 1], [0, 1]], 20), "source": [{"at": [0.5, 0.5], "pulse": pulse(2)}]}
    assert complaint in attempt(**case | change, time={"end": 1}).stderr


def test_an_absorber_that_amplifies_warns_and_then_stops_the_run():
    """A channel in a plasma guides backward waves. Without the guard it gains a factor of 1e110."""
    result = attempt(
        status=1,
        grid=grid([[-1, 1], [-1, 1]], 15),
        medium={"drude": [{"frequency": 0.8}]},
        object=[{"shape": "box", "from": [-2, -0.3], "to": [2, 0.3], "drude": []}],
        source=[{"at": [0.1, -0.1], "component": "Hz", "pulse": pulse(2, 1.6)}],
        time={"end": 300},
    )
    assert "energy is coming out of the absorbers" in result.stderr
    assert "the absorbers have made more energy than was ever put in" in result.stderr


def test_a_silver_substrate_that_runs_into_the_absorbers_only_loses_energy():
    """Cells that mix silver with air would carry backward waves, and grow by 1e7 in this time."""
    found = solve(
        units="si",
        grid=grid([[-0.3e-6, 0.3e-6], [-0.1e-6, 0.3e-6]], 1 / 15e-9),
        object=[{"shape": "box", "from": [-1, -1], "to": [1, 0], "material": "silver"}],
        source=[{"at": [0, 50e-9], "component": "y", "pulse": pulse(5e-15, 800e-9)}],
        time={"end": 120e-15},
        output={"snapshots": 7},
    )
    assert np.all(np.diff(found["energy"][2:]) < 0)
    assert found["energy_final"] < 1e-3 * found["energy_supplied"]


def test_an_extended_run_keeps_the_wavelength_that_tuned_its_absorbers():
    chirp = {"at": [0, 0], "current": "sin(t^2)^3"}
    attempt(grid=grid([[-1, 1], [-1, 1]], 10), source=[chirp], time={"end": 2})

    def wavelength():
        with h5py.File("out.h5") as file:
            return tomllib.loads(file.attrs["case"])["source"][0]["wavelength"]

    first = wavelength()
    escrk("resume", "out.h5", "--end", 4)
    assert wavelength() == first > 0


def test_an_initial_field_that_reaches_an_absorber_warns():
    case = {"grid": grid([[-1, 1], [-1, 1]], 15), "time": {"end": 0.1}}
    assert "does not vanish" in attempt(initial={"Ez": "exp(-x^2 - y^2)"}, **case).stderr
    solve(initial={"Ez": "exp(-12*(x^2 + y^2))"}, **case)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(
    ("inside", "reflectance"),
    [("(abs({} - 0.865) < 0.125)", 0.36), ("({} > 0.99)", 1 / 9), ("(abs({} - 0.9) < 0.1)", 1 / 9)],
    ids=["a quarter-wave slab", "a half space", "a slab that ends at the edge"],
)
def test_it_continues_what_a_formula_has_at_the_very_edge(inside, reflectance, side, dimensions):
    """The last step of the first two lies 0.4 cells from the edge."""
    across = dimensions - 1
    found = solve(
        grid={
            "domain": [[-1, 1]] + [[0, 1]] * across,
            "cells": [80] + [1] * across,
            "boundary": ["absorbing"] + ["periodic"] * across,
        },
        medium={"epsilon": "1 + 3*" + inside.format(f"{side}*x")},
        source=[{"x": -0.5 * side, "direction": "+x" if side > 0 else "-x", "pulse": pulse(2, 2)}],
        flux=[{"name": "r", "x": -0.8 * side, "frequencies": [0.5]}],
        time={"end": 30},
    )
    assert abs(found["flux/r/net"] / found["flux/r/incident"]) == pytest.approx(reflectance, 0.02)
