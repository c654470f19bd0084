"""The forms that curves come in, as tables for the reader. Nothing here judges the data."""

from __future__ import annotations

import datetime as dt
import errno
import numbers
import os
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _lib
from ._calls import encode
from ._cells import cells, id_cells, measured
from ._clocks import Clock
from ._frames import Library, library_of
from ._tables import Roles, Table, called, in_words, unlabelled
from ._vectors import Floats, Vector, is_a, is_sequence, objects, plain, take, vector, widened

if TYPE_CHECKING:
    from ._lib import Analysis, Cells

_NAME = "the data"
_ROLES = ("id", "time", "value")
_PLAIN_NAMES = {role: role for role in _ROLES}


@dataclass(frozen=True)
class Labels:
    """How the user names subjects and times, so that results can do the same."""

    #: One for each subject or, until the reader has found the subjects, for each position.
    ids: Vector = None
    clock: Clock = Clock("text")
    id_name: Hashable = "id"
    time_name: Hashable = "time"
    library: Library | None = None
    #: The row of each observation of a long frame, and the labels of all its rows.
    rows: Any = None
    index: Any = None

    def of_subjects(self, positions: Any, texts: Callable[[], list[str]]) -> Labels:
        """Keeps an id for each subject. Those of a file are known only as `texts`."""
        ids = ids_from_text(texts()) if self.ids is None else take(self.ids, positions)
        return replace(self, ids=ids)


@dataclass(frozen=True)
class Source:
    """Curves that are ready for the reader."""

    table: _lib.Source
    labels: Labels
    #: The arguments that say how to read the table.
    reading: dict[str, Any] = field(default_factory=dict)
    #: Which of a table's columns holds the times.
    time_at: int | None = None
    #: The rows of a file, or of a table made here from lists, mean nothing to the user.
    has_own_rows: bool = False

    def on(self, clock: Clock) -> Source:
        """With any dates that lack a zone in that of a fit's `clock`."""
        own = self.labels.clock
        is_naive = own.zone is None and own.kind in ("dates", "text")
        if clock.zone is None or not is_naive or not isinstance(self.table, tuple):
            return self
        table = self.table
        if len(table) == 5:
            table = (*table[:2], clock.localised(table[2], "`times`"), *table[3:])
        elif self.time_at is not None:
            columns = list(table[1])
            name, times, labels = columns[self.time_at]
            columns[self.time_at] = name, clock.localised(times, called(name)), labels
            table = (table[0], columns)
        return replace(self, table=table, labels=replace(self.labels, clock=clock))


def ids_from_text(texts: list[str]) -> Vector:
    """Integers if all are written as Python writes them, and else the texts."""
    try:
        wholes = np.array([int(text) for text in texts], dtype=np.int64)
    except (ValueError, OverflowError):
        return objects(texts)
    return wholes if list(map(str, wholes.tolist())) == texts else objects(texts)


def existing(path: str | os.PathLike[str]) -> str:
    """The path, with ~ expanded."""
    expanded = os.path.expanduser(path)
    if not os.path.exists(expanded):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), expanded)
    return expanded


def source(
    data: Any,
    times: Any,
    ids: Any,
    reading: Mapping[str, Any],
    fit: Analysis | None = None,
    remembered: Mapping[str, Any] | None = None,
) -> Source:
    """Takes any of the forms that `roughcov.fit` describes. `remembered` is how `fit` read."""
    reading = {name: value for name, value in reading.items() if value is not None}
    if isinstance(data, str | os.PathLike):
        _refuse({"times": times, "ids": ids}, "a file")
        return Source(existing(data), Labels(), in_words(reading, []))
    if is_a(data, "polars", "LazyFrame"):
        data = data.collect()
    if is_a(data, "pandas", "Series") and data.index.nlevels > 1 and not is_nested(data):
        data = data.to_frame("value" if data.name is None else data.name)
    table = Table.of(data)
    selects = any(name in reading or name in (remembered or ()) for name in ("where", "ignore"))
    if table is not None and times is None and (selects or not has_times_as_labels(data, reading)):
        _refuse({"ids": ids}, "a frame; name its column of ids with `id`")
        return _from_table(table, reading, fit)

    if reading.get("layout") == "wide":
        del reading["layout"]
    of_tables = (*_ROLES, "formula", "variance_by", "layout", "where", "ignore", "header_row")
    _refuse({name: reading.get(name) for name in of_tables}, "a matrix or lists")
    if is_a(data, "pandas", "DataFrame", "Series") and ids is None:
        ids = data.index
    if is_a(data, "pandas", "DataFrame") and times is None:
        times = data.columns
    if times is not None and not is_nested(times := _sequence(times, "`times`")):
        found = _from_matrix(data, table, vector(times, "`times`"), ids, reading)
    elif times is not None:
        found = _from_lists(_rows(times), _rows(_sequence(data, "the values")), ids, reading)
    else:
        found = _from_lists(*_unpaired(data), ids, reading)
    return replace(found, labels=replace(found.labels, library=library_of(data)))


