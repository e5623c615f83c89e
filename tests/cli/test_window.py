"""The moving window, against the whole domain and against theory."""

import random
import time

import h5py
import numpy as np
import pytest
from support import (
    EXAMPLES,
    WINDOW,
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
C = 299792458.0

# A pulse that keeps its place in the window, in a medium of index 1.5.
PLAIN = """
problem = "maxwell"
units = "natural"
grid = { domain = [-6, 6], cells = 480, order = 6, boundary = "absorbing" }
window.speed = "1/1.5"
medium.epsilon = 2.25
initial = { E = "exp(-x^2) * sin(6*x)", direction = "right" }
time = { end = 60, dt = 0.025 }
"""
PULSE = "'exp(-(t - {0})^2) * sin(4*(t - {0}))'"


def run(text, *arguments, name="case"):
    """The output's datasets, and the warnings."""
    case = write_case(text, f"{name}.toml")
    result = escrk("run", case, *CPU, "--force", *arguments)
    warnings = [line for line in result.stderr.splitlines() if "warning" in line]
    return contents(f"{name}.h5"), "\n".join(warnings)


def without_window(text):
    return "\n".join(line for line in text.splitlines() if not line.startswith("window"))


def test_the_window_moves_by_whole_cells_and_the_pulse_keeps_its_place():
    data, warnings = run(PLAIN, *settings(window__start=3))
    assert not warnings
    cells = data["origin"] / 0.025
    np.testing.assert_allclose(cells, np.round(cells), rtol=0, atol=1e-9)
    lag = np.maximum(data["t"] - 3, 0) / 1.5 - data["origin"]
    assert lag.min() > -1e-9 and lag.max() < 12 / 32 + 0.025
    s = data["x"] + data["origin"][:, None] - data["t"][:, None] / 1.5
    np.testing.assert_allclose(data["E"], np.exp(-(s**2)) * np.sin(6 * s), rtol=0, atol=2e-5)
    with h5py.File("case.h5") as file:
        assert file["origin"].dims[0][0].name == "/t"


@pytest.mark.parametrize(
    "variant",
    [
        {},
        {"grid__order": 8, "medium__epsilon": "'2.25 + 0.05*sin(x/3) + 0.1*(x > 27.01)'"},
        {"grid__order": 2, "grid__interfaces": "average", "solver__path": "staged"},
    ],
)
def test_it_agrees_with_the_whole_domain(variant):
    case = settings(**variant)
    ours, _ = run(WINDOW, *case)
    wide = settings(grid__domain="[-12, 68]", grid__cells=3200)
    whole, _ = run(without_window(WINDOW), *case, *wide, name="whole")

    peak = abs(whole["E"]).max()
    for name in ("E", "H"):
        for origin, found, expected in zip(ours["origin"], ours[name], whole[name], strict=True):
            first = round(origin / 0.025)
            difference = found - expected[first : first + len(found)]
            assert abs(difference[200:]).max() < 1e-5 * peak

    probe, expected = ours["probes/ahead/E"], whole["probes/ahead/E"]
    inside = np.flatnonzero(probe)
    assert 0 < inside[0] < abs(expected).argmax() < inside[-1] < len(probe) - 1
    assert abs(probe - expected)[: inside[-1] - 200].max() < 1e-5 * peak
    forward = whole["flux/ahead/forward"]
    assert abs(ours["flux/ahead/forward"] - forward).max() < 1e-3 * forward.max()

    np.testing.assert_allclose(ours["supplied"], whole["supplied"], rtol=1e-6, atol=1e-9)
    assert ours["lost"][-1] > whole["lost"][-1]
    np.testing.assert_allclose(
        ours["energy_balance_error"], whole["energy_balance_error"], rtol=0.05, atol=1e-7
    )


def test_what_is_left_behind_counts_as_lost():
    """A window that outruns the pulse gives all of it up."""
    data, warnings = run(PLAIN, *settings(window__speed=3))
    assert "falls out of the back" in warnings
    assert data["energy"][-1] < 1e-12 * data["energy"][0]
    assert data["lost"][-1] == pytest.approx(data["energy"][0], rel=1e-8)


def test_the_pulse_in_silica_follows_the_sellmeier_formula():
    data, warnings = run((EXAMPLES / "moving-window.toml").read_text())
    assert not warnings
    t, found = data["probes/deep/t"], data["probes/deep/E"]
    s = 2 * np.sqrt(np.log(2)) * (t - 20e-15) / 5e-15
    spectrum = np.fft.rfft(
        2e9 * np.exp(-(s**2) / 2) * np.cos(2 * np.pi * C / 800e-9 * (t - 20e-15))
    )
    f = np.fft.rfftfreq(len(t), t[1])
    lit = (f > 6e13) & (f < 9e14)
    squared = (C / f[lit] * 1e6) ** 2
    terms = ((0.6961663, 0.0684043), (0.4079426, 0.1162414), (0.8974794, 9.896161))
    n = np.sqrt(1 + sum(b * squared / (squared - c**2) for b, c in terms))
    spectrum[~lit] = 0
    spectrum[lit] *= 2 / (1 + n) * np.exp(-2j * np.pi * f[lit] / C * (2e-6 + n * 200e-6))
    expected = np.fft.irfft(spectrum, len(t))
    assert np.linalg.norm(found - expected) < 1e-3 * np.linalg.norm(expected)


def test_memory_does_not_grow_with_distance():
    def planned(length):
        words = settings(constants__length=length)
        return report("run", EXAMPLES / "moving-window.toml", *CPU, "--dry-run", *words)

    near, far = planned(1e-4), planned(0.5)
    assert near["memory_bytes"] == far["memory_bytes"]
    assert near["dt_limit"] == far["dt_limit"]


@pytest.mark.parametrize(
    "faster",
    [
        {"layer": "[{from=30, to=30.5, epsilon=0.25}]"},
        {"medium__epsilon": "'2.25 - 2*exp(-(x - 30)^2)'"},
    ],
)
def test_the_step_limit_covers_the_media_ahead(faster):
    def limit(**values):
        case = write_case(PLAIN.replace(", dt = 0.025", ""))
        return report("run", case, *CPU, "--dry-run", *settings(**values))["dt_limit"]

    assert limit(**faster) == pytest.approx(limit() / 3, rel=0.01)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"window__speed": 0.5}, "runs into the front"),
        ({"window__start": 20}, "runs into the front"),
        ({"window__speed": 0.8}, "falls out of the back"),
        ({"window__speed": 0.7}, "outruns all light"),
        ({"flux": "[{name='f', x=35, frequencies=[0.6]}]"}, "still in the domain"),
        ({"window__start": 100}, "does not move"),
        ({"window__speed": 1e-9}, "window.speed is in units of"),
        ({"window__speed": 0.55, "probe": "[{name='p', x=38}]"}, 'probe "p" enters the window'),
        ({"window__speed": 0.8, "probe": "[{name='p', x=28}]"}, 'probe "p" leaves the window'),
        (
            {"window__speed": 0.8, "flux": "[{name='f', x=28, frequencies=[0.6]}]"},
            'flux "f" leaves the window',
        ),
        (
            {
                "layer": "[{from=20, to=20.2, epsilon=4}]",
                "flux": "[{name='f', x=5, frequencies=[0.6]}]",
            },
            "misses a reflection",
        ),
        (
            {
                "layer": "[{from=20, to=20.2, epsilon=2.26}]",
                "flux": "[{name='f', x=5, frequencies=[0.6]}]",
            },
            "the reflection from x = 20 comes back after",
        ),
        (
            {"layer": "[{from=10, to=14, mu=0.5, epsilon=4.5}]", "probe": "[{name='p', x=20}]"},
            'probe "p" misses an echo',
        ),
        (
            {
                "layer": "[{from=10, to=14, mu=0.5, epsilon=4.5}]",
                "flux": "[{name='f', x=33, frequencies=[0.6]}]",
            },
            'flux "f" misses an echo',
        ),
        (
            {"layer": "[{from=5, to=1000, drude=[{frequency=0.05}]}]", "window__start": 40},
            "waits with an end in a plasma",
        ),
        ({"probe": "[{name='p', x=50}]"}, 'probe "p" records nothing'),
        ({"layer": "[{from=50, to=51, epsilon=4}]"}, "layer[0] is not reached"),
        ({"source": f"[{{x=20, current={PULSE.format(10)}}}]"}, "emits before the window"),
        ({"source": f"[{{x=20, current={PULSE.format(40)}}}]"}, "still emits"),
        ({"initial__E": "'exp(-x^2) + exp(-(x - 20)^2)'"}, "initial field ahead"),
        (
            {"layer": "[{from=20, to=21, debye=[{strength=0.01, time=1, initial=1}]}]"},
            "state of the poles ahead",
        ),
    ],
)
def test_what_the_window_misses_is_said(values, words):
    assert words in run(PLAIN, *settings(**values))[1]


