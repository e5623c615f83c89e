import csv
import json
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, OPTICS, contents, escrk, report, settings, write_case

QUICK = ("--backend", "cpu", "--threads", "1", "--repeats", "2", "--seconds", "0.002")


def test_methods_exports_a_tableau_that_a_case_can_use():
    found = report("methods", "rk547")
    assert (found["stages"], found["order"], found["energy_order"]) == (5, 4, 7)
    assert found["stability_limit"] == pytest.approx(12**0.5)
    assert found["polynomial"] == pytest.approx([1, 1, 1 / 2, 1 / 6, 1 / 24, 1 / 144])
    own = settings(method=f"{{a={found['tableau']['a']}, b={found['tableau']['b']}}}")
    case = EXAMPLES / "cubic-oscillator.toml"
    assert (
        report("run", case, *own, "-o", "own.h5")["energy_final"]
        == report("run", case)["energy_final"]
    )
    assert (
        "RK(7,4,11)" in escrk("methods").stdout
        and "leading index" in escrk("methods", "RK(12,8,17)").stdout
    )
    assert "2s - p + 1 = 11" in escrk("methods", "RK(7,4,9)", status=2).stderr


def test_converge_observes_the_orders_and_marks_rounding():
    rows = report(
        "converge",
        EXAMPLES / "oscillator.toml",
        "-m",
        "RK(5,4,7)",
        "-m",
        "RK(7,4,11)",
        "-o",
        "study.csv",
    )["rows"]
    assert (rows[1]["solution_order"], rows[1]["energy_order"]) == pytest.approx((4, 7), abs=0.05)
    assert rows[-1]["energy_at_rounding"] and rows[-1]["energy_order"] is None
    with open("study.csv") as file:
        assert [row["method"] for row in csv.DictReader(file)] == [row["method"] for row in rows]


@pytest.mark.parametrize(
    ("case", "arguments", "reference", "order"),
    [
        (
            "kerr",
            [
                "--grid",
                *settings(
                    grid__cells=1000,
                    time__courant=1,
                    medium__chi3=0,
                    grid__boundary="pec",
                    time__end=2e-8,
                ),
            ],
            "exact",
            4,
        ),
        (
            "kerr",
            ["--grid", *settings(grid__cells=1000, time__courant=1, time__end=1e-9)],
            "finer",
            4,
        ),
        ("peridynamics", ["--grid", *settings(grid__cells=200, method="SV")], "finer", 2),
        (
            "nls",
            [
                "--grid",
                *settings(
                    grid__cells=200,
                    time__end=0.2,
                    time__steps=20,
                    exact="{u='sqrt(2)*sech(x)*cos(t)', v='sqrt(2)*sech(x)*sin(t)'}",
                ),
            ],
            "exact",
            2,
        ),
        ("burgers", [], "finer", 2),
    ],
)
def test_converge_finds_a_reference(case, arguments, reference, order):
    study = report(
        "converge", EXAMPLES / f"{case}.toml", "--levels", "3", "--backend", "cpu", *arguments
    )
    assert reference in study["reference"]
    assert study["rows"][-1]["solution_order"] == pytest.approx(order, abs=0.1)


# The pulse passes one probe, never comes near the other, and leaves.
LEAVING = """
problem = "maxwell"
units = "natural"
grid = { domain = [-6, 6], cells = 120, boundary = "absorbing" }
initial = { E = "exp(-x^2) * sin(4*x)", direction = "right" }
probe = [{ name = "ahead", x = 3.1 }, { name = "behind", x = -6 }]
time.end = 12
"""
ONE_THREAD = ("--backend", "cpu", "--threads", "1")


def pulse(x):
    return np.exp(-(x**2)) * np.sin(4 * x)


