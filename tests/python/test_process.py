"""escrk as a guest in a process: signals, threads, forks and other libraries."""

import concurrent.futures
import ctypes
import ctypes.util
import itertools
import multiprocessing
import os
import platform
import pty
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import escrk
import h5py
import numpy as np
import pytest
from support import EXAMPLES

PULSE = {
    "problem": "maxwell",
    "units": "natural",
    "grid": {"domain": [-10, 10], "cells": 20000},
    "initial": {"E": "exp(-x^2)"},
    "time": {"end": 0.1, "steps": 100},
}
ENDLESS = PULSE | {"time": {"end": 1e6, "steps": 10**9}}


def python(code, **options):
    command = [sys.executable, "-B", "-c", f"{PULSE = }\n{ENDLESS = }\n{code}"]
    options = options or {"capture_output": True}
    return subprocess.run(command, text=True, timeout=120, check=False, **options)


def press_control_c(step, steps):
    os.kill(os.getpid(), signal.SIGINT)


def test_control_c_stops_a_run_which_can_be_resumed():
    with pytest.raises(KeyboardInterrupt):
        escrk.run(ENDLESS, progress=press_control_c)
    with pytest.raises(KeyboardInterrupt, match=r"stopped at step \d+ .* escrk resume run.h5"):
        escrk.run(ENDLESS, "run.h5", progress=press_control_c)
    summary = escrk.resume("run.h5", max_seconds=0.05).summary
    assert summary["last_step"] > summary["steps_taken"]


def test_control_c_leaves_a_simulation_at_a_whole_step():
    simulation, other = escrk.Simulation(ENDLESS), escrk.Simulation(ENDLESS)
    with pytest.raises(KeyboardInterrupt):
        simulation.advance(10**9, progress=press_control_c)
    simulation.advance(3)
    other.advance(simulation.step)
    assert np.array_equal(simulation.field("E"), other.field("E"))


def test_control_c_during_set_up_returns_before_it_ends_and_overwrites_nothing():
    Path("run.h5").write_text("precious")
    os.mkfifo("case.toml")  # which holds the set-up until this test lets it go on
    before = set(threading.enumerate())
    threading.Timer(0.1, press_control_c, (0, 0)).start()
    with pytest.raises(KeyboardInterrupt):
        escrk.run("case.toml", "run.h5", force=True)
    (worker,) = (one for one in set(threading.enumerate()) - before if "escrk" in one.name)
    Path("case.toml").write_text((EXAMPLES / "oscillator.toml").read_text())
    worker.join()
    assert sorted(os.listdir()) == ["case.toml", "run.h5"]
    assert Path("run.h5").read_text() == "precious"


def test_a_warning_that_is_made_an_error_stops_the_run():
    with warnings.catch_warnings(), pytest.raises(escrk.RunWarning):
        warnings.simplefilter("error")
        escrk.run(ENDLESS | {"method": "RK(7,4,11)", "medium": {"chi3": 1e-9}})


def test_progress_is_shown_in_a_terminal_and_a_notebook_but_not_in_a_file():
    run = "import escrk; escrk.run(ENDLESS, threads=1, max_seconds=0.9)"
    ours, theirs = pty.openpty()
    assert python(run, stderr=theirs).returncode == 0
    shown = os.read(ours, 10000).decode()
    assert "\r[---" in shown and "cell-steps/s" in shown and shown.endswith(" \r")
    notebook = """import io, sys
sys.stdout = type("OutStream", (io.TextIOWrapper,), {"__module__": "ipykernel.iostream"})(sys.stdout.buffer)
"""
    assert "cell-steps/s" in python(notebook + run).stdout
    quiet = python(run)
    assert (quiet.returncode, quiet.stdout, quiet.stderr) == (0, "", "")


def sweep_point(number):
    """By turns in memory and in a file, with Maxwell's threads and FFTW's planner."""
    output = f"{os.getpid()}-{threading.get_ident()}.h5" if number % 3 == 0 else None
    case, key = (
        (PULSE, "initial.E") if number % 2 else (EXAMPLES / "peridynamics.toml", "initial.u")
    )
    changes = {"constants.width": 1 + number / 100, key: "exp(-(x/width)^2)"}
    return escrk.run(case, output, threads=2, overrides=changes, force=True)


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_sweeps_in_threads_and_forked_processes_give_the_same_bits():
    expected = [sweep_point(number).fields for number in range(12)]
    with concurrent.futures.ThreadPoolExecutor(6) as threads:
        found = list(threads.map(sweep_point, list(range(12)) * 3))
    with multiprocessing.get_context("fork").Pool(3) as processes:
        found += processes.map(sweep_point, range(12))
    for result, fields in zip(found, itertools.cycle(expected)):
        assert result.fields.equals(fields)
    assert not expected[1].equals(expected[3])