def _refuse(arguments: Mapping[str, Any], form: str) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise ValueError(f"`{name}` does not apply to {form}")


def _sequence(value: Any, name: str) -> Any:
    if not is_sequence(value) or isinstance(value, Mapping | set | frozenset):
        raise TypeError(f"{name} must be a sequence, but is {type(value).__name__}")
    return value


def _rows(values: Any) -> list[Any]:
    return list(values.to_numpy() if getattr(values, "columns", None) is not None else values)


def is_nested(values: Any) -> bool:
    """Whether the entries are sequences themselves."""
    if hasattr(values, "columns"):
        return True
    return is_sequence(next((item for item in values if item is not None), None))


def has_times_as_labels(data: Any, reading: Mapping[str, Any]) -> bool:
    """As after `pivot`. The labels 0, 1, 2 that pandas makes up say nothing."""
    if not is_a(data, "pandas", "DataFrame") or reading.get("layout") in ("long", "columns"):
        return False
    if any(role in reading for role in _ROLES) or data.columns.empty:
        return False
    if is_a(data.columns, "pandas", "RangeIndex") and data.columns.name is None:
        return reading.get("layout") == "wide"
    kinds = (numbers.Real, dt.date, dt.time, dt.timedelta, sys.modules["pandas"].Period)
    return all(isinstance(label, kinds) for label in data.columns)


def _from_table(table: Table, reading: dict[str, Any], fit: Analysis | None) -> Source:
    reading = in_words(reading, table.names)
    if (
        reading.get("layout") == "columns"
        and "time" not in reading
        and _is_informative(table.index)
    ):
        table = table.after("time", vector(table.index, "the index"))
    if table.names and table.texts() == [str(at) for at in range(len(table.names))] and not reading:
        raise ValueError(
            "the columns have no names: give `times` if each row is a subject, "
            "or else `id`, `time` and `value`"
        )
    table, roles = _with_roles(table, reading, fit)
    id_at, time_at = roles.ids[0] if len(roles.ids) == 1 else None, roles.time
    names: dict[str, Any] = {
        "id_name": "id" if id_at is None else table.names[id_at],
        "time_name": "time" if time_at is None else table.names[time_at],
    }
    if roles.ids and time_at is not None and _holds_lists(table.column(time_at)):
        found = _from_nested(table, roles, time_at, reading)
        return replace(found, labels=replace(found.labels, library=table.library, **names))

    columns = table.cells(roles)
    ids = objects(table.names) if not roles.ids else None if id_at is None else table.column(id_at)
    clock = Clock("text")
    if time_at is not None:
        clock = Clock.of(table.column(time_at), *columns[time_at][1])
    labels = Labels(ids, clock, library=table.library, **names)
    return Source((_NAME, columns), labels, reading, time_at, has_own_rows=True)


def _holds_lists(column: Vector) -> bool:
    first = next((item for item in column if item is not None), None)
    return is_sequence(first) and not isinstance(first, Mapping)


def _from_nested(table: Table, roles: Roles, time_at: int, reading: dict[str, Any]) -> Source:
    others = set(roles.needed) - {*roles.ids, time_at}
    if len(roles.ids) + len(others) != 2:
        raise ValueError(
            "`where`, and ids of several columns, need a row for each observation; "
            "explode the lists in this frame first"
        )
    times, values, ids = (table.column(at) for at in (time_at, *others, *roles.ids))
    reading = {name: one for name, one in reading.items() if name != "ignore"}
    return _from_lists(list(times), list(values), ids, reading)


def _is_informative(index: Any) -> bool:
    return index is not None and not is_a(index, "pandas", "RangeIndex")


def roles_of(table: Table, reading: Mapping[str, Any], fit: Analysis | None = None) -> Roles:
    """What the reader will make of the columns, read like the data of any `fit`."""
    return Roles.of(_lib.roles((_NAME, table.texts(), table.rows), encode(reading), fit))


def _with_roles(
    table: Table, reading: Mapping[str, Any], fit: Analysis | None
) -> tuple[Table, Roles]:
    """A wide table with no column of ids gets the labels of its rows as one."""
    roles = roles_of(table, reading, fit)
    if roles.layout != "wide" or roles.ids:
        return table, roles
    rows = np.arange(table.rows) if table.index is None else table.index
    table = table.after("id", vector(rows, "the index"))
    return table, roles_of(table, reading, fit)


def _subject_ids(ids: Any, count: int) -> tuple[Vector, Hashable]:
    if ids is None:
        return np.arange(count), "id"
    name, ids = getattr(ids, "name", None), vector(ids, "`ids`")
    if len(ids) != count:
        raise ValueError(f"there are {len(ids)} `ids` for {count} subjects")
    seen = set()
    for one in plain(ids).tolist():
        if one in seen:
            raise ValueError(f"each subject needs an id of its own, but {one!r} comes twice")
        seen.add(one)
    return ids, name or "id"


