"""Cylinders, spheres and slabs whose fields are known from theory, and their errors in a run.

Fields are compared at one complex frequency, whose imaginary part lets a run be short.
"""

import json

import h5py
import numpy as np
import yee_cases
from scipy import special
from support import escrk

PULSE = "exp(-((t - 2)/0.5)^2) * sin(2*pi*{frequency}*(t - 2))"


def box(start, end, **material):
    return {"shape": "box", "from": start, "to": end, **material}


def disc(centre, radius, **material):
    return {"shape": "cylinder", "center": centre, "radius": radius, **material}


def write(**sections):
    """They may hold NumPy's numbers and arrays."""
    return yee_cases.write(json.loads(json.dumps(sections, default=lambda array: array.tolist())))


def run(status=0, **sections):
    """Returns the summary, with the messages under "stderr". The output is out.h5."""
    words = ("-o", "out.h5", "--force", "--json", "--backend", "cpu", "--threads", 1)
    sections["output"] = {"snapshots": 0, "checkpoints": False, **sections.get("output", {})}
    result = escrk("run", write(**sections), *words, status=status)
    return {**(json.loads(result.stdout) if status == 0 else {}), "stderr": result.stderr}


def responses(component, omega, frequency):
    """The transform of each probe, over that of the current."""
    with h5py.File("out.h5") as file:
        probes = [file["probes"][name] for name in sorted(file["probes"])]
        t = probes[0]["t"][:]
        fields = np.array([probe[component][:] for probe in probes])
    pulse = np.exp(-(((t - 2) / 0.5) ** 2)) * np.sin(2 * np.pi * frequency * (t - 2))
    return fields @ np.exp(1j * omega * t) / (pulse @ np.exp(1j * omega * t))


def permittivity(material, omega):
    f = omega / (2 * np.pi)
    epsilon = material.get("epsilon", 1) + 1j * material.get("conductivity", 0) / omega
    for pole in material.get("poles", []):
        square = pole["frequency"] ** 2
        epsilon += pole["strength"] * square / (square - f**2 - 1j * f * pole.get("damping", 0))
    for pole in material.get("drude", []):
        epsilon -= pole["frequency"] ** 2 / (f**2 + 1j * f * pole.get("damping", 0))
    for pole in material.get("debye", []):
        epsilon += pole["strength"] / (1 - 1j * omega * pole["time"])
    return epsilon


def relative(error, scale):
    return np.linalg.norm(error) / np.linalg.norm(scale)


def cylinder_error(cells, component, material, centre=(0.013, 0.021), draw=None, **light):
    """Of the field that a cylinder scatters from a line current along y or z.

    draw(centre, radius) gives the sections that make the cylinder, if it is no object.
    """
    frequency, damping = light.get("frequency", 0.4), light.get("damping", 1.0)
    radius, distance, omega = 0.4, 0.75, 2 * np.pi * frequency + 1j * damping
    angles = np.array([0.0, 0.9, 1.9, -1.3])
    places = centre + distance * np.column_stack([np.cos(angles), np.sin(angles)])
    cylinder = {"shape": "cylinder", "center": centre, "radius": radius, **material}
    run(
        grid={"domain": [[-1, 1]] * 2, "cells": [cells] * 2, "boundary": "absorbing"},
        **(draw(centre, radius) if draw else {"object": [cylinder]}),
        source=[
            {
                "at": [centre[0] - distance, centre[1]],
                "component": component,
                "current": PULSE.format(frequency=frequency),
            }
        ],
        probe=[{"name": f"p{i}", "at": place} for i, place in enumerate(places)],
        time={"end": 3 + 8 / damping},
    )
    epsilon, mu = permittivity(material, omega), material.get("mu", 1)
    index = np.sqrt(epsilon * mu)
    ratio = index / (mu if component == "z" else epsilon)
    m, size = np.arange(-25, 26)[:, None], omega * radius
    inside, slope = special.jv(m, index * size), ratio * special.jvp(m, index * size)
    b = (slope * special.jv(m, size) - inside * special.jvp(m, size)) / (
        inside * special.h1vp(m, size) - slope * special.hankel1(m, size)
    )
    waves = b * special.hankel1(m, omega * distance) * np.exp(1j * m * (angles - np.pi))
    dx = distance * (1 + np.cos(angles))
    path = np.hypot(dx, distance * np.sin(angles))
    if component == "z":
        direct = -omega / 4 * special.hankel1(0, omega * path)
        scattered = -omega / 4 * (waves * special.hankel1(m, omega * distance)).sum(0)
    else:
        direct = -0.25j * omega * special.hankel1(1, omega * path) * dx / path
        scattered = 0.25j * omega * (waves * special.h1vp(m, omega * distance)).sum(0)
    found = responses("Ez" if component == "z" else "Hz", omega, frequency)
    return relative(found - direct - scattered, scattered)


