"""The sources of two and three dimensions: what they send, and what is refused."""

import numpy as np
import pytest
from open_space import attempt, grid, pulse, solve

GLASS = {"epsilon": 1.5, "mu": 1.2, "poles": [{"strength": 0.5, "frequency": 4}]}
STEADY = {"wavelength": 1, "amplitude": 1}


def pulse_field(t, duration, chirp=0, phase=0):
    s = (t - 4 * duration) / (duration / (2 * np.sqrt(np.log(2))))
    return np.exp(-(s**2) / 2) * np.cos(2 * np.pi * (t - 4 * duration) + chirp * s**2 / 2 + phase)


@pytest.mark.parametrize("direction", ["+x", "-x", "+y", "-y", "+z", "-z"])
def test_a_one_way_sheet_sends_its_pulse_along_any_axis(direction):
    axis, sense = "xyz".index(direction[1]), int(direction[0] + "1")
    unit = np.eye(3)[axis]
    major = np.roll([0, 0.6, 0.8], axis)
    wave = {"polarisation": major, "ellipticity": 0.5, "pulse": pulse(2, chirp=0.5, phase=1)}
    found = solve(
        grid={
            "domain": [[-0.6, 0.6]] * 3,
            "cells": [36 if one else 1 for one in unit],
            "boundary": ["absorbing" if one else "periodic" for one in unit],
        },
        source=[{direction[1]: 0.01, "direction": direction, **wave}],
        probe=[
            {"name": name, "at": unit * (0.01 + side * sense / 2)}
            for name, side in (("on", 1), ("back", -1))
        ],
        time={"end": 17},
    )
    t = found["probes/on/t"] - 0.5
    expected = np.outer(major, pulse_field(t, 2, 0.5, 1)) + np.outer(
        0.5 * np.cross(sense * unit, major), pulse_field(t, 2, 0.5, 1 - np.pi / 2)
    )
    np.testing.assert_allclose([found[f"probes/on/E{a}"] for a in "xyz"], expected, atol=3e-4)
    np.testing.assert_allclose([found[f"probes/back/E{a}"] for a in "xyz"], 0, atol=1e-4)


@pytest.mark.parametrize(
    ("source", "medium"),
    [
        ({"pulse": pulse(2)}, GLASS),
        ({"pulse": pulse(2), "direction": "right"}, GLASS),
        ({"current": "exp(-(t - 4)^2)*sin(6*t)", "direction": "left"}, {"epsilon": 2}),
    ],
)
def test_a_sheet_is_the_source_of_one_dimension(source, medium):
    case = {"medium": medium, "source": [{"x": 0.01, **source}], "time": {"end": 18, "steps": 1000}}
    places = {"left": -0.5, "right": 0.5}
    plane = solve(
        grid=grid([[-1, 1], [0, 0.025]], 40, ["absorbing", "periodic"]),
        probe=[{"name": name, "at": [x, 0]} for name, x in places.items()],
        **case,
    )
    line = solve(
        grid={"domain": [-1, 1], "cells": 80, "boundary": "absorbing"},
        probe=[{"name": name, "x": x} for name, x in places.items()],
        **case,
    )
    for name in places:
        np.testing.assert_allclose(plane[f"probes/{name}/Ez"], line[f"probes/{name}/E"], atol=3e-4)


def test_a_profile_excites_the_mode_of_a_metal_guide():
    width, wave = 4, {**STEADY, "phase": 0.3}
    found = solve(
        grid=grid([[-1, 1], [0, width]], 20, ["absorbing", "pec"]),
        source=[{"x": 0, "direction": "+x", "profile": f"sin(pi*y/{width})", "continuous": wave}],
        probe=[{"name": "on", "at": [0.5, 1]}, {"name": "back", "at": [-0.5, 2]}],
        time={"end": 16},
    )
    t, cosine = found["probes/on/t"], np.sqrt(1 - 1 / (2 * width) ** 2)
    amplitude = np.sqrt(0.5) * (1 / cosine + 1) / 2  # of the two currents
    expected = amplitude * np.cos(2 * np.pi * (t - 0.5 * cosine) + 0.3)
    np.testing.assert_allclose(found["probes/on/Ez"][t > 13], expected[t > 13], atol=1e-3)
    assert abs(found["probes/back/Ez"][t > 13]).max() == pytest.approx(
        (1 / cosine - 1) / 2, rel=0.1
    )


