"""How a fit puts questions to the library, and gives the answers the user's own ids and times."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _lib
from ._calls import caller, encode, warn
from ._clocks import Clock
from ._estimates import Estimates
from ._frames import frame
from ._sources import Labels, source
from ._tables import Roles, Table, in_words
from ._vectors import Floats, Vector, is_a, is_sequence, plain, take, vector, zone_of

if TYPE_CHECKING:
    from ._lib import More, Source

TARGETS = "`at`"


@dataclass(frozen=True)
class Targets:
    """A frame of ids and times, ready for the library."""

    table: Table
    roles: Roles
    source: Source
    #: Which of its columns hold what, and what selects its rows.
    columns: dict[str, Any]
    index: Any


class Asking(Estimates):
    """What the methods of a fit share."""

    def _column(self, name: Hashable, values: Vector) -> Vector:
        library = self._labels.library
        if library is None and zone_of(values) is None:
            return plain(values).copy()
        return frame({name: values}, library)[name]

    def _own_times(self, times: Floats) -> Vector:
        clock = self._clock(self._labels)
        if self._all["input"]["from_first_visit"]:
            clock = Clock("days" if clock.kind in ("dates", "days") else "numbers")
        return clock.restore(times)

    def _clock(self, labels: Labels) -> Clock:
        """Where the times were text, only the reader knows whether they are dates."""
        is_date = labels.clock.kind in ("text", "numbers") and self._all["input"]["dates"]
        return Clock("dates") if is_date else labels.clock

    def _zoned(self, labels: Labels) -> Clock:
        """The clock that times without a zone are read by."""
        return labels.clock if labels.clock.zone else self._labels.clock

    def _more(self, data: Any, reading: dict[str, Any]) -> tuple[More, Labels]:
        if data is None:
            if reading:
                raise TypeError(
                    f"`{next(iter(reading))}` says how to read `data`, so give that too"
                )
            return None, self._labels
        times, ids = reading.pop("times", None), reading.pop("ids", None)
        curves = source(data, times, ids, reading, self._analysis, self._all["input"])
        curves = curves.on(self._labels.clock)
        labels = replace(curves.labels, library=curves.labels.library or self._labels.library)
        return (curves.table, encode(curves.reading)), labels

    def _ask(
        self, question: Any, more: More, labels: Labels, *details: Any
    ) -> tuple[dict[str, Any], Labels]:
        with caller(self._threads) as calling:
            answer = question(self._analysis, more, *details, calling)
        warn(answer["warnings"])
        if more is not None:
            labels = labels.of_subjects(answer["positions"], lambda: answer["ids"])
        return answer, labels

    def _target_columns(
        self, table: Table, labels: Labels, reading: dict[str, Any], assess: bool
    ) -> dict[str, Any]:
        """The columns of `at` with the ids, times and any values, and what selects its rows."""
        fitted, texts = self._all["input"], table.texts()
        given = in_words({key: one for key, one in reading.items() if one is not None}, table.names)
        ids = given.get("id", fitted.get("id_columns", []))
        ids = ids[0].split(",") if len(ids) == 1 and ids[0] not in texts else ids
        columns = {"id": ids} if ids and set(ids) <= set(texts) else {}
        if labels.id_name in table.names and labels.time_name in table.names:
            columns = in_words({"id": labels.id_name, "time": labels.time_name}, []) | columns
        if assess:
            names = [name for name in (given.get("value"), fitted["value"], "value") if name]
            if not set(names) & set(texts):
                raise ValueError(f"`assess` needs values, but {TARGETS} has no column {names[0]!r}")
            columns["value"] = next(name for name in names if name in texts)
        return columns | {"where": given.get("where")}

    def _targets(
        self, table: Table, index: Any, labels: Labels, reading: dict[str, Any], assess: bool
    ) -> Targets:
        columns, texts = self._target_columns(table, labels, reading, assess), table.texts()
        roles = Roles.of(_lib.target_roles(texts, encode(columns), self._analysis))
        if roles.time is None:
            raise ValueError(f"{TARGETS} needs the columns id and time")
        columns |= {"id": [texts[at] for at in roles.ids], "time": texts[roles.time]}
        values = [texts.index(columns["value"])] if assess else []
        read = table.cells(replace(roles, needed=roles.needed + values))
        times = self._zoned(labels).read(table.column(roles.time), TARGETS)
        read[roles.time] = (texts[roles.time], times, ("", []))
        return Targets(table, roles, (TARGETS, read), columns, index)

    def _beside(
        self, targets: Targets, rows: Floats, columns: dict[str, Any], labels: Labels, ids: bool
    ) -> Any:
        """A frame of `columns`, after the times and any `ids` of those rows of the targets."""
        table, roles, index, kept = (
            targets.table,
            targets.roles,
            targets.index,
            rows.astype(np.intp),
        )
        is_selected = targets.columns["where"] or self._all["input"].get("where")
        if len(kept) < table.rows and not is_selected:
            blank = np.setdiff1d(np.arange(table.rows), kept)[0] + 1
            raise ValueError(f"{TARGETS}, row {blank}: a prediction needs both an id and a time")
        shown = [at for at in (*(roles.ids if ids else ()), roles.time) if at is not None]
        keys = {table.names[at]: take(table.column(at), kept) for at in shown}
        # Labels that became columns would be in the result twice.
        if table.index is None and set(keys) & set(getattr(index, "names", ())):
            index = None
        elif index is not None and len(kept) < table.rows:
            index = index[kept]
        return frame(keys | columns, table.library or labels.library, index)

    def _inquire(self, question: str, targets: Targets | None = None, **arguments: Any) -> Any:
        at = None if targets is None else (targets.source, encode(targets.columns))
        with caller(self._threads) as calling:
            asked = encode({"question": question, **arguments})
            return _lib.inquire(self._analysis, asked, at, calling)

    def _when(self, at: Any, between: Any = None) -> dict[str, Any]:
        """Times as the library counts them."""
        at, clock = at if at is None or is_sequence(at) else [at], self._labels.clock
        return {
            "at": as_numbers(at, clock, TARGETS),
            "between": as_numbers(between, clock, "`between`"),
        }

    def _estimate_columns(self, table: dict[str, Any]) -> dict[Hashable, Vector]:
        warn(table["warnings"])
        columns: dict[Hashable, Vector] = {}
        for name, column in table["columns"].items():
            columns[name] = np.array(column) if isinstance(column, list) else column
            if name in table["times"]:
                has_gaps = np.isnan(column).any()
                columns[name] = _dates(column) if has_gaps else self._own_times(column)
        return columns


def as_table(at: Any) -> tuple[Table | None, Any]:
    """A frame's columns and its index; no columns for anything else."""
    at = at.collect() if is_a(at, "polars", "LazyFrame") else at
    table = Table.of(at)
    return table, table and getattr(at, "index", None)


def _dates(days: Floats) -> Vector:
    """In UTC, with NaT for NaN."""
    return (days * 86_400).round().astype("datetime64[s]")


def as_numbers(ends: Any, clock: Clock, name: str) -> Any:
    """Dates and durations become the numbers that the library counts them in."""
    if not is_sequence(ends) or any(end is None for end in ends):
        return ends
    ends = vector(ends, name)
    each: list[Any] = [clock.read(take(ends, np.array([at])), name)[1] for at in range(len(ends))]
    return [(np.frombuffer(end) if isinstance(end, bytes) else end)[0] for end in each]
