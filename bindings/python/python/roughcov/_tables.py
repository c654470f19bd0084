"""Named columns of any library, of which only those that the reader wants are converted."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arrow import from_field
from ._cells import cells, id_cells, is_missing
from ._frames import Library
from ._vectors import Vector, is_a, is_sequence, objects, plain, vector

if TYPE_CHECKING:
    from ._lib import Cells, Column


@dataclass(frozen=True)
class Roles:
    """What the reader will make of a table's columns, which are counted from 0."""

    layout: str
    ids: list[int]
    time: int | None
    needed: list[int]
    #: These may show that the rows mix variables or subjects.
    checked: list[int]

    @classmethod
    def of(cls, found: Mapping[str, Any]) -> Roles:
        """From the library's answer."""
        ids, time, needed, checked = (
            found[name].astype(int).tolist() for name in ("ids", "time", "needed", "checked")
        )
        return cls(found["layout"], ids, next(iter(time), None), needed, checked)


@dataclass(frozen=True)
class Table:
    """Named columns, each of which is fetched only if it is needed."""

    names: list[Hashable]
    column: Callable[[int], Vector]
    rows: int
    library: Library | None = None
    #: The labels of the rows, unless they are among the columns.
    index: Any = None
    #: What pandas has kept of a Stata or SPSS file's labels.
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, data: Any) -> Table | None:
        """None for anything without named columns."""
        if is_a(data, "pandas", "DataFrame"):
            return cls._of_pandas(data)
        if is_a(data, "polars", "DataFrame"):
            names = data.columns
            return cls(
                names, lambda at: vector(data.to_series(at), called(names[at])), len(data), "polars"
            )
        if is_a(data, "pyarrow", "Table", "RecordBatch"):
            names = data.schema.names
            return cls(names, lambda at: from_field(data, at, called(names[at])), len(data))
        if isinstance(data, Mapping):
            names = list(data)
            rows = max((len(one) for one in data.values() if is_sequence(one)), default=0)
        elif isinstance(data, np.ndarray) and data.dtype.names:
            names, rows = list(data.dtype.names), len(data)
        else:
            return None
        return cls(names, lambda at: vector(data[names[at]], called(names[at])), rows)

    @classmethod
    def _of_pandas(cls, data: Any) -> Table:
        index = data.index
        named = [at for at, name in enumerate(index.names) if name not in (None, *data.columns)]

        def column(at: int) -> Vector:
            if at < len(named):
                return vector(index.get_level_values(named[at]), "the index")
            return data.iloc[:, at - len(named)]

        names = [*(index.names[level] for level in named), *data.columns]
        return cls(names, column, len(data), "pandas", None if named else index, data.attrs)

    def after(self, name: str, first: Vector) -> Table:
        """With one more column, in front."""
        return replace(
            self,
            names=[name, *self.names],
            column=lambda at: self.column(at - 1) if at else first,
            index=None,
        )

    def texts(self) -> list[str]:
        """The names, as a header would have them."""
        return [header(name) for name in self.names]

    def cells(self, roles: Roles) -> list[Column]:
        """Converts the columns that have a role, and leaves the rest unread."""
        found: dict[int, Cells] = {}
        for at in roles.needed:
            convert = id_cells if at in roles.ids else cells
            found[at] = convert(self.column(at), called(self.names[at]))
        rows = len(self.column(roles.needed[0]))
        for at in set(roles.checked) - set(found):
            try:
                if len(column := self.column(at)) == rows:
                    found[at] = cells(column, "")
            except (TypeError, ValueError):
                continue
        return [
            # Labels never stand in for an id that is one column, which is what the user sees.
            (name, found[at], self._labels(at, [at] != roles.ids, at != roles.time))
            if at in found
            else (name, ("unread", rows), ("", []))
            for at, name in enumerate(self.texts())
        ]

    def _labels(
        self, at: int, with_levels: bool, may_be_factor: bool
    ) -> tuple[str, list[tuple[str, str]]]:
        def own(key: str) -> Any:
            by_name = self.attrs.get(key)
            return by_name.get(self.names[at]) if isinstance(by_name, Mapping) else None

        label, levels = own("column_names_to_labels"), own("variable_value_labels")
        present = (one for one in self.column(at) if not is_missing(one))
        if isinstance(next(present, None), bool | np.bool_):
            levels = {0: "false", 1: "true"}
        elif levels is None and may_be_factor and (named := _categories(self.column(at))):
            levels = dict(zip(named, named, strict=True))
        if not with_levels or not isinstance(levels, Mapping):
            levels = {}
        codes = (str(code).removesuffix(".0") for code in levels)
        return str(label or ""), list(zip(codes, map(str, levels.values()), strict=True))


def _categories(column: Vector) -> list[Any]:
    """In their order, which makes the first a factor's reference."""
    kind = getattr(column, "dtype", None)
    is_ordered = is_a(kind, "pandas", "CategoricalDtype") or is_a(kind, "polars", "Enum")
    return list(getattr(kind, "categories", [])) if is_ordered else []


def unlabelled(**columns: Cells) -> list[Column]:
    """Columns that have only names."""
    return [(name, content, ("", [])) for name, content in columns.items()]


def called(name: Hashable) -> str:
    """What messages call a column."""
    return f"the column {name!r}"


def header(name: Hashable) -> str:
    """A label as the header of a file would have it."""
    return "_".join(map(str, name)).strip("_") if isinstance(name, tuple) else str(name)


def in_words(reading: Mapping[str, Any], names: list[Hashable]) -> dict[str, Any]:
    """The arguments that name columns, with labels of any kind as their headers."""

    def own(label: Any) -> str:
        return header(next((name for name in names if name == label), label))

    def several(labels: Any) -> list[str]:
        is_one = not is_sequence(labels) or isinstance(labels, tuple) and labels in names
        return [own(label) for label in ([labels] if is_one else labels)]

    words = dict(reading)
    words |= {
        name: own(reading[name]) for name in ("time", "value", "variance_by") if name in reading
    }
    words |= {name: several(reading[name]) for name in ("id", "ignore") if name in reading}
    if isinstance(where := reading.get("where"), Mapping):
        words["where"] = {own(label): _wanted(values) for label, values in where.items()}
    return words


def _wanted(values: Any) -> list[Any]:
    """The values of a condition, as the reader shows cells."""
    array = plain(vector(values if is_sequence(values) else [values], "`where`"))
    return [_shown(one) for one in objects(array)]


def _shown(value: Any) -> Any:
    if isinstance(value, dt.datetime) and value.tzinfo:
        value = value.astimezone(dt.timezone.utc).replace(tzinfo=None)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if is_missing(value):
        return None
    return str(value).removesuffix(" 00:00:00") if isinstance(value, dt.date) else value
