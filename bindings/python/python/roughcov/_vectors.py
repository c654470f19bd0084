"""One column of pandas, polars, Arrow or NumPy, and what it holds."""

from __future__ import annotations

import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _lib
from ._arrow import from_arrow, from_extension

Floats: TypeAlias = NDArray[np.float64]
#: A pandas or polars Series, or a one-dimensional NumPy array.
Vector: TypeAlias = Any


def is_a(value: object, library: str, *kinds: str) -> bool:
    """`isinstance`, without importing a library that the user has not."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, kind) for kind in kinds))


def is_sequence(value: object) -> bool:
    """Whether this holds several values. Text is one value."""
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return hasattr(value, "__len__") and not is_scalar


def vector(values: Any, name: str) -> Vector:
    """Whatever holds a run of values, as a vector. Messages call it `name`."""
    if is_a(values, "polars", "Series"):
        if not hasattr(dtype := values.dtype, "ext_name"):
            return values
        storage = values.ext.storage().to_list()
        return from_extension(dtype.ext_name(), dtype.ext_metadata(), storage, name)
    if is_a(values, "pandas", "Series"):
        return values
    if is_a(values, "pyarrow", "Array", "ChunkedArray"):
        return from_arrow(values, name)
    if is_a(values, "pandas", "Index"):
        return values.to_flat_index().to_series()
    if is_a(values, "pandas.api.extensions", "ExtensionArray"):
        return sys.modules["pandas"].Series(values)
    if not is_sequence(values):
        raise TypeError(f"{name} must be a sequence, but is {type(values).__name__}")
    array = np.asanyarray(values) if hasattr(values, "__array__") else objects(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, but has the shape {array.shape}")
    if array.dtype == object and _are_numbers(array):
        return np.array(array.tolist())
    return array


def _are_numbers(array: NDArray[Any]) -> bool:
    kinds = set(map(type, array))
    if kinds & {np.timedelta64, np.float32, np.float16} and len(kinds) > 1:
        return False
    if kinds == {np.timedelta64}:
        return True
    if all(issubclass(kind, int | np.integer) for kind in kinds):
        return all(abs(number) < 2**63 for number in array)
    return all(issubclass(kind, float | np.floating) for kind in kinds)


def objects(items: Any) -> NDArray[Any]:
    """An array of the items as they are, even if they are sequences themselves."""
    return np.fromiter(items, dtype=object, count=len(items))


def take(values: Vector, positions: NDArray[Any]) -> Vector:
    """The entries at `positions`, with their type."""
    positions = positions.astype(np.int64, copy=False)
    return values.gather(positions) if is_a(values, "polars", "Series") else values.take(positions)


def plain(values: Vector, name: str = "a column") -> NDArray[Any]:
    """A NumPy array of numbers, of instants in UTC, of durations or of objects."""
    if is_a(values, "pandas", "Series"):
        return _from_pandas(values, name)
    if is_a(values, "polars", "Series"):
        is_whole = values.dtype.is_integer()
        if is_whole and (values.null_count() or str(values.dtype).endswith("128")):
            return objects(values.to_list())
        return objects(values.to_list()) if values.dtype.is_nested() else values.to_numpy()
    if np.ma.isMaskedArray(values):
        return np.where(np.ma.getmaskarray(values), objects([None]), objects(values.data))
    return np.asarray(values)


def _from_pandas(series: Any, name: str) -> NDArray[Any]:
    pandas, dtype = sys.modules["pandas"], series.dtype
    if isinstance(dtype, np.dtype):
        return np.asarray(series)
    if isinstance(dtype, pandas.CategoricalDtype):
        codes, labels = series.array.codes, plain(dtype.categories.to_series(), name)
        # A missing entry has the code -1.
        choices = labels if (codes >= 0).all() else objects([*labels, None])
        return np.asarray(choices.take(codes))
    if isinstance(dtype, pandas.PeriodDtype):
        return np.asarray(series.dt.to_timestamp())
    if isinstance(dtype, pandas.DatetimeTZDtype):
        return np.asarray(series.dt.tz_convert(None))
    if isinstance(dtype, pandas.ArrowDtype):
        return plain(from_arrow(sys.modules["pyarrow"].array(series.array), name), name)
    if isinstance(dtype, pandas.SparseDtype):
        return np.asarray(series.sparse.to_dense())
    if isinstance(series.array, pandas.arrays.FloatingArray):
        return np.asarray(series.to_numpy(dtype.numpy_dtype, na_value=np.nan))
    if isinstance(series.array, pandas.arrays.IntegerArray) and not series.hasnans:
        return np.asarray(series.to_numpy(dtype.numpy_dtype))
    return np.asarray(series.to_numpy(object))


def widened(array: NDArray[Any]) -> NDArray[Any]:
    """Short floats become the doubles that their digits stand for, so 0.8 stays 0.8."""
    if array.dtype.kind != "f" or array.dtype.itemsize > 4:
        return array
    return _lib.widened(array.astype(np.float32).tobytes()).reshape(array.shape)


def zone_of(values: Vector) -> Any:
    """The time zone in the type of a pandas or polars Series, which `plain` leaves out."""
    dtype = getattr(values, "dtype", None)
    return getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None)
