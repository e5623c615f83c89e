"""Runs in two and three dimensions: threads, checkpoints, the output, limits and bad input."""

import os
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import (
    IS_SANITIZED,
    assert_same_bits,
    escrk,
    report,
    settings,
    snapshots_in,
    start,
    wait_until,
)
from yee_cases import (
    COMPONENTS,
    ONE_THREAD,
    busy_case,
    circular_case,
    circular_wave,
    evaluate,
    grid,
    is_half,
    solve,
    write,
)

CPU = ("--backend", "cpu")


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_threads_the_path_and_checkpoints_change_no_bit(dimensions, precision):
    case = write(busy_case(dimensions) | {"precision": precision})
    whole = report("run", case, *ONE_THREAD, "-o", "whole.h5")
    assert (
        abs(whole["energy_balance_error"])
        < 1e-5
        < min(whole["energy_supplied"], whole["energy_lost"])
    )
    for variant in (["--threads", "2", *settings(solver__path="staged")], ["--threads", "5"]):
        escrk("run", case, *CPU, *variant, "--force")
        assert_same_bits("case.h5", "whole.h5")

    half = settings(time__end=0.25, output__snapshots=2)
    escrk("run", case, *CPU, *half, "--force", "--max-seconds", "1e-6", status=142)
    Path(case).unlink()
    escrk("resume", "case.h5", *CPU, "--threads", "3")
    assert report("resume", "case.h5", *CPU, "--end", "0.5")["steps_taken"] == 16
    assert_same_bits("case.h5", "whole.h5")


@pytest.mark.parametrize("dimensions", [2, 3])
def test_kills_and_signals_lose_nothing(dimensions):
    long = {"time": {"end": 1, "dt": 1 / 64}, "output": {"snapshots": 33}}
    case = write(busy_case(dimensions) | long)
    escrk("run", case, *ONE_THREAD, "-o", "whole.h5")
    dice = random.Random(dimensions)
    words = ("run", case, *settings(output__checkpoint_seconds=0))
    for number in (signal.SIGKILL, signal.SIGTERM, signal.SIGKILL, signal.SIGKILL):
        wanted = snapshots_in("case.h5") + 2
        process = start(*words, *ONE_THREAD)
        wait_until(lambda wanted=wanted: snapshots_in("case.h5") >= wanted, process)
        time.sleep(dice.uniform(0, 0.01))
        process.send_signal(number)
        process.communicate()
        assert process.returncode in (-signal.SIGKILL, 128 + signal.SIGTERM)
        words = ("resume", "case.h5")
    assert (
        0
        < report(*words, *ONE_THREAD, *settings(output__checkpoint_seconds=60))["steps_taken"]
        < 64
    )
    assert_same_bits("case.h5", "whole.h5")


def test_a_run_ends_once_its_light_has_left():
    case = {
        "grid": grid([2, 2], [32, 32], "absorbing"),
        "source": [{"at": [0.9, 1.1], "current": "exp(-(t - 4)^2) * sin(2*pi*(t - 4))"}],
        "time": {"end": 200, "until_decayed": 1e-6},
        "output": {"snapshots": 401},
    }
    summary, data = solve(case)
    assert summary["ended_by"] == "until_decayed" and 6 < summary["time"] < 20
    assert summary["energy_final"] < 1e-6 * data["energy"].max()
    assert summary["energy_lost"] == pytest.approx(summary["energy_supplied"], rel=1e-3)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_snapshots_are_cropped_strided_cut_and_open_in_xarray(dimensions):
    case = circular_case(dimensions, 16) | {"probe": [{"name": "p", "at": [0.3] * dimensions}]}
    whole = solve(case)[1]
    Path("case.h5").rename("whole.h5")

    crop, strides = [[0.2, 0.8], [0.5, 7], [-1, 0.3]][:dimensions], [2, 3, 1][:dimensions]
    part = solve(case | {"output": {"crop": crop, "stride": strides, "components": ["Hz", "Ex"]}})[
        1
    ]
    Path("case.h5").rename("part.h5")
    assert part.keys() & set(COMPONENTS) == {"Ex", "Hz"}
    for name in ("Ex", "Hz"):
        kept = []
        for a, ((low, high), stride) in enumerate(zip(crop, strides, strict=True)):
            axis = "xyz"[a] + "_half" * is_half(name, a)
            kept.append(np.flatnonzero((low <= whole[axis]) & (whole[axis] <= high))[::stride])
            assert np.array_equal(part[axis], whole[axis][kept[-1]])
        assert np.array_equal(part[name], whole[name][np.ix_(range(11), *kept)])
    assert np.array_equal(part["probes/p/Ey"], whole["probes/p/Ey"])

    for axis, place in zip("xyz"[:dimensions], (0.37, 0, 0.99), strict=False):
        cut = solve(case | {"output": {"plane": {axis: place}}})[1]
        assert cut[axis] == cut[axis + "_half"] == place
        for name, formula in circular_wave(dimensions).items():
            assert cut[name].shape[1 + "xyz".index(axis)] == 1
            assert (
                abs(cut[name][0] - evaluate(formula, cut, name, 0)).max() < 6e-4
            )  # 3 (k dx)^4/128
            assert abs(cut[name][-1] - evaluate(formula, cut, name, 0.5)).max() < 2e-3

    escrk("run", write(busy_case(dimensions)), *ONE_THREAD, "-o", "busy.h5")
    reader = Path(__file__).with_name("read_output.py")
    subprocess.run([sys.executable, "-B", reader, *Path().glob("*.h5")], check=True)


