"""The shipped examples."""

import re

import h5py
import numpy as np
import pytest
from open_space import C0, mie_efficiency
from support import EXAMPLES, IS_SANITIZED, contents, escrk, settings

CPU = ("--backend", "cpu")
# Where an example sets its steps, twice the cells need this many times more.
STEP_FACTORS = {"nls": 4, "kdv": 8}
LONG_RUNS = ("fused-silica", "moving-window")
# Those in two and three dimensions, which have tests of their own.
DEVICES = ("kerr-ring", "mie-sphere", "self-focusing")
OTHERS = sorted(path for path in EXAMPLES.glob("*.toml") if path.stem not in DEVICES)


def resampled(values, points, onto):
    """From even points, by Lagrange's polynomial through six of them."""
    at = (onto - points[0]) / (points[1] - points[0])
    first = np.clip(at.astype(int) - 2, 0, len(points) - 6)
    return sum(
        values[first + k] * np.prod([(at - first - j) / (k - j) for j in range(6) if j != k], 0)
        for k in range(6)
    )


def changes_on_twice_the_cells(case, problem, cells, steps):
    """Of each field at the end, and of each probe's trace."""
    finer = settings(grid__cells=2 * cells, output__snapshots=2)
    if case.stem in LONG_RUNS:  # which this halves
        finer += settings(precision="single")
    if re.search(r"^steps =", case.read_text(), re.M):
        finer += settings(time__steps=STEP_FACTORS.get(problem, 2) * steps)
    coarse = contents(f"{case.stem}.h5")
    if "until_decayed" in case.read_text():  # the two must end at the same time
        finer += settings(time__end=coarse["t"][-1], time__until_decayed=0)
    escrk("run", case, *CPU, *finer, "-o", "finer.h5")
    fine = contents("finer.h5")
    changes = {}
    for name, values in coarse.items():
        if name in ("E", "u", "v"):
            x, fine_x = (one["x"] + one.get("origin", [0])[-1] for one in (coarse, fine))
            shared = (x >= fine_x[0]) & (x <= fine_x[-1]) if "origin" in fine else slice(None)
            found, expected = values[-1][shared], resampled(fine[name][-1], fine_x, x[shared])
        elif name.startswith("probes/") and name.endswith("/E"):
            t = name[:-1] + "t"
            found, expected = values, resampled(fine[name], fine[t], coarse[t])
        else:
            continue
        changes[name] = np.linalg.norm(found - expected) / np.linalg.norm(expected)
    return changes


@pytest.mark.parametrize("case", OTHERS, ids=lambda path: path.stem)
def test_every_example_is_resolved_and_keeps_the_order_of_its_method(case):
    if IS_SANITIZED and case.stem in LONG_RUNS:
        pytest.skip("takes minutes under sanitizers")
    result = escrk("run", case, *CPU)
    assert "energy" in result.stdout
    assert "resolved" not in result.stderr and "falls to" not in result.stderr
    with h5py.File(f"{case.stem}.h5") as file:
        assert file.attrs["completed"] == 1
        problem, steps, has_grid = file.attrs["problem"], int(file.attrs["steps"]), "x" in file
        cells = int(re.search(r"^cells = (\d+)", file.attrs["case"], re.M)[1]) if has_grid else 0

    if has_grid and not IS_SANITIZED:
        changes = changes_on_twice_the_cells(case, problem, cells, steps)
        assert max(changes.values()) < 0.01, changes


def device(name, **changes):
    if IS_SANITIZED:
        pytest.skip("takes minutes under sanitizers")
    result = escrk("run", EXAMPLES / f"{name}.toml", *CPU, *settings(**changes))
    assert "warning" not in result.stderr
    return contents(f"{name}.h5")


def test_the_beam_focuses_itself():
    """A soliton of the second order doubles its field after pi/4 of k width^2."""
    found = device("self-focusing", time__end=210e-15)
    on_axis = abs(found["Ez"][-1][:, np.argmin(abs(found["y"]))])
    x = found["x"]
    assert on_axis.max() / on_axis[(x > 0.2e-6) & (x < 1.2e-6)].max() == pytest.approx(2, rel=0.15)
    assert x[on_axis.argmax()] == pytest.approx(np.pi / 4 * 3 * np.pi * 1.5**2 * 1e-6, rel=0.15)


def test_strong_light_switches_the_ring():
    found = device("kerr-ring")
    drop, through = (abs(found[f"probes/{name}/Ez"][-200:]).max() for name in ("drop", "through"))
    assert drop**2 > 2 * through**2


def test_the_sphere_scatters_as_mie_says():
    found = device("mie-sphere")
    radius, flux = 0.4e-6, "flux/scattered/"
    sizes = 2 * np.pi * found[flux + "frequency"] / C0 * radius
    efficiency = found[flux + "net"] / found[flux + "incident"] / (np.pi * radius**2)
    np.testing.assert_allclose(efficiency, [mie_efficiency(size, 1.5) for size in sizes], rtol=0.02)
