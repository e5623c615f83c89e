import os
import pty
import resource
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from support import (
    EXAMPLES,
    IS_SANITIZED,
    OPTICS,
    assert_close,
    assert_same_bits,
    command,
    contents,
    escrk,
    report,
    settings,
    write_case,
)

KERR = EXAMPLES / "kerr.toml"
SMALL = settings(grid__cells=1000, time__steps=202)
needs_plain_build = pytest.mark.skipif(IS_SANITIZED, reason="sanitizers distort memory")


def test_the_output_opens_in_h5py_h5dump_and_xarray():
    summary = report("run", KERR, *SMALL, "--backend", "cpu", "--threads", "3")
    assert (summary["backend"], summary["threads"], summary["method"]) == ("cpu", 3, "RK547")
    assert (summary["cells"], summary["steps"], summary["time"], summary["dt"]) == (
        1000,
        202,
        1e-8,
        1e-8 / 202,
    )
    assert summary["energy_error"] == pytest.approx(-3.33e-4, rel=0.01)
    assert summary["cell_steps_per_second"] == pytest.approx(202000 / summary["seconds_stepping"])

    with h5py.File("kerr.h5") as file:
        assert file.attrs["format_version"] == 1
        assert file["H"].dims[1][0].name == "/x_half"
        np.testing.assert_allclose(file["x_half"][...] - file["x"][...], 0.005)
        e, h = file["E"][...], file["H"][...]
        mu0 = 1.25663706212e-6
        density = (e**2 + 1.5e-4 * e**4) / (mu0 * 299792458**2) + mu0 * h**2
        np.testing.assert_allclose(file["energy"], 0.005 * density.sum(axis=1), rtol=1e-14)
        assert (e[-1, 700:] * h[-1, 700:]).sum() < 0, "a wave that travels right has H = -E/Z"
        write_case(file.attrs["case"], "resolved.toml")
    for engine in ("netcdf4", "h5netcdf"):
        with xarray.open_dataset("kerr.h5", engine=engine) as data:
            assert (
                data.E.dims == ("t", "x") and data.E.shape == (11, 1000) and data.H.units == "A/m"
            )
    subprocess.run(["h5dump", "kerr.h5"], check=True, stdout=subprocess.DEVNULL)
    escrk("run", "resolved.toml", "-o", "again.h5", "--backend", "cpu", "--threads", "1")
    assert_same_bits("kerr.h5", "again.h5")


def test_snapshots_can_be_cropped_strided_or_left_out():
    whole = report("run", write_case(), "-o", "whole.h5")
    assert whole["energy_error"] is None and whole["conservative"] is False
    escrk("run", "case.toml", "-o", "part.h5", *settings(output__crop="[-1, 2]", output__stride=7))
    escrk("run", "case.toml", "-o", "none.h5", *settings(output__snapshots=0))
    full, part, none = contents("whole.h5"), contents("part.h5"), contents("none.h5")
    assert full["x"].shape == (1004,) and full["probes/cut/H"].shape == (401,)
    for field, axis in (("E", "x"), ("H", "x_half")):
        kept = np.flatnonzero((full[axis] >= -1) & (full[axis] <= 2))[::7]
        assert np.array_equal(part[axis], full[axis][kept]) and np.array_equal(
            part[field], full[field][:, kept]
        )
    assert "E" not in none and np.array_equal(none["energy"], full["energy"][[0, -1]])
    assert np.array_equal(none["probes/third/E"], full["probes/third/E"])


def test_data_files_give_what_their_formulas_give():
    x = np.linspace(10, -10, 4001)
    Path("in").mkdir()
    table = "\r\n".join(
        f"{a!r};{b!r};{c!r}"
        for a, b, c in np.c_[
            x, np.exp(-((x + 3) ** 2)) * np.sin(5 * x), 1.2 + 0.1 * np.sin(x)
        ].tolist()
    )
    Path("in/data.csv").write_text(
        "Measured\r\nX;e;Epsilon\r\n" + table.replace(".", ","), encoding="utf-16"
    )
    case = write_case(name="in/case.toml")
    escrk("run", case, "-o", "formula.h5")
    escrk(
        "run",
        case,
        "-o",
        "table.h5",
        *settings(initial__E="{file='data.csv'}", medium__epsilon="{file='data.csv'}"),
    )
    assert_close("table.h5", "formula.h5", 1e-9)

    escrk("run", KERR, *SMALL, "-o", "old.h5")
    old = settings(
        initial__E=f"{{file='{Path.cwd()}/old.h5'}}",
        initial__H=f"{{file='{Path.cwd()}/old.h5', dataset='/H'}}",
    )
    escrk("run", KERR, *SMALL, *old, "-o", "new.h5")
    for field in "EH":
        np.testing.assert_allclose(
            contents("new.h5")[field][0], contents("old.h5")[field][-1], rtol=1e-15, atol=1e-300
        )
    assert (
        "do not cover"
        in escrk("run", KERR, *old, *settings(grid__domain="[-6, 5]"), status=2).stderr
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (settings(grid__cels=5), "did you mean 'cells'"),
        (settings(initial__E="1,5"), 'initial.E = "1,5"'),
        (settings(initial__E="1/(x - 4)"), "not finite at x = 4"),
        (settings(grid__cells="1e13"), "320 TB"),
        (settings(time__steps=3230), "at least 3231 steps"),
        (settings(method="RK5"), "no such method"),
        (["--set", "nonsense"], "section.key=value"),
        (["--threads", "0"], "--threads"),
        (["-o", "missing/out.h5"], "cannot be written"),
        (["-o", "."], "cannot be written"),
    ],
)
def test_bad_input_gets_one_line_and_overwrites_nothing(arguments, message):
    Path("kerr.h5").write_text("precious")
    result = escrk("run", KERR, "--force", *arguments, status=2)
    assert message in result.stderr and result.stderr.count("\n") == 1 and not result.stdout
    assert os.listdir() == ["kerr.h5"] and Path("kerr.h5").read_text() == "precious"


