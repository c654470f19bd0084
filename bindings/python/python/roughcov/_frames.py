"""Results as the frames of the user's own library."""

from __future__ import annotations

import importlib
from collections.abc import Hashable, Mapping
from importlib.util import find_spec
from typing import Any, Literal, TypeAlias

from ._vectors import Vector, is_a, plain, zone_of

#: A pandas or polars DataFrame, or a dictionary of NumPy arrays.
Frame: TypeAlias = Any
Library: TypeAlias = Literal["pandas", "polars", "numpy"]


def library_of(data: object) -> Library | None:
    """The library that `data` is a frame of."""
    if is_a(data, "pandas", "DataFrame", "Series"):
        return "pandas"
    return "polars" if is_a(data, "polars", "DataFrame", "LazyFrame", "Series") else None


def frame(columns: Mapping[Hashable, Vector], library: Library | None, index: Any = None) -> Frame:
    """Without a `library`, takes the first of pandas, polars and NumPy that is installed."""
    if library is None:
        library = "pandas" if find_spec("pandas") else "polars" if find_spec("polars") else "numpy"
    if library == "numpy":
        return {name: plain(column).copy() for name, column in columns.items()}
    if library not in ("pandas", "polars"):
        raise ValueError(f'`library` must be "pandas", "polars" or "numpy", but is {library!r}')
    module = importlib.import_module(library)
    if library == "polars":
        return module.DataFrame([_polars(module, str(name), one) for name, one in columns.items()])
    made = module.DataFrame({name: _pandas(module, one) for name, one in columns.items()})
    return made if index is None else made.set_axis(index)


def _pandas(pandas: Any, column: Vector) -> Vector:
    if is_a(column, "pandas", "Series"):
        return column.reset_index(drop=True)
    if zone := zone_of(column):
        return pandas.Series(plain(column)).dt.tz_localize("UTC").dt.tz_convert(zone)
    return plain(column)


def _polars(polars: Any, name: str, column: Vector) -> Vector:
    if is_a(column, "polars", "Series"):
        return column.alias(name)
    array = plain(column)
    if zone := zone_of(column):
        named = str(getattr(zone, "key", None) or getattr(zone, "zone", None) or "UTC")
        return (
            polars.Series(name, array.astype("datetime64[us]"))
            .dt.replace_time_zone("UTC")
            .dt.convert_time_zone(named)
        )
    if array.dtype == object:
        return polars.Series(name, array.tolist(), strict=False)
    return polars.Series(name, array, nan_to_null=True)
