"""Radiation, scattering, reflection and guiding in two and three dimensions, against theory."""

import numpy as np
import pytest
from open_space import (
    C0,
    MU0,
    cylinder_coefficients,
    grid,
    mie_efficiency,
    misfit,
    pulse,
    pulse_transform,
    solve,
)
from scipy import optimize, special

BOTH_POLARISATIONS = pytest.mark.parametrize("field", ["Ez", "Hz"])


@BOTH_POLARISATIONS
def test_a_line_source_beside_a_cylinder_gives_the_bessel_series(field):
    radius, index, at, k = 0.5, 1.5, -0.913, 2 * np.pi
    found = solve(
        grid=grid([[-1.3, 1.3], [-1.2, 1.2]], 40),
        object=[{"shape": "cylinder", "center": [0, 0], "radius": radius, "epsilon": index**2}],
        source=[{"at": [at, 0], "component": field.removeprefix("E"), "pulse": pulse(1.5)}],
        dft=[{"name": "d", "frequencies": [1], "components": [field], "stride": 3}],
        time={"end": 24},
    )
    half = "_half" if field == "Hz" else ""
    place = found[f"dft/d/x{half}"][:, None] + 1j * found[f"dft/d/y{half}"]
    outside = (abs(place) > radius + 0.1) & (abs(place - at) > 0.2)
    place, m = place[outside], np.arange(-20, 21)[:, None]
    scattered = (
        cylinder_coefficients(m, k * radius, index, field == "Ez")
        * special.hankel1(m, k * abs(at))
        * special.hankel1(m, k * abs(place))
        * np.exp(1j * m * np.angle(-place))
    )
    green = special.hankel1(0, k * abs(place - at)) + scattered.sum(0)
    expected = -k / 4 * pulse_transform(1, 1.5) * green
    assert misfit(found[f"dft/d/{field}"][outside][:, 0], expected) < 5e-3
    assert abs(found["energy_balance_error"]) < 1e-4


@BOTH_POLARISATIONS
def test_a_cylinder_in_a_boxed_wave_has_its_cross_section(field):
    radius, index, host, f = 0.4, 2.0, 1.2, np.linspace(0.6, 1.1, 6)
    wave = {"direction": "-y", "component": "z" if field == "Ez" else "x", "pulse": pulse(2, 1.2)}
    found = solve(
        grid=grid([[-0.7, 0.7]] * 2, 50),
        medium={"epsilon": host**2},
        object=[{"shape": "cylinder", "center": [0, 0], "radius": radius, "epsilon": index**2}],
        source=[{"from": [-0.5, -0.51], "to": [0.507, 0.5], **wave}],
        flux=[{"name": "f", "from": [-0.62, -0.63], "to": [0.61, 0.62], "frequencies": f}],
        time={"end": 45},
    )
    k = 2 * np.pi * f * host
    terms = cylinder_coefficients(
        np.arange(-15, 16)[:, None], k * radius, index / host, field == "Ez"
    )
    expected = 4 / k * np.sum(abs(terms) ** 2, 0)
    np.testing.assert_allclose(found["flux/f/net"] / found["flux/f/incident"], expected, rtol=5e-3)


def test_a_sphere_has_mies_cross_section():
    radius, index, unit = 0.3, 1.5, 1e-6
    f = np.linspace(0.6, 1.2, 7)
    corner = np.full(3, unit)
    wave = {"direction": "+x", "polarisation": [0, 1, 1], "pulse": pulse(1.1 * unit / C0, unit)}
    found = solve(
        units="si",
        precision="single",
        grid=grid([[-0.5 * unit, 0.5 * unit]] * 3, 28 / unit, absorber=6 / 28 * unit),
        object=[
            {"shape": "sphere", "center": [0] * 3, "radius": radius * unit, "epsilon": index**2}
        ],
        source=[{"from": -0.37 * corner, "to": 0.37 * corner, **wave}],
        flux=[
            {"name": "f", "from": -0.49 * corner, "to": 0.49 * corner, "frequencies": f * C0 / unit}
        ],
        time={"end": 10 * unit / C0},
    )
    efficiency = found["flux/f/net"] / found["flux/f/incident"] / (np.pi * (radius * unit) ** 2)
    expected = [mie_efficiency(2 * np.pi * one * radius, index) for one in f]
    np.testing.assert_allclose(efficiency, expected, rtol=0.02)


