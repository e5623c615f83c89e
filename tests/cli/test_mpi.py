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
    SLAB,
    WINDOW,
    assert_same_bits,
    escrk,
    report,
    settings,
    snapshots_in,
    start,
    wait_until,
    write_case,
)
from test_arrays import rough_case
from yee_cases import busy_case, write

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
        settings(grid__order=8, method="RK10813"),
    ],
    ids=["absorbing", "periodic", "tiny", "order 8"],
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


@pytest.mark.parametrize(
    ("dimensions", "variant"),
    [
        (2, []),
        (3, []),
        (
            3,
            settings(
                grid__boundary='["periodic", "pec", "absorbing"]',
                precision="single",
                output__stride=3,
            ),
        ),
        # Large enough for the stages to fuse on each rank.
        (2, settings(grid__cells=[1031, 263], grid__absorber=0.1, time__end=0.004, time__dt=0.002)),
    ],
    ids=["plane", "volume", "periodic", "large"],
)
def test_slabs_of_planes_and_volumes_give_the_same_bits(dimensions, variant):
    case = (write(busy_case(dimensions)), *CPU, "--threads", "1", *variant)
    escrk("run", *case, "-o", "serial.h5")
    for count in (2,) if variant else (2, 3, 5):
        escrk("run", *case, "--force", launcher=ranks(count))
        assert_same_bits("case.h5", "serial.h5")


@pytest.mark.parametrize("dimensions", [2, 3])
def test_slabs_resume_on_another_number_of_ranks(dimensions):
    case = (write(busy_case(dimensions)), *CPU, "--threads", "1")
    escrk("run", *case, "-o", "serial.h5", *settings(time__end=0.75, output__snapshots=4))
    escrk("run", *case, *settings(time__end=0.25, output__snapshots=2), launcher=ranks(3))
    escrk("resume", "case.h5", *case[1:], "--end", "0.5", launcher=ranks(2))
    escrk("resume", "case.h5", *case[1:], "--end", "0.75")
    assert_same_bits("case.h5", "serial.h5")


def test_a_slab_that_is_too_thin_is_refused():
    thin = settings(grid__cells=[10, 31], grid__boundary='["pec", "absorbing"]')
    said = escrk("run", write(busy_case(2)), *thin, launcher=ranks(3), status=2).stderr
    assert said.count("too few along x to feed 3 ranks") == 1


def test_ranks_give_the_same_spectra_and_decay_at_the_same_step():
    on_the_cut = ("--set", "flux[0].x=0", "--set", "layer[0].from=0.2")
    case = (write_case(SLAB), *CPU, *on_the_cut)
    serial = report("run", *case, "-o", "serial.h5")
    escrk("run", *case, *settings(time__until_decayed=1e-3), launcher=ranks(2))
    rest = report(
        "resume", "case.h5", *CPU, *settings(time__until_decayed=1e-10), launcher=ranks(3)
    )
    assert rest["steps_taken"] > 0 and rest["last_step"] == serial["last_step"] < serial["steps"]
    assert_same_bits("case.h5", "serial.h5")


@pytest.mark.parametrize("boundary", ["periodic", "absorbing"])
def test_ranks_read_their_own_part_of_an_array(boundary):
    case = rough_case()
    case["grid"]["boundary"][0] = boundary
    escrk("run", write(case), *CPU, "-o", "serial.h5")
    escrk("run", "case.toml", *CPU, launcher=ranks(3))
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


def each(*commands, program=ESCRK):
    """The launcher's arguments that give each rank a command of its own."""
    trial = escrk("-n", 1, "true", ":", "-n", 1, "true", program=MPIRUN, status=None)
    if trial.returncode != 0 and not os.environ.get("CI"):  # Debian 13's Open MPI 5.0.7 crashes
        pytest.skip("this launcher cannot give each rank its own command")
    words = [word for command in commands for word in (":", "-n", 1, program, *command)]
    return words[1:]


def test_a_task_farm_is_told_of_the_switch_that_makes_it_work(monkeypatch):
    escrk("run", write_case(), *CPU, "-o", "serial.h5")
    farm = each(*(["run", "case.toml", *CPU, "-o", name] for name in ("a.h5", "b.h5")))
    assert escrk(*farm, program=MPIRUN, status=2).stderr.count("ESCRK_MPI=0") == 1
    assert not Path("a.h5").exists()
    monkeypatch.setenv("ESCRK_MPI", "0")
    escrk(*farm, program=MPIRUN)
    assert_same_bits("a.h5", "serial.h5")
    assert_same_bits("b.h5", "serial.h5")


