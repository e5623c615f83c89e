"""The numbers in the panels of a run, against theory."""

import contextlib
import importlib
import runpy
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import BUILD, EXAMPLES, SLAB, escrk, settings, write_case

# As `escrk plot` does, this takes the plots without the extension.
runpy.run_path(BUILD / "share/escrk/plot.py")["register_package"]()
inputs = importlib.import_module("escrk._plot.inputs")

# A pulse at 375 THz whose frequency rises by 2 THz in each fs.
CHIRPED = """
problem = "maxwell"
grid = { domain = [-15e-6, 45e-6], cells = 2400, boundary = "absorbing" }
layer = [{ from = "2 * 20e-6", to = 42e-6, epsilon = 1.0001 }]
probe = [{ name = "z", x = 44e-6 }, { name = "a", x = 0 }]
time.end = 160e-15
[[source]]
x = -14.9896229e-6
current = "exp(-((t - 60e-15)/15e-15)^2) * sin(2*pi*(375e12*(t - 60e-15) + 1e27*(t - 60e-15)^2))"
"""


def panel(kind):
    with contextlib.ExitStack() as files:
        return inputs.choose_sheet([Path("case.h5")], [], files).draw(kind).axes[0]


def curves(axes):
    return {line.get_label(): line.get_data() for line in axes.lines}


@pytest.mark.parametrize("sense", [1, -1])
def test_reflectance_is_found_whichever_way_the_light_goes(sense):
    mirrored = ("source[0].x=2.5", "flux[0].x=1.2", "flux[1].x=-2") if sense < 0 else ()
    escrk("run", write_case(SLAB), *(word for one in mirrored for word in ("--set", one)))
    found = curves(panel("reflectance"))
    assert found.keys() == {"R (front)", "T (behind)"}
    frequency, transmittance = found["T (behind)"]
    airy = 1 / (1 + (8 / 6 * np.sin(2 * np.pi * frequency * 3 * 0.7)) ** 2)
    assert transmittance == pytest.approx(airy, abs=1e-3)
    assert found["R (front)"][1] == pytest.approx(1 - airy, abs=1e-3)


def test_there_is_no_reflectance_without_a_flux_in_front():
    escrk("run", write_case(SLAB), "--set", "flux[0].x=1.5")
    assert "flux" in escrk("plot", "case.h5", "--kind", "reflectance", status=2).stderr


def test_a_chirped_pulse_is_drawn_in_an_opticians_units():
    escrk("run", write_case(CHIRPED), *settings(output__snapshots=17))

    axes = panel("pulse")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x [µm]", "E [V/m]")
    light = 0.299792458  # µm/fs
    centre = light * (float(axes.get_title().split()[-2]) - 110)
    x, envelope = curves(axes)["envelope"]
    expected = 376.73 / 2 * np.exp(-(((x - centre) / (15 * light)) ** 2))
    assert envelope == pytest.approx(expected, abs=1) and np.ptp(x) < 30

    (layer,) = panel("fields").collections[0].get_paths()
    assert set(np.round(layer.vertices[:, 0], 9)) == {40, 42}

    axes = panel("spectrogram")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("t [fs]", "frequency [THz]")
    corners = axes.collections[0].get_coordinates()
    time, frequency = np.moveaxis((corners[1:, 1:] + corners[:-1, :-1]) / 2, -1, 0)
    power = 10 ** (axes.collections[0].get_array().reshape(time.shape) / 10)
    assert np.average(time, weights=power) == pytest.approx(110, abs=0.5)
    assert np.average(frequency, weights=power) == pytest.approx(375, abs=1)
    # A gate adds to the spread in each, but leaves the covariance: the chirp times (15 fs/2)^2.
    covariance = np.average((time - 110) * (frequency - 375), weights=power)
    assert covariance == pytest.approx(2 * 7.5**2, rel=0.02)

    top = panel("spectrum").child_axes[0]
    wavelengths = [float(text.get_text()) for text in top.get_xticklabels()]
    assert top.get_xlabel() == "vacuum wavelength [nm]" and len(wavelengths) > 3
    assert wavelengths * top.get_xticks() == pytest.approx(299792.458)

    escrk("plot", "case.h5", "-o", "case.gif")
    with Image.open("case.gif") as animation:
        assert animation.n_frames == 17
    assert "one run" in escrk("plot", "RK4", "-o", "no.gif", status=2).stderr


