"""Runs and simulations from Python, against the program and against theory."""

import copy
import logging
import os
import pickle
import shutil
import warnings
from pathlib import Path

import escrk
import numpy as np
import pytest
import support
import xarray
from support import EXAMPLES, OPTICS, SLAB, SOURCE, write_case
from yee_cases import busy_case, text_of

TIMES = ("seconds_stepping", "cell_steps_per_second", "output")
X = np.linspace(-10, 10, 801)
PACKED = {"scale_factor": 0.01}
PLANE = """
problem = "maxwell"
units = "natural"
grid = { domain = [[0, 1], [0, 2]], cells = [24, 40] }
initial.Ez = "sin(2*pi*x) * sin(pi*y)"
probe = [{ name = "p", at = [0.3, 0.4] }]
flux = [{ name = "f", x = 0.4, frequencies = [1, 1.1] }]
dft = [{ name = "d", frequencies = [1, 1.1] }]
time = { end = 1, steps = 100 }
"""


def pulse(**changes):
    """A Gaussian that goes right at the speed 1."""
    return {
        "problem": "maxwell",
        "units": "natural",
        "grid": {"domain": (-10, 10), "cells": 800},
        "initial": {"E": "exp(-x^2)", "direction": "right"},
        "time": {"end": 4, "steps": 400},
    } | changes


def arrays_of(result):
    groups = {"": result.fields}
    for kind in ("probes", "flux", "dft"):
        groups |= {f"{kind}/{name}/": group for name, group in result.group(kind).items()}
    return {
        path + name: array.values
        for path, group in groups.items()
        for name, array in group.variables.items()
    }


def assert_same_bits(ours, theirs):
    assert ours.keys() == theirs.keys()
    for name, values in ours.items():
        assert (values.shape, values.dtype) == (theirs[name].shape, theirs[name].dtype), name
        assert values.tobytes() == theirs[name].tobytes(), name


@pytest.mark.filterwarnings("ignore::escrk.RunWarning")
@pytest.mark.parametrize(
    "text",
    [
        OPTICS,
        SLAB,
        PLANE,
        text_of(busy_case(3)),
        'precision = "single"' + OPTICS.replace("snapshots = 5", "snapshots = 401"),
        OPTICS.replace("snapshots = 5", "snapshots = 0"),
        *((EXAMPLES / f"{name}.toml").read_text() for name in ("peridynamics", "rigid-body")),
    ],
    ids=["optics", "slab", "plane", "volume", "single", "no-fields", "peridynamics", "rigid-body"],
)
def test_a_run_in_memory_has_the_programs_bits_and_summary(text):
    result = escrk.run(write_case(text), backend="cpu", threads=2)
    assert os.listdir() == ["case.toml"]
    summary = support.report("run", "case.toml", "--backend", "cpu", "--threads", "2")
    stored = support.contents("case.h5")  # with the map that plots draw under the fields
    stored = {name: values for name, values in stored.items() if not name.startswith("structure/")}
    assert_same_bits(arrays_of(result), stored)
    assert list(result.summary) == list(summary) and result.summary["output"] is None
    for key in summary.keys() - TIMES:
        assert result.summary[key] == summary[key], key
    assert_same_bits(arrays_of(escrk.load("case.h5")), arrays_of(result))
    assert_same_bits(arrays_of(pickle.loads(pickle.dumps(result))), arrays_of(result))


def test_results_are_labelled():
    result = escrk.run(write_case(SLAB))
    assert result.fields["E"].dims == ("t", "x") and result.fields["H"].dims == ("t", "x_half")
    assert result.probes["p"]["E"].dims == ("t",)
    assert result.probes["p"].sizes["t"] == result.summary["last_step"] + 1
    assert result.flux["behind"]["net"].dims == ("frequency",)
    assert "flux/front" in repr(result)
    fields = escrk.run(
        EXAMPLES / "kerr.toml", overrides={"time.end": 1e-11, "time.steps": 4}
    ).fields
    assert (fields["E"].units, fields["x"].units, fields.attrs["method"]) == ("V/m", "m", "RK547")


