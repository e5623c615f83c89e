"""`converge` and `bench` in two and three dimensions."""

import csv

import numpy as np
import pytest
from support import escrk, report, settings
from yee_cases import ONE_THREAD, circular_case, circular_wave, evaluate, grid, solve, write

QUICK = (*ONE_THREAD, "--repeats", "2", "--seconds", "0.002")
ELECTRIC = ("Ex", "Ey", "Ez")


def exact(dimensions):
    return {"exact": {name: circular_wave(dimensions)[name] for name in ELECTRIC}}


def uneven_case(dimensions):
    case = circular_case(dimensions, 12)
    case["grid"]["cells"] = [8, "2*n", 10][:dimensions]
    case["constants"] = {"n": 6}
    case["probe"] = [
        {"name": "p", "at": [0.31, 0.77, 0.52][:dimensions]},
        {"name": "q", "at": [1, 0.1, 0][:dimensions]},
    ]
    return case


@pytest.mark.parametrize("dimensions", [2, 3])
def test_converge_measures_every_component_against_the_exact_solution(dimensions):
    case = uneven_case(dimensions) | exact(dimensions)
    data = solve(case)[1]
    wanted = {name: evaluate(case["exact"][name], data, name, 0.5) for name in ELECTRIC}
    error = sum(((data[name][-1] - wanted[name]) ** 2).sum() for name in ELECTRIC)
    error /= sum((values**2).sum() for values in wanted.values())
    at_probes = []
    for probe in case["probe"]:
        variables = {"sin": np.sin, "cos": np.cos, "pi": np.pi, "t": data["probes/p/t"]}
        variables |= zip("xyz", probe["at"], strict=False)
        traces = np.array([eval(case["exact"][name], variables) for name in ELECTRIC])
        found = np.array([data[f"probes/{probe['name']}/{name}"] for name in ELECTRIC])
        at_probes.append(np.linalg.norm(found - traces) / np.linalg.norm(traces))

    # What snapshots keep does not narrow a study.
    case["output"] = {"plane": {"x": 0.5}, "stride": 2, "components": ["Hx"]}
    study = report("converge", write(case), *ONE_THREAD, "--grid", "--levels", 5 - dimensions)
    first, *_, last = study["rows"]
    assert study["reference"] == "the exact solution"
    assert first["solution_error"] == pytest.approx(np.sqrt(error), rel=1e-9)
    assert first["probe_error"] == pytest.approx(max(at_probes), rel=1e-9)
    assert last["sides"] == ([32, 48] if dimensions == 2 else [16, 24, 20])
    assert last["cells"] == np.prod(last["sides"])
    assert last["solution_order"] == pytest.approx(4, abs=0.2)


def test_converge_names_a_grid_that_reaches_the_target():
    words = (
        "converge",
        write(uneven_case(2) | exact(2) | {"probe": []}),
        *ONE_THREAD,
        "--grid",
        "--levels",
        3,
    )
    reach = report(*words, "-o", "study.csv")["to_reach_target"][0]
    assert reach["basis"] == "extrapolated" and reach["cells"] == np.prod(reach["sides"])
    assert "about {} x {} cells".format(*reach["sides"]) in escrk(*words).stdout
    with open("study.csv") as file:
        assert [row["sides"] for row in csv.DictReader(file)] == ["[8,12]", "[16,24]", "[32,48]"]
    named = settings(grid__cells=reach["sides"], time__steps=reach["steps"])
    row = report(*words[:-3], "--levels", 2, *named)["rows"][0]
    assert 8e-7 < row["solution_error"] < 1e-6


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_finer_run_stands_in_for_the_exact_solution(dimensions):
    case = uneven_case(dimensions)
    if dimensions == 3:
        case["grid"]["cells"] = [5, 6, 7]
        case["time"] = {"end": 0.1, "steps": 2}
    words = (*ONE_THREAD, "--grid", "--levels", 2)
    found = report("converge", write(case), *words)
    expected = report("converge", write(case | exact(dimensions)), *words)
    assert "four times finer" in found["reference"]
    for ours, theirs in zip(found["rows"], expected["rows"], strict=True):
        for key in ("solution_error", "solution_max_error", "probe_error"):
            assert ours[key] == pytest.approx(theirs[key], rel=0.02), key


