"""Flux spectra and time.until_decayed, through stops, kills and extensions."""

import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (
    EXAMPLES,
    FLUX,
    LONG_CELLS,
    LONG_STEPS,
    SLAB,
    assert_same_bits,
    contents,
    escrk,
    report,
    settings,
    start,
    wait_until,
    write_case,
)

CPU = ("--backend", "cpu")
NO_DECAY = settings(time__until_decayed=0)


def run(*arguments):
    return report("run", write_case(SLAB), *CPU, *arguments)


def test_a_slab_has_airys_transmittance():
    result = escrk("run", write_case(SLAB), *CPU)
    assert "warning" not in result.stderr and "decayed to under 1e-10" in result.stdout
    found = contents("case.h5")
    frequency = found["flux/behind/frequency"]
    assert frequency == pytest.approx(np.linspace(0.5, 1.5, 21), rel=1e-15)
    airy = 1 / (1 + (8 / 6 * np.sin(2 * np.pi * frequency * 3 * 0.7)) ** 2)
    incident = found["flux/front/forward"]
    assert found["flux/behind/net"] / incident == pytest.approx(airy, abs=1e-3)
    assert found["flux/front/backward"] / incident == pytest.approx(1 - airy, abs=1e-3)


def test_the_mirror_of_the_examples_reflects_as_a_quarter_wave_stack():
    assert "warning" not in escrk("run", EXAMPLES / "bragg-mirror.toml", *CPU).stderr
    with h5py.File("bragg-mirror.h5") as file:
        front = file["flux/in front"]
        assert front["net"].attrs["units"] == "J/(m^2 Hz)"
        assert front["net"].dims[0][0].name == "/flux/in front/frequency"
        centre = np.argmin(np.abs(front["frequency"][...] - 375e12))
        reflectance = front["backward"][centre] / front["forward"][centre]
    admittance = (2.3 / 1.45) ** 12
    assert reflectance == pytest.approx(((admittance - 1) / (admittance + 1)) ** 2, abs=1e-4)


@pytest.mark.parametrize("snapshots", [0, 1, 11, 12001])
def test_a_decayed_run_is_finished_and_has_a_last_snapshot(snapshots):
    summary = run(*settings(output__snapshots=snapshots, output__stride=100))
    assert summary["completed"] and summary["ended_by"] == "until_decayed"
    # Each round trip in the slab takes 4.2, and leaves 1/16 of the energy.
    decayed = 5.5 + 4.2 * np.log(1e10) / np.log(16)
    assert decayed - 2 < summary["time"] < decayed + 8
    with h5py.File("case.h5") as file:
        assert file.attrs["completed"] == 1
        assert file.attrs["decayed_at_step"] == summary["last_step"] == len(file["probes/p/t"]) - 1
        assert file["t"][-1] == summary["time"] and np.all(np.diff(file["t"]) > 0)
        assert file["energy"][-1] == summary["energy_final"] < 1e-10 * summary["energy_supplied"]
        assert snapshots == 0 or len(file["E"]) == len(file["t"])
    assert "is complete" in escrk("resume", "case.h5").stderr


def test_decay_waits_for_every_source():
    pulses = "exp(-(t - 5)^2) * sin(2*pi*t) + 1e-4 * exp(-(t - 80)^2) * sin(2*pi*t)"
    assert 80 < run("--set", f"source[0].current={pulses}")["time"] < 120
    late = "source[0].current=exp(-(t - 60)^2) * sin(2*pi*t)"
    assert 90 < run("--set", late, "--force")["time"] < 120
    pulse = "pulse={wavelength=1, duration=1, amplitude=1, delay=60}"
    one_way = f"source=[{{x=-2.5, direction='right', {pulse}}}]"
    assert 90 < run("--set", one_way, "--force")["time"] < 120
    times = np.arange(0, 110, 0.02)
    values = (np.exp(-((times - 5) ** 2)) + np.exp(-((times - 60) ** 2))) * np.sin(6 * times)
    np.savetxt("trace.txt", np.column_stack([times, values]))
    assert 90 < run("--set", 'source[0].current={file="trace.txt"}', "--force")["time"] < 110


def test_a_run_that_ends_too_soon_says_so():
    def warnings(*arguments):
        return escrk("run", write_case(SLAB), *CPU, "--force", *arguments).stderr

    short = settings(time__end=12)
    assert "time.end came before time.until_decayed" in warnings(*short)
    assert "before the field there has died away" in warnings(*short, *NO_DECAY)
    assert "a source still acts" in warnings(*short, "--set", "source[0].current=sin(6*t)")
    assert "conserves its energy" in warnings(*short, *settings(grid__boundary="pec", source="[]"))
    # The pulse is inside a thick slab, and its echo has yet to come.
    thick = settings(grid__domain="[-3, 9]", grid__cells=1200, time__end=16)
    front = "flux=[{name='front', x=-1.2, frequencies=[1]}]"
    assert "still in the domain" in warnings(
        *thick, *NO_DECAY, "--set", "layer[0].to=8", "--set", front
    )
    refused = escrk("run", EXAMPLES / "nls.toml", *settings(time__until_decayed=0.1), status=2)
    assert "only for maxwell" in refused.stderr