@BOTH_POLARISATIONS
@pytest.mark.parametrize("degrees", [30, 56.3])  # the second is Brewster's angle
def test_a_face_has_fresnels_coefficients(field, degrees):
    index, sine = 1.5, np.sin(np.radians(degrees))
    f = np.array([0.99, 1, 1.01])
    wave = {
        "direction": [np.sqrt(1 - sine**2), sine],
        "component": "z" if field == "Ez" else "y",
        "pulse": pulse(14),
    }
    found = solve(
        grid={
            "domain": [[-1, 0.5], [0, 1 / sine]],
            "cells": [60, round(14 / sine)],
            "boundary": ["absorbing", "periodic"],
        },
        layer=[{"from": 0.007, "to": 1, "epsilon": index**2}],
        source=[{"x": -0.5, **wave}],
        flux=[{"name": name, "x": x, "frequencies": f} for name, x in (("r", -0.8), ("t", 0.3))],
        time={"end": 118},
    )
    before, after = np.sqrt(1 - (sine / f) ** 2), np.sqrt(index**2 - (sine / f) ** 2)
    after /= 1 if field == "Ez" else index**2
    reflectance = ((before - after) / (before + after)) ** 2
    incident = found["flux/r/incident"] / sine
    np.testing.assert_allclose(incident, 2 * before * abs(pulse_transform(f, 14)) ** 2 / sine)
    np.testing.assert_allclose(-found["flux/r/net"] / incident, reflectance, rtol=0.02, atol=1e-5)
    np.testing.assert_allclose(found["flux/t/net"] / incident, 1 - reflectance, atol=3e-3)


@BOTH_POLARISATIONS
def test_a_slab_guides_with_its_propagation_constant(field):
    half, index, k = 0.13, 2.0, 2 * np.pi
    ratio = 1 if field == "Ez" else index**2

    def transverse(n):
        return k * np.sqrt(index**2 - n**2), k * np.sqrt(n**2 - 1)

    def mismatch(n):
        inner, outer = transverse(n)
        return inner * np.sin(inner * half) - ratio * outer * np.cos(inner * half)

    effective = optimize.brentq(mismatch, 1, index)
    inner, outer = transverse(effective)
    mode = f"abs(y) < {half} ? cos({inner}*y)/{ratio} : cos({inner * half})*exp({outer}*({half} - abs(y)))"
    current = "exp(-((t - 6)/1.5)^2) * sin(2*pi*(t - 6))"
    found = solve(
        grid=grid([[0, 3], [-0.9, 0.9]], 50),
        object=[{"shape": "box", "from": [-1, -half], "to": [4, half], "epsilon": index**2}],
        source=[
            {"x": 0.1, "component": field.removeprefix("E"), "profile": mode, "current": current}
        ],
        dft=[{"name": "d", "frequencies": [1], "plane": {"y": 0}, "crop": [[1, 3], [-1, 1]]}],
        time={"end": 22},
    )
    phase = np.unwrap(np.angle(found[f"dft/d/{field}"].ravel()))
    constant = np.polyfit(np.arange(len(phase)) / 50, phase, 1)[0]
    assert constant == pytest.approx(k * effective, rel=2e-3)