def test_a_soliton_keeps_its_modulus():
    escrk("run", EXAMPLES / "nls.toml", "-o", "case.h5")
    axes = panel("fields")
    assert axes.get_ylabel().startswith("|psi|") and len(axes.lines) == 3
    for x, modulus in curves(axes).values():
        assert modulus == pytest.approx(np.sqrt(2) / np.cosh(x), abs=0.01)


@pytest.mark.parametrize(("end", "follows_window"), [(20, False), (60, True)])
def test_a_pulse_in_a_moving_window_is_drawn_where_it_is(end, follows_window):
    case = f"""
    problem = "maxwell"
    units = "natural"
    grid = {{ domain = [-5, 5], cells = 400, boundary = "absorbing" }}
    initial = {{ E = "exp(-x^2) * cos(8*x)", direction = "right" }}
    window.speed = 1
    time = {{ end = {end}, dt = 0.02 }}
    """
    escrk("run", write_case(case))
    for name, (x, field) in curves(panel("fields")).items():
        time = float(name.split()[-1])
        assert np.average(x, weights=field**2) == pytest.approx(time, abs=0.05)
    x, envelope = curves(panel("pulse"))["envelope"]
    assert x[envelope.argmax()] == pytest.approx(end, abs=0.05)

    axes = panel("map")
    corners = axes.collections[0].get_coordinates()
    last = axes.collections[0].get_array().reshape(len(corners) - 1, -1)[-1]
    assert ("origin" in axes.get_xlabel()) == follows_window
    peak = np.average(corners[-1, 1:, 0], weights=last)
    assert peak == pytest.approx(0 if follows_window else end, abs=0.1)
    escrk("plot", "case.h5", "-o", "case.gif")


def test_a_gliding_pulse_has_a_straight_map_and_a_spectrum_without_a_floor():
    """The window jumps, and leaves the probe in a faint wave that follows the pulse."""
    case = """
    problem = "maxwell"
    units = "natural"
    grid = { domain = [-12, 6], cells = 720, order = 6, boundary = "absorbing" }
    initial = { E = "(exp(-x^2) + 1e-3*exp(-((x + 8)/3)^2)) * cos(8*x)", direction = "right" }
    window = { speed = 1, start = 0.3 }
    probe = [{ name = "p", x = 20 }]
    time = { end = 100, dt = 0.02 }
    """
    escrk("run", write_case(case.replace("1e-3*exp(-((x + 8)/3)^2)", "0")))
    mesh = panel("map").collections[0]
    corners = mesh.get_coordinates()
    sizes = mesh.get_array().reshape(len(corners) - 1, -1)[2::2]
    centres = np.average(corners[2::2, 1:, 0], weights=sizes**2, axis=1)
    assert np.asarray(centres) == pytest.approx(0.3, abs=0.025)

    escrk("run", write_case(case), "--force", *settings(time__end=40))
    frequency, amplitude = curves(panel("spectrum"))["p"]
    assert amplitude.max() == pytest.approx(np.sqrt(np.pi) / 2, rel=0.01)
    assert frequency[-1] < 4


@pytest.mark.parametrize("snapshots", [11, 301])
def test_the_residue_of_a_pulse_is_not_shown_for_the_pulse(snapshots):
    escrk("run", write_case(SLAB), *settings(time__end=600, output__snapshots=snapshots))
    for kind in ("fields", "pulse", "map"):
        assert any("residue" in text.get_text() for text in panel(kind).texts) == (snapshots == 11)
    assert panel("map").get_ylim()[0] == 0


def test_the_spectrum_of_a_field_is_that_of_the_pulse_before_it_leaves():
    escrk("run", write_case(CHIRPED), *settings(probe="[]", time__end=400e-15))
    axes = panel("spectrum")
    assert axes.get_ylabel() == "|Fourier transform| [V]"
    per_micrometre, amplitude = axes.lines[-1].get_data()
    width, chirp = 15e-15, 2 * np.pi * 1e27
    peak = 376.73 / 4 * 299792458 * np.sqrt(np.pi / abs(width**-2 + 1j * chirp))
    assert amplitude.max() == pytest.approx(peak, rel=0.02)
    assert per_micrometre[amplitude.argmax()] == pytest.approx(375 / 299.79, rel=0.02)
