"""The pictures of `escrk plot`, as figures. matplotlib is imported only when one is drawn."""

from __future__ import annotations

import contextlib
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

from . import _core
from ._case import FilePath
from ._errors import InputError, as_own_errors
from ._methods import Method, method
from ._result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    *inputs: Result | Method | FilePath, kind: str | None = None, figure: Figure | None = None
) -> Figure:
    """Draws one run, the studies of `escrk converge` or `escrk bench`, or methods side by side.

    Args:
        inputs: A `Result`; methods or their names; or paths of an output or of studies.
        kind: One panel alone.
        figure: An empty figure to draw on, such as `matplotlib.pyplot.figure()`.
    """
    from ._plot import inputs as plot_inputs

    if not inputs:
        raise TypeError("plot needs something to draw")
    files, methods = [], []
    for one in inputs:
        if isinstance(one, Result):
            if len(inputs) > 1:
                raise InputError("a run is drawn on its own")
            return one.plot(kind, figure=figure)
        if not isinstance(one, Method) and os.path.exists(one):
            files.append(Path(one))
            continue
        try:
            found = method(one if isinstance(one, Method) else os.fspath(one))
        except InputError as error:
            raise InputError(f"{one}: no such file; as a method: {error}") from None
        methods.append({key: value for key, value in vars(found).items() if value is not None})
    with contextlib.ExitStack() as open_files:
        return plot_inputs.choose_sheet(files, methods, open_files).draw(kind, figure)


def plot_material(
    name: FilePath | None = None, kind: str | None = None, *, figure: Figure | None = None
) -> Figure:
    """Draws n and k of a built-in material, of a file from refractiveindex.info, or with no name of
    all that are built in."""
    from ._plot import materials

    with as_own_errors():
        curves = json.loads(_core.material_curves("" if name is None else os.fspath(name)))
    return materials.sheet(curves).draw(kind, figure)