@pytest.mark.parametrize(("left", "is_lost"), [(-6, True), (-30, False)])
def test_a_weak_harmonic_that_walks_off_is_told(left, is_lost):
    """The group indices are 1.80 and 2.13, so the harmonic falls 11 behind."""
    case = f"""
    problem = "maxwell"
    units = "natural"
    grid = {{ domain = [{left}, 6], cells = {16 * (6 - left)}, order = 8, boundary = "absorbing" }}
    window = {{ speed = "1/1.8", start = 10 }}
    medium = {{ epsilon = 2, poles = [{{ strength = 1, frequency = 1.9 }}] }}
    layer = [{{ from = 1, to = 1.5, chi2 = 0.01 }}]
    source = [{{ x = 0, direction = "right", pulse = {{ wavelength = 2, duration = 3, amplitude = 1 }} }}]
    flux = [{{ name = "f", x = 60, frequencies = [0.5, 1] }}]
    time.end = 170
    """
    ours, warnings = run(case)
    assert ("frequency 1 walks off the back" in warnings) == is_lost
    wide = settings(grid__domain="[-6, 62]", grid__cells=16 * 68)
    whole, _ = run(case.replace("window =", "# "), *wide, name="whole")
    share = ours["flux/f/forward"][1] / whole["flux/f/forward"][1]
    assert share < 0.1 if is_lost else share == pytest.approx(1, abs=0.02)


