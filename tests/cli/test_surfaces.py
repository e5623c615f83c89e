"""Surfaces that E crosses: seams, laminates, and the faces of dispersive materials."""

import h5py
import numpy as np
import pytest
from open_space import attempt, cylinder_coefficients, grid, pulse, pulse_transform, solve
from scatterers import box, disc, permittivity, run
from scipy.integrate import quad

SQUARE = [[0, 1], [0, 1]]
OMEGA = 2 * np.pi  # of the sources here
METAL = {"drude": [{"frequency": 2.5, "damping": 0.3}]}  # epsilon is -4.7 + 1.7i
PLACES_IN_A_CELL = [0, 0.15, 0.4, 0.5, 0.8]


def final_field(**structure):
    run(
        grid={"domain": SQUARE, "cells": [24, 24], "boundary": "pec"},
        **structure,
        initial={"Hz": "cos(pi*x) + cos(pi*y)"},
        time={"end": 1, "steps": 40},
        output={"snapshots": 1},
    )
    with h5py.File("out.h5") as file:
        return file["Hz"][-1]


def test_a_body_is_the_same_however_it_is_drawn():
    start, end = [0.21, 0.33], [0.77, 0.61]
    whole = box(start, end, epsilon=12)
    expected = final_field(object=[whole])
    for pieces in (
        [box(start, [0.513, 0.61], epsilon=12), box([0.513, 0.33], end, epsilon=12)],
        [box(start, [0.6, 0.61], epsilon=12), box([0.22, 0.33], end, epsilon=12)],
        [box([0.4, 0.33], [0.51, 0.5], epsilon=3), whole],
        [box(start, [0.77, 0.9], epsilon=12), box([0.1, 0.61], [0.9, 0.95])],
    ):
        np.testing.assert_allclose(final_field(object=pieces), expected, atol=1e-12)


def test_results_vary_smoothly_as_a_box_moves():
    fields = [
        final_field(object=[box([0.2 + shift, 0.31], [0.65 + shift, 0.71], epsilon=6)])
        for shift in np.linspace(0, 1 / 24, 13)
    ]
    steps = np.linalg.norm(np.diff(fields, axis=0), axis=(1, 2))
    assert steps.max() < 1.5 * steps.min()


@pytest.mark.parametrize("periods_per_cell", [1, 2, 2.37])
@pytest.mark.parametrize(("field", "mean"), [("Ex", 1.8), ("Ey", 5)])
def test_a_fine_laminate_has_its_two_permittivities(field, mean, periods_per_cell):
    summary = run(
        grid={"domain": SQUARE, "cells": [100, 4]},
        medium={"epsilon": f"1 + 8*(sin(200*pi*{periods_per_cell}*x + 0.3) > 0)"},
        initial={field: 1},
        time={"end": 1e-3, "steps": 1},
    )
    assert 2 * summary["energy_initial"] == pytest.approx(mean, rel=0.01)


FILMS = {
    "graphene": ({"conductivity": 23}, 1e-3),
    "epsilon near zero": ({"drude": [{"frequency": 1.04, "damping": 0.35}]}, 0.03),
    "metal": (METAL, 0.01),
}


RESTING = [disc([0.5 / 40 - 0.14, y], 0.14) for y in (0.2, 0.5, 0.8, 1.1)]  # of the medium