def _from_matrix(
    data: Any, table: Table | None, times: Vector, ids: Any, reading: dict[str, Any]
) -> Source:
    if table is None:
        values = _numbers(list(data) if is_a(data, "pandas", "Series") else data)
    else:
        # A named index counts among a table's columns.
        first = len(table.names) - len(getattr(data, "columns", table.names))
        found = [
            (table.column(at), called(table.names[at])) for at in range(first, len(table.names))
        ]
        columns = [_of_values(*one) for one in found]
        values = np.column_stack(columns) if columns else np.empty((0, 0))
    if values.ndim != 2 or values.shape[1] != len(times):
        raise ValueError(
            f"the data must have a row for each subject and a column for each of the {len(times)} "
            f"`times`, but have the shape {values.shape}"
        )
    if values.dtype == object:
        return _from_lists([times] * len(values), list(values), ids, reading)
    ids, id_name = _subject_ids(ids, len(values))
    header = cells(times, "`times`")
    labels = Labels(ids, Clock.of(times, *header), id_name, getattr(times, "name", None) or "time")
    return Source((_NAME, id_cells(ids), header, len(times), values.tobytes()), labels, reading)


def _of_values(column: Vector, name: str) -> Any:
    """Numbers, or text such as "<40" for the reader."""
    kind, content = measured(column, name)
    if kind not in ("numbers", "text"):
        raise ValueError(
            f"with one list of `times`, the data must be a matrix of numbers, "
            f"but {name} holds {kind}"
        )
    return objects(content) if kind == "text" else content


def _numbers(matrix: Any) -> Floats:
    try:
        array = np.ma.asarray(matrix)
        if array.dtype.kind in "cmMV":
            raise TypeError(f"they are {array.dtype}")
        if array.dtype == object:
            kind, content = measured(array.ravel(), "the matrix")
            if kind == "numbers":
                return np.reshape(content, array.shape).astype(float)
        floats: Any = array if array.dtype.kind == "f" else array.astype(float)
        return widened(floats.filled(np.nan)).astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"with one list of `times`, the data must be a matrix of numbers ({error}); "
            "for curves of different lengths, give a list of times for each"
        ) from None


def _unpaired(data: Any) -> tuple[list[Any], list[Any]]:
    """The times and the values of curves that each hold their own."""
    if not is_sequence(data):
        raise TypeError(
            "the data must be a frame, a matrix, a list of curves or a path, "
            f"but are {type(data).__name__}"
        )
    times, values = [], []
    for curve in data:
        if is_a(curve, "pandas", "Series"):
            curve = (curve.index, curve)
        if not (is_sequence(curve) and len(curve) == 2 and all(map(is_sequence, curve))):
            raise ValueError(
                "give `times`: one for each column of a matrix, or a list for each curve. "
                "Without it, each curve must be a pair (times, values)"
            )
        when, what = curve
        times.append(when)
        values.append(what)
    return times, values


def _from_lists(
    times: Sequence[Any], values: Sequence[Any], ids: Any, reading: dict[str, Any]
) -> Source:
    if len(times) != len(values):
        raise ValueError(f"there are {len(times)} lists of times for {len(values)} of values")
    ids, id_name = _subject_ids(ids, len(times))
    when, what = _vectors(times, "times"), _vectors(values, "values")
    for at, (own_times, own_values) in enumerate(zip(when, what, strict=True)):
        if len(own_times) != len(own_values):
            raise ValueError(f"curve {at} has {len(own_times)} times and {len(own_values)} values")
    # A curve without observations keeps its place, as a row of missing cells.
    lengths = np.array([len(one) for one in when], dtype=np.int64)
    repeated = take(ids, np.repeat(np.arange(len(when)), np.maximum(lengths, 1)))
    gaps = np.cumsum(lengths)[lengths == 0]
    time_cells, value_cells = _joined(when, gaps, "the times"), _joined(what, gaps, "the values")
    first = next((one for one in when if len(one)), np.empty(0))
    columns = unlabelled(id=id_cells(repeated), time=time_cells, value=value_cells)
    labels = Labels(repeated, Clock.of(first, time_cells[0], cells(first, "the times")[1]), id_name)
    return Source((_NAME, columns), labels, reading | _PLAIN_NAMES, time_at=1)


def _vectors(lists: Sequence[Any], name: str) -> list[Vector]:
    return [
        one
        if type(one) is np.ndarray and one.ndim == 1
        else vector(() if one is None else one, f"the {name} of curve {at}")
        for at, one in enumerate(lists)
    ]


def _joined(parts: list[Vector], gaps: Any, name: str) -> Cells:
    arrays = [one if type(one) is np.ndarray else plain(one, name) for one in parts if len(one)]
    if len({array.dtype for array in arrays}) > 1:
        arrays = [widened(array) for array in arrays]
    kinds = {array.dtype.kind for array in arrays}
    if len(kinds) > 1 and not kinds <= set("fiu"):
        arrays = [objects(array) for array in arrays]
    kind, content = cells(np.concatenate(arrays) if arrays else np.empty(0), name)
    if isinstance(content, bytes):
        return kind, np.insert(np.frombuffer(content), gaps, np.nan).tobytes()
    return kind, np.insert(objects(content), gaps, "").tolist()
