"""Materials and initial fields from arrays, in two and three dimensions."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from scatterers import cylinder_error, run, slab_error, write
from support import contents, escrk

GRID = {"domain": [[0, 1], [0, 2]], "cells": [16, 24], "boundary": "pec"}
TIME = {"end": 0.3, "steps": 12}
FORMULA = "2 + x + y^2/2 - x*y/4"  # which any of the interpolants reproduces
X, Y = np.linspace(0, 1, 21), np.linspace(0, 2, 31)
EXTENT = [[0, 1], [0, 2]]


def values(x=X, y=Y):
    return 2 + x[:, None] + y**2 / 2 - x[:, None] * y / 4


def save(data, name="epsilon", units=None, attach=True, **axes):
    with h5py.File("data.h5", "w") as file:
        file[name] = data
        for i, (axis, coordinates) in enumerate(axes.items()):
            file[axis] = coordinates
            if units:
                file[axis].attrs["units"] = units
            if attach:
                file[axis].make_scale(axis)
                file[name].dims[i].attach_scale(file[axis])
    return {"file": "data.h5"}


def save_npy(data):
    np.save("data.npy", data)
    return {"file": "data.npy"}


def matlab():
    entry = save(values().T)
    with h5py.File("data.h5", "a") as file:
        file["epsilon"].attrs["MATLAB_class"] = "double"
    return {**entry, "extent": EXTENT, "axes": ["x", "y"]}


def final(epsilon, field="sin(pi*x)*sin(pi*y)", grid=GRID):
    summary = run(
        grid=grid,
        medium={"epsilon": epsilon},
        initial={"Ez": field},
        time=TIME,
        output={"snapshots": 1},
    )
    return contents("out.h5")["Ez"], summary["stderr"]


UNEVEN = 2 * np.linspace(0, 1, 31) ** 1.2
FORMS = {
    "scales": lambda: save(values(), x=X, y=Y),
    "y first": lambda: save(values().T, y=Y, x=X),
    "descending": lambda: save(values()[::-1, ::-1], x=X[::-1], y=Y[::-1]),
    "uneven": lambda: save(values(y=UNEVEN), x=X, y=UNEVEN),
    "units": lambda: save(values(), units="mm", x=1000 * X, y=1000 * Y),
    "beside": lambda: save(values().T, attach=False, x=X, y=Y),
    "plane": lambda: save(values()[:, :, None], x=X, y=Y, z=[0.3]),
    "renamed": lambda: {**save(values().T, v=Y, u=X), "axes": ["y", "x"]},
    "snapshot": lambda: {**save([values(), 0 * values()], t=[0, 1], x=X, y=Y), "snapshot": 0},
    "shifted": lambda: {
        **save(values() / 2, x=X + 1, y=Y - 3),
        "x_shift": [-1, 3],
        "scale": 2,
    },
    "matlab": matlab,
    "npy": lambda: {**save_npy(values()), "extent": EXTENT, "axes": ["x", "y"]},
    "npy image": lambda: {
        **save_npy(np.ascontiguousarray(values().T[::-1])),
        "extent": [[0, 1], [2, 0]],
        "axes": ["y", "x"],
    },
    "npy fortran": lambda: {
        **save_npy(np.asfortranarray(values(np.arange(41) / 20, np.arange(61) / 15), ">f8")),
        "spacing": [1 / 20, 1 / 15],
        "axes": ["x", "y"],
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_an_array_is_read_as_its_formula(form):
    found, messages = final(FORMS[form]())
    np.testing.assert_allclose(found, final(FORMULA)[0], atol=1e-12)
    assert "warning" not in messages


def test_data_along_one_axis_lie_along_that_axis():
    np.testing.assert_allclose(final(save(2 + Y, y=Y))[0], final("2 + y")[0], atol=1e-12)
    np.savetxt("data.csv", np.column_stack([X, 2 + X]), header="x epsilon")
    np.testing.assert_allclose(final({"file": "data.csv"})[0], final("2 + x")[0], atol=1e-12)


def test_an_array_in_three_dimensions():
    z = np.linspace(-1, 0, 9)
    grid = {"domain": [*EXTENT, [-1, 0]], "cells": [8, 10, 6], "boundary": "pec"}
    data = (values()[:, :, None] - z).transpose(2, 0, 1)
    found, _ = final(save(data, z=z, x=X, y=Y), grid=grid)
    np.testing.assert_allclose(found, final(FORMULA + " - z", grid=grid)[0], atol=1e-12)


def test_an_order_that_is_guessed_is_told():
    assert 'taken as axes = ["x", "y"]' in final({**save_npy(values()), "extent": EXTENT})[1]


def spoilt(value):
    data = values()
    data[4, 15] = value
    return save(data, x=X, y=Y)


def truncated():
    entry = save_npy(values())
    Path("data.npy").write_bytes(Path("data.npy").read_bytes()[:-1])
    return entry


def table_along_y():
    np.savetxt("data.csv", np.column_stack([Y, 2 + Y]), header="z epsilon")
    return {"file": "data.csv"}


HOLED = np.delete(np.linspace(0, 2, 61), range(20, 30))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (lambda: spoilt(np.nan), "at x = 0.2, y = 1 is missing"),
        (lambda: spoilt(-50), "must be positive"),
        (lambda: save(values(), x=X, y=Y / 2), "do not cover 0 to 2"),
        (lambda: save(values(), x=np.roll(X, 3), y=Y), "x must rise, or fall"),
        (lambda: save(values(y=HOLED), x=X, y=HOLED), "gap in the data"),
        (lambda: save(values(), u=X, v=Y), "which dimension is which"),
        (lambda: save(values(), x=X, z=Y), "varies along z"),
        (lambda: save(values()[:, :1], x=X, y=Y[:1]), "only one point along y"),
        (lambda: save(values(), units="s", x=X, y=Y), "but x is in m"),
        (lambda: save(values(), name="eps", x=X, y=Y), "/eps (21 x 31)"),
        (lambda: {**save(values(), x=X, y=Y), "snapshot": 0}, "no snapshots"),
        (lambda: {**save(values(), x=X, y=Y), "x_shift": 1}, "each of the 2 axes"),
        (lambda: {**save(values(), x=X, y=Y), "axes": ["x", "x"]}, "are one axis"),
        (lambda: save(values() + 1j, x=X, y=Y), "real numbers"),
        (lambda: save_npy(values() + 1j), "real numbers"),
        (lambda: save_npy(values()), "give extent"),
        (truncated, "damaged"),
        (table_along_y, "'x'"),
    ],
)
def test_an_array_is_never_misread(entry, message):
    assert message in run(status=2, grid=GRID, medium={"epsilon": entry()}, time=TIME)["stderr"]


def test_an_earlier_output_starts_a_run():
    grid = {"domain": EXTENT, "cells": [12, 20], "boundary": ["periodic", "pec"]}
    case = {"grid": grid, "output": {"snapshots": 3}}
    wave = "sin(2*pi*x)*sin(pi*y)"
    run(**case, initial={"Ez": wave, "Hz": wave}, time={"end": 0.6, "steps": 24})
    shutil.move("out.h5", "old.h5")
    names = ["Ex", "Ey", "Ez", "Hx", "Hy", "Hz"]
    run(**case, initial={name: {"file": "old.h5", "snapshot": 1} for name in names}, time=TIME)
    for name in names:
        np.testing.assert_allclose(
            contents("out.h5")[name][-1], contents("old.h5")[name][-1], atol=1e-13
        )


def test_a_field_is_interpolated_at_sixth_order():
    def error(points):
        x, y = np.linspace(0, 1, points), np.linspace(0, 2, 2 * points)
        entry = save(np.outer(np.sin(np.pi * x), np.sin(np.pi * y)), name="Ez", x=x, y=y)
        return abs(final(1, entry)[0] - final(1)[0]).max()

    assert 0 < error(28) < error(14) / 2**5.5


@pytest.mark.parametrize("component", ["z", "y"])
def test_pixels_are_smoothed_as_objects_are(component):
    def draw_disc(centre, radius):
        x = (np.arange(1000) + 0.5) / 500 - 1
        inside = np.hypot(x[:, None] - centre[0], x - centre[1]) < radius
        return {"medium": {"epsilon": {**save(1 + 5 * inside, x=x, y=x), "pixels": True}}}

    def draw_slab(start, end):
        x = (np.arange(2000) + 0.5) / 1000 - 1
        entry = save_npy(np.outer(1 + 5 * ((x > start) & (x < end)), [1, 1]))
        where = {"extent": [[-1, 1], [0, 3]], "axes": ["x", "y"], "pixels": True}
        return {"medium": {"epsilon": {**entry, **where}}}

    for error, draw in [(cylinder_error, draw_disc), (slab_error, draw_slab)]:
        assert error(48, component, {"epsilon": 6}, draw=draw) < 1.5 * error(
            48, component, {"epsilon": 6}
        )


def rough_case():
    rng = np.random.default_rng(2)
    x, y = np.linspace(0, 4, 150), np.linspace(0, 2, 31)
    save(np.exp(-(((x[:, None] - 0.3) / 0.7) ** 2)) * np.sin(np.pi * y), name="Hz", x=x, y=y)
    mask = save_npy(1 + 3 * (rng.random((40, 20)) > 0.7))
    return {
        "grid": {"domain": [[0, 4], [0, 2]], "cells": [120, 24], "boundary": ["periodic", "pec"]},
        "medium": {"epsilon": {**mask, "extent": [[0, 4], [0, 2]], "axes": ["x", "y"]}},
        "initial": {"Hz": {"file": "data.h5"}},
        "time": {"end": 0.5, "dt": 1 / 64},
    }


def test_a_resumed_run_needs_no_file():
    case = write(**rough_case(), output={"snapshots": 2})
    escrk("run", case, "-o", "whole.h5", "--set", "time.end=1", "--threads", 2)
    escrk("run", case, "-o", "parts.h5", "--threads", 1)
    Path("data.h5").unlink()
    Path("data.npy").unlink()
    escrk("resume", "parts.h5", "--end", 1)
    for name in ("Ex", "Hz"):
        np.testing.assert_array_equal(
            contents("parts.h5")[name][-1], contents("whole.h5")[name][-1]
        )