def test_results_can_be_saved_as_netcdf_and_passed_on():
    result = escrk.run(write_case(SLAB))
    result.fields.to_netcdf("fields.nc", engine="scipy")
    frequencies = result.flux["behind"]["frequency"][::2]
    again = escrk.run("case.toml", overrides={"flux[0].frequencies": frequencies})
    assert np.array_equal(again.flux["front"]["frequency"], frequencies)


def test_a_dict_takes_numpy_values_and_any_text():
    title = 'a "b"\\ \n µ \x7f 😀'
    case = pulse(
        title=title,
        method=escrk.method("RK4"),
        medium=None,
        grid={"domain": np.array([-10, 10]), "cells": np.int32(800)},
        time={"end": np.float32(4), "steps": np.array(400), "dt": None},
        output={"checkpoints": np.False_},
    )
    fields = escrk.run(case).fields
    assert (fields.attrs["title"], fields.attrs["method"]) == (title, "RK4")
    assert fields["E"][-1].values == pytest.approx(
        np.exp(-((fields["x"].values - 4) ** 2)), abs=1e-6
    )


def with_arrays(end):
    t = np.linspace(0, 6, 301)
    return pulse(
        initial={"E": (X, np.exp(-(X**2)))},
        medium={"epsilon": [X[::-1], 1.5 + 0.2 * np.sin(np.pi * X[::-1] / 10)]},
        source=[{"x": -3, "current": xarray.DataArray(np.exp(-4 * (t - 3) ** 2), {"t": t})}],
        time={"end": end, "dt": 1 / 128},
        output={"snapshots": end + 1},
    )


def test_arrays_stand_for_the_formulas_that_they_sample():
    formulas = with_arrays(4) | {
        "initial": {"E": "exp(-x^2)"},
        "medium": {"epsilon": "1.5 + 0.2*sin(pi*x/10)"},
        "source": [{"x": -3, "current": "exp(-4*(t - 3)^2)"}],
    }
    xarray.testing.assert_allclose(
        escrk.run(with_arrays(4)).fields["E"], escrk.run(formulas).fields["E"], atol=1e-7
    )


GAUSSIAN = np.exp(-(X**2))


@pytest.mark.parametrize(
    "data",
    [
        (xarray.DataArray(1e3 * X, dims="x", attrs={"units": "mm"}), GAUSSIAN),
        (X, xarray.DataArray(1e-3 * GAUSSIAN, dims="x", attrs={"Unit": "kV/m"})),
        xarray.DataArray(GAUSSIAN, [("x", 1e2 * X, {"long_name": "position (cm)"})]),
        {"data": GAUSSIAN, "spacing": 0.025, "x_shift": -10},
    ],
    ids=["coordinate", "values", "label", "spacing"],
)
def test_the_labels_of_an_array_are_heeded(data):
    first = escrk.run(pulse(initial={"E": data})).fields["E"][0]
    assert first.values == pytest.approx(GAUSSIAN[:-1], abs=1e-12)


def test_arrays_survive_a_stop_and_an_extension():
    whole = arrays_of(escrk.run(with_arrays(8)))
    stopped = escrk.run(with_arrays(4), "run.h5", max_seconds=1e-9)
    assert not stopped.summary["completed"] and stopped.summary["ended_by"] == "stop"
    support.escrk("resume", "run.h5")
    assert_same_bits(arrays_of(escrk.resume(Path("run.h5"), end=8)), whole)
    assert escrk.resume("run.h5").summary["steps_taken"] == 0
    write_case(stopped.fields.attrs["case"])
    assert "passed in Python" in support.escrk("run", "case.toml", status=2).stderr


def test_a_run_in_memory_that_is_stopped_keeps_its_probes():
    case = pulse(probe=[{"name": "p", "x": 0}], time={"end": 1e3, "steps": 10**6})
    result = escrk.run(case, max_seconds=0.1)
    assert 0 < result.summary["last_step"] == result.probes["p"].sizes["t"] - 1 < 10**6


