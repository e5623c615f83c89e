"""From a dict or a path, and a call's arguments, to what the solver reads."""

import json
import numbers
import os
import re
from collections.abc import Mapping
from typing import Any

from . import _core
from ._data import Data, as_data, is_sequence, require_plain
from ._errors import InputError

FilePath = str | os.PathLike[str]
Case = FilePath | Mapping[str, Any]

# Under any other key, a pair of sequences or a DataArray is data.
NEVER_DATA = ("domain", "crop", "extent", "a", "frequencies")
MOST_NESTING = 16


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")


def key_text(key: object, place: str) -> str:
    if not isinstance(key, str):
        raise InputError(f"{place}: a key must be text, and {key!r} is not")
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else quoted(key)


class TomlWriter:
    """Data stay arrays, which the text refers to by number. None stands for an absent key."""

    def __init__(self) -> None:
        self.arrays: list[Data] = []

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

    def override(self, key: str, value: Any) -> str:
        if value is None:
            raise InputError(
                f"{key} = None: an override cannot remove a key; copy the case instead"
            )
        return f"{key}={self.value(value, key)}"

    def data(self, value: Any, options: Mapping[str, Any], place: str, depth: int) -> str | None:
        if not (data := as_data(value, options, place)):
            return None
        self.arrays.append(data)
        table = {**options, "array": len(self.arrays) - 1, **data.keys}
        return self.value(table, place, depth)

    def value(self, value: Any, place: str, depth: int = 0) -> str:
        if depth > MOST_NESTING:
            raise InputError(f"{place}: nests deeper than the limit of {MOST_NESTING}")
        if hasattr(value, "_in_case"):  # a Method
            return str(value._in_case)
        if getattr(value, "ndim", None) == 0:
            require_plain(value, place)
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
            raise InputError(f"{place}.data: must be (x, values), or come with extent or spacing")
        if isinstance(value, Mapping):
            return "{" + ", ".join(self.assignments(value, place, depth + 1)) + "}"
        if not is_sequence(value):
            advice = "; give a formula as text, or arrays (x, values)" if callable(value) else ""
            raise InputError(f"{place}: a case cannot hold a {type(value).__name__}{advice}")
        may_be_data = place.rpartition(".")[2] not in NEVER_DATA
        if may_be_data and (text := self.data(value, {}, place, depth)):
            return text
        require_plain(value, place)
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


def as_overrides(overrides: object) -> Mapping[str, Any]:
    if overrides is not None and not isinstance(overrides, Mapping):
        raise TypeError('overrides must be a dict, such as {"grid.cells": 800}')
    return overrides or {}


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
    assignments = [writer.override(key, value) for key, value in as_overrides(overrides).items()]
    if isinstance(case, Mapping):
        request.set_input(b"case", assignments)
        request.set_text(writer.document(case))
    elif isinstance(case, str | os.PathLike):
        request.set_input(path_bytes(case, "case"), assignments)
    else:
        raise TypeError(f"case must be a path or a dict, and not a {type(case).__name__}")
    for data in writer.arrays:
        request.add_array(data.axes, data.values)
    return request