def test_ranks_in_different_folders_do_not_share_a_run():
    folders = []
    for name in "ab":
        Path(name).mkdir()
        folders += [":", "-wdir", Path(name).resolve(), *each(["run", "case.toml"])]
        write_case(name=f"{name}/case.toml")
    assert escrk(*folders[1:], program=MPIRUN, status=2).stderr.count("ESCRK_MPI=0") == 1


def test_ranks_may_differ_in_their_threads_and_one_mistake_ends_all():
    run = ["run", write_case(), *CPU, "--force", "--json"]
    assert '"ranks": 2' in escrk(*each(run, [*run, "--threads", 2]), program=MPIRUN).stdout
    result = escrk(*each(run, [*run, "--thread", 2]), program=MPIRUN, status=2)
    assert result.stderr.count("see --help") == 1


@pytest.mark.parametrize("task", ["0", "1"])
def test_a_task_of_a_slurm_step_is_a_rank_only_in_a_run(task, monkeypatch):
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "2")
    monkeypatch.setenv("SLURM_PROCID", task)
    assert report("info")["mpi"] and "RK547" in escrk("methods").stdout
    assert "--set" in escrk("run", "--help").stdout
    assert "RK548" in escrk("methods", "RK548", status=2).stderr
    message = escrk("run", write_case(), status=2).stderr
    assert ("srun --mpi=pmix" in message and "ESCRK_MPI=0" in message) == (task == "0")
    monkeypatch.setenv("ESCRK_MPI", "off")
    assert "must be 0 or 1" in escrk("run", "case.toml", status=2).stderr
    monkeypatch.setenv("ESCRK_MPI", "0")
    assert report("run", "case.toml", *CPU)["ranks"] == 1


@needs_emulation
def test_the_memory_check_counts_the_ranks_on_each_gpu():
    # Each of two ranks needs 0.79 GB, and each emulated GPU has 1.07 GB.
    size = settings(grid__cells="3e7", time__courant=1)
    plan = ["run", EXAMPLES / "kerr.toml", "--dry-run", *size]
    apart = escrk(*plan, program=EMULATED, launcher=ranks(2))
    assert "cuda" in apart.stdout and "GPU memory" not in apart.stderr
    together = escrk(*plan, "--device", "1", program=EMULATED, launcher=ranks(2)).stderr
    assert "537 MB is free" in together and "shared by 2 ranks" in together


def test_a_build_without_mpi_refuses_several_ranks():
    Path("bin").mkdir()
    shutil.copy(ESCRK, "bin")
    result = escrk("run", write_case(), program="bin/escrk", launcher=ranks(2), status=2)
    assert result.stderr.count("this build has no MPI") == 1 and not Path("case.h5").exists()


@pytest.mark.parametrize(
    ("count", "variant"),
    [(2, []), (3, settings(window__speed=9, grid__cells=40, time__dt=0.1, precision="single"))],
)
def test_a_moving_window_has_the_same_bits_on_any_ranks(count, variant):
    escrk("run", write_case(WINDOW), *CPU, *variant, "-o", "alone.h5")
    escrk("run", "case.toml", *CPU, *variant, launcher=ranks(count))
    assert_same_bits("case.h5", "alone.h5")


def test_beams_and_boxed_waves_have_the_same_bits_on_any_ranks():
    pulse = "pulse = { wavelength = 1, duration = 1.5, amplitude = 1 }"
    case = f"""
        problem = "maxwell"
        units = "natural"
        grid = {{ domain = [[-3, 3], [-3, 3]], cells = [60, 60], boundary = "absorbing" }}
        time.end = 9
        source = [
          {{ from = [-1, -1], to = [1.5, 1], direction = "-x", ellipticity = 1, {pulse} }},
          {{ y = -2, direction = [0.2, 1], waist = 0.9, focus = [0, -1], {pulse} }},
        ]"""
    escrk("run", write_case(case), *CPU, "-o", "alone.h5")
    escrk("run", "case.toml", *CPU, launcher=ranks(2))
    assert_same_bits("case.h5", "alone.h5")