@pytest.mark.parametrize(
    ("wave", "medium", "order"),
    [
        ({"direction": "+x", "pulse": pulse(1.5, chirp=0.5)}, {}, 4),
        ({"direction": "-y", "pulse": pulse(2), "ellipticity": 1}, {}, 2),
        (
            {"direction": "-x", "pulse": pulse(2), "component": "y"},
            GLASS | {"conductivity": 0.3},
            4,
        ),
        ({"direction": "+y", "continuous": STEADY}, GLASS, 4),
    ],
)
def test_a_boxed_wave_stays_in_its_box(wave, medium, order):
    outside = {"left": [-0.9, 0.1], "right": [0.9, 0.3], "low": [0.2, -0.9], "high": [-0.6, 0.9]}
    found = solve(
        grid=grid([[-1, 1], [-1, 1]], 20, order=order),
        medium=medium,
        source=[{"from": [-0.7, -0.613], "to": [0.66, 0.7], **wave}],
        probe=[{"name": name, "at": at} for name, at in (outside | {"in": [0, 0]}).items()],
        time={"end": 20, "courant": 0.4},
    )
    component = "E" + wave.get("component", "z")
    first = 15 if "continuous" in wave else 0
    times = found["probes/in/t"] >= first
    assert 0.8 < abs(found[f"probes/in/{component}"]).max() < 1.01
    for name in outside:
        assert abs(found[f"probes/{name}/{component}"][times]).max() < 2e-5
    if not medium and order == 4:
        expected = pulse_field(found["probes/in/t"] - 0.7, 1.5, 0.5)
        np.testing.assert_allclose(found["probes/in/Ez"], expected, atol=1e-3)


def test_a_run_does_not_end_before_a_boxed_wave_has_left():
    found = solve(
        grid=grid([[0, 12], [0, 0.1]], 10, ["absorbing", "periodic"]),
        source=[{"from": [1, 0], "to": [11, 0.1], "direction": "+x", "pulse": pulse(3)}],
        time={"end": 200, "until_decayed": 1e-4},
    )
    assert 12 + 10 < found["t"][-1] < 60


SHEET = {"x": 0, "direction": "+x", "pulse": pulse(2)}
BEAM = SHEET | {"waist": 0.8, "focus": [0, 0]}
BOX = {"from": [-1, -1], "to": [1, 1], "direction": "+x", "pulse": pulse(2)}
ROD = {"object": [{"shape": "cylinder", "center": [0, 1], "radius": 0.3, "epsilon": 2}]}
WALLS, PERIODIC = ({"boundary": name} for name in ("pec", "periodic"))


def doubtful(source, change, status):
    change = dict(change)
    space = grid([[-2, 2], [-2, 2]], 10, change.pop("boundary", "absorbing"))
    return attempt(status, grid=space, source=[source], time={"end": 9}, **change).stderr


