"""Arrow's columns, by their logical types. NumPy's view of them loses nulls, zones and meanings."""

from __future__ import annotations

import importlib
import json
import sys
from importlib.util import find_spec
from typing import Any

import numpy as np

_PERIOD = "pandas.period"
#: Extensions whose scalars are Python's own.
_PLAIN_EXTENSIONS = ("arrow.uuid", "arrow.bool8", "arrow.json")
_WITHOUT_VIEWS = {"string_view": "large_string", "binary_view": "large_binary"}


def unknown(name: str, kind: object) -> ValueError:
    """The refusal of a type whose storage might not be its meaning."""
    return ValueError(
        f"{name} is of type {kind}, which roughcov does not know; "
        "convert it to numbers, text, dates or durations"
    )


def from_extension(kind: str, metadata: str | bytes, storage: list[Any], name: str) -> Any:
    """The column that an extension type stands for."""
    if kind != _PERIOD or not find_spec("pandas"):
        raise unknown(name, kind)
    pandas = importlib.import_module("pandas")
    ordinals = np.array([pandas.NaT.value if one is None else one for one in storage], np.int64)
    dtype = pandas.PeriodDtype(json.loads(metadata)["freq"])
    return pandas.Series(pandas.arrays.PeriodArray(ordinals, dtype=dtype))


def from_field(table: Any, at: int, name: str) -> Any:
    """A table's column. An extension that pyarrow does not know is only noted in the schema."""
    noted = table.schema.field(at).metadata or {}
    if kind := noted.get(b"ARROW:extension:name"):
        metadata = noted.get(b"ARROW:extension:metadata", b"")
        return from_extension(kind.decode(), metadata, table.column(at).to_pylist(), name)
    return from_arrow(table.column(at), name)


def from_arrow(values: Any, name: str) -> Any:
    """A NumPy array or, for what that cannot hold, a pandas Series if pandas is installed."""
    arrow = sys.modules["pyarrow"]
    kind, types = values.type, arrow.types
    if types.is_dictionary(kind):
        # Arrow cannot pick entries out of views, which is how polars hands over its categories.
        labels = _WITHOUT_VIEWS.get(str(kind.value_type), kind.value_type)
        chunks = getattr(values, "chunks", [values])
        decoded = [chunk.dictionary.cast(labels).take(chunk.indices) for chunk in chunks]
        return from_arrow(arrow.chunked_array(decoded, labels), name)
    if str(kind).startswith("run_end_encoded"):
        return from_arrow(importlib.import_module("pyarrow.compute").run_end_decode(values), name)
    if extension := getattr(kind, "extension_name", None):
        if extension in _PLAIN_EXTENSIONS:
            return _objects(values.to_pylist())
        metadata = kind.__arrow_ext_serialize__() if extension == _PERIOD else ""
        return from_extension(extension, metadata, values.cast(kind.storage_type).to_pylist(), name)
    if types.is_map(kind) or types.is_union(kind) or types.is_interval(kind):
        raise unknown(name, kind)
    if hasattr(kind, "value_type"):
        return _objects([from_arrow(one.values, name) if one.is_valid else None for one in values])
    return _from_scalars(arrow, values)


def _from_scalars(arrow: Any, values: Any) -> Any:
    kind, types = values.type, arrow.types
    has_gaps = types.is_integer(kind) and values.null_count > 0
    is_zoned = types.is_timestamp(kind) and kind.tz is not None
    if (has_gaps or is_zoned) and find_spec("pandas"):
        name = str(kind).replace("uint", "UInt").replace("int", "Int")
        nullable = (
            {kind: importlib.import_module("pandas").array([], name).dtype} if has_gaps else {}
        )
        return values.to_pandas(types_mapper=nullable.get)
    if is_zoned or types.is_time(kind):
        micros = arrow.timestamp("us", kind.tz) if is_zoned else arrow.time64("us")
        return _objects(values.cast(micros, safe=False).to_pylist())
    if not has_gaps and (
        types.is_integer(kind) or types.is_floating(kind) or types.is_temporal(kind)
    ):
        return np.asarray(values)
    return _objects(values.to_pylist())


def _objects(items: list[Any]) -> Any:
    return np.fromiter(items, dtype=object, count=len(items))
