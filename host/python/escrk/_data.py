"""Arrays in a case, with whatever their labels say of their axes and units."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._errors import InputError

SPACE = {"x", "y", "z", "x_half", "y_half", "z_half"}
# Attributes that say that the numbers are yet to be converted, unless they have these values.
PACKING = {"scale_factor": 1, "add_offset": 0, "unitSI": 1}


class Data(NamedTuple):
    axes: list[Any]
    values: Any
    keys: dict[str, Any]  # that the case gets with them


def is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def is_labelled(value: object) -> bool:
    """Whether it is an xarray.DataArray, without importing xarray."""
    return hasattr(value, "coords")


def is_masked(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return any(map(is_masked, values))
    return bool(np.ma.is_masked(values))


def attribute(value: Any, *names: str) -> str:
    attributes = {str(key).lower(): text for key, text in getattr(value, "attrs", {}).items()}
    return next((str(attributes[name]) for name in names if name in attributes), "")


def unit_of(value: Any) -> str:
    """As xarray, astropy or pint has it."""
    if is_labelled(value):
        return attribute(value, "units", "unit")
    return str(getattr(value, "unit", getattr(value, "units", "")))


def require_plain(value: Any, place: str) -> None:
    """For a number or a list, which is taken as it stands."""
    if np.ma.is_masked(value):
        raise InputError(f"{place}: is masked")
    if getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M"):
        raise InputError(f"{place}: needs a number, but has {value.dtype}")
    if _core.needs_converting(unit := unit_of(value)):
        raise InputError(
            f"{place}: is in '{unit}'; convert it to a plain number in the case's units"
        )


def real_array(values: Any, place: str) -> Any:
    if is_masked(values):
        raise InputError(f"{place}: has masked values; remove or fill them")
    for name, neutral in PACKING.items():
        if getattr(values, "attrs", {}).get(name, neutral) != neutral:
            raise InputError(f"{place}: has the attribute {name}; apply it, and then remove it")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{place}: is not an array of numbers: {error}") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{place}: needs real numbers, but has {array.dtype}")
    return np.asarray(array, dtype=float, order="C")


def split_pair(value: Any) -> tuple[list[Any], Any] | None:
    if not (isinstance(value, list | tuple) and len(value) == 2 and all(map(is_sequence, value))):
        return None
    first, values = value
    has_several_axes = isinstance(first, list | tuple) and any(map(is_sequence, first))
    if has_several_axes and isinstance(value, list) and isinstance(values, tuple):
        return None  # a list of two pairs
    return list(first) if has_several_axes else [first], values


def labelled(axes: list[Any], values: Any, place: str) -> Data:
    """Any of them may have labels, and none is ignored."""
    names = [str(axis.dims[0]) for axis in axes if is_labelled(axis) and axis.ndim == 1]
    if len(names) != len(axes):
        names = []
    if is_labelled(values):
        own = [str(name) for name in values.dims]
        values = values.transpose(*names) if sorted(own) == sorted(names) else values
        names = names or own
    keys: dict[str, Any] = {}
    if len(names) == 1 or (names and set(names) <= SPACE):
        keys["names"] = names
    keys["units"] = [unit_of(one) for one in (*axes, values)]
    keys["labels"] = [attribute(one, "long_name", "label") for one in (*axes, values)]

    arrays = [real_array(axis, place) for axis in axes]
    data = Data(arrays, real_array(values, place), {k: v for k, v in keys.items() if any(v)})
    if any(axis.ndim != 1 for axis in arrays) or data.values.shape != tuple(map(len, arrays)):
        shapes = " and ".join(str(axis.shape) for axis in arrays)
        raise InputError(
            f"{place}: data are (x, values), but coordinates of shape {shapes} do not fit values "
            f"of shape {data.values.shape}"
        )
    return data


def from_data_array(array: Any, place: str) -> Data:
    if missing := [name for name in array.dims if name not in array.coords]:
        raise InputError(f"{place}: has no coordinate along {missing[0]}")
    if array.ndim > 1 and not set(array.dims) <= SPACE:
        raise InputError(
            f"{place}: has the dimensions {array.dims}, but data lie along axes of space; select "
            "or rename some, as .isel(t=-1) does, or pass plain arrays"
        )
    data = labelled([array.coords[name] for name in array.dims], array, place)
    if "origin" in array.coords and array.dims in (("x",), ("x_half",)):  # of a moving window
        data.axes[0] = data.axes[0] + float(array.coords["origin"])
    return data


def without_coordinates(values: Any, place: str) -> Data:
    """Its extent or spacing takes the place of these axes."""
    shape = real_array(values, place).shape
    data = labelled([np.arange(size) for size in shape], values, place)
    data.keys.setdefault("names", [""] * len(shape))
    return data


def as_data(value: Any, options: Mapping[str, Any], place: str) -> Data | None:
    """Of (x, values), ((x, y), values), a DataArray, or an array that its options place."""
    is_placed = any(options.get(key) is not None for key in ("extent", "spacing"))
    if pair := split_pair(value):
        if is_placed:
            raise InputError(
                f"{place}: extent and spacing are for a NumPy array without coordinates"
            )
        return labelled(*pair, place)
    if is_sequence(value) and is_placed:
        return without_coordinates(value, place)
    if is_labelled(value) and value.ndim > 0:
        return from_data_array(value, place)
    return None
