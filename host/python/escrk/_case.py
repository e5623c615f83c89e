"""From a dict or a path, and a call's arguments, to what the solver reads."""

import json
import numbers
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._errors import InputError

FilePath = str | os.PathLike[str]
Case = FilePath | Mapping[str, Any]

# Under any other key, a pair of sequences is data.
LISTS_OF_LISTS = ("domain", "crop", "extent", "a")
MOST_NESTING = 16


def is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def key_text(key: object, place: str) -> str:
    if not isinstance(key, str):
        raise InputError(f"{place}: a key must be text, and {key!r} is not")
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else quoted(key)


def real_array(values: object, place: str) -> Any:
    if np.ma.is_masked(values):
        raise InputError(f"{place}: has masked values; remove or fill them")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{place}: is not an array of numbers: {error}") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{place}: needs real numbers, but has {array.dtype}")
    return np.asarray(array, dtype=float, order="C")


def labels_of(value: Any, place: str) -> dict[str, list[str]]:
    """The names and units of an xarray.DataArray's dimensions, and last the unit of its values."""
    if not hasattr(value, "coords"):
        return {}
    names = [str(name) for name in value.dims]
    if len(names) > 1 and not {name.removesuffix("_half") for name in names} <= {"x", "y", "z"}:
        raise InputError(
            f"{place}: has the dimensions {value.dims}, but data lie along x, y and z; select or "
            "rename some, or pass plain arrays"
        )
    series = [*(value.coords[name] for name in value.dims), value]
    return {"names": names, "units": [str(one.attrs.get("units", "")) for one in series]}


def as_data(value: Any, place: str) -> tuple[list[Any], Any] | None:
    """The axes and values of (x, values), ((x, y), values) or an xarray.DataArray; else None."""
    if hasattr(value, "coords") and value.ndim > 0:
        if missing := [name for name in value.dims if name not in value.coords]:
            raise InputError(f"{place}: has no coordinate along {missing[0]}")
        axes, values = [value.coords[name].values for name in value.dims], value.values
    elif isinstance(value, list | tuple) and len(value) == 2 and all(map(is_sequence, value)):
        first, values = value
        has_several_axes = isinstance(first, list | tuple) and any(map(is_sequence, first))
        if has_several_axes and isinstance(value, list) and isinstance(values, tuple):
            return None  # a list of two pairs
        axes = list(first) if has_several_axes else [first]
    else:
        return None
    axes, values = [real_array(axis, place) for axis in axes], real_array(values, place)
    if any(axis.ndim != 1 for axis in axes) or values.shape != tuple(map(len, axes)):
        shapes = " and ".join(str(axis.shape) for axis in axes)
        raise InputError(
            f"{place}: data are (x, values), but coordinates of shape {shapes} do not fit values "
            f"of shape {values.shape}"
        )
    return axes, values


class TomlWriter:
    """Data stay arrays, which the text refers to by number. None stands for an absent key."""

    def __init__(self) -> None:
        self.arrays: list[tuple[list[Any], Any]] = []

    def document(self, case: Mapping[str, Any]) -> str:
        lines, sections = [], []
        for key, value in case.items():
            name = key_text(key, "case")
            if isinstance(value, Mapping):
                sections += [f"[{name}]", *self.assignments(value, name, 1)]
            elif value is not None:
                lines.append(f"{name} = {self.value(value, name)}")
        return "\n".join(lines + sections)

    def assignments(self, table: Mapping[str, Any], place: str, depth: int) -> list[str]:
        return [
            f"{key_text(key, place)} = {self.value(value, f'{place}.{key}', depth)}"
            for key, value in table.items()
            if value is not None
        ]

    def data(self, value: Any, options: Mapping[str, Any], place: str, depth: int) -> str | None:
        if not (data := as_data(value, place)):
            return None
        self.arrays.append(data)
        table = {**options, "array": len(self.arrays) - 1, **labels_of(value, place)}
        return self.value(table, place, depth)

    def value(self, value: Any, place: str, depth: int = 0) -> str:
        if depth > MOST_NESTING:
            raise InputError(f"{place}: nests deeper than the limit of {MOST_NESTING}")
        if hasattr(value, "_in_case"):  # a Method
            return str(value._in_case)
        if getattr(value, "ndim", None) == 0:
            value = value.item()
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
            return str(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, str | os.PathLike):
            return quoted(os.fsdecode(value))
        if isinstance(value, Mapping) and "data" in value:
            options = {key: option for key, option in value.items() if key != "data"}
            if text := self.data(value["data"], options, place, depth):
                return text
        if isinstance(value, Mapping):
            return "{" + ", ".join(self.assignments(value, place, depth + 1)) + "}"
        if not is_sequence(value):
            advice = "; give a formula as text, or arrays (x, values)" if callable(value) else ""
            raise InputError(f"{place}: a case cannot hold a {type(value).__name__}{advice}")
        may_be_data = place.rpartition(".")[2] not in LISTS_OF_LISTS
        if may_be_data and (text := self.data(value, {}, place, depth)):
            return text
        items = (self.value(item, f"{place}[{i}]", depth + 1) for i, item in enumerate(value))
        return "[" + ", ".join(items) + "]"


def path_bytes(path: FilePath, name: str) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a path, and not a {type(path).__name__}")
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise InputError(f"{name} = {path!r}: is not the name of a file")
    return encoded


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, and not a {type(value).__name__}")
    if not least <= int(value) <= most:
        raise InputError(f"{name} = {value}: must be from {least} to {most}")
    return int(value)


def request_for(
    case: Case,
    overrides: Mapping[str, Any] | None,
    backend: str,
    threads: int | None,
    device: int | None,
) -> _core.Request:
    if backend not in ("auto", "cpu", "cuda"):
        raise InputError(f"backend = {backend!r}: must be one of auto, cpu, cuda")
    request = _core.Request()
    request.set_machine(
        backend,
        0 if threads is None else whole_number(threads, "threads", 1, _core.most_threads),
        -1 if device is None else whole_number(device, "device", 0, 1023),
    )
    writer = TomlWriter()
    assignments = [f"{key}={writer.value(value, key)}" for key, value in (overrides or {}).items()]
    if isinstance(case, Mapping):
        request.set_input(b"case", assignments)
        request.set_text(writer.document(case))
    elif isinstance(case, str | os.PathLike):
        request.set_input(path_bytes(case, "case"), assignments)
    else:
        raise TypeError(f"case must be a path or a dict, and not a {type(case).__name__}")
    for axes, values in writer.arrays:
        request.add_array(axes, values)
    return request