def error_at_probe(*arguments):
    """Of a run of LEAVING, against d'Alembert's solution."""
    escrk("run", "case.toml", *ONE_THREAD, "--force", *arguments)
    found = contents("case.h5")
    exact = pulse(3.1 - found["probes/ahead/t"])
    return np.linalg.norm(found["probes/ahead/E"] - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize(
    "exact", [[], settings(exact__E="exp(-(x - t)^2) * sin(4*(x - t))")], ids=["finer", "exact"]
)
def test_converge_judges_a_pulse_that_has_left_by_its_probes(exact):
    study = ("converge", write_case(LEAVING), *ONE_THREAD, "--grid", "--levels", "3", *exact)
    found = report(*study, "--target", "2e-3", "-o", "study.csv")
    rows, (verdict,) = found["rows"], found["to_reach_target"]
    assert found["judged_by"] == "probes" and rows[-1]["solution_error"] > 0.1
    assert rows[-1]["probe_order"] == pytest.approx(4, abs=0.1)
    assert rows[0]["probe_error"] == pytest.approx(error_at_probe(), rel=1e-3)
    assert rows[0]["probe_error"] > 2e-3 > rows[1]["probe_error"]
    assert (verdict["basis"], verdict["cells"]) == ("measured", 240)

    (verdict,) = report(*study)["to_reach_target"]
    assert verdict["basis"] == "extrapolated" and verdict["error"] is None
    named = settings(grid__cells=verdict["cells"], time__steps=verdict["steps"])
    assert 0.5e-6 < error_at_probe(*named) < 1.05e-6
    assert f"about {verdict['cells']} cells" in escrk(*study).stdout.splitlines()[-1]
    if exact:
        assert {"Probe (hollow: at rounding level)", "target"} <= texts_of("study.csv")


def test_converge_sees_the_eighth_order_at_a_probe():
    eighth = settings(grid__order=8, method="DOP853", time__end=6)
    study = report("converge", write_case(LEAVING), *ONE_THREAD, "--grid", "--levels", "3", *eighth)
    assert study["rows"][-1]["probe_order"] == pytest.approx(8, abs=0.3)


def test_converge_names_no_grid_unless_the_errors_fall():
    study = ("converge", write_case(LEAVING), *ONE_THREAD, "--grid", "--levels", "3")
    wrong = settings(exact__E="1.001 * exp(-(x - t)^2) * sin(4*(x - t))", grid__cells=480)
    for target in ("1e-6", "1e-2"):
        (verdict,) = report(*study, *wrong, "--target", target)["to_reach_target"]
        assert verdict["cells"] is None and "do not fall" in verdict["obstacle"]
    assert "rounding" in report(*study, "--target", "1e-15")["to_reach_target"][0]["obstacle"]
    assert "Add a [[probe]]" in escrk(*study, *settings(probe="[]")).stderr
    assert report(*study, *settings(time__end=3))["judged_by"] == "solution and probes"


def test_converge_keeps_its_reference_within_the_step_limit():
    second = settings(grid__order=2, grid__cells=480, time__end=3)
    study = report("converge", write_case(LEAVING), *ONE_THREAD, "--grid", "--levels", "2", *second)
    assert study["rows"][-1]["solution_order"] == pytest.approx(2, abs=0.1)


def test_work_precision_sweeps_the_order_and_finds_the_best_step():
    search = ("--work-precision", "--case", write_case(LEAVING), "--error", "solution")
    study = report("bench", *QUICK, *search, "--target", "1e-6", "-o", "work.json")
    best = {
        (row["order"], row["method"]): row for row in study["rows"] if row["first_to_reach_target"]
    }
    suited = report("run", "case.toml", *settings(grid__order=8))["method"]
    assert {(4, "RK(5,4,7)"), (6, suited), (6, "DOP853"), (8, suited), (8, "DOP853")} <= best.keys()
    for key in ((4, "RK(5,4,7)"), (8, "DOP853")):
        row = best[key]
        run = settings(
            grid__order=key[0], method=key[1], grid__cells=row["cells"], time__steps=row["steps"]
        )
        assert error_at_probe(*run) == pytest.approx(row["error"], rel=0.02)
        assert 0.8e-6 < row["error"] <= 1e-6
    assert "DOP853, order 8" in texts_of("work.json")

    # The error is A/cells^8 + B/steps^4, so cells times steps is least where the step has 2/3 of it.
    study = report("bench", *QUICK, *search, "--target", "1e-6", "--order", "8", "--method", "RK4")
    (row,) = (row for row in study["rows"] if row["first_to_reach_target"])
    grid_alone = settings(
        grid__order=8, method="DOP853", grid__cells=row["cells"], time__courant=0.2
    )
    assert 0.1 < error_at_probe(*grid_alone) / row["error"] < 0.65


def test_bench_sweeps_checks_and_draws():
    sweep = (
        "--problem",
        "maxwell,peridynamics,kdv",
        "--cells",
        "2^9,1009",
        "--order",
        "2,4,6,8",
        "--operator",
        "blas,auto",
    )
    study = report("bench", *QUICK, *sweep, "-o", "bench.csv")
    assert (
        len(study["rows"]) == 14 and study["gpu"] is None and "-ffp-contract=off" in study["flags"]
    )
    for row in study["rows"]:
        assert row["verified"] and row["seconds_min"] <= row["seconds_median"] <= row["seconds_max"]
        assert row["cell_steps_per_second"] == pytest.approx(
            row["cells"] * row["steps"] / row["seconds_median"]
        )
    assert {"throughput [cell-steps/s]", "rate [operations/s]"} <= texts_of("bench.csv")
    assert "--cells" in escrk("bench", "--cells", "1,5", status=2).stderr


def test_work_precision_finds_the_papers_step_counts():
    study = report(
        "bench",
        *QUICK,
        "--work-precision",
        "--problem",
        "oscillator",
        "--target",
        "1e-9",
        "-o",
        "work.json",
    )
    reached = {row["method"]: row["steps"] for row in study["rows"] if row["first_to_reach_target"]}
    # N steps change the energy by N |b_m| (80/N)^(2m).
    assert reached["RK(4,4,5)"] == pytest.approx((80**6 / 72 / 1e-9) ** (1 / 5), rel=0.025)
    assert reached["RK(5,4,7)"] == pytest.approx((80**8 / 1728 / 1e-9) ** (1 / 7), rel=0.025)
    assert "stepping time [s]" in texts_of("work.json")


def test_work_precision_measures_a_system_against_a_finer_run():
    case = EXAMPLES / "burgers.toml"
    search = ("--work-precision", "--case", case, "--error", "solution", "--method", "RK4")
    (row,) = (r for r in report("bench", *QUICK, *search)["rows"] if r["first_to_reach_target"])
    for name, steps in (("found.h5", row["steps"]), ("fine.h5", 10 * row["steps"])):
        escrk("run", case, *ONE_THREAD, *settings(method="RK4", time__steps=steps), "-o", name)
    found, fine = contents("found.h5")["u"][-1], contents("fine.h5")["u"][-1]
    assert np.linalg.norm(found - fine) / np.linalg.norm(fine) == pytest.approx(0.96e-9, rel=0.07)


def texts_of(*inputs):
    """The labels of a picture, which SVG keeps as comments."""
    escrk("plot", *inputs, "-o", "picture.svg", "--force")
    parser = ET.XMLParser(target=ET.TreeBuilder(insert_comments=True))
    return {comment.text.strip() for comment in ET.parse("picture.svg", parser).iter(ET.Comment)}


def test_plots_carry_units_and_users_text():
    escrk("run", EXAMPLES / "kerr.toml", *settings(grid__cells=1000, time__steps=202))
    assert {"x [m]", "E [V/m]", "t [ns]", "Energy drift", "Spectrum"} <= texts_of("kerr.h5")
    escrk("run", write_case(OPTICS.replace('"cut"', "'_$\\nonsense$'")))
    assert {"Probes", "Energy in the domain", "_$\\nonsense$"} <= texts_of("case.h5")
    escrk("run", EXAMPLES / "rigid-body.toml")
    assert {"w1", "w2", "w3"} <= texts_of("rigid-body.h5")
    assert {"RK547", "RK(7,4,11)"} <= texts_of("RK547", "RK(7,4,11)")
    escrk("converge", EXAMPLES / "oscillator.toml", "-m", "RK4", "-o", "study.json")
    assert "RK4 (order 5.0)" in texts_of("study.json")


def test_plot_formats_and_refusals():
    Path("method.json").write_text(json.dumps(report("methods", "RK4")))
    for suffix, magic in (("png", b"\x89PNG"), ("pdf", b"%PDF")):
        escrk("plot", "method.json", "-o", f"picture.{suffix}")
        assert Path(f"picture.{suffix}").read_bytes().startswith(magic)
    assert "exists already" in escrk("plot", "RK4", "-o", "picture.png", status=2).stderr
    assert "no such file" in escrk("plot", "missing.h5", status=2).stderr
    assert "is not a run" in escrk("plot", write_case(name="notes.txt"), status=2).stderr
