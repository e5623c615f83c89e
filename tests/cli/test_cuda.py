"""The CUDA back end from the command line, on the emulation."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import (
    EMULATED,
    ESCRK,
    EXAMPLES,
    FLUX,
    SOURCE,
    assert_close,
    assert_same_bits,
    escrk,
    report,
    settings,
    write_case,
)

pytestmark = pytest.mark.skipif(not EMULATED.exists(), reason="built without CUDA")
SHORT = [*settings(time__end=1, time__steps=64), *FLUX]
GPU = ("--backend", "cuda")
# Enough to repay a GPU, so it is only planned.
LARGE = (EXAMPLES / "kerr.toml", "--dry-run", *settings(grid__cells="1e6", time__courant=1))


def test_a_gpu_is_chosen_and_writes_what_the_cpu_writes():
    summary = report(
        "run", write_case(), *SHORT, "--device", "1", *settings(output__stride=3), program=EMULATED
    )
    assert summary["backend"] == "cuda" and "Emulated GPU 1" in summary["hardware"]
    escrk(
        "run", "case.toml", *SHORT, "--backend", "cpu", *settings(output__stride=3), "-o", "cpu.h5"
    )
    assert_close("case.h5", "cpu.h5")


def test_a_run_resumes_on_the_same_or_the_other_back_end():
    assert (
        report("run", write_case(), *SHORT, *GPU, "-o", "whole.h5", program=EMULATED)["backend"]
        == "cuda"
    )
    for backend in ("cuda", "cpu"):
        escrk(
            "run",
            "case.toml",
            *SHORT,
            *GPU,
            "--force",
            "--max-seconds",
            "1e-6",
            program=EMULATED,
            status=142,
        )
        escrk("resume", "case.h5", "--backend", backend, program=EMULATED)
        (assert_same_bits if backend == "cuda" else assert_close)("case.h5", "whole.h5")


@pytest.mark.parametrize(
    ("fault", "advice"),
    [
        ("no-driver", "install one"),
        ("old-driver", "supports CUDA 11.4"),
        ("no-device", "CUDA_VISIBLE_DEVICES"),
        ("no-image", "-DCMAKE_CUDA_ARCHITECTURES=75"),
        ("ancient-card", "too old even for CUDA 12"),
    ],
)
def test_a_gpu_that_cannot_be_used_is_explained(fault, advice, monkeypatch):
    monkeypatch.setenv("ESCRK_EMULATED_FAULT", fault)
    assert (
        advice
        in escrk(
            "run", write_case(), *SHORT, "--backend", "cuda", program=EMULATED, status=2
        ).stderr
    )
    assert not os.path.exists("case.h5")
    fallback = escrk("run", *LARGE, program=EMULATED).stderr
    assert "using the CPU" in fallback and fallback.count("\n") == 1


@pytest.mark.parametrize(
    ("fault", "advice"),
    [
        ("old-card", "rebuild with CUDA 12 and -DCMAKE_CUDA_ARCHITECTURES=61"),
        ("cuda-12-driver", "update the driver, or rebuild with CUDA 12"),
    ],
)
def test_what_is_too_old_for_cuda_13_is_sent_to_cuda_12(fault, advice, monkeypatch):
    if report("info", program=EMULATED)["cuda"].startswith("12."):
        pytest.skip("built with CUDA 12")
    monkeypatch.setenv("ESCRK_EMULATED_FAULT", fault)
    assert advice in escrk("run", write_case(), *GPU, program=EMULATED, status=2).stderr


def test_a_small_problem_stays_on_the_cpu_without_starting_cuda(monkeypatch):
    monkeypatch.setenv("ESCRK_EMULATED_FAULT", "untouchable")
    for arguments in (
        ["run", write_case(), *SHORT],
        ["resume", "case.h5", "--end", "2"],
        ["run", EXAMPLES / "peridynamics.toml"],
        ["run", EXAMPLES / "burgers.toml"],
        ["converge", EXAMPLES / "burgers.toml", "--levels", "2"],
    ):
        assert "GPU" not in escrk(*arguments, program=EMULATED).stderr
    assert "CUDA was started" in escrk("run", *LARGE, program=EMULATED, status=None).stderr


def test_a_large_problem_goes_to_a_gpu_even_from_a_pipe():
    case, *options = LARGE
    plan = report("run", "/dev/stdin", *options, program=EMULATED, input=case.read_text())
    assert plan["backend"] == "cuda"


def test_too_little_memory_a_wrong_device_and_a_failed_launch_are_reported(monkeypatch):
    message = escrk(
        "run", EXAMPLES / "kerr.toml", *settings(grid__cells="1e8"), program=EMULATED, status=2
    ).stderr
    assert "needs 4.86 GB of GPU memory, but 1.07 GB is free" in message
    assert (
        "no GPU 2" in escrk("run", write_case(), "--device", "2", program=EMULATED, status=2).stderr
    )
    monkeypatch.setenv("ESCRK_EMULATED_FAULT", "launch")
    assert "launch failure" in escrk("run", "case.toml", *GPU, program=EMULATED, status=1).stderr


@pytest.mark.parametrize(
    ("broken", "verdicts"),
    [
        ("nothing", "passed passed passed passed passed passed passed passed passed passed"),
        ("ctest", "passed passed passed FAILED passed passed passed passed passed passed"),
        ("build", "passed FAILED"),
        ("escrk", "passed passed FAILED"),
    ],
)
def test_check_gpu_leaves_a_report_whichever_step_fails(broken, verdicts, monkeypatch):
    tools = ("escrk", "escrk_benchmarks", "ctest", "compute-sanitizer", "nvidia-smi", "nvcc")
    for tool in map(Path, ["scripts/setup", "scripts/build", *(f"build/bin/{t}" for t in tools)]):
        tool.parent.mkdir(parents=True, exist_ok=True)
        tool.write_text(f"#!/bin/sh\necho {tool.name} spoke >&2\nexit {int(tool.name == broken)}\n")
        tool.chmod(0o755)
    monkeypatch.setenv("ESCRK_BUILD", "build")
    monkeypatch.setenv("PATH", f"{Path.cwd()}/build/bin:{os.environ['PATH']}")
    script = shutil.copy(SOURCE / "scripts/check-gpu", "scripts")
    escrk(program=script, status=int(broken != "nothing"))
    text = Path("gpu-report.txt").read_text()
    assert re.findall("^(passed|FAILED) ", text, re.MULTILINE) == verdicts.split()
    assert "nvidia-smi spoke" in text and (broken == "nothing" or f"{broken} spoke" in text)


def test_the_program_needs_no_optional_library_to_start():
    libraries = subprocess.run(["ldd", ESCRK], capture_output=True, text=True, check=True).stdout
    assert "libhdf5" in libraries and not re.search(
        "libcuda|cublas|cufft|libmpi|openblas|fftw", libraries
    )