@pytest.mark.parametrize(("place", "objects"), [(0.1, []), (0.5, []), (0.5, RESTING)])
@pytest.mark.parametrize("name", FILMS)
def test_a_thin_film_absorbs_its_share_of_an_oblique_wave(name, place, objects):
    (material, thickness), sine, cosine = FILMS[name], 0.8, 0.6
    found = solve(
        grid={
            "domain": [[-1, 0.5], [0, 1 / sine]],
            "cells": [60, 24],
            "boundary": ["absorbing", "periodic"],
        },
        layer=[{"from": place / 40, "to": place / 40 + thickness, **material}],
        object=objects,
        source=[{"x": -0.5, "direction": [cosine, sine], "component": "y", "pulse": pulse(12)}],
        flux=[{"name": n, "x": x, "frequencies": [1]} for n, x in (("in", -0.3), ("out", 0.3))],
        time={"end": 105},
    )
    epsilon = permittivity(material, OMEGA)
    inner = np.sqrt(epsilon - sine**2)
    ratio, phase = inner / (epsilon * cosine), OMEGA * inner * thickness
    t = 1 / (np.cos(phase) - 0.5j * (ratio + 1 / ratio) * np.sin(phase))
    r = 0.5j * (ratio - 1 / ratio) * np.sin(phase) * t
    absorbed = (found["flux/in/net"] - found["flux/out/net"]) * sine / found["flux/in/incident"]
    assert absorbed[0] == pytest.approx(1 - abs(r) ** 2 - abs(t) ** 2, rel=0.02)


@pytest.mark.parametrize("place", PLACES_IN_A_CELL)
def test_a_surface_plasmon_does_not_depend_on_where_the_face_lies(place):
    """A sheet of magnetic current drives it, with the plasmon's own wavenumber."""
    ky, face, sheet, probe = 1.11 * OMEGA, place / 80, -0.3, -0.15
    current = {"current": "exp(-((t - 40)/10)^2) * cos(2*pi*t)", "wavelength": 1}
    found = solve(
        grid={
            "domain": [[-2.5, 0.5], [0, 1 / 1.11]],
            "cells": [240, 24],
            "boundary": ["pec", "periodic"],
        },
        layer=[{"from": face, "to": 1, **METAL}],
        source=[{"x": sheet, "component": "Hz", "profile": f"cos({ky}*y)", **current}],
        probe=[{"name": "p", "at": [probe, 0]}],
        time={"end": 150},
    )
    t = found["probes/p/t"]
    field = found["probes/p/Hz"] @ np.exp(1j * OMEGA * t) * t[1] / (5 * np.sqrt(np.pi))
    epsilon = permittivity(METAL, OMEGA)
    outer, inner = np.sqrt(ky**2 - OMEGA**2), np.sqrt(ky**2 - epsilon * OMEGA**2) / epsilon
    echo = (outer - inner) / (outer + inner) * np.exp(-outer * (2 * face - sheet - probe))
    expected = 0.5j * OMEGA / outer * (np.exp(-outer * (probe - sheet)) + echo)
    assert field == pytest.approx(expected, rel=0.02)


def test_a_conducting_wire_is_no_thicker_than_it_is_drawn():
    """If every point that it touches conducted, it would scatter twice as much."""
    radius, wire = 0.1, {"conductivity": 600}
    wave = {"direction": "+x", "component": "y", "pulse": pulse(2)}
    case = {
        "grid": grid([[-0.5, 0.5]] * 2, 40),
        "object": [disc([0.003, 0.007], radius, **wire)],
        "source": [{"from": [-0.25, -0.25], "to": [0.25, 0.25], **wave}],
        "flux": [{"name": "f", "from": [-0.4, -0.4], "to": [0.4, 0.4], "frequencies": [1]}],
        "time": {"end": 20},
    }
    assert "staircase" in attempt(**case).stderr
    with h5py.File("out.h5") as file:
        section = file["flux/f/net"][0] / file["flux/f/incident"][0]
    index = np.sqrt(permittivity(wire, OMEGA))
    terms = cylinder_coefficients(np.arange(-5, 6), OMEGA * radius, index, False)
    assert section == pytest.approx(4 / OMEGA * np.sum(abs(terms) ** 2), rel=0.25)


SILICON = {"poles": [{"strength": 11, "frequency": 5}]}