def sphere_error(cells, epsilon, centre=(0.013, 0.021, -0.008), draw=None):
    """Of the field that a sphere scatters from a radial dipole, by Mie's series."""
    radius, distance, frequency = 0.4, 0.7, 0.3
    omega = 2 * np.pi * frequency + 2j
    angles = np.array([1.2, 1.8, 2.5])
    offsets = distance * np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)])
    sphere = {"shape": "sphere", "center": centre, "radius": radius, "epsilon": epsilon}
    grid = {"domain": [[-0.9, 0.9]] * 3, "cells": [cells] * 3, "boundary": "absorbing"}
    run(
        grid={**grid, "absorber": 8 * 1.8 / cells},
        **(draw(centre, radius) if draw else {"object": [sphere]}),
        source=[
            {"at": np.add(centre, [0, 0, distance]), "current": PULSE.format(frequency=frequency)}
        ],
        probe=[{"name": f"p{i}", "at": centre + offset} for i, offset in enumerate(offsets)],
        time={"end": 7},
    )
    n, size, index = np.arange(1, 25)[:, None], omega * radius, np.sqrt(epsilon)

    def j(z, derivative=False):
        return special.spherical_jn(n, z, derivative)

    def h(z, derivative=False):
        return j(z, derivative) + 1j * special.spherical_yn(n, z, derivative)

    slope = (1 + index * size * j(index * size, True) / j(index * size)) / epsilon - 1
    b = (slope * j(size) - size * j(size, True)) / (size * h(size, True) - slope * h(size))
    terms = (2 * n + 1) * b * h(omega * distance) ** 2 * -special.lpmv(1, n, np.cos(angles))
    scattered = 1j * omega / (4 * np.pi * distance) * terms.sum(0)
    path = np.hypot(offsets[:, 0], offsets[:, 2] - distance)
    direct = offsets[:, 0] * (1 / path - 1j * omega) * np.exp(1j * omega * path) / path**2
    return relative(responses("Hy", omega, frequency) - direct / (4 * np.pi) - scattered, scattered)


def slab_error(cells, component, material, start=-0.213, draw=None):
    """Of an oblique wave behind a slab. With a current along y, E crosses the faces."""
    thickness, frequency, period, rows = 0.437, 0.5, 3, 8
    omega = 2 * np.pi * frequency + 1j
    slab = {"from": start, "to": start + thickness, **material}
    run(
        grid={
            "domain": [[-1, 1], [0, period]],
            "cells": [cells, rows],
            "boundary": ["absorbing", "periodic"],
        },
        **(draw(start, start + thickness) if draw else {"layer": [slab]}),
        source=[
            {
                "x": -0.75,
                "component": component,
                "profile": f"cos(2*pi*(y - {period / rows / 2 * (component == 'y')})/{period})",
                "current": PULSE.format(frequency=frequency),
            }
        ],
        probe=[{"name": "p", "at": [0.75, period / rows / 2 * (component == "y")]}],
        time={"end": 16, "courant": 0.4},
    )
    phase = np.pi / rows  # the grid's own wavenumber along y, so that only x is refined
    ky = (27 * np.sin(phase) - np.sin(3 * phase)) / 12 * rows / period
    epsilon, mu = permittivity(material, omega), material.get("mu", 1)
    k, inner = np.sqrt(omega**2 - ky**2), np.sqrt(epsilon * mu * omega**2 - ky**2)
    ratio = inner / k / (mu if component == "z" else epsilon)
    through = np.cos(inner * thickness) - 0.5j * (ratio + 1 / ratio) * np.sin(inner * thickness)
    exact = -0.5 * (omega / k if component == "z" else 1) * np.exp(1j * k * (1.5 - thickness))
    found = responses("Ez" if component == "z" else "Hz", omega, frequency)
    return relative(found - exact / through, exact / through)
