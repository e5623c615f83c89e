"""What a run from Python costs beyond its stepping, and its throughput beside the program's.

Usage: python_runs.py PATH/TO/escrk, with a Python that can import the package.
"""

import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

import escrk

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
SMALL = {
    "400 cells and a probe": {
        "problem": "maxwell",
        "units": "natural",
        "grid": {"domain": [-5, 5], "cells": 400},
        "initial": {"E": "exp(-x^2)"},
        "probe": [{"name": "middle", "x": 0}],
        "time": {"end": 1},
    },
    **{name: EXAMPLES / f"{name}.toml" for name in ("oscillator", "kerr", "bragg-mirror")},
}


def large(cells: int, steps: int) -> dict[str, Any]:
    end = steps * 0.9 * 10 / cells / 3e8
    return {"grid.cells": cells, "time.steps": steps, "time.end": end, "output.snapshots": 2}


def milliseconds_beyond_stepping(case: Any) -> float:
    started = time.perf_counter()
    stepping: float = escrk.run(case, threads=1).summary["seconds_stepping"]
    return 1e3 * (time.perf_counter() - started - stepping)


def throughput_over_the_programs(program: str) -> float:
    overrides = large(2**20, 100)
    settings = [f"--set={key}={value}" for key, value in overrides.items()]
    with tempfile.TemporaryDirectory() as folder:
        options = ["--backend=cpu", "--threads=1", "--json", f"--output={folder}/run.h5"]
        command = [program, "run", str(EXAMPLES / "kerr.toml"), *options, *settings]
        theirs = json.loads(subprocess.check_output(command))
    ours = escrk.run(EXAMPLES / "kerr.toml", None, "cpu", 1, overrides=overrides).summary
    return float(ours["cell_steps_per_second"] / theirs["cell_steps_per_second"])


def seconds_to_answer_control_c(delay: float) -> float:
    threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
    started = time.perf_counter()
    try:
        escrk.run(EXAMPLES / "kerr.toml", overrides=large(2**24, 10**6), progress=False)
    except KeyboardInterrupt:
        return time.perf_counter() - started - delay
    raise RuntimeError("the run ended by itself")


def main() -> None:
    for name, case in SMALL.items():
        first, *later = (milliseconds_beyond_stepping(case) for _ in range(12))
        print(
            f"{name}: {statistics.median(later):.1f} ms beyond stepping, and {first:.1f} at first"
        )
    ratios = sorted(throughput_over_the_programs(sys.argv[1]) for _ in range(5))
    print(f"throughput over the program's: {ratios[2]:.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})")
    slowest = max(seconds_to_answer_control_c(delay) for delay in (0.1, 2, 4))
    print(f"Ctrl-C at 2^24 cells is answered within {slowest:.2f} s")


if __name__ == "__main__":
    main()