def test_a_reflection_that_comes_back_in_time_is_not_missed():
    values = {
        "layer": "[{from=6, to=6.2, epsilon=2.26}]",
        "flux": "[{name='f', x=5, frequencies=[0.6]}]",
    }
    assert not run(PLAIN, *settings(**values))[1]


def test_waves_that_travel_left_leave_without_a_warning():
    values = {
        "layer": "[{from=10, to=1000, mu=0.5, epsilon=4.5}]",
        "source": f"[{{x=8, current={PULSE.format(12)}}}]",
        "probe": "[{name='p', x=30}]",
        "flux": "[{name='f', x=30, frequencies=[0.6]}]",
    }
    data, warnings = run(PLAIN, *settings(**values))
    assert not warnings
    assert data["lost"][-1] > data["energy"][0] / 9
    assert abs(data["energy_balance_error"]).max() < 1e-7


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"grid__boundary": "periodic"}, 'needs "absorbing"'),
        ({"grid__boundary": "pec"}, 'needs "absorbing"'),
        ({"window__speed": -1}, "only to the right"),
        ({"window__speed": 2e8}, "times the speed of light"),
        ({"window__start": -1}, "window.start"),
        ({"window__sped": 1}, "speed"),
        ({"time__end": 1e12}, "over the limit"),
        ({"probe": "[{name='p', x=-7}]"}, "lies behind the domain"),
        ({"probe": "[{name='p', x=1e300}]"}, "over the limit"),
        ({"medium__epsilon": "'2.25 - x/10'"}, "must be positive"),
    ],
)
def test_bad_input_is_refused(values, words):
    assert words in escrk("run", write_case(PLAIN), *CPU, *settings(**values), status=2).stderr


