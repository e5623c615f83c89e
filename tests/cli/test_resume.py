"""ESCRK_KILLS sets the number of kills; scripts/kill-test asks for 100."""

import os
import random
import resource
import shlex
import shutil
import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (
    EXAMPLES,
    LONG,
    LONG_STEPS,
    SOURCE,
    assert_close,
    assert_same_bits,
    contents,
    escrk,
    report,
    settings,
    snapshots_in,
    start,
    wait_until,
    write_case,
)

CPU = ("--backend", "cpu")
OFTEN = settings(output__checkpoint_seconds=0)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    escrk(
        "run",
        write_case(name=folder / "case.toml"),
        *LONG,
        *CPU,
        "--threads",
        "1",
        "-o",
        folder / "whole.h5",
    )
    return folder / "whole.h5"


def interrupted(number=signal.SIGTERM, output="case.h5"):
    process = start("run", write_case(), *LONG, *CPU, "-o", output)
    wait_until(lambda: snapshots_in(output) >= 3, process)
    process.send_signal(number)
    message = process.communicate()[1]
    assert process.returncode == 128 + number
    return message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_prints_a_command_that_finishes_the_run(whole, number):
    output = "it's a $run.h5"
    words = shlex.split(interrupted(number, output).split("continue with: ")[1])
    os.remove("case.toml")
    assert words == ["escrk", "resume", output]
    assert 0 < report(*words[1:], *CPU, "--threads", "3")["steps_taken"] < LONG_STEPS
    assert_same_bits(output, whole)
    assert "complete" in escrk("resume", output).stderr


def test_kills_at_random_moments_lose_nothing(whole):
    dice = random.Random(2405)
    expected = contents(whole)
    kills = aimed = 0
    while kills < int(os.environ.get("ESCRK_KILLS", "9")):
        saved = Path("case.h5.checkpoint")
        process = (
            start("resume", "case.h5", *CPU)
            if saved.exists()
            else start("run", write_case(), *LONG, *CPU, *OFTEN, "--force")
        )
        before = snapshots_in("case.h5")
        time.sleep(dice.uniform(0, 0.25))
        # A third of the kills wait for a checkpoint to be under way, and a third for a snapshot.
        target = {1: "case.h5.checkpoint.partial", 2: "case.h5"}.get(kills % 3)
        blocks = os.stat(target).st_blocks if target == "case.h5" and os.path.exists(target) else -1
        while target and process.poll() is None:
            try:
                if os.stat(target).st_blocks > blocks:
                    aimed += 1
                    break
            except FileNotFoundError:
                continue
        process.kill()
        message = process.communicate()[1]
        assert process.returncode in (0, -signal.SIGKILL), message
        if process.returncode == 0:
            assert_same_bits("case.h5", whole)
            os.remove(saved)
            os.remove("case.h5")
            continue
        kills += 1
        if os.path.exists("case.h5"):
            found = contents("case.h5")
            assert len(found["t"]) >= before - 1
            for name, values in found.items():
                assert np.array_equal(values, expected[name][: len(values)]), name
    escrk("resume", "case.h5", *CPU)
    assert_same_bits("case.h5", whole)
    assert aimed > 0


@pytest.mark.parametrize(
    ("case", "extra"),
    [
        ("peridynamics", settings(material__body_force="sin(x + t)", method="SV")),
        ("peridynamics", settings(solver__operator="dense", precision="single")),
        ("rigid-body", settings(parameters__torque='["sin(t)", 0, 0]')),
        ("nls", settings(grid__cells=400)),
        (
            "kerr",
            settings(
                grid__cells=100, grid__domain="[-50, 50]", grid__boundary="pec", units="natural"
            ),
        ),
    ],
)
def test_each_kind_of_problem_stops_and_extends_to_the_same_bits(case, extra):
    def run(end, *arguments, **options):
        span = settings(time__end=end, time__steps=256 * end, output__snapshots=2 * end + 1)
        escrk("run", EXAMPLES / f"{case}.toml", *CPU, *extra, *span, *arguments, **options)

    run(3, "-o", "whole.h5")
    run(1, "-o", "parts.h5", "--max-seconds", "1e-6", status=142)
    escrk("resume", "parts.h5", *CPU)
    escrk("resume", "parts.h5", *CPU, "--end", "2")
    assert report("resume", "parts.h5", *CPU, *settings(time__end=3))["steps_taken"] == 256
    assert_same_bits("parts.h5", "whole.h5")
    assert "before the run's end" in escrk("resume", "parts.h5", "--end", "1", status=2).stderr
    assert (
        "can change only" in escrk("resume", "parts.h5", *settings(method="RK4"), status=2).stderr
    )


