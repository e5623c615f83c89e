"""What the user wants to see of a case or a run in two or three dimensions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError


@dataclass(frozen=True)
class Choice:
    field: str | None = None
    time: float | None = None
    frequency: float | None = None
    at: Sequence[float] | None = None

    def allow(self, *usable: str) -> None:
        needs = {
            "field": "fields in two or three dimensions",
            "time": "a still picture of snapshots in two or three dimensions",
            "frequency": "a case, or a run with a [[dft]]",
            "at": "three dimensions",
        }
        for name, need in needs.items():
            if getattr(self, name) is not None and name not in usable:
                raise InputError(f"{name} = {getattr(self, name)}: needs {need}")


def nearest(values: Any, wanted: float, name: str) -> int:
    """A value well outside their range is more likely in the wrong units than wanted."""
    wanted = float(wanted)  # it may be an element of a DataArray
    low, high = values.min(), values.max()
    slack = 0.01 * max(abs(low), abs(high))
    if not low - slack <= wanted <= high + slack:
        raise InputError(
            f"{name} = {wanted:g}: the output has {low:g} to {high:g}, in the units of the case"
        )
    return int(np.abs(values - wanted).argmin())