def test_stops_and_threads_change_neither_the_bits_nor_the_last_step():
    whole = run("--threads", "1", "-o", "whole.h5")
    at_once = ("--max-seconds", "1e-6")
    assert report("run", "case.toml", *CPU, *at_once, status=142)["ended_by"] == "stop"
    for _ in range(10):
        escrk("resume", "case.h5", *CPU, *at_once, status=142)
    assert report("resume", "case.h5", *CPU)["last_step"] == whole["last_step"]
    assert_same_bits("case.h5", "whole.h5")
    assert run("--threads", "3", "-o", "threads.h5")["last_step"] == whole["last_step"]
    assert_same_bits("threads.h5", "whole.h5")


def test_an_extension_gives_the_bits_of_one_run():
    last_alone = settings(output__snapshots=1)
    whole = run(*last_alone, "-o", "whole.h5")
    assert run(*last_alone, *settings(time__end=7.77))["ended_by"] == "end"
    assert report("resume", "case.h5", *CPU, "--end", "120")["last_step"] == whole["last_step"]
    ours, theirs = contents("case.h5"), contents("whole.h5")
    for name in theirs:
        if name.startswith("flux"):
            assert ours[name].tobytes() == theirs[name].tobytes(), name


def test_a_decayed_run_goes_on_only_with_a_lower_share():
    run(*settings(time__until_decayed=1e-4))
    run(*settings(time__until_decayed=1e-4), "-o", "same.h5")
    assert "decayed already" in escrk("resume", "same.h5", *CPU, "--end", "200").stderr
    assert_same_bits("same.h5", "case.h5")
    for share in (1e-10, 0):
        setting = settings(time__until_decayed=share)
        whole = run(*setting, "-o", "whole.h5", "--force")
        assert report("resume", "case.h5", *CPU, *setting)["ended_by"] == whole["ended_by"]
        assert_same_bits("case.h5", "whole.h5")
        with h5py.File("case.h5") as file:
            assert file.attrs["decayed_at_step"] == (whole["last_step"] if share else 0)


def test_a_running_job_shows_its_spectrum_and_a_kill_loses_nothing():
    def has_spectrum():
        if not Path("case.h5").exists():
            return False
        with h5py.File("case.h5") as file:
            return len(file["flux/cut/frequency"]) == 7 and file["flux/cut/net"][...].any()

    long = [*settings(grid__cells=LONG_CELLS // 2, time__steps=LONG_STEPS // 2), *FLUX, *CPU]
    escrk("run", write_case(), *long, "-o", "whole.h5")
    process = start("run", "case.toml", *long, *settings(output__checkpoint_seconds=0))
    wait_until(has_spectrum, process)
    process.kill()
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    seldom = settings(output__checkpoint_seconds=600)
    assert report("resume", "case.h5", *CPU, *seldom)["steps_taken"] > 0
    assert_same_bits("case.h5", "whole.h5")


@pytest.mark.parametrize(("order", "is_wrong"), [(4, True), (8, False)])
def test_the_phase_error_across_a_thick_slab_is_told(order, is_wrong):
    """At 12 cells per wavelength, which suits a thin one."""
    thick = settings(
        grid__domain="[-3, 24]",
        grid__cells=600,
        grid__order=order,
        layer="[{from=0, to=22, epsilon=2.25}]",
        time="{end=1000, until_decayed=1e-9}",
        probe="[]",
        flux="[{name='front', x=-1.2, frequencies={from=1.2, to=1.25, count=41}},"
        "{name='behind', x=23, frequencies={from=1.2, to=1.25, count=41}}]",
    )
    stderr = escrk("run", write_case(SLAB), *CPU, *thick).stderr
    found = contents("case.h5")
    airy = 1 / (1 + (1.25 / 3 * np.sin(2 * np.pi * found["flux/front/frequency"] * 33)) ** 2)
    error = abs(found["flux/behind/net"] / found["flux/front/forward"] - airy).max()
    assert (error > 0.01) == is_wrong == ("warning" in stderr)
    if is_wrong:
        assert float(stderr.split("off by about ")[1].split()[0]) == pytest.approx(error, rel=0.1)


@pytest.mark.parametrize(
    ("pole", "is_missed"),
    [
        ("strength=1e-7, frequency=1, damping=1e-6", True),
        ("strength=1e-9, frequency=1", True),
        ("strength=1e-7, frequency=1.025, damping=1e-6", False),
        ("strength=0.02, frequency=1, damping=0.2", False),
    ],
)
def test_a_line_that_still_rings_is_told(pole, is_missed):
    layer = settings(layer=f"[{{from=0, to=1, poles=[{{{pole}}}]}}]", time__until_decayed=1e-8)
    stderr = escrk("run", write_case(SLAB), *CPU, *layer).stderr
    assert ("still rings" in stderr) == is_missed
