"""Named materials and files of n and k, from the command line to the output."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from support import assert_same_bits, escrk, report, settings, write_case

FILM = """
problem = "maxwell"
constants = { thickness = 20e-9, tau = 5e-15, T = "10*tau" }
grid = { domain = [-0.4e-6, 0.4e-6], cells = "0.8e-6 / 2e-9", boundary = "absorbing" }
layer = [{ from = 0, to = "thickness", material = { file = "metal.csv" } },
         { from = 0.3e-6, to = 1e-6, material = "bk7", n2 = 3e-20 }]
source = [{ x = -0.2e-6, pulse = { wavelength = 800e-9, duration = "tau", intensity = 1e16 } }]
probe = [{ name = "behind", x = 0.2e-6 }]
time = { end = "T", dt = "tau/1250" }
output.snapshots = 0
"""
WAVELENGTHS = np.geomspace(0.4, 2, 40)


def metal(microns):
    f = 1 / microns
    return np.sqrt(4 - 50 / (f**2 + 0.06j * f) + 8 / (6 - f**2 - 0.6j * f))


def write_blocks(index, name="metal.csv"):
    """As the site's CSV has them: n, an empty line, and k."""
    blocks = [
        f"wl,{title}\r\n"
        + "".join(f"{w:.6g},{v:.6g}\r\n" for w, v in zip(WAVELENGTHS, values, strict=True))
        for title, values in (("n", index.real), ("k", index.imag))
    ]
    Path(name).write_bytes("\r\n".join(blocks).encode())


def test_a_film_from_a_file_has_airys_transmission():
    write_blocks(metal(WAVELENGTHS))
    case = write_case(FILM)
    spectra = []
    frequencies = 299792458 / np.array([0.7e-6, 0.8e-6, 0.95e-6])
    for layers in ("[]", "[{from=0, to='thickness', material={file='metal.csv'}}]"):
        result = escrk("run", case, "--force", *settings(layer=layers, constants__thickness=30e-9))
        with h5py.File("case.h5") as file:
            t, e = file["probes/behind/t"][:], file["probes/behind/E"][:]
        spectra.append(np.exp(2j * np.pi * np.outer(frequencies, t)) @ e)
    assert "metal.csv: fitted by 2 poles from 400 nm to 2 um, with an error" in result.stderr
    assert "warning" not in result.stderr
    n, phase = metal(299792458e6 / frequencies), 2 * np.pi * frequencies / 299792458 * 30e-9
    airy = np.exp(-1j * phase) / (np.cos(n * phase) - 0.5j * (n + 1 / n) * np.sin(n * phase))
    np.testing.assert_allclose(spectra[1] / spectra[0], airy, atol=1e-3)


def test_a_resumed_run_keeps_its_constants_and_needs_no_file():
    write_blocks(metal(WAVELENGTHS))
    case = write_case(FILM)
    changes = settings(constants__tau=4e-15, constants__thickness=15e-9, grid__absorber=0)
    escrk("run", case, "-o", "whole.h5", *changes)
    escrk("run", case, "-o", "parts.h5", *changes, *settings(time__end="T/2"))
    Path("metal.csv").unlink()
    escrk("resume", "parts.h5", "--end", "T")
    with h5py.File("whole.h5") as whole, h5py.File("parts.h5") as parts:
        assert whole["probes/behind/E"][:].tobytes() == parts["probes/behind/E"][:].tobytes()
        assert np.abs(whole["probes/behind/E"][:]).max() > 1e8


@pytest.mark.parametrize(
    ("index", "thickness", "message"),
    [
        (1.5 + 0.3 * np.sin(9 * WAVELENGTHS) + 0j, 20e-9, "the fit to metal.csv is poor"),
        (1.5 + 5e-5j + 0 * WAVELENGTHS, 1e-3, "absorb 0% of the light and not 54%"),
    ],
)
def test_a_fit_that_misleads_warns(index, thickness, message):
    write_blocks(index)
    changes = settings(constants__thickness=thickness, grid__domain="[-1e-6, 1e-3]")
    assert message in escrk("run", write_case(FILM), "--dry-run", *changes).stderr


