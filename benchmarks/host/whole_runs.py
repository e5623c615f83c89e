"""What only whole processes show: start-up, memory, growth with size, and MPI.

Usage: whole_runs.py PATH/TO/escrk
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
KERR = EXAMPLES / "kerr.toml"


@dataclass
class Run:
    seconds: float
    stepping: float
    peak_bytes: int  # of the largest process


def run(case: Path, *settings: str, launcher: Sequence[str] = ()) -> Run:
    command = [
        *launcher,
        PROGRAM,
        "run",
        str(case),
        "--backend",
        "cpu",
        "--threads",
        "1",
        "--json",
        "-q",
    ]
    for setting in settings:
        command += ["--set", setting]
    with tempfile.TemporaryDirectory(dir=".") as folder, tempfile.TemporaryFile() as summary:
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, stdout=summary).pid, 0)
        seconds = time.perf_counter() - started
        if status != 0:
            sys.exit(f"failed: {command}")
        summary.seek(0)
        return Run(seconds, json.load(summary)["seconds_stepping"], 1024 * usage.ru_maxrss)


def sized(cells: int, steps: int, snapshots: int) -> list[str]:
    end = steps * 10 / cells / 3e8
    return [
        f"grid.cells={cells}",
        f"time.steps={steps}",
        f"time.end={end}",
        f"output.snapshots={snapshots}",
    ]


def overheads() -> None:
    ratio = statistics.median(one.seconds / one.stepping for one in (run(KERR) for _ in range(11)))
    print(f"The paper's Kerr case: the process takes {ratio:.2f} times its stepping")
    for name, big in (
        ("set-up", run(KERR, *sized(1 << 24, 64, 0), "output.checkpoints=false")),
        ("set-up, two snapshots and a checkpoint", run(KERR, *sized(1 << 24, 64, 2))),
    ):
        steps = 64 * (big.seconds / big.stepping - 1)
        extra = (big.peak_bytes - (32 << 24)) / 1e6
        print(f"2^24 cells, {name}: {steps:.0f} steps' time; 32 bytes per cell + {extra:.0f} MB")
    bar = run(EXAMPLES / "peridynamics.toml", f"grid.cells={1 << 22}", "time.steps=2", "time.end=1")
    print(f"The bar on 2^22 cells: {bar.peak_bytes / 1e6:.0f} MB")


def growth() -> None:
    def layered(count: int) -> Run:
        with tempfile.NamedTemporaryFile("w", suffix=".toml") as case:
            layers = (
                f"[[layer]]\nfrom = {i / count}\nto = {(i + 0.5) / count}\nepsilon = 2\n"
                for i in range(count)
            )
            case.write(KERR.read_text() + "".join(layers))
            case.flush()
            return run(Path(case.name), *sized(16000, 10, 2))

    for name, small, large in (
        ("cells", run(KERR, *sized(10**6, 64, 2)), run(KERR, *sized(10**7, 64, 2))),
        ("snapshots", run(KERR, *sized(1000, 10**4, 10**4)), run(KERR, *sized(1000, 10**5, 10**5))),
        ("layers", layered(10**4), layered(10**5)),
    ):
        print(
            f"Ten times the {name}: {large.seconds / small.seconds:.1f} times the time, "
            f"{large.peak_bytes / small.peak_bytes:.1f} times the memory"
        )


def ranks() -> None:
    if not shutil.which("mpirun"):
        print("MPI is not installed")
        return
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    case = [*sized(1 << 24, 64, 0), "output.checkpoints=false"]
    pairs = [(run(KERR, *case), run(KERR, *case, launcher=("mpirun", "-n", "2"))) for _ in range(5)]
    speed = statistics.median(one.stepping / two.stepping for one, two in pairs)
    memory = pairs[0][1].peak_bytes / pairs[0][0].peak_bytes
    print(f"Two ranks at 2^24 cells: {speed:.2f} times one, each with {memory:.2f} of its memory")


if __name__ == "__main__":
    PROGRAM = str(Path(sys.argv[1]).resolve())
    overheads()
    growth()
    ranks()