def voltage(component, order, chi3, start, material):
    """A uniform current sets D if it crosses the slab's faces, and at a low frequency E if not."""
    current = "exp(-((t - 24)/6)^2) * cos(2*pi*t)"
    run(
        grid={"domain": [[0, 0.02], [0, 0.02]], "cells": [20, 1], "order": order},
        layer=[{"from": start, "to": start + 0.01, "chi3": chi3, **material}],
        source=[{"y": 0, "component": component, "current": current, "wavelength": 1}],
        dft=[{"name": "d", "frequencies": [1], "components": ["E" + component]}],
        time={"end": 48},
    )
    with h5py.File("out.h5") as file:
        return np.mean(file[f"dft/d/E{component}_imag"])


@pytest.mark.parametrize("place", [0, 0.3])
@pytest.mark.parametrize(
    ("component", "order", "cells_lost"), [("x", 2, 0.1), ("x", 4, 2), ("y", 4, 0.1)]
)
def test_the_kerr_effect_of_a_dispersive_slab_is_not_that_of_the_air(
    component, order, cells_lost, place
):
    """The slab is ten cells thick, and half of the domain. Across it, D/epsilon is 12 times E."""
    epsilon, peak = permittivity(SILICON, OMEGA).real, 1 / (0.02 * OMEGA)
    seen = epsilon if component == "x" else (epsilon + 1) / 2
    chi3 = 1e-4 * seen**3 / peak**2
    weak, strong = (
        voltage(component, order, share * chi3, (5 + place) / 1000, SILICON) for share in (1e-9, 1)
    )
    expected = 0.5 * 0.75 * chi3 * (peak / seen) ** 3 / seen * 3 * np.sqrt(np.pi / 3)
    assert (abs(weak) - abs(strong)) / expected == pytest.approx(1, abs=cells_lost / 10)


@pytest.mark.parametrize("damping", [0, 0.3])
def test_noise_among_metals_does_not_grow(damping):
    """Their faces are weighted for the frequency of the source, which sends nothing."""
    rng = np.random.default_rng(2)
    objects = [
        box(
            corner, corner + rng.uniform(0.01, 0.3, 2), drude=[{"frequency": f, "damping": damping}]
        )
        for corner, f in zip(rng.uniform(0, 0.7, (8, 2)), [1, 1.05, 1.414, 5] * 2, strict=True)
    ]
    summary = run(
        grid={"domain": SQUARE, "cells": [30, 26], "boundary": ["pec", "periodic"]},
        object=[disc([0.5, 0.5], 0.3, epsilon=12, conductivity=damping), *objects],
        source=[{"at": [0.1, 0.1], "component": "x", "pulse": pulse(3, amplitude=1e-30)}],
        initial={"Hz": "sin(1e4*x*(1 + y))"},
        time={"end": 60},
    )
    assert 0 < summary["energy_final"] <= summary["energy_initial"]


RESONANT = {"poles": [{"strength": 0.5, "frequency": 0.7, "damping": 0.01}]}
BAND = [{"name": "f", "x": 0.9, "frequencies": [0.85, 1]}]
WARNINGS = {
    "edges of a metal": {"object": [box([0.3, 0.3], [0.6, 0.6], **METAL)]},
    "is a staircase": {"object": [box([0.4, 0], [0.6, 1], **METAL), disc([0.5, 0.5], 0.2)]},
    "a shell only 0.4 cells": {
        "object": [disc([0.5, 0.5], 0.2, epsilon=9), disc([0.5, 0.5], 0.19)]
    },
    "averaged only to first order": {"object": [disc([0.5, 0.5], 0.1, **SILICON)]},
    "no source says": {"layer": [{"from": 0.3, "to": 0.31, **METAL}], "source": []},
    "are averaged for the frequency": {
        "layer": [{"from": 0.3, "to": 0.6, **RESONANT}],
        "flux": BAND,
    },
    "as if it were a cell larger": {"medium": {"conductivity": "6*(abs(x - 0.513) < 0.005)"}},
}


def messages(component, **case):
    source = {"at": [0.1, 0.1], "component": component, "pulse": pulse(3)}
    usual = {"grid": grid(SQUARE, 40), "source": [source], "time": {"end": 0.1}}
    field = "Ez" if component == "z" else "Hz"
    return attempt(**usual | case, initial={field: "exp(-99*((x - 0.5)^2 + (y - 0.5)^2))"}).stderr