def beam_in_2d(along, across, waist, k):
    """The field that is exp(-across^2/waist^2) where `along` is 0."""
    angle = np.linspace(-np.pi / 2, np.pi / 2, 201)
    weights = np.exp(-((k * waist * np.sin(angle) / 2) ** 2)) * np.cos(angle)
    paths = along[..., None] * np.cos(angle) + across[..., None] * np.sin(angle)
    return np.exp(1j * k * paths) @ weights / weights.sum()


@BOTH_POLARISATIONS
def test_a_gaussian_beam_spreads_from_its_waist(field):
    waist, f = 1.5, np.array([0.9, 1, 1.1])
    beam = {"waist": waist, "focus": [3, 0.2], "component": "z" if field == "Ez" else "y"}
    found = solve(
        grid=grid([[-1, 11], [-6, 6]], 12),
        source=[{"x": 0, "direction": "right", "pulse": pulse(3), **beam}],
        dft=[{"name": "d", "frequencies": f, "components": ["Ez" if field == "Ez" else "Ey"]}],
        flux=[{"name": name, "x": x, "frequencies": f} for name, x in (("back", -0.7), ("on", 5))],
        time={"end": 36},
    )
    x, y = found["dft/d/x"], found["dft/d/y" if field == "Ez" else "dft/d/y_half"] - 0.2
    intensity = abs(found["dft/d/Ez" if field == "Ez" else "dft/d/Ey"][x > 0.5]) ** 2
    radii = 2 * np.sqrt((intensity * y[:, None] ** 2).sum(1) / intensity.sum(1))
    distance = (x[x > 0.5, None] - 3) / (np.pi * waist**2 * f)
    np.testing.assert_allclose(radii, waist * np.hypot(1, distance), rtol=0.015)
    peak = np.sqrt(intensity[np.argmin(abs(distance[:, 0]))].max(0))
    np.testing.assert_allclose(peak, abs(pulse_transform(f, 3)), rtol=5e-3)
    assert max(abs(found["flux/back/net"] / found["flux/on/net"])) < 1e-5


def test_an_oblique_beam_is_the_same_at_every_frequency_of_its_pulse():
    waist, f, (cosine, sine) = 1.2, np.array([0.92, 1, 1.08]), (np.cos(0.5), np.sin(0.5))
    beam = {"waist": waist, "focus": [0, 2], "direction": [-sine, cosine]}
    found = solve(
        grid=grid([[-4, 6], [-1, 3]], 14),
        source=[{"y": 0, "pulse": pulse(4, delay=20), **beam}],
        dft=[{"name": "d", "frequencies": f, "components": ["Ez"], "stride": 4}],
        time={"end": 44},
    )
    x, y = np.meshgrid(found["dft/d/x"], found["dft/d/y"] - 2, indexing="ij")
    ahead, behind = y[0] > -1.8, y[0] < -2.2
    for i, one in enumerate(f):
        beam = beam_in_2d(cosine * y - sine * x, cosine * x + sine * y, waist, 2 * np.pi * one)
        expected = pulse_transform(one, 4) * np.exp(2j * np.pi * one * (4 + 2 / cosine)) * beam
        field = found["dft/d/Ez"][..., i]
        assert misfit(field[:, ahead], expected[:, ahead]) < 5e-3
        assert abs(field[:, behind]).max() < 2e-3 * abs(expected).max()


def test_a_circular_beam_comes_to_its_focus_in_three_dimensions():
    waist, wave = 0.9, {"wavelength": 1, "amplitude": 2, "rise": 6}
    beam = {"waist": waist, "focus": [0.8, 0, 0], "component": "y", "ellipticity": 1}
    found = solve(
        precision="single",
        grid=grid(
            [[-0.5, 1], [-2.6, 2.6], [-2.6, 2.6]],
            10,
            ["absorbing", "periodic", "periodic"],
            absorber=0.6,
        ),
        source=[{"x": 0, "direction": "+x", "continuous": wave, **beam}],
        probe=[
            {"name": name, "at": at}
            for name, at in (
                ("focus", [0.8, 0, 0]),
                ("side", [0.8, 0.54, 0.72]),
                ("back", [-0.4, 0, 0]),
            )
        ],
        time={"end": 9},
    )
    t = found["probes/focus/t"]
    for name, share in (("focus", 1), ("side", np.exp(-1)), ("back", 0)):
        turning = found[f"probes/{name}/Ey"] + 1j * found[f"probes/{name}/Ez"]
        expected = 2 * share * np.exp(2j * np.pi * (t - 0.8))
        np.testing.assert_allclose(turning[t > 8], expected[t > 8], atol=0.025)