def test_initial_data_in_a_metal_warn_without_a_false_figure():
    Path("field.csv").write_text("x,E\n-1,1\n1,1\n")
    changes = settings(
        layer="[{from=0, to=2e-8, material='silver'}]", initial__E="{file='field.csv'}"
    )
    stderr = escrk("run", write_case(FILM), "--dry-run", *changes).stderr
    assert "reach into a metal" in stderr and "% of the energy" not in stderr


def test_the_poles_that_are_shown_are_those_of_a_run():
    listed = {material["name"]: material for material in report("materials")["materials"]}
    assert all(material["source"] for material in listed.values())
    assert all(name in escrk("materials").stdout for name in listed)
    assert "800 nm      1.453317" in escrk("materials", "fused-silica").stdout

    def as_toml(terms):
        return repr(terms).replace("'", "").replace(":", "=")

    silver = listed["silver"]
    own = f"epsilon={silver['epsilon']}, " + ", ".join(
        f"{key}={as_toml(silver[key])}" for key in ("drude", "poles")
    )
    for output, keys in (("named.h5", "material='Ag'"), ("own.h5", own)):
        escrk(
            "run", write_case(FILM), "-o", output, *settings(layer=f"[{{from=0, to=2e-8, {keys}}}]")
        )
    assert_same_bits("named.h5", "own.h5")


def test_a_file_is_shown_and_drawn():
    write_blocks(metal(WAVELENGTHS))
    shown = report("materials", "metal.csv", "--range", "0.5e-6,1e-6")
    assert shown["range"] == pytest.approx([0.5e-6, 1e-6], rel=1e-12, abs=0)
    curve = {key: np.array(values) for key, values in shown["curve"].items()}
    np.testing.assert_allclose(curve["n"] + 1j * curve["k"], metal(1e6 * curve["wavelength"]), 2e-3)
    escrk("materials", "metal.csv", "-o", "metal.svg")
    assert "Extinction coefficient" in Path("metal.svg").read_text()
    assert "400 nm to 2 um" in escrk("materials", "metal.csv", "--range", "0.5,1", status=2).stderr
    assert "did you mean 'silver'" in escrk("materials", "sliver", status=2).stderr


HERZBERGER = """DATA:
  - type: formula 7
    wavelength_range: 2.4373 25
    coefficients: 3.41983 0.159906 -0.123109 1.26878E-6 -1.95104E-9
"""


@pytest.mark.parametrize(
    ("thickness", "limits", "is_poor"),
    [(1e-3, "", True), (1e-7, "", False), (1e-3, ", range=[2.7e-6, 3.4e-6]", False)],
)
def test_a_fit_with_the_wrong_gvd_warns_if_the_light_goes_far(thickness, limits, is_poor):
    """No passive poles follow this formula over its whole range."""
    Path("si.yml").write_text(HERZBERGER)
    changes = settings(
        layer=f"[{{from=0, to={thickness}, material={{file='si.yml'{limits}}}}}]",
        grid__domain="[-1e-6, 1e-3]",
        source="[{x=-0.2e-6, pulse={wavelength=3e-6, duration=100e-15, amplitude=1}}]",
    )
    stderr = escrk("run", write_case(FILM), "--dry-run", *changes).stderr
    assert "and the GVD by" in stderr and ("is too poor for" in stderr) == is_poor
    assert "its GVD at" in escrk("materials", "si.yml").stderr


@pytest.mark.parametrize(
    ("medium", "layer", "words"),
    [
        ("material='water'", "epsilon=2.25", "poles = [] leaves them out"),
        ("material='gold'", "epsilon=100, poles=[]", "drude = [] leaves them out"),
        ("material='water'", "epsilon=2.25, poles=[]", None),
        ("material='water'", "n2=1e-20", None),
        ("n2=2.6e-20", "material='bk7'", "lacks the n2"),
        ("chi3=1e-22", "material='bk7'", "lacks the chi3"),
        ("chi2=1e-12", "material='bk7', n2=0", "lacks the chi2"),
        ("n2=2.6e-20", "material='bk7', n2=0", None),
    ],
)
def test_what_a_layer_may_inherit_unawares_is_told(medium, layer, words):
    changes = settings(medium=f"{{{medium}}}", layer=f"[{{from=-0.3e-6, to=1e-7, {layer}}}]")
    stderr = escrk("run", write_case(FILM), "--dry-run", *changes).stderr
    assert words in stderr if words else "layer[0]" not in stderr