def test_an_output_is_overwritten_only_by_force_and_leaves_earlier_results_alone():
    first = escrk.run(pulse(), output="run.h5")
    with pytest.raises(escrk.InputError, match="exists already; force=True overwrites it"):
        escrk.run(pulse(), output="run.h5")
    escrk.run(pulse(initial={"E": 0}), output="run.h5", force=True)
    assert first.fields["E"].max() == pytest.approx(1)
    assert escrk.load("run.h5").fields["E"].max() == 0
    escrk.run(pulse(output={"file": "named.h5"}))
    assert Path("named.h5.checkpoint").exists()


def test_a_released_output_loads_and_resumes():
    shutil.copytree(SOURCE / "tests/data/version-1", "old")
    finished = escrk.load("old/finished.h5").fields["E"]
    assert not escrk.load("old/stopped.h5").summary["completed"]
    xarray.testing.assert_allclose(escrk.resume("old/stopped.h5").fields["E"], finished, atol=1e-12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"grid": {"domain": [0, 1], "cells": -1}}, "^case: grid.cells = -1: must be at least 1"),
        ({"medium": {"epsilom": 2}}, "unknown key.*epsilon"),
        ({"medium": {"epsilon": np.nan}}, "is not finite"),
        ({"medium": {"epsilon": np.sin}}, "medium.epsilon: .*give a formula as text"),
        ({"medium": {"epsilon": 2 + 1j}}, "cannot hold a complex"),
        ({"medium": {1: 2}}, "a key must be text"),
        ({"initial": {"E": (X, X[1:])}}, r"initial.E: .*\(801,\) do not fit.*\(800,\)"),
        ({"initial": {"E": (X, X + 0j)}}, "needs real numbers"),
        ({"initial": {"E": (X, np.ma.masked_less(X, 0))}}, "masked"),
        ({"initial": {"E": (X, np.where(X == 0, np.inf, 0))}}, "element 400: .* not finite"),
        ({"initial": {"E": (X / 2, X)}}, "do not cover the domain"),
        ({"initial": {"E": (np.abs(X), X)}}, "turns back"),
        ({"initial": {"E": ([], [])}}, "at least two rows"),
        ({"initial": {"E": ((X, X[:3]), np.zeros((801, 3)))}}, "along one axis"),
        ({"initial": {"E": xarray.DataArray(X)}}, "has no coordinate"),
        ({"initial": {"E": xarray.DataArray(X, {"y": X})}}, "data lie along x"),
        ({"initial": {"E": xarray.DataArray([X], {"t": [0], "x": X})}}, "select or rename"),
        ({"initial": {"E": xarray.DataArray(X, {"t": X})}}, "data lie along x"),
        ({"initial": {"E": xarray.DataArray(X, {"frequency": X})}}, "data lie along x"),
        ({"initial": {"E": xarray.DataArray(X, {"x": X}, attrs=PACKED)}}, "scale_factor; apply"),
        ({"initial": {"E": (X, [np.ma.masked] * 801)}}, "masked"),
        ({"initial": {"E": X}}, r"or data as a pair \(x, values\)"),
        ({"initial": {"E": {"data": X}}}, "or come with extent or spacing"),
        ({"initial": {"E": {"data": (X, X), "spacing": 1}}}, "without coordinates"),
        ({"medium": {"epsilon": np.ma.masked}}, "medium.epsilon: is masked"),
        ({"time": {"end": np.timedelta64(4, "ns")}}, "time.end: needs a number"),
        ({"time": {"end": xarray.DataArray(4, attrs={"units": "fs"})}}, "time.end: is in 'fs'"),
        ({"time": {"end": 4, "steps": 4}}, "over the step limit"),
    ],
)
def test_a_bad_case_names_its_cause_and_writes_nothing(changes, message):
    with pytest.raises(escrk.InputError, match=message):
        escrk.run(pulse(**changes), "run.h5")
    assert os.listdir() == []


