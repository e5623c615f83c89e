"""Real ranks on this machine, for the CPU back end and the emulated CUDA one."""

import os
import resource
import shutil
import signal
from pathlib import Path

import pytest
from support import (
    BUILD,
    EMULATED,
    ESCRK,
    EXAMPLES,
    LONG,
    assert_same_bits,
    escrk,
    report,
    settings,
    snapshots_in,
    start,
    wait_until,
    write_case,
)

MPIRUN = os.environ.get("ESCRK_MPIRUN", "mpirun")
pytestmark = pytest.mark.skipif(
    not (BUILD / "lib/escrk/mpi.so").exists(), reason="built without MPI"
)
needs_emulation = pytest.mark.skipif(not EMULATED.exists(), reason="built without CUDA")
CPU = ("--backend", "cpu")


@pytest.fixture(autouse=True)
def open_mpi_on_one_machine(monkeypatch):
    for name, value in {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "OMPI_MCA_hwloc_base_binding_policy": "none",
        "OMPI_MCA_mpi_yield_when_idle": "1",
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,vader",
        "ASAN_OPTIONS": "detect_leaks=0",  # MPI's own
    }.items():
        monkeypatch.setenv(name, value)


def ranks(count):
    return (MPIRUN, "-n", count)


def ranks_of(launcher):
    """The processes below a launcher that run escrk."""
    children = [
        int(pid)
        for task in Path(f"/proc/{launcher}/task").iterdir()
        for pid in (task / "children").read_text().split()
    ]
    return [
        pid
        for child in children
        for pid in ([child] if Path(f"/proc/{child}/exe").resolve() == ESCRK else ranks_of(child))
    ]


@pytest.mark.parametrize(
    "variant",
    [
        [],
        settings(
            grid__boundary="periodic", precision="single", output__crop="[-3, 9]", output__stride=3
        ),
        settings(grid__boundary="pec", grid__cells=61, grid__order=2, method="RK4"),
    ],
    ids=["absorbing", "periodic", "tiny"],
)
def test_any_number_of_ranks_gives_the_same_bits(variant):
    escrk("run", write_case(), *CPU, *variant, "-o", "serial.h5")
    for count in (2, 3, 5):
        assert (
            report("run", "case.toml", *CPU, *variant, "--force", launcher=ranks(count))["ranks"]
            == count
        )
        assert_same_bits("case.h5", "serial.h5")


@needs_emulation
@pytest.mark.parametrize(("count", "cuda_aware"), [(2, "0"), (3, "1"), (5, "0")])
def test_emulated_gpus_give_the_same_bits(count, cuda_aware, monkeypatch):
    monkeypatch.setenv("ESCRK_CUDA_AWARE_MPI", cuda_aware)
    short = [
        *settings(
            time__end=0.6, time__steps=30, grid__boundary="periodic" if count == 2 else "absorbing"
        ),
        "--backend",
        "cuda",
    ]
    escrk("run", write_case(), *short, "-o", "serial.h5", program=EMULATED)
    escrk("run", "case.toml", *short, program=EMULATED, launcher=ranks(count))
    assert_same_bits("case.h5", "serial.h5")


def test_ranks_read_their_own_part_of_a_dataset():
    fine = settings(grid__cells=5000, time__end=0.1, time__steps=40)
    escrk("run", write_case(), *CPU, *fine, "-o", "old.h5")
    fine += settings(grid__cells=4321, initial__E="{file='old.h5'}")
    escrk("run", "case.toml", *CPU, *fine, "-o", "serial.h5")
    escrk("run", "case.toml", *CPU, *fine, launcher=ranks(3))
    assert_same_bits("case.h5", "serial.h5")


@pytest.mark.parametrize("trouble", ["signal", "write", "kill"])
def test_trouble_on_one_rank_ends_all_and_other_ranks_resume(trouble):
    escrk("run", write_case(), *CPU, *LONG, "-o", "serial.h5")
    process = start(
        "run",
        "case.toml",
        *CPU,
        *LONG,
        *settings(output__checkpoint_seconds=0.1),
        launcher=ranks(3),
    )
    wait_until(lambda: snapshots_in("case.h5") >= 3, process)
    victim = max(ranks_of(process.pid))
    if trouble == "write":
        resource.prlimit(victim, resource.RLIMIT_FSIZE, (100, 100))
    else:
        os.kill(victim, signal.SIGUSR1 if trouble == "signal" else signal.SIGKILL)
    message = process.communicate(timeout=60)[1]
    assert process.returncode != 0
    assert message.count("escrk resume case.h5") == (0 if trouble == "kill" else 1)
    escrk("resume", "case.h5", *CPU, launcher=ranks(2))
    assert_same_bits("case.h5", "serial.h5")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["case.toml", *settings(grid__cels=1)], "did you mean"),
        (["case.toml", *settings(initial__E="sqrt(9 - x)")], "is not finite"),
        (["case.toml", *settings(grid__cells=20, grid__boundary="pec")], "too few to feed 3 ranks"),
        ([EXAMPLES / "peridynamics.toml"], "only maxwell is distributed"),
    ],
)
def test_bad_input_prints_once(arguments, message):
    write_case()
    assert escrk("run", *arguments, launcher=ranks(3), status=2).stderr.count(message) == 1
    assert os.listdir() == ["case.toml"]


def test_a_build_without_mpi_refuses_several_ranks():
    Path("bin").mkdir()
    shutil.copy(ESCRK, "bin")
    result = escrk("run", write_case(), program="bin/escrk", launcher=ranks(2), status=2)
    assert result.stderr.count("this build has no MPI") == 1 and not Path("case.h5").exists()