def test_a_polarisation_that_stays_zero_is_not_stored():
    case = {"grid": grid([1, 1], [8, 8]), "time": {"end": 1}}
    for given, stored in (("Ez", {"Ez", "Hx", "Hy"}), ("Hz", {"Ex", "Ey", "Hz"})):
        data = solve(case | {"initial": {given: "sin(2*pi*x)", "Ex": 0, "Hx": 0}})[1]
        assert data.keys() & set(COMPONENTS) == stored


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_dry_run_tells_the_disk_that_a_run_takes(dimensions):
    case = busy_case(dimensions)
    case["dft"][0] = {"name": "all", "frequencies": {"from": 0.1, "to": 1, "count": 20}}
    planned = report("run", write(case), "--dry-run")
    solve(case)
    taken = Path("case.h5").stat().st_size + 2 * Path("case.h5.checkpoint").stat().st_size
    assert planned["disk_bytes"] == pytest.approx(taken, rel=0.02)


@pytest.mark.parametrize(("cells", "most"), [([1500, 1500], 100), ([128, 128, 128], 300)])
def test_a_dry_run_tells_the_memory_that_a_run_takes(cells, most):
    case = {
        "grid": grid(cells, cells),
        "medium": {"chi3": 0.1},
        "source": [{"at": [1] * len(cells), "current": "t"}],
        "time": {"end": 0.1, "steps": 1},
        "output": {"snapshots": 0, "checkpoints": False},
    }
    planned = report("run", write(case), *CPU, "--dry-run")["memory_bytes"]
    assert planned < most * np.prod(cells)
    if not IS_SANITIZED:
        process = start("run", "case.toml", *ONE_THREAD)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0 and 0.9 * planned < 1024 * usage.ru_maxrss < planned + 64e6


def test_a_grid_that_cannot_fit_is_refused_at_once_with_its_size():
    case = circular_case(3, 16384) | {"medium": {"epsilon": "2 + sin(x*y*z)"}}
    case["object"] = [{"shape": "sphere", "center": [0.5] * 3, "radius": 0.3, "epsilon": 2}]
    for words in (["run"], ["run", "--dry-run"], ["converge"]):
        said = escrk(*words, write(case), *CPU, status=2).stderr
        assert re.search(
            r"grid.cells = \[ ?16384, 16384, 16384 ?\]: needs [\d.]+ [TP]B of memory", said
        )
    assert list(Path().iterdir()) == [Path("case.toml")]
    said = escrk("run", write(circular_case(3, 2**15)), status=2).stderr
    assert "3.52e+13 cells, over the limit" in said


@pytest.mark.parametrize("dimensions", [2, 3])
def test_only_a_large_case_asks_for_a_gpu(dimensions):
    def asks(cells):
        result = escrk("run", write(circular_case(dimensions, cells)), "--dry-run")
        return "not a GPU" in result.stderr or re.search("back end +cuda", result.stdout)

    assert asks(1024 if dimensions == 2 else 96) and not asks(16)


