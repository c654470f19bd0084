"""A column as the reader takes it. The same column in a Parquet file gives the same numbers."""

from __future__ import annotations

import datetime as dt
import numbers
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrow import unknown
from ._vectors import Floats, Vector, is_a, objects, plain, widened

if TYPE_CHECKING:
    from ._lib import Cells

#: Beyond this, doubles run neighbouring integers together.
_LARGEST_EXACT = 2**53
_SECONDS_A_DAY = 86_400
_DAY = np.timedelta64(1, "D")


def cells(values: Vector, name: str) -> Cells:
    """The kind and the content of a column of times or values, which messages call `name`."""
    kind, content = measured(values, name)
    return kind, content if isinstance(content, list) else content.tobytes()


def id_cells(ids: Vector, name: str = "the column of ids") -> Cells:
    """Ids may be of any class, as long as their text tells them apart."""
    array = plain(ids, name)
    if array.dtype.kind == "M":
        is_finer = (array != array.astype("datetime64[s]")) & ~np.isnat(array)
        array = objects(array) if is_finer.any() else array
    if array.dtype != object:
        return cells(array, name)
    items = array.tolist()
    if set(map(type, items)) == {str}:
        return "text", items
    if all(is_missing(item) or _is_exact(item) for item in items):
        return cells(array, name)
    texts = [_text(item) for item in items]
    first: dict[str, Any] = {}
    for text, item in zip(texts, items, strict=True):
        if not _is_known(item) and np.any(first.setdefault(text, item) != item):
            raise unknown(name, type(item).__name__)
    return "text", texts


def _is_exact(id: Any) -> bool:
    """Whether the reader will tell this id from its neighbours, given it as a number or a date."""
    if isinstance(id, Decimal):
        return Decimal(repr(float(id))) == id
    if isinstance(id, np.datetime64):
        return bool(id == id.astype("datetime64[s]"))
    return _is_known(id) and not getattr(id, "microsecond", 0)


def measured(values: Vector, name: str) -> tuple[str, Floats | list[str]]:
    """Numbers, dates in days since 1970, durations in days, times of day in hours, or else text."""
    array = plain(values, name)
    kind = array.dtype.kind
    if kind in "iu" and len(array) and max(-int(array.min()), int(array.max())) > _LARGEST_EXACT:
        return "text", list(map(str, array.tolist()))
    if kind in "fiub":
        return "numbers", widened(array).astype(float, copy=False)
    if kind == "M":
        return "dates", days_since_1970(array)
    # Months and years have no fixed length.
    if kind in "cV" or (kind == "m" and np.datetime_data(array.dtype)[0] in ("Y", "M", "generic")):
        raise unknown(name, array.dtype)
    if kind == "m":
        return "days", array / _DAY
    return _measured_objects(array.tolist(), name)


def days_since_1970(instants: NDArray[np.datetime64]) -> Floats:
    """To the microsecond, and rounded as the readers of files do."""
    micros = instants.astype("datetime64[us]").astype(np.int64)
    return np.where(np.isnat(instants), np.nan, micros / 1e6 / _SECONDS_A_DAY)


def _measured_objects(items: list[Any], name: str) -> tuple[str, Floats | list[str]]:
    if set(map(type, items)) == {str}:
        return "text", items
    items = [None if is_missing(item) else _start(item) for item in items]
    present = [item for item in items if item is not None]
    for item in {type(item): item for item in present}.values():
        if not _is_known(item):
            raise unknown(name, type(item).__name__)
    kinds = set(map(type, present))
    for kind, accepted, number in _KINDS_OF_OBJECTS:
        if all(issubclass(one, accepted) for one in kinds) and not any(map(_is_huge, present)):
            if kind == "dates" and len({not getattr(one, "tzinfo", None) for one in present}) > 1:
                raise ValueError(f"{name} has times both with and without a zone; give all one")
            return kind, np.array([np.nan if item is None else number(item) for item in items])
    return "text", [_text(item) for item in items]


def _start(item: Any) -> Any:
    return item.start_time if is_a(item, "pandas", "Period") else item


def _is_known(item: Any) -> bool:
    return isinstance(item, _KNOWN)


def is_missing(item: Any) -> bool:
    """Whether an object stands for no value, in any library."""
    if item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    return isinstance(item, float | np.generic | Decimal) and bool(item != item)


def _is_huge(item: Any) -> bool:
    is_exact = isinstance(item, int | np.integer | Decimal) and not isinstance(item, np.timedelta64)
    return is_exact and abs(item) > _LARGEST_EXACT


def _text(item: Any) -> str:
    if isinstance(item, bytes):
        return item.decode(errors="backslashreplace")
    if isinstance(item, Decimal) and item.is_finite():
        digits = f"{item:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return "" if is_missing(item) else str(item)


def _number(item: Any) -> float:
    return float(widened(np.array(item)) if isinstance(item, np.float32 | np.float16) else item)


def _date(item: dt.date | np.datetime64) -> float:
    if isinstance(item, np.datetime64):
        return float(days_since_1970(np.array([item]))[0])
    if not isinstance(item, dt.datetime):
        item = dt.datetime.combine(item, dt.time())
    zone = None if item.utcoffset() is None else dt.timezone.utc
    micros = (item - dt.datetime(1970, 1, 1, tzinfo=zone)) // dt.timedelta(microseconds=1)
    return micros / 1e6 / _SECONDS_A_DAY


def _days(item: dt.timedelta | np.timedelta64) -> float:
    return float(item / _DAY if isinstance(item, np.timedelta64) else item / dt.timedelta(1))


def _hours(item: dt.time) -> float:
    seconds = item.hour * 3600 + item.minute * 60 + item.second
    return (seconds * 1_000_000 + item.microsecond) / 3.6e9


# NumPy counts a duration as an integer, so durations come before numbers.
_KINDS_OF_OBJECTS: list[tuple[str, Any, Any]] = [
    ("numbers", (), float),
    ("days", dt.timedelta | np.timedelta64, _days),
    ("numbers", numbers.Real | Decimal | np.bool_, _number),
    ("dates", dt.date | np.datetime64, _date),
    ("hours", dt.time, _hours),
]
_KNOWN = (str, bytes, *(accepted for _, accepted, _ in _KINDS_OF_OBJECTS))