def test_bad_arguments_are_refused():
    for arguments in ({"backend": "gpu"}, {"threads": 0}, {"output": ""}, {"max_seconds": 0}):
        with pytest.raises(ValueError, match=next(iter(arguments))):
            escrk.run(pulse(), **arguments)
    with pytest.raises(TypeError, match="a path or a dict"):
        escrk.run(3)
    with pytest.raises(escrk.InputError, match="with overrides: grid.cell = 5: unknown key"):
        escrk.run(pulse(), overrides={"grid.cell": 5})
    with pytest.raises(TypeError, match="overrides must be a dict"):
        escrk.run(pulse(), overrides=["grid.cells=5"])
    with pytest.raises(escrk.InputError, match="cannot remove a key"):
        escrk.run(pulse(), overrides={"time.steps": None})
    for action in (escrk.run, escrk.resume, escrk.load):
        with pytest.raises(escrk.InputError, match="absent"):
            action(os.fsdecode(b"absent\xff"))
    with pytest.raises(escrk.InputError, match="write them to an output file"):
        grid = {"domain": [-10, 10], "cells": 10**5}
        escrk.run(pulse(grid=grid, time={"end": 1, "steps": 10**7}, output={"snapshots": 10**7}))


def test_warnings_notes_and_failures_are_pythons_own(capfd, caplog):
    caplog.set_level(logging.INFO, "escrk")
    case = pulse(method="RK(7,4,11)", medium={"chi3": 0.01}, output={"snapshots": 500})
    with pytest.warns(escrk.RunWarning, match="made for linear problems") as caught:
        escrk.run(case)
    assert caught[0].filename == __file__ and "has only 400 steps" in caplog.text
    source = [{"x": 0, "current": "1/(t - 1/128 - 1/256)"}]
    unstable = pulse(source=source, time={"end": 4, "dt": 1 / 128}, method="RK4")
    with pytest.warns(escrk.RunWarning), pytest.raises(escrk.RunError, match="is not finite at t"):
        escrk.run(unstable)
    assert capfd.readouterr() == ("", "")


def test_each_run_of_a_sweep_warns_and_keeps_its_warnings():
    case = pulse(method="RK(7,4,11)", medium={"chi3": 0.01})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        results = [escrk.run(case) for _ in range(2)]
    assert len(caught) == 2
    assert pickle.loads(pickle.dumps(results[1])).warnings == [str(caught[1].message)]
    assert escrk.run(pulse()).warnings == []


@pytest.mark.filterwarnings("ignore::escrk.RunWarning")
@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_simulation_has_the_bits_of_a_run_however_it_is_split(precision):
    changes = {"precision": precision, "output.stride": 3}
    fields = escrk.run(write_case(), overrides=changes).fields
    simulation = escrk.Simulation("case.toml", overrides=changes)
    assert (simulation.steps, simulation.dt, simulation.field_names) == (400, 0.02, ("E", "H"))
    for row, split in enumerate([[0], [100], [1, 98, 1], [57, 43], [1] * 100]):
        for steps in split:
            simulation.advance(steps)
        assert (simulation.time, simulation.energy) == (fields["t"][row], fields["energy"][row])
        for name, axis in (("E", "x"), ("H", "x_half")):
            assert simulation.field(name).tobytes() == fields[name][row].values.tobytes()
            assert np.array_equal(simulation.coordinates(name), [fields[axis]])
    with pytest.raises(escrk.InputError, match="0 are left before time.end = 8"):
        simulation.advance(1)
    with pytest.raises(escrk.InputError, match="this case has E, H"):
        simulation.field("B")


@pytest.mark.filterwarnings("ignore::escrk.RunWarning")
def test_a_standing_wave_in_a_plane_has_its_axes_and_its_picture():
    changes = {
        "grid.domain": ((0, 1), (0, 2)),
        "output.crop": [[0, 0.5], [0, 2]],
        "output.components": ["Ez", "hx"],
    }
    simulation = escrk.Simulation(write_case(PLANE), overrides=changes)
    simulation.advance(100)
    x, y = simulation.coordinates("Ez")
    mode = np.outer(np.sin(2 * np.pi * x), np.sin(np.pi * y))
    assert simulation.field("Ez") == pytest.approx(mode * np.cos(np.sqrt(5) * np.pi), abs=1e-3)
    result = escrk.run("case.toml", overrides=changes)
    assert result.fields["Hx"].dims == ("t", "x", "y_half")
    assert np.array_equal(result.fields["Ez"][-1], simulation.field("Ez"))
    drawn = result.plot("fields", time=result.fields["t"][-1]).axes[0].images[0].get_array()
    assert np.array_equal(drawn.ravel(), simulation.field("Ez").T.ravel())


