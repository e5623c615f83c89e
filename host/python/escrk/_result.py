"""The results of a run, as xarray objects and pictures."""

from __future__ import annotations

import math
import os
import posixpath
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from h5py import h5d, h5s

from . import _contents, _core, _volumes
from ._case import FilePath, path_bytes
from ._errors import InputError, as_own_errors

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure


# From these sizes on, a dataset is mapped and not copied: from memory, and from a named file.
MAPPED_MEMORY_BYTES = 1 << 20
MAPPED_FILE_BYTES = 256 << 20


class Result:
    """What a run has found. It can be pickled.

    Attributes:
        summary: The JSON of `escrk run --json`, as a dict.
        warnings: The texts of the run's warnings. A file does not keep them.
    """

    __module__ = "escrk"

    def __init__(self, summary: dict[str, Any], contents: _contents.Contents) -> None:
        self.summary = summary
        self.warnings: list[str] = []
        self._contents = contents

    @cached_property
    def fields(self) -> xarray.Dataset:
        """The snapshots and their energies. `attrs["case"]` is the case with all its defaults."""
        # Those two are of no use without their file, and too large for netCDF 3.
        facts = self._contents.attributes.items()
        attributes = {key: fact for key, fact in facts if key not in ("run_id", "storage_id")}
        fields = self._dataset(self._contents.groups["/"], attributes)
        return fields.set_coords("origin") if "origin" in fields else fields

    @cached_property
    def probes(self) -> dict[str, xarray.Dataset]:
        """The fields at each probe, at every step."""
        return self.group("probes")

    @cached_property
    def flux(self) -> dict[str, xarray.Dataset]:
        """The spectrum of each flux."""
        return self.group("flux")

    @cached_property
    def dft(self) -> dict[str, xarray.Dataset]:
        """The complex fields of each [[dft]]: the integrals of F exp(2 pi i f t) dt.

        They are copies in memory. `group("dft")` has their real and imaginary parts as stored.
        """
        found = self.group("dft")
        for parts in found.values():
            for name in (name for name in _volumes.COMPONENTS if f"{name}_real" in parts):
                real, imaginary = parts[f"{name}_real"], parts[f"{name}_imag"]
                parts[name] = (real + 1j * imaginary).assign_attrs(real.attrs)
                del parts[real.name], parts[imaginary.name]
        return found

    def group(self, name: str) -> dict[str, xarray.Dataset]:
        """The monitors in any group of the output, by their names."""
        monitors = self._contents.below(posixpath.join("/", name))
        return {key: self._dataset(arrays, {}) for key, arrays in monitors.items()}

    def plot(
        self,
        kind: str | None = None,
        *,
        field: str | None = None,
        time: float | None = None,
        frequency: float | None = None,
        at: Sequence[float] | None = None,
        figure: Figure | None = None,
    ) -> Figure:
        """Draws the picture of `escrk plot`. Numbers are in the units of the case.

        Args:
            kind: One panel alone, such as "fields", "structure", "dft:NAME" or "spectrum".
            field: In 2D and 3D, a component such as "Ez"; the size "E" or "H"; or "intensity".
            time: In 2D and 3D, the snapshot nearest to this is drawn.
            frequency: That of a [[dft]] nearest to this is drawn.
            at: In 3D, the point that the three slices pass through.
            figure: An empty figure to draw on, such as `matplotlib.pyplot.figure()`.
        """
        from ._plot import choice, output, runs

        chosen = choice.Choice(field, time, frequency, at)
        return runs.sheet(output.Output(self._contents), chosen).draw(kind, figure)

    def animate(
        self,
        path: FilePath,
        kind: str | None = None,
        *,
        field: str | None = None,
        frequency: float | None = None,
        at: Sequence[float] | None = None,
    ) -> None:
        """Saves a GIF of the snapshots, or with the kind "dft:NAME" of one period of that wave.

        The other arguments are those of `plot`.
        """
        from ._plot import animation, choice, output

        if Path(path).suffix.lower() != ".gif":
            raise InputError(f"{os.fspath(path)}: an animation is a .gif file")
        chosen = choice.Choice(field, None, frequency, at)
        animation.save(output.Output(self._contents), path, kind, chosen)

    def to_paraview(self, path: FilePath, *, force: bool = False) -> list[Path]:
        """Writes a 2D or 3D run as NAME.pvd and a folder NAME-vtk. Returns the files to open."""
        from . import _paraview

        with as_own_errors():
            return _paraview.save(self._contents, Path(path), force)

    def _dataset(
        self, arrays: dict[str, _contents.Array], attributes: dict[str, Any]
    ) -> xarray.Dataset:
        import xarray

        axes = {axis for array in arrays.values() for axis in array.axes}
        found = {array.path: array for array in arrays.values()}
        found |= {axis: self._contents[axis] for axis in sorted(axes)}
        # While a run goes on, one dataset may be a row ahead of another.
        rows = {axis: len(found[axis]) for axis in axes}
        for array in found.values():
            rows[array.axes[0]] = min(rows[array.axes[0]], len(array))
        variables = {
            array.name: (
                [posixpath.basename(axis) for axis in array.axes],
                array[: rows[array.axes[0]]],
                {"units": array.units},
            )
            for array in found.values()
        }
        return xarray.Dataset(variables, attrs=attributes)

    def __getstate__(self) -> dict[str, Any]:
        return {"summary": self.summary, "warnings": self.warnings, "_contents": self._contents}

    def __repr__(self) -> str:
        facts, groups = self._contents.attributes, self._contents.groups
        parts = [name for name, array in groups["/"].items() if not array.is_coordinate]
        parts += [path[1:] for path in groups if path != "/"]
        state = "" if facts["completed"] else ", unfinished"
        return (
            f"<escrk.Result of {facts['problem']} by {facts['method']}{state}: {', '.join(parts)}>"
        )


def read_contents(path: str, name: str | None) -> _contents.Contents:
    """They outlive the file, even if it is deleted or replaced. One in memory has no name."""
    least_mapped = MAPPED_FILE_BYTES if name else MAPPED_MEMORY_BYTES

    def values_of(dataset: h5d.DatasetID) -> Any:
        shape, dtype = dataset.shape, dataset.dtype
        size = math.prod(shape) * dtype.itemsize
        if size >= least_mapped and (offset := dataset.get_offset()) is not None:
            return _core.map_file(os.fsencode(path), offset, size).view(dtype).reshape(shape)
        values = np.empty(shape, dtype)
        if size > 0:
            dataset.read(h5s.ALL, h5s.ALL, values)
        return values

    with _contents.open_file(path) as file:
        return _contents.read(file, name or "the result", values_of)


def load(output: FilePath) -> Result:
    """Reads an output file, which may be unfinished.

    A file does not keep the summary of its run, so that has only "output", "completed" and "steps".
    """
    name = os.fsdecode(path_bytes(output, "output"))
    try:
        contents = read_contents(name, name)
    except (OSError, KeyError) as error:
        reason = f"is not an output of escrk ({error})" if os.path.exists(name) else "no such file"
        raise InputError(f"{name}: {reason}") from None
    facts = contents.attributes
    summary = {"output": name, "completed": bool(facts["completed"]), "steps": int(facts["steps"])}
    return Result(summary, contents)
