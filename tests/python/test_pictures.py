"""Cases as pictures, and results in two and three dimensions."""

from pathlib import Path

import escrk
import numpy as np
import pytest
from support import write_case


def plane(**changes):
    return {
        "problem": "maxwell",
        "units": "natural",
        "grid": {"domain": [[0, 1], [0, 0.5]], "cells": [40, 10]},
        "time": {"end": 2, "steps": 160},
    } | changes


def test_a_formula_is_drawn_where_it_holds():
    axes = escrk.plot(plane(medium={"epsilon": "(1 + x + 3*y)^2"})).axes[0]
    x, y = np.meshgrid(np.arange(0.5, 40) / 40, np.arange(0.5, 10) / 20)
    assert axes.images[0].get_extent() == pytest.approx([0, 1, 0, 0.5])
    assert np.abs(axes.images[0].get_array() - (1 + x + 3 * y)).max() < 2e-3


def test_sources_monitors_and_absorbers_are_drawn_where_they_are():
    case = plane(
        source=[{"at": ["1/4", 0.1], "current": "sin(8*t)"}, {"y": 0.4, "current": "sin(8*t)"}],
        probe=[{"name": "p", "at": [0.7, 0.2]}],
        flux=[{"name": "f", "from": [0.1, 0.05], "to": [0.3, 0.15], "frequencies": [1]}],
    )
    open_ends = {"grid.boundary": ["absorbing", "pec"], "grid.absorber": 0.25}
    axes = escrk.plot(case, overrides=open_ends).axes[0]
    assert axes.get_xlim() == pytest.approx((-0.25, 1.25)) and axes.get_ylim() == (0, 0.5)
    marks = [(line.get_label(), *map(set, line.get_xydata().T)) for line in axes.lines[2:]]
    assert marks == [
        ("source", {0.25}, {0.1}),
        ("source", {0, 1}, {0.4}),
        ("probe", {0.7}, {0.2}),
        ("flux", {0.1, 0.3}, {0.05, 0.15}),
    ]


def test_the_index_is_that_at_the_frequency_of_the_light():
    path = write_case(
        """problem = "maxwell"
        grid = { domain = [0, 10e-6], cells = 1000, boundary = "absorbing" }
        layer = [{ from = 4e-6, to = 6e-6, material = "fused-silica" },
                 { from = 7e-6, to = 8e-6, drude = [{ frequency = 2e15, damping = 2e13 }] }]
        source = [{ x = 1e-6, pulse = { wavelength = 800e-9, duration = 10e-15, amplitude = 1 } }]
        time.end = 1e-13"""
    )

    def at(place, **choice):
        axes = escrk.plot(path, **choice).axes[0]
        return np.interp(place, *axes.lines[0].get_data())

    # Malitson's figures.
    assert at([3.99, 4.01, 5.99, 6.01]) == pytest.approx([1, 1.45332, 1.45332, 1], abs=1e-4)
    assert at(5, frequency=299792458 / 400e-9) == pytest.approx(1.47012, abs=1e-4)
    f = 299792458 / 800e-9
    assert at(7.5, kind="k") == pytest.approx(np.sqrt(1 - 4e30 / (f * f + 2e13j * f)).imag)
    with pytest.raises(escrk.InputError, match="time = 1: needs"):
        escrk.plot(path, time=1)


@pytest.mark.filterwarnings("ignore:the run ends with")
def test_a_transform_is_complex():
    wave = {"Ez": "cos(2*pi*x)", "Hy": "-cos(2*pi*x)"}
    result = escrk.run(plane(initial=wave, dft=[{"name": "d", "frequencies": [1, 1.5]}]))
    assert set(result.dft["d"].data_vars) == {"Ez", "Hx", "Hy"}
    field = result.dft["d"]["Hy"]
    assert field.dims == ("x_half", "y", "frequency") and field.attrs["units"] == "1"
    assert np.abs(field.sel(frequency=1) + np.exp(2j * np.pi * field.x_half)).max() < 0.02
    assert result.to_paraview("a.pvd") == [Path("a.pvd"), Path("a-vtk/dft-d.pvd")]
    with pytest.raises(escrk.InputError, match="force=True"):
        result.to_paraview("a.pvd")


def test_a_simulation_has_fields_of_three_axes():
    grid = {
        "domain": [[0, 1], [0, 2], [0, 3]],
        "cells": [8, 9, 10],
        "boundary": ["periodic", "pec", "periodic"],
    }
    simulation = escrk.Simulation(plane(grid=grid, initial={"Ez": "sin(2*pi*x) * sin(pi*y)"}))
    x, y, z = simulation.coordinates("Ez")
    assert simulation.field("Ez").shape == (8, 10, 10) and z[0] == pytest.approx(0.15)
    assert simulation.field("Hz").shape == (8, 9, 10)
    mode = np.outer(np.sin(2 * np.pi * x), np.sin(np.pi * y))
    assert simulation.field("Ez")[..., 3] == pytest.approx(mode, abs=1e-12)