def test_a_simulation_follows_its_moving_window():
    grid = {"domain": (-10, 10), "cells": 800, "boundary": "absorbing"}
    simulation = escrk.Simulation(pulse(grid=grid, window={"speed": 1}))
    simulation.advance(400)
    (x,) = simulation.coordinates("E")
    assert x[0] > -7 and simulation.field("E") == pytest.approx(np.exp(-((x - 4) ** 2)), abs=1e-5)


def test_a_snapshot_of_a_moving_window_starts_a_run_where_the_window_was():
    grid = {"domain": (-10, 10), "cells": 800, "boundary": "absorbing"}
    last = escrk.run(pulse(grid=grid, window={"speed": 1}), "moved.h5").fields["E"].isel(t=-1)
    for data in (last, {"file": "moved.h5"}):
        later = pulse(grid={"domain": (-3, 11), "cells": 560}, initial={"E": data})
        first = escrk.run(later).fields["E"][0]
        assert first.values == pytest.approx(np.exp(-((first["x"].values - 4) ** 2)), abs=1e-5)


def test_a_simulations_progress_may_look_at_it_but_nothing_may_copy_it():
    simulation, seen = escrk.Simulation(pulse()), []
    simulation.advance(100)
    simulation.advance(300, progress=lambda *counts: seen.append((*counts, simulation.step)))
    assert seen[-1] == (300, 300, 400)
    with pytest.raises(TypeError, match="make another from its case"):
        copy.copy(simulation)


def test_a_simulation_of_an_ode_has_numbers_for_fields():
    simulation = escrk.Simulation(EXAMPLES / "oscillator.toml")
    simulation.advance(5)
    assert simulation.field("u").shape == () and simulation.coordinates("u") == ()
    assert simulation.field("u") == pytest.approx(np.cos(1), abs=1e-6)


def test_a_simulation_that_breaks_down_says_so():
    simulation = escrk.Simulation(pulse(medium={"chi3": -0.2}, initial={"H": "3*exp(-x^2)"}))
    with pytest.raises(escrk.RunError, match="at t = "):
        simulation.advance(400)


def test_results_methods_and_materials_are_drawn_as_figures():
    from matplotlib.figure import Figure

    result = escrk.run(write_case(SLAB), "case.h5")
    mine = Figure()
    assert result.plot("reflectance", figure=mine) is mine
    frequency, transmittance = mine.axes[0].lines[1].get_data()
    airy = 1 / (1 + (8 / 6 * np.sin(2 * np.pi * frequency * 3 * 0.7)) ** 2)
    assert transmittance == pytest.approx(airy, abs=1e-3)
    assert len(escrk.plot("case.h5").axes) == len(result.plot().axes) > 5
    assert escrk.plot(result, kind="energy")._repr_png_().startswith(b"\x89PNG")
    regions = escrk.plot("RK4", escrk.method("RK547"), kind="region").axes[0]
    assert regions.get_legend_handles_labels()[1] == ["RK4", "RK547"]
    microns, index = escrk.plot_material("fused-silica").axes[0].lines[0].get_data()
    assert np.interp(0.8, microns, index) == pytest.approx(1.45332, abs=1e-5)
    with pytest.raises(escrk.InputError, match="has the panels fields"):
        result.plot("nonsense")
    with pytest.raises(escrk.InputError, match="is a .gif file"):
        result.animate("case.mp4")
    result.animate("case.gif")
    assert Path("case.gif").read_bytes().startswith(b"GIF")
