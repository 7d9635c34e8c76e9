"""Checks of arguments' types and shapes. The core checks the ranges that it depends on."""

from __future__ import annotations

import math
import numbers
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

T = TypeVar("T")
_Scalar = TypeVar("_Scalar", bound=np.generic)


def whole_number(name: str, value: object, minimum: int = 0, maximum: int = 2**63 - 1) -> int:
    """`value` as an int. True and 2.0 are refused: they usually mean a mixed-up argument."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise ValueError(f"{name} must be a whole number, got {value!r:.60}")
    if value < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {value}")
    if int(value) > maximum:
        raise ValueError(f"{name} must be at most {maximum}, got {value}")
    return int(value)


def real_number(name: str, value: object) -> float:
    """`value` as a finite float."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            pass
    raise ValueError(f"{name} must be a finite number, got {value!r:.60}")


def as_seed(value: object) -> int:
    """A seed for the core's generator."""
    return whole_number("seed", value, maximum=2**64 - 1)


def instance(name: str, value: object, kind: type[T]) -> T:
    """`value`, if it is one of our `kind`."""
    if not isinstance(value, kind):
        raise ValueError(f"{name} must be a poolsieve.{kind.__name__}, got {type(value).__name__}")
    return value


def number_array(name: str, values: object, ndim: int) -> NDArray[Any]:
    """`values` as an array of booleans, integers or floats. None becomes NaN."""
    if hasattr(values, "_mask") and hasattr(values, "filled") and np.any(values._mask):
        raise ValueError(f"{name} has masked entries; fill them in, and use missing= for pools")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(isinstance(each, str) for each in array.flat):
            absent = [type(each).__name__ == "NAType" for each in array.flat]  # That of pandas.
            array = np.where(np.reshape(absent, array.shape), np.nan, array).astype(np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of numbers ({error})") from None
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, got the type {array.dtype}")
    if array.ndim != ndim:
        raise ValueError(f"{name} must be {ndim}-dimensional, got the shape {array.shape}")
    return array


def flag_array(name: str, values: object, ndim: int = 1) -> NDArray[np.bool_]:
    """`values`, which must all be 0 or 1, as booleans."""
    array = number_array(name, values, ndim)
    if array.dtype.kind == "b":
        return array
    whole = array.dtype.kind in "iu" and array.dtype.isnative
    # Without its sign, a negative number is huge, so one pass checks both ends.
    if whole and array.view(f"u{array.itemsize}").max(initial=0) <= 1:
        return array.view(np.bool_) if array.itemsize == 1 else array == 1
    flags: NDArray[np.bool_] = array == 1
    wrong = array != flags
    if wrong.any():
        where = np.unravel_index(np.argmax(wrong), array.shape)
        raise ValueError(
            f"{name} must hold only 0 and 1, got {array[where]} at index "
            + ", ".join(map(str, where))
        )
    return flags


def index_array(name: str, values: ArrayLike, count: int) -> NDArray[np.int64]:
    """`values` as indices from 0 to `count` - 1."""
    array = number_array(name, values, 1)
    if array.size and array.dtype.kind not in "iu":
        raise ValueError(
            f"{name} must be whole-number indices, got the type {array.dtype}; "
            "numpy.flatnonzero turns a mask into indices"
        )
    if array.size and (array.min() < 0 or array.max() >= count):
        wrong = array.min() if array.min() < 0 else array.max()
        raise ValueError(f"{name} must be from 0 to {count - 1}, got {wrong}")
    return array.astype(np.int64, copy=False)


def read_only(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """`array`, locked so that it can be shared."""
    array.setflags(write=False)
    return array