def test_the_advice_against_a_loss_of_energy_names_a_grid_that_works():
    case = {"grid": grid([1, 2], [8, 12]), "initial": {"Ez": "sin(2*pi*x)"}, "method": "RK4"}
    said = solve(case | {"time": {"end": 20, "courant": 0.8}})[0]["said"]
    cells, courant = re.search(
        r"grid.cells = (\[.*\]) with time.courant = ([\d.]+),", said
    ).groups()
    better = settings(grid__cells=cells, time__courant=courant)
    summary = solve(case | {"time": {"end": 20}}, *better)[0]
    assert summary["sides"][1] == pytest.approx(1.5 * summary["sides"][0], abs=1.5)
    assert 5e-4 < -summary["energy_error"] < 2e-3


FLUX = "name='f', frequencies=[1]"
BAD = [
    ("grid.domain=[[0, 1]]", "two or three such ranges"),
    ("grid.domain=[[0, 1], [0, 1], [0, 1], [0, 1]]", "two or three such ranges"),
    ("grid.domain=[[0, 1], [1, 0]]", "left end must come first"),
    ("grid.domain=[[0, 1], 2]", "grid.domain[1]"),
    ("grid.cells=8", "an item for each of the 2 axes"),
    ("grid.cells=[8, 8, 8]", "an item for each of the 2 axes"),
    ("grid.cells=[8, 0]", "grid.cells[1]"),
    ("grid.cells=[8.5, 8]", "grid.cells[0]"),
    ("grid.cells=[8, 1e7]", "8388608"),
    ("grid.boundary=['pec']", "an item for each of the 2 axes"),
    ("grid.boundary=['pec', 'open']", "absorbing"),
    ("grid.absorber=0.5", 'needs grid.boundary = "absorbing"'),
    ("grid.order=8", "must be 2 or 4"),
    ("grid.interfaces=average", "grid.interfaces"),
    ("initial.E=1", "initial.E"),
    ("initial.direction=right", "initial.direction"),
    ("initial.Ez=sin(z)", "'z'"),
    ("initial.Ez=1/(y - 0.5)", ", y = 0.5"),
    ("medium.epsilon=y - 0.5", "must be positive"),
    ("method=SV", "Stormer-Verlet"),
    ("window.speed=1", "only in one dimension"),
    ("solver.path=tiled", "staged"),
    ("problem=nls", "units"),
    ("probe=[{name='p', x=0.5}]", "probe[0].x"),
    ("probe=[{name='p'}]", "needs [x, y]"),
    ("probe=[{name='p', at=[0.5, 1.5]}]", "outside the domain"),
    ("probe=[{name='p', at=[0, 0]}, {name='p', at=[1, 1]}]", "probe[1].name"),
    (f"flux=[{{{FLUX}}}]", "needs either"),
    (f"flux=[{{{FLUX}, z=0.5}}]", "needs three dimensions"),
    (f"flux=[{{{FLUX}, x=0.5, y=0.5}}]", "cannot be given with x"),
    (f"flux=[{{{FLUX}, from=[0.5, 0.5], to=[0.2, 0.7]}}]", "must not be less"),
    (f"flux=[{{{FLUX}, from=[0.5, 0.5], to=[0.5, 0.5]}}]", "no area"),
    ("dft=[{name='d'}]", "dft[0].frequencies"),
    (f"dft=[{{{FLUX}, components=['Hz']}}]", "stays zero"),
    ("output.crop=[0, 1]", "output.crop[0]"),
    ("output.crop=[[0, 1], [2, 3]]", "holds no point of y"),
    ("output.stride=[1, 2, 3]", "an item for each of the 2 axes"),
    ("output.stride=0", "output.stride"),
    ("output.plane=0.5", "output.plane"),
    ("output.plane.z=0.5", "output.plane.z"),
    ("output.plane.y=1.5", "outside the domain"),
    ("output.components=[]", "at least one"),
    ("output.components=Ez", "output.components"),
    ("output.components=['Ez', 'Ez']", "twice"),
    ("output.components=['Ew']", "Hz"),
    ("output.components=['Ex']", "stays zero"),
    ("exact.E=0", "exact.E"),
    ("exact={}", "at least one of Ez"),
    ("exact.Ez=z", "'z'"),
]


def test_bad_input_is_named_and_writes_nothing():
    case = write({"grid": grid([1, 1], [8, 8]), "initial": {"Ez": 1}, "time": {"end": 1}})
    for assignment, message in BAD:
        result = escrk("run", case, "--set", assignment, status=None)
        assert result.returncode == 2 and message in result.stderr, (assignment, result.stderr)
        assert list(Path().iterdir()) == [Path(case)]
