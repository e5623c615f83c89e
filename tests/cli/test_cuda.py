"""The CUDA back end from the command line, on the emulation."""

import os
import re
import subprocess

import pytest
from support import (
    EMULATED,
    ESCRK,
    EXAMPLES,
    assert_close,
    assert_same_bits,
    escrk,
    report,
    settings,
    write_case,
)

pytestmark = pytest.mark.skipif(not EMULATED.exists(), reason="built without CUDA")
SHORT = settings(time__end=1, time__steps=64)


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
        report("run", write_case(), *SHORT, "-o", "whole.h5", program=EMULATED)["backend"] == "cuda"
    )
    for backend in ("cuda", "cpu"):
        escrk(
            "run",
            "case.toml",
            *SHORT,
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
    fallback = escrk("run", "case.toml", *SHORT, program=EMULATED).stderr
    assert "using the CPU" in fallback and fallback.count("\n") == 1


def test_too_little_memory_a_wrong_device_and_a_failed_launch_are_reported(monkeypatch):
    message = escrk(
        "run", EXAMPLES / "kerr.toml", *settings(grid__cells="1e8"), program=EMULATED, status=2
    ).stderr
    assert "needs 4.86 GB of GPU memory, but 1.07 GB is free" in message
    assert (
        "no GPU 2" in escrk("run", write_case(), "--device", "2", program=EMULATED, status=2).stderr
    )
    monkeypatch.setenv("ESCRK_EMULATED_FAULT", "launch")
    assert "launch failure" in escrk("run", "case.toml", program=EMULATED, status=1).stderr


def test_the_program_needs_no_optional_library_to_start():
    libraries = subprocess.run(["ldd", ESCRK], capture_output=True, text=True, check=True).stdout
    assert "libhdf5" in libraries and not re.search(
        "libcuda|cublas|cufft|libmpi|openblas|fftw", libraries
    )