@pytest.mark.parametrize(
    ("source", "change", "complaint"),
    [
        (SHEET, ROD, "needs one medium along the sheet"),
        (SHEET, {"layer": [{"from": 0.15, "to": 1, "epsilon": 2}]}, "needs one medium"),
        (SHEET | {"x": -1.9}, WALLS, "from a wall"),
        (SHEET | {"direction": "+y"}, {}, "must cross the sheet"),
        (SHEET | {"direction": "+z"}, {}, "needs three dimensions"),
        (SHEET | {"direction": [0, 0]}, {}, "must not be zero"),
        (SHEET | {"direction": [1, 1]}, {}, "needs a periodic boundary in y"),
        (SHEET | {"direction": [0.8, 0.6]}, PERIODIC, "3.33333333 wide would fit"),
        (SHEET | {"component": "x"}, {}, "lies along the direction"),
        (SHEET | {"polarisation": [0, 1]}, {}, "as [x, y, z]"),
        (SHEET | {"ellipticity": 2}, {}, "between -1 and 1"),
        (SHEET | {"profile": "y > 5"}, {}, "is zero at every point"),
        (SHEET | {"continuous": STEADY}, {}, "cannot be given with"),
        (SHEET, {"medium": {"drude": [{"frequency": 2, "damping": 0}]}}, "no wave of this"),
        ({"x": 0, "direction": "+x", "current": "sin(t)^3"}, {"medium": GLASS}, "impedance"),
        ({"x": 0}, {}, "needs one of current, pulse and continuous"),
        ({"x": 0, "component": "x", "pulse": pulse(2)}, {}, "normal to the sheet"),
        ({"x": 0, "ellipticity": 1, "pulse": pulse(2)}, {}, "without a direction"),
        ({"at": [0, 0], "direction": "+x", "current": "sin(t)"}, {}, "not for a point"),
        ({"at": [0, 0], "continuous": {"wavelength": 1, "intensity": 1}}, {}, "is for a sheet"),
        (BEAM | {"waist": 0.2}, {}, "at least wavelength/pi"),
        (BEAM | {"waist": 5}, {}, "widen the domain"),
        (BEAM | {"focus": [0, 3]}, {}, "outside the domain"),
        (BEAM, ROD, "needs one medium"),
        (BOX, ROD, "no object or layer may cut them"),
        (BOX, {"layer": [{"from": 0, "to": 0.2, "mu": 2}]}, "no object or layer may cut them"),
        (BOX | {"to": [1, 1.9]}, {}, "must leave two cells"),
        (BOX | {"direction": [1, 1]}, {}, "must be along an axis"),
    ],
)
def test_a_source_that_cannot_work_is_refused(source, change, complaint):
    assert complaint in doubtful(source, change, 2)


@pytest.mark.parametrize(
    ("source", "change", "complaint"),
    [
        (SHEET, WALLS, "does not vanish at the walls in y"),
        (SHEET | {"direction": [0.661438, 0.75]}, PERIODIC, "graze the sheet"),
        (SHEET, {"flux": [{"name": "f", "x": 0.2, "frequencies": [1]}]}, "runs along source[0]"),
        (SHEET | {"profile": "exp(-(y/0.05)^2)"}, {}, "changes within a cell"),
        ({"x": 0, "pulse": pulse(2)}, ROD, "the medium varies along the sheet"),
        ({"x": 0, "continuous": STEADY | {"rise": 2}}, {}, "under six periods"),
        ({"at": [0, 0], "component": "x", "current": "exp(-(t - 4)^2)"}, {}, "leaves charges"),
        ({"at": [0, 0], "current": "cos(t)"}, {}, "starts with a jump"),
        ({"at": [0, 0], "current": "t > 3"}, {}, "changes with a jump"),
        ({"at": [0, 0], "current": "t > 30"}, {}, "is zero throughout"),
        ({"at": [0, 0], "current": "exp(-((t - 4)/0.02)^2)"}, {}, "is not resolved"),
        ({"at": [2, 0], "current": "sin(t)"}, WALLS, "shorts it"),
        ({"x": 0, "component": "x", "current": "sin(t)"}, {}, "normal to the sheet"),
        (BEAM | {"waist": 1.2}, {}, "where it is cut off"),
        (BEAM | {"waist": 0.4}, {}, "spreads so widely"),
        (BOX, {"medium": {"chi3": 0.01}}, "is nonlinear"),
        (
            BOX,
            {"flux": [{"name": "f", "from": [-1.5, -1.1], "to": [1.5, 1.5], "frequencies": [1]}]},
            "runs along",
        ),
    ],
)
def test_a_source_that_may_mislead_warns(source, change, complaint):
    assert complaint in doubtful(source, change, 0)


def test_currents_that_overlap_do_not_hide_an_unresolved_field():
    result = attempt(
        grid=grid([[0, 4], [0, 4]], 10),
        initial={"Hx": "sin(25*y)"},
        source=[{"x": 2, "pulse": pulse(2)}] * 8,
        time={"end": 0.1},
    )
    assert "the field is not resolved" in result.stderr