@pytest.mark.parametrize("warning", WARNINGS)
def test_a_doubtful_surface_is_named_if_e_crosses_it(warning):
    assert warning in messages("Hz", **WARNINGS[warning])
    assert warning not in messages("z", **WARNINGS[warning])


def test_the_frequencies_of_monitors_must_be_resolved():
    def spectrum(highest, thickness):
        return messages(
            "z",
            grid=grid([[0, 8], [0, 1]], 30),
            layer=[{"from": 1, "to": 1 + thickness, "epsilon": 12}],
            flux=[{"name": "f", "x": 7.5, "frequencies": [0.5, highest]}],
        )

    assert 'flux "f": the frequency 2 has only 4.3 cells per wavelength' in spectrum(2, 0.2)
    assert "builds up between the faces of layer[0]" in spectrum(1, 6)
    assert "refine the grid" not in spectrum(1, 0.1)


@pytest.mark.parametrize("cells_deep", [-3, -1, 0.25, 0.5, 1.5, 2, 2.5, 3, 4])
def test_a_dipole_across_a_surface_has_sommerfelds_power_or_a_warning(cells_deep):
    depth, omega = cells_deep / 40, np.pi
    result = attempt(
        grid=grid([[-0.5, 0.5]] * 2, 40),
        layer=[{"from": 0, "to": 1, "epsilon": 12}],
        source=[{"at": [depth, 0], "component": "x", "pulse": pulse(3, 2)}],
        flux=[{"name": "f", "from": [-0.4, -0.4], "to": [0.4, 0.4], "frequencies": [0.5]}],
        time={"end": 26},
    )
    near, far = (12, 1) if depth > 0 else (1, 12)

    def wave(k):
        own, other = (np.sqrt(epsilon * omega**2 - k**2 + 0j) for epsilon in (near, far))
        echo = (far * own - near * other) / (far * own + near * other)
        return (k**2 / own * (1 + echo * np.exp(2j * own * abs(depth)))).real

    waves = quad(wave, 0, omega)[0] + quad(wave, omega, omega * np.sqrt(12))[0]
    expected = abs(pulse_transform(0.5, 3, 2)) ** 2 * waves / (np.pi * omega * near)
    with h5py.File("out.h5") as file:
        error = abs(file["flux/f/net"][0] / expected - 1)
    is_warned = "points across a surface" in result.stderr
    assert error < 0.04 or is_warned
    assert abs(cells_deep) < 3 or not is_warned


@pytest.mark.parametrize(
    ("material", "jumping"), [({"epsilon": 2}, "Ex"), (SILICON, "Ex"), ({"mu": 2}, "Hx")]
)
def test_a_probe_is_named_if_a_component_jumps_beside_it(material, jumping):
    def beside(x, component):
        layer = [{"from": 0.6, "to": 0.9, **material}]
        return messages(component, layer=layer, probe=[{"name": "p", "at": [x, 0.5]}])

    crossing, other = ("Hz", "z") if jumping == "Ex" else ("z", "Hz")
    assert f'probe "p": {jumping} jumps' in beside(0.61, crossing)
    assert "jumps" not in beside(0.61, other) + beside(0.7, crossing)


def test_a_source_is_not_named_along_a_surface_or_in_a_graded_medium():
    def source(component, **place):
        return [{**place, "component": component, "current": "exp(-(t - 4)^2) * sin(6*t)"}]

    layer = [{"from": 0.6, "to": 0.9, "epsilon": 4}]
    assert "across" in messages("Hz", layer=layer, source=source("x", x=0.61, profile="sin(6*y)"))
    assert "across" not in messages("Hz", layer=layer, source=source("y", at=[0.61, 0.5]))
    graded = {"epsilon": "exp(4*x)"}
    assert "across" not in messages("Hz", medium=graded, source=source("x", at=[0.2, 0.5]))