def test_a_table_must_cover_the_path():
    x = np.linspace(-6, 30, 145)
    np.savetxt("epsilon.txt", np.c_[x, 2.25 + 0.01 * np.sin(x)])
    table = settings(medium__epsilon="{file='epsilon.txt'}")
    assert "do not cover" in escrk("run", write_case(PLAIN), *CPU, *table, status=2).stderr

    found, _ = run(PLAIN, *table, *settings(time__end=36))
    formula = settings(medium__epsilon="'2.25 + 0.01*sin(x)'", time__end=36)
    expected, _ = run(PLAIN, *formula, name="formula")
    np.testing.assert_allclose(found["E"], expected["E"], rtol=0, atol=1e-5)
    assert "data only up to 30" in escrk("resume", "case.h5", "--end", 40, status=2).stderr


def test_an_extension_into_a_faster_medium_is_refused():
    run(PLAIN, *settings(medium__epsilon="'2.25 - 2.2*exp(-(x - 60)^2)'"))
    before = contents("case.h5")
    assert "needs dt <=" in escrk("resume", "case.h5", "--end", 120, status=2).stderr
    assert np.array_equal(contents("case.h5")["E"], before["E"])


@pytest.mark.parametrize("precision", ["double", "single"])
def test_an_extended_run_has_the_bits_of_a_whole_one(precision):
    """The first part ends between two jumps, and before the window has met any pole."""
    common = settings(precision=precision, output__snapshots=2, medium__epsilon="'2.25 + x/1e3'")
    whole, _ = run(WINDOW, *common, name="whole")
    run(WINDOW, *common, *settings(time__end=67 / 64))
    for end in (30 + 3 / 64, 64):
        escrk("resume", "case.h5", "--end", end, *CPU)
    del whole["energy_balance_error"]  # over the peak energy, which each snapshot may raise
    extended = contents("case.h5")
    for name, values in whole.items():
        last = slice(None) if "/" in name else -1
        assert np.array_equal(values[last], extended[name][last]), name


def test_threads_and_kills_change_no_bit():
    long = settings(grid__cells=2400, time__dt=1 / 192, output__snapshots=41)
    run(WINDOW, *long, "--threads", 1, name="whole")
    dice = random.Random(1)
    process = start("run", write_case(WINDOW), *CPU, *long, "--set", "output.checkpoint_seconds=0")
    for snapshots in (3, 14, 25):
        wait_until(lambda count=snapshots: snapshots_in("case.h5") >= count, process)
        time.sleep(dice.uniform(0, 0.02))
        process.kill()
        process.communicate()
        process = start("resume", "case.h5", *CPU, "--threads", 2)
    process.communicate()
    assert process.returncode == 0
    assert_same_bits("case.h5", "whole.h5")


def test_until_decayed_waits_for_a_source_ahead_but_not_for_one_behind():
    def ending(source):
        words = settings(initial__E=0, source=source, time__end=200, time__until_decayed=1e-8)
        return report("run", write_case(PLAIN), *CPU, "--force", *words)

    ahead = ending(f"[{{x=20, direction='left', current={PULSE.format(30)}}}]")
    assert ahead["ended_by"] == "until_decayed" and 33 < ahead["time"] < 60
    behind = ending("[{x=0, direction='left', current='tanh(t)^8 * sin(4*t)'}]")
    assert behind["ended_by"] == "until_decayed"


@pytest.mark.parametrize("exact", [True, False])
def test_converge_finds_the_order(exact):
    words = settings(grid__order=4, grid__cells=241, time__end=19, time__dt=0.05)
    if exact:
        words += settings(exact__E="'exp(-(x - t/1.5)^2) * sin(6*(x - t/1.5))'")
    study = report("converge", write_case(PLAIN), *CPU, "--grid", "--levels", 2, *words)
    assert study["rows"][-1]["solution_order"] == pytest.approx(4, abs=0.1)


def test_converge_says_what_the_window_loses():
    words = settings(window__speed=0.9, time__end=25)
    result = escrk("converge", write_case(PLAIN), *CPU, "--levels", 2, *words)
    assert "falls out of the back" in result.stderr