@pytest.mark.parametrize("from_data", [False, True])
def test_a_file_size_limit_fails_clearly_and_the_run_resumes_without_its_inputs(from_data):
    Path("data.csv").write_text(
        "x,E,epsilon\n"
        + "".join(f"{x},{np.sin(x / 3)},{2 + np.cos(x / 3)}\n" for x in range(-10, 11))
    )
    data = (
        settings(initial__E="{file='data.csv'}", medium__epsilon="{file='data.csv'}")
        if from_data
        else []
    )
    escrk("run", write_case(), *CPU, *data, "-o", "whole.h5")
    result = escrk(
        "run",
        "case.toml",
        *CPU,
        *data,
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60000, 60000)),
    )
    assert "File too large" in result.stderr and "escrk resume case.h5" in result.stderr
    os.remove("case.toml")
    os.remove("data.csv")
    escrk("resume", "case.h5", *CPU)
    assert_same_bits("case.h5", "whole.h5")


def test_a_write_that_fails_in_mid_run_loses_nothing(whole):
    process = start("run", write_case(), *LONG, *CPU, *OFTEN)
    wait_until(lambda: snapshots_in("case.h5") >= 3, process)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (10000, 10000))
    assert "cannot write" in process.communicate()[1] and process.returncode == 1
    assert not list(Path().glob("*.partial"))
    assert (
        report("resume", "case.h5", *CPU, *settings(output__checkpoint_seconds=60))["steps_taken"]
        < LONG_STEPS
    )
    assert_same_bits("case.h5", whole)


def test_a_damaged_checkpoint_is_never_used():
    escrk("run", write_case(), *CPU)
    saved = Path("case.h5.checkpoint")
    good, output = saved.read_bytes(), Path("case.h5").read_bytes()
    flips = [
        good[:at] + bytes([good[at] ^ 2]) + good[at + 1 :]
        for at in (0, 8, 17, 26, 50, 60, 5000, len(good) - 9)
    ]
    for damaged in (*flips, b"", good[:40], good[:-1], good + b"0"):
        saved.write_bytes(damaged)
        assert "damaged" in escrk("resume", "case.h5", "--end", "9", status=2).stderr
    saved.write_bytes(good[:8] + b"\x03" + good[9:])
    assert "format version 3" in escrk("resume", "case.h5", "--end", "9", status=2).stderr
    escrk("run", "case.toml", *CPU, "-o", "other.h5")
    shutil.copy("other.h5.checkpoint", saved)
    assert "another run" in escrk("resume", "case.h5", "--end", "9", status=2).stderr
    assert Path("case.h5").read_bytes() == output


def test_a_truncated_or_newer_output_is_refused():
    interrupted()
    shutil.move("case.h5", "original.h5")
    Path("case.h5").write_bytes(Path("original.h5").read_bytes()[:100000])
    assert "truncated" in escrk("resume", "case.h5", status=2).stderr
    with h5py.File("original.h5", "r+") as file:
        file.attrs["format_version"] = 2
    assert "format version 2" in escrk("resume", "original.h5", status=2).stderr


def test_one_writer_and_any_number_of_readers(whole):
    process = start("run", write_case(), *LONG, *CPU)
    wait_until(lambda: snapshots_in("case.h5") >= 2, process)
    process.send_signal(signal.SIGSTOP)
    os.symlink("case.h5", "alias.h5")
    for arguments in (
        ("run", "case.toml", "--force"),
        ("resume", "case.h5"),
        ("resume", "alias.h5"),
    ):
        assert "another run is writing" in escrk(*arguments, status=2).stderr
    with h5py.File("case.h5") as reader:
        process.send_signal(signal.SIGCONT)
        assert np.array_equal(reader["E"][1], contents(whole)["E"][1])
        assert process.wait() == 0
    assert_same_bits("case.h5", whole)


@pytest.mark.parametrize("version", [1, 2])
def test_files_of_each_version_still_open_and_resume(version):
    fixtures = SOURCE / "tests" / "data" / f"version-{version}"
    for name in ("stopped.h5", "stopped.h5.checkpoint"):
        shutil.copy(fixtures / name, name)
    stored = contents("stopped.h5")
    assert 0 < report("resume", "stopped.h5")["steps_taken"] < 400
    assert contents("stopped.h5").keys() == contents(fixtures / "finished.h5").keys()
    assert_close("stopped.h5", fixtures / "finished.h5")
    assert np.array_equal(contents("stopped.h5")["E"][: len(stored["E"])], stored["E"])


@pytest.mark.parametrize("folder", ["plane", "volume"])
def test_planes_and_volumes_of_version_2_still_resume(folder):
    fixtures = SOURCE / "tests" / "data" / "version-2" / folder
    for name in ("stopped.h5", "stopped.h5.checkpoint"):
        shutil.copy(fixtures / name, name)
    assert report("resume", "stopped.h5", "--end", "2")["steps_taken"] == 16
    assert_close(fixtures / "finished.h5", "stopped.h5")


def test_a_finished_run_of_version_2_extends_as_a_stopped_one_does():
    fixtures = SOURCE / "tests" / "data" / "version-2"
    for name in ("stopped.h5", "finished.h5"):
        for suffix in ("", ".checkpoint"):
            shutil.copy(fixtures / (name + suffix), name + suffix)
        escrk("resume", name, "--end", "20")
    assert contents("finished.h5")["t"][-1] == 20
    assert_close("stopped.h5", "finished.h5")