def test_an_existing_output_needs_force_and_a_dry_run_writes_nothing():
    plan = report("run", KERR, "--dry-run", "--backend", "cpu", *settings(time__courant=1))
    assert (plan["steps"], plan["memory_bytes"]) == (4797, 32 * 16000) and not os.listdir()
    huge = report(
        "run", KERR, "--dry-run", "--backend", "cpu", *settings(grid__cells="1e11", time__courant=1)
    )
    assert (huge["steps"], huge["memory_bytes"]) == (29979245800, 32e11)
    escrk("run", KERR, *SMALL)
    assert "exists already" in escrk("run", KERR, status=2).stderr
    result = escrk("run", KERR, *SMALL, "--force", "--quiet")
    assert result.stdout == result.stderr == ""


def test_methods_that_lose_their_order_say_so():
    assert (
        "second order, and loses its energy order. Use RK547"
        in escrk("run", KERR, "--dry-run", *settings(method="RK(7,4,11)")).stderr
    )
    driven = escrk("run", write_case(), "--dry-run", *settings(method="RK(7,4,11)", medium__chi3=0))
    assert "second order with a source" in driven.stderr


def test_a_breakdown_keeps_the_good_snapshots():
    # The sheets drive E up to 2t, and 1 + 3 chi3 E^2 reaches zero at E = 5.8.
    case = """
        problem = "maxwell"
        units = "natural"
        grid = { domain = [-10, 10], cells = 2000 }
        medium.chi3 = -0.01
        source = [{ x = -1, current = "-2*t" }, { x = 1, current = "-2*t" }]
        time = { end = 100, steps = 20000 }
        output.snapshots = 101"""
    message = escrk("run", write_case(case.replace("        ", "")), status=1).stderr
    assert "chi3" in message and "at t = " in message
    found = contents("case.h5")
    assert 3 <= len(found["t"]) == len(found["E"]) <= 5 and np.isfinite(found["E"]).all()
    with xarray.open_dataset("case.h5") as data:
        assert data.completed == 0


def test_users_text_stays_text():
    name = '$(touch x) "é" \';'
    summary = report(
        "run",
        write_case(OPTICS.replace('"cut"', f"'''{name}'''")),
        "-o",
        f"{name}.h5",
        *settings(title=name),
    )
    assert summary["output"] == f"{name}.h5"
    with h5py.File(f"{name}.h5") as file:
        assert name in file["probes"] and file.attrs["title"] == name


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    long_run = command("run", KERR, "--max-seconds", "1.5", *settings(time__steps="1e9"))
    assert (
        subprocess.run(long_run, stdout=subprocess.DEVNULL, stderr=theirs, check=False).returncode
        == 142
    )
    shown = os.read(ours, 65536).decode()
    assert "[---" in shown and "cell-steps/s" in shown and " left" in shown


@needs_plain_build
def test_memory_stays_within_40_bytes_per_cell():
    cells = 1 << 24  # so many that the program itself and its buffers count too
    big = settings(grid__cells=cells, time__end=5e-15, time__steps=2, output__snapshots=2)
    _, status, usage = os.wait4(
        subprocess.Popen(command("run", KERR, "-q", "--backend", "cpu", *big)).pid, 0
    )
    assert status == 0 and 32 * cells < 1024 * usage.ru_maxrss < 40 * cells


@needs_plain_build
def test_limits_hold_under_a_memory_cap():
    def capped(*arguments):
        cap = 400 << 20
        return escrk(
            "run",
            *arguments,
            "--backend",
            "cpu",
            status=2,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
        ).stderr

    assert "ulimit" in capped(KERR, *settings(grid__cells="2e7"))
    assert "limit of 16 MiB" in capped("/dev/zero")
    assert "limit of 1000000 values" in capped(write_case("a = [" + "1," * 2_000_000 + "]"))
    assert "nests deeper" in capped(write_case("a = " + "[" * 1_000_000))
    with open("huge.csv", "wb") as table:
        table.truncate(1 << 33)
    assert "limit of 256 MiB" in capped(write_case(), *settings(initial__E="{file='huge.csv'}"))
    assert "over the limit" in capped("case.toml", *settings(output__snapshots="1e12"))