def test_converge_between_walls_and_on_a_fixed_grid():
    case = {
        "grid": grid([1, 2], [8, 12], "pec"),
        "initial": {"Hz": "cos(pi*x) * cos(pi*y)"},
        "time": {"end": 0.5, "steps": 8},
    }
    rows = report("converge", write(case), *ONE_THREAD, "--grid", "--levels", 2)["rows"]
    assert rows[-1]["solution_order"] == pytest.approx(4, abs=0.1)
    rows = report("converge", "case.toml", *ONE_THREAD, "-m", "SSPRK3")["rows"]
    assert [row["sides"] for row in rows] == [[8, 12]] * 4
    assert rows[-1]["solution_order"] == pytest.approx(3, abs=0.1)
    assert "The grid stayed at 8 x 12 cells" in escrk("converge", "case.toml").stdout


def test_a_study_that_cannot_fit_is_refused_before_it_starts():
    words = (*ONE_THREAD, "--grid", "--levels")
    said = escrk("converge", write(circular_case(3, 16) | exact(3)), *words, 10, status=2).stderr
    assert "the finest level has 8192 x 8192 x 8192 cells, and needs" in said
    said = escrk("converge", write(circular_case(3, 16)), *words, 16, status=2).stderr
    assert "over the limit" in said


def test_bench_times_and_checks_planes_and_volumes():
    sizes = ("--cells", "8x24x2^4,96x50,64,48x48", "--polarisation", "Ez,Hz,both")
    rows = report("bench", *sizes, *QUICK, "-o", "study.csv")["rows"]
    assert [(row["variant"], row["sides"]) for row in rows[1:]] == [
        *(
            ("2D, order 4" + name, shape)
            for name in (", Ez", ", Hz", "")
            for shape in ([48, 48], [96, 50])
        ),
        ("3D, order 4", [8, 24, 16]),
    ]
    for row in rows:
        assert row["verified"] and row["cells"] == np.prod(row["sides"]) and row["ceiling"] > 0
        rate = row["cells"] * row["steps"] / row["seconds_median"]
        assert row["cell_steps_per_second"] == pytest.approx(rate)
    with open("study.csv") as file:
        assert [row["verified"] for row in csv.DictReader(file)] == ["true"] * 8


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--cells", "8x8x8x8"], "more than three sides"),
        (["--cells", "8x2.5"], "whole numbers"),
        (["--cells", "64x"], "--cells 64x"),
        (["--cells", "16384x16384x16384"], "of memory"),
        (["--cells", "64x64", "--order", "8"], "must be 2 or 4"),
        (["--cells", "64x64", "--problem", "nls"], "only one dimension"),
        (["--cells", "64", "--polarisation", "Hz"], "needs two dimensions"),
        (["--cells", "64", "--dimensions", "2"], "excludes"),
        (["--work-precision", "--dimensions", "2"], "--case"),
        (["--work-precision", "--cells", "64x64"], "grid.cells"),
    ],
)
def test_bench_refuses_what_it_cannot_measure(words, message):
    assert message in escrk("bench", *words, *QUICK, status=2).stderr


@pytest.mark.parametrize("has_exact", [True, False])
def test_work_precision_finds_the_coarsest_grid_that_reaches_an_error(has_exact):
    case = circular_case(2, 8)
    case["grid"]["cells"] = [8, 16]
    words = ("--work-precision", "--error", "solution", "--target", "1e-3", "--method", "RK547")
    study = report("bench", *words, "--case", write(case | (exact(2) if has_exact else {})), *QUICK)
    (best,) = (row for row in study["rows"] if row["first_to_reach_target"])
    assert best["sides"][1] == pytest.approx(2 * best["sides"][0], abs=1)
    found = settings(grid__cells=best["sides"], time__steps=best["steps"])
    row = report("converge", write(case | exact(2)), *found, "--levels", 2)["rows"][0]
    assert row["solution_error"] == pytest.approx(best["error"], rel=0.05)
    assert 6e-4 < best["error"] <= 1e-3
