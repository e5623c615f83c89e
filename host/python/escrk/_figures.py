"""The pictures of `escrk plot`, as figures. matplotlib is imported only when one is drawn."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core
from ._case import Case, FilePath, request_for
from ._errors import InputError, as_own_errors
from ._methods import Method, method
from ._result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    *inputs: Result | Method | Case,
    kind: str | None = None,
    field: str | None = None,
    time: float | None = None,
    frequency: float | None = None,
    at: Sequence[float] | None = None,
    overrides: Mapping[str, Any] | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Draws a case, a run, the studies of `escrk converge` or `escrk bench`, or methods.

    Args:
        inputs: A Maxwell case, as a dict or a .toml file, which is not run; a `Result`; methods or
            their names; or paths of an output or of studies.
        kind: One panel alone.
        frequency: For a case, that at which its index is drawn; by default that of its light.
        overrides: For a case, as in `run`.

    The other arguments are those of `Result.plot`.
    """
    from ._plot import cases
    from ._plot import inputs as plot_inputs
    from ._plot.choice import Choice

    if not inputs:
        raise TypeError("plot needs something to draw")
    choice = Choice(field, time, frequency, at)
    files, methods = [], []
    for one in inputs:
        is_case = not isinstance(one, Result | Method | Mapping) and Path(one).suffix == ".toml"
        if len(inputs) > 1 and (is_case or isinstance(one, Result | Mapping)):
            raise InputError("a case or a run is drawn on its own")
        if isinstance(one, Mapping) or (is_case and not isinstance(one, Result | Method)):
            request = request_for(one, overrides, "cpu", 1, None)
            with as_own_errors():
                description = _core.describe_structure(request, frequency)
            return cases.sheet(description, choice).draw(kind, figure)
        if overrides:
            raise InputError("overrides are for a case")
        if isinstance(one, Result):
            return one.plot(kind, **vars(choice), figure=figure)
        if not isinstance(one, Method) and os.path.exists(one):
            files.append(Path(one))
            continue
        try:
            found = method(one if isinstance(one, Method) else os.fspath(one))
        except InputError as error:
            raise InputError(f"{one}: no such file; as a method: {error}") from None
        methods.append({key: value for key, value in vars(found).items() if value is not None})
    with contextlib.ExitStack() as open_files:
        return plot_inputs.choose_sheet(files, methods, open_files, choice).draw(kind, figure)


def plot_material(
    name: FilePath | None = None, kind: str | None = None, *, figure: Figure | None = None
) -> Figure:
    """Draws n and k of a built-in material, of a file from refractiveindex.info, or with no name of
    all that are built in."""
    from ._plot import materials

    with as_own_errors():
        curves = json.loads(_core.material_curves("" if name is None else os.fspath(name)))
    return materials.sheet(curves).draw(kind, figure)