@pytest.mark.parametrize(
    ("dimensions", "component", "units"), [(2, "z", "si"), (2, "x", "natural"), (3, "y", "si")]
)
def test_a_dipole_radiates_its_power(dimensions, component, units):
    length, c, mu = (1e-6, C0, MU0) if units == "si" else (1, 1, 1)
    f, corner = np.array([0.7, 1, 1.3]), np.full(dimensions, length)
    box = {"from": -0.27 * corner, "to": 0.28 * corner}
    current = pulse(1.1 * length / c, length, 1e-6)
    found = solve(
        units=units,
        precision="single" if dimensions == 3 else "double",
        grid=grid([[-0.3 * length, 0.3 * length]] * dimensions, 20 / length, absorber=0.4 * length),
        source=[{"at": 0.013 * corner, "component": component, "pulse": current}],
        flux=[{"name": "f", "frequencies": f * c / length, **box}],
        time={"end": (8.5 if dimensions == 3 else 20) * length / c},
    )
    k = 2 * np.pi * f / length
    resistance = mu * c * {"z": k / 4, "x": k / 8, "y": k**2 / (6 * np.pi)}[component]
    spectrum = abs(1e-6 * length / c * pulse_transform(f, 1.1)) ** 2
    np.testing.assert_allclose(found["flux/f/net"], 2 * resistance * spectrum, rtol=5e-3)


def test_a_rectangle_counts_the_flux_through_its_area():
    wave = {"wavelength": 1e-6, "duration": 6e-15, "intensity": 1e13}
    f = {"from": 0.5e14, "to": 5.5e14, "count": 41}
    found = solve(
        units="si",
        grid={
            "domain": [[0, 1e-6], [0, 1e-6], [0, 1e-6]],
            "cells": [3, 4, 50],
            "boundary": ["periodic", "periodic", "absorbing"],
        },
        medium={"epsilon": 2, "mu": 1.3},
        source=[
            {"z": 0.8e-6, "direction": "-z", "component": "x", "ellipticity": -0.5, "pulse": wave}
        ],
        flux=[
            {"name": "f", "from": [1e-7, 2e-7, 3e-7], "to": [8e-7, 5e-7, 3e-7], "frequencies": f}
        ],
        time={"end": 55e-15},
    )
    fluence = 1e13 * 6e-15 * np.sqrt(np.pi / np.log(16))
    step = np.diff(found["flux/f/frequency"])[0]
    assert found["flux/f/incident"].sum() * step == pytest.approx(fluence, rel=1e-5)
    assert found["flux/f/net"].sum() * step == pytest.approx(-fluence * 21e-14, rel=1e-3, abs=0)


def test_a_transform_counts_an_initial_field_from_the_start():
    f = np.array([0.1, 0.4, 0.6])
    found = solve(
        grid=grid([[-6, 6], [0, 0.05]], 20, ["absorbing", "periodic"]),
        initial={"Ez": "exp(-x^2)", "Hy": "-exp(-x^2)"},
        dft=[{"name": "d", "frequencies": f, "plane": {"x": 0}, "components": ["Ez"]}],
        time={"end": 12},
    )
    expected = np.sqrt(np.pi) / 2 * np.exp(-((np.pi * f) ** 2))
    np.testing.assert_allclose(found["dft/d/Ez"].real.ravel(), expected, atol=1e-5)
