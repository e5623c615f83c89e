"""Cases with sources in two and three dimensions, and the theory that they are held against."""

import json

import numpy as np
from scipy import special
from support import contents, escrk, write_case

C0, MU0 = 299792458.0, 1.25663706212e-6


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value.item() if isinstance(value, np.generic) else value)


def grid(domain, per_unit, boundary="absorbing", **more):
    cells = [max(round((high - low) * per_unit), 1) for low, high in domain]
    return {"domain": domain, "cells": cells, "boundary": boundary, **more}


def attempt(status=0, **case):
    case = {"problem": "maxwell", "units": "natural", "output": {"snapshots": 2}, **case}
    text = "".join(f"{key} = {toml(value)}\n" for key, value in case.items())
    options = ("--backend", "cpu", "--threads", 1, "--json", "--force", "-o", "out.h5")
    return escrk("run", write_case(text), *options, status=status)


def solve(**case):
    """The datasets and the summary of a run. Transforms become complex.

    It must have no warning, but that of an absorber which the case has made thin to save time.
    """
    result = attempt(**case)
    assert result.stderr.count("warning") == ("absorber" in case["grid"]), result.stderr
    found = contents("out.h5")
    for name in [name[:-5] for name in found if name.endswith("_real")]:
        found[name] = found[name + "_real"] + 1j * found[name + "_imag"]
    return found | json.loads(result.stdout)


def pulse(duration, wavelength=1, amplitude=1, **more):
    return {"wavelength": wavelength, "duration": duration, "amplitude": amplitude, **more}


def pulse_transform(f, duration, wavelength=1):
    """Of a pulse with the default delay, at positive frequencies."""
    width = duration / (2 * np.sqrt(np.log(2)))
    sidebands = sum(
        np.exp(-((2 * np.pi * width * (f + sign / wavelength)) ** 2) / 2) for sign in (-1, 1)
    )
    return width * np.sqrt(np.pi / 2) * sidebands * np.exp(2j * np.pi * f * 4 * duration)


def misfit(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def cylinder_coefficients(orders, size, index, is_ez):
    """Of the outgoing waves, for a field along the axis. `size` is k times the radius."""
    ratio = index if is_ez else 1 / index
    inner, slope = special.jv(orders, index * size), ratio * special.jvp(orders, index * size)
    return (slope * special.jv(orders, size) - inner * special.jvp(orders, size)) / (
        inner * special.h1vp(orders, size) - slope * special.hankel1(orders, size)
    )


def mie_efficiency(size, index):
    """A sphere's scattering cross-section, over pi radius^2."""
    n = np.arange(1, 25)

    def riccati(bessel, z):
        return z * bessel(n, z), bessel(n, z) + z * bessel(n, z, derivative=True)

    inner, inner_slope = riccati(special.spherical_jn, index * size)
    psi = np.array(riccati(special.spherical_jn, size))
    xi = psi + 1j * np.array(riccati(special.spherical_yn, size))
    total = 0
    for m in (index, 1 / index):
        term = (m * inner * psi[1] - inner_slope * psi[0]) / (
            m * inner * xi[1] - inner_slope * xi[0]
        )
        total += np.sum((2 * n + 1) * abs(term) ** 2)
    return 2 * total / size**2
