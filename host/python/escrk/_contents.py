"""What an output holds: arrays by their paths, each of which knows its coordinates.

Nothing here knows a problem or a number of dimensions.
"""

import contextlib
import posixpath
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5ds, h5l, h5o

from ._errors import InputError

FORMAT_VERSION = 1


@dataclass
class Array:
    path: str
    units: str
    values: Any  # a NumPy array, or the dataset of an open file
    axes: tuple[str, ...]  # the paths of its coordinates; its own, if it is one

    @property
    def name(self) -> str:
        return posixpath.basename(self.path)

    @property
    def is_coordinate(self) -> bool:
        return self.axes == (self.path,)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]


@dataclass
class Contents:
    name: str
    attributes: dict[str, Any]
    groups: dict[str, dict[str, Array]]  # by path, and then by name

    def __getitem__(self, path: str) -> Array:
        group, name = posixpath.split(posixpath.join("/", path))
        return self.groups[group][name]

    def below(self, parent: str) -> dict[str, dict[str, Array]]:
        """The groups in `parent`, by their names."""
        return {
            posixpath.basename(path): group
            for path, group in self.groups.items()
            if path != parent and posixpath.dirname(path) == parent
        }


# These use h5py's low-level objects, since the others would cost more than a small run does.


def own_datasets(file: h5py.File) -> dict[str, h5d.DatasetID]:
    """Without those that a user has added."""
    marker = (
        b"storage_offset" if h5a.exists(file.id, b"storage_offset", obj_name=b"t") else b"units"
    )
    names: list[bytes] = []
    file.id.links.visit(names.append)
    found = {}
    for name in names:
        # HDF5 1.14 cannot open a dataset that escrk 0.1.0 left without rows.
        with contextlib.suppress(KeyError):
            if file.id.links.get_info(name).type == h5l.TYPE_HARD:
                item = h5o.open(file.id, name)
                if isinstance(item, h5d.DatasetID) and h5a.exists(item, marker):
                    found["/" + name.decode(errors="replace")] = item
    return found


def units_of(dataset: h5d.DatasetID) -> str:
    attribute = h5a.open(dataset, b"units")
    units = np.empty(attribute.shape, attribute.dtype)
    attribute.read(units)
    text = units.flat[0]
    return text.decode(errors="replace") if isinstance(text, bytes) else str(text)


def axes_of(dataset: h5d.DatasetID, paths: dict[h5d.DatasetID, str]) -> tuple[str, ...]:
    """Empty unless each axis has one of the run's own scales."""
    if h5ds.is_scale(dataset):
        return (paths[dataset],)
    axes: list[str] = []
    for axis in range(dataset.rank):
        scales: list[h5d.DatasetID] = []
        if h5ds.get_num_scales(dataset, axis) > 0:
            h5ds.iterate(dataset, axis, scales.append)
        axes += [paths[scale] for scale in scales if scale in paths][:1]
    return tuple(axes) if len(axes) == dataset.rank else ()


def open_file(path: str | PathLike[str]) -> h5py.File:
    # An output needs no lock to be read, and some cluster file systems have none. This driver opens
    # a file that has no name, and shares no cached row counts with an h5py.File of the user's.
    return h5py.File(path, "r", driver="stdio", locking=False)


def read(file: h5py.File, name: str, values_of: Callable[[h5d.DatasetID], Any]) -> Contents:
    attributes = dict(file.attrs)
    if "format_version" not in attributes:
        raise InputError(f"{name}: is not an output of escrk")
    if (version := attributes["format_version"]) > FORMAT_VERSION:
        raise InputError(f"{name}: has format version {version}; use a newer escrk")
    datasets = own_datasets(file)
    paths = {dataset: path for path, dataset in datasets.items()}
    groups: dict[str, dict[str, Array]] = {"/": {}}
    for path, dataset in datasets.items():
        if axes := axes_of(dataset, paths):
            array = Array(path, units_of(dataset), values_of(dataset), axes)
            groups.setdefault(posixpath.dirname(path), {})[array.name] = array
    return Contents(name, attributes, groups)