def test_a_simulation_goes_on_in_a_forked_process():
    done = python("""import escrk, os, numpy
simulation = escrk.Simulation(PULSE, threads=2)
simulation.advance(50)
child = os.fork()
simulation.advance(50)
numpy.save("parent" if child else "child", simulation.field("E"))
if child: assert os.wait()[1] == 0
""")
    assert done.returncode == 0, done.stderr
    assert np.array_equal(np.load("child.npy"), np.load("parent.npy"))


def test_a_thread_may_run_after_the_main_thread_has_ended():
    done = python("""import escrk, threading
def late():
    threading.main_thread().join()
    print(escrk.run(PULSE).summary["completed"])
threading.Thread(target=late).start()
""")
    assert (done.stdout, done.stderr) == ("True\n", "")


def test_a_run_leaves_no_descriptor_and_no_signal_handler():
    def state():
        masks = [one for one in Path("/proc/self/status").read_text().split("\n") if "Sig" in one]
        return sorted(os.listdir("/proc/self/fd")), masks[-3:]

    escrk.run(PULSE)
    before = state()
    kept = escrk.run(PULSE), escrk.run(PULSE, "run.h5"), escrk.Simulation(PULSE)
    assert state() == before and kept[0].fields.equals(kept[1].fields)
    done = python("""import h5py, signal, threading
threading.Thread().start()  # after which glibc has handlers of its own
handled = lambda: [line for line in open("/proc/self/status") if line.startswith(("SigCgt", "SigIgn"))]
before = handled()
import escrk
escrk.run(PULSE, "other.h5", max_seconds=60)
assert handled() == before and signal.getitimer(signal.ITIMER_REAL) == (0, 0)
""")
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the constant is that of x86")
def test_the_callers_floating_point_mode_neither_changes_nor_matters():
    libm, upward = ctypes.CDLL(ctypes.util.find_library("m")), 0x800
    expected = escrk.run(PULSE).fields
    libm.fesetround(upward)
    try:
        result = escrk.run(PULSE)
        assert libm.fegetround() == upward
    finally:
        libm.fesetround(0)
    assert result.fields.equals(expected)
    assert np.float64(sys.float_info.min) / 4 > 0


def test_a_decimal_comma_in_the_callers_locale_misreads_nothing():
    Path("comma").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    )
    subprocess.run(["localedef", "-c", "-i", "./comma", "./xx"], capture_output=True, check=False)
    Path("flat.csv").write_text("x,E\n-10.5,0.25\n10.5,0.25\n")
    done = python("""import escrk, locale, os
os.environ["LOCPATH"] = os.getcwd()
locale.setlocale(locale.LC_NUMERIC, "xx")
print(escrk.run(PULSE | {"initial": {"E": {"file": "flat.csv"}}}).fields["E"].values.max())
print(locale.str(0.5))
""")
    assert done.stdout == "0.25\n0,5\n", done.stderr


def test_numpy_keeps_its_blas_threads():
    blas = ctypes.CDLL("libopenblas.so.0")
    blas.openblas_set_num_threads(2)
    escrk.run(EXAMPLES / "peridynamics.toml", overrides={"solver.operator": "blas"})
    assert blas.openblas_get_num_threads() == 2


@pytest.mark.parametrize(
    "order", ["escrk._core, h5py, scipy.linalg, xarray", "xarray, scipy.linalg, h5py, escrk"]
)
def test_h5py_keeps_its_errors_in_any_order_of_imports(order):
    Path("bad.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    done = python(f"""import {order}, pytest, sys
def fail_in_h5py():
    with pytest.raises(OSError, match="bad.h5|superblock|open file"):
        h5py.File("bad.h5")
escrk.run(PULSE, "run.h5")
with h5py.File("run.h5") as file, pytest.raises(escrk.InputError, match="cannot be read as HDF5"):
    escrk.run(PULSE | {{"initial": {{"E": {{"file": "bad.h5"}}}}}})
fail_in_h5py()
h5py._errors.unsilence_errors()
escrk.Simulation(PULSE | {{"initial": {{"E": {{"file": "run.h5"}}}}}})
print("now", file=sys.stderr, flush=True)
fail_in_h5py()
""")
    assert done.returncode == 0, done.stderr
    assert done.stderr.startswith("now\nHDF5-DIAG")


def test_a_result_is_current_though_the_user_has_its_file_open():
    escrk.run(PULSE, "run.h5", max_seconds=1e-9)
    with h5py.File("run.h5") as file:
        assert len(file["t"]) < 11
        assert escrk.resume("run.h5").fields.sizes["t"] == 11
