"""Arrays of two dimensions from Python."""

import escrk
import numpy as np
import pytest
import xarray

X, Y = np.linspace(0, 1, 21), np.linspace(0, 2, 31)
VALUES = 2 + X[:, None] + Y**2 / 2
LABELLED = xarray.DataArray(VALUES, {"x": X, "y": Y})


def final(epsilon, field="sin(pi*x)*sin(pi*y)", end=0.3):
    case = {
        "problem": "maxwell",
        "units": "natural",
        "grid": {"domain": [[0, 1], [0, 2]], "cells": [16, 24], "boundary": "pec"},
        "medium": {"epsilon": epsilon},
        "initial": {"Ez": field},
        "time": {"end": end, "steps": 12},
    }
    return escrk.run(case).fields["Ez"]


@pytest.mark.parametrize(
    "data",
    [
        ((X, Y), VALUES),
        xarray.DataArray(VALUES.T[::-1], {"y": Y[::-1], "x": X}),
        xarray.DataArray(VALUES, [("x", 1e3 * X, {"units": "mm"}), ("y", Y)]),
        {"data": ((X + 1, Y), VALUES / 2), "x_shift": [-1, 0], "scale": 2},
        ((LABELLED["x"], LABELLED["y"]), LABELLED.T),
        ((LABELLED["y"], LABELLED["x"]), VALUES.T),
        {"data": VALUES.T, "axes": ["y", "x"], "extent": [[0, 1], [0, 2]]},
    ],
    ids=["pair", "xarray", "units", "keys", "labelled values", "labelled axes", "extent"],
)
def test_an_array_is_read_as_its_formula(data):
    np.testing.assert_allclose(final(data), final("2 + x + y^2/2"), atol=1e-12)


def test_one_dimension_lies_along_its_own_axis():
    np.testing.assert_allclose(final(xarray.DataArray(2 + Y, {"y": Y})), final("2 + y"), atol=1e-12)


def test_a_result_starts_another_run():
    last = final(2).isel(t=-1)
    np.testing.assert_allclose(final(2, last).isel(t=0), last, atol=1e-14)


def test_a_transposed_array_is_refused():
    with pytest.raises(escrk.InputError, match="do not fit"):
        final(((X, Y), VALUES.T))


def test_axes_that_contradict_the_labels_give_a_warning():
    square = xarray.DataArray(2 + Y[:, None] + 0 * Y, {"x": Y, "y": Y})
    with pytest.warns(escrk.RunWarning, match="transposes it"):
        final({"data": square, "axes": ["y", "x"]})
