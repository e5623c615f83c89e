"""What an output holds: arrays by their paths, each of which knows its coordinates.

Nothing here knows a problem or a number of dimensions.
"""

import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

from ._errors import InputError

FORMAT_VERSION = 1
MAPPED_BYTES = 256 << 20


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


def datasets_of(file: h5py.File) -> Iterator[tuple[str, h5py.Dataset]]:
    names: list[bytes] = []
    file.id.links.visit(names.append)
    for name in names:
        if file.id.links.get_info(name).type != h5py.h5l.TYPE_HARD:
            continue
        # HDF5 1.14 cannot open a dataset that escrk 0.1.0 left without rows.
        if isinstance(item := file.get(name), h5py.Dataset):
            yield "/" + name.decode(errors="replace"), item


def read(file: h5py.File, name: str, keep: Callable[[h5py.Dataset], Any]) -> Contents:
    """The run's own datasets, without those that a user has added. `keep` gives their values."""
    attributes = dict(file.attrs)
    if "format_version" not in attributes:
        raise InputError(f"{name}: is not an output of escrk")
    if (version := attributes["format_version"]) > FORMAT_VERSION:
        raise InputError(f"{name}: has format version {version}; use a newer escrk")
    marker = b"storage_offset" if "storage_offset" in file["t"].attrs else b"units"
    own = {path: one for path, one in datasets_of(file) if h5py.h5a.exists(one.id, marker)}
    paths = {dataset.id: path for path, dataset in own.items()}

    groups: dict[str, dict[str, Array]] = {"/": {}}
    for path, dataset in own.items():
        if h5py.h5ds.is_scale(dataset.id):
            axes = [path]
        else:
            axes = []
            for axis in range(dataset.ndim):
                scales: list[Any] = []
                if h5py.h5ds.get_num_scales(dataset.id, axis) > 0:
                    h5py.h5ds.iterate(dataset.id, axis, scales.append)
                axes += [paths[scale] for scale in scales if scale in paths][:1]
        if axes and len(axes) == dataset.ndim:
            array = Array(path, dataset.attrs["units"], keep(dataset), tuple(axes))
            groups.setdefault(posixpath.dirname(path), {})[array.name] = array
    return Contents(name, attributes, groups)


def load(path: str, name: str) -> Contents:
    """Needs the file no longer. Large datasets are mapped, and so read only where they are used."""

    def keep(dataset: h5py.Dataset) -> Any:
        if dataset.nbytes < MAPPED_BYTES or dataset.id.get_offset() is None:
            return dataset[...]
        return np.memmap(path, dataset.dtype, "c", dataset.id.get_offset(), dataset.shape)

    # This driver opens a file that has no name, and shares no cache with any h5py.File of the user.
    with h5py.File(path, "r", driver="stdio", locking=False) as file:
        return read(file, name, keep)
