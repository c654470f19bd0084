"""A fit, and what can be asked of it."""

from __future__ import annotations

import html
import os
from collections.abc import Hashable
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _lib
from ._calls import caller, encode, warn
from ._cells import cells
from ._clocks import Clock
from ._effects import Effect, TermTest
from ._estimates import Checks, Estimates, Interval
from ._frames import Frame, Library, frame
from ._plots import Plots
from ._sources import Labels, existing, ids_from_text, source
from ._tables import Roles, Table, in_words, unlabelled
from ._vectors import Floats, Vector, is_a, is_sequence, plain, take, vector, zone_of

if TYPE_CHECKING:
    from ._lib import Analysis, More

_TARGETS = "`at`"
_SUMMARY_WIDTH = 100


class Fit(Estimates):
    """The result of `roughcov.fit` or `roughcov.load`.

    Functions of time are read-only arrays with an entry for each point of `grid`. Tables come as
    frames of the library that the data came in, with the data's own ids, times and column names.

    The methods that take `data` answer for those subjects, who may be new, and otherwise for the
    subjects that were fitted. `data` may be in any form that `roughcov.fit` takes, and `reading`
    stands for its arguments `times`, `ids`, `id`, `time`, `value`, `layout` and so on.

    A fit pickles, with its observations.
    """

    def __init__(self) -> None:
        raise TypeError("a Fit comes from roughcov.fit or roughcov.load")

    @classmethod
    def _of(cls, analysis: Analysis, labels: Labels, threads: int | None) -> Fit:
        fit = cls.__new__(cls)
        fit._analysis, fit._labels, fit._threads = analysis, labels, threads
        return fit

    def __getstate__(self) -> dict[str, Any]:
        labels = vars(self._labels) | {"clock": vars(self._labels.clock)}
        stored = _lib.to_bytes(self._analysis)
        return {"analysis": stored, "labels": labels, "threads": self._threads}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._analysis, self._threads = _lib.from_bytes(state["analysis"]), state["threads"]
        self._labels = Labels(**state["labels"] | {"clock": Clock(**state["labels"]["clock"])})

    def __repr__(self) -> str:
        verdict = "" if self.roughness is None else f", {self.roughness.verdict}"
        return (
            f"<Fit by {self.estimator}: curves={self.curves}, observations={self.observations}, "
            f"components={self.components}{verdict}>"
        )

    def _repr_html_(self) -> str:
        said = [*self.findings, *(f"Warning: {warning}." for warning in self.warnings)]
        items = "".join(f"<li>{html.escape(sentence)}</li>" for sentence in said)
        return f"<p><code>{html.escape(repr(self))}</code></p><ul>{items}</ul>"

    @property
    def ids(self) -> Vector:
        """The subjects, in order of first appearance."""
        return self._column(self._labels.id_name, self._labels.ids)

    @property
    def times(self) -> Vector:
        """The grid in the data's own kind of time, such as dates."""
        return self._column(self._labels.time_name, self._own_times(self.grid))

    @property
    def known_values(self) -> Frame:
        """Each time at which the likelihood found that all subjects had one ``value``."""
        known = self._all["known_values"]
        columns = {self._labels.time_name: self._own_times(known["time"]), "value": known["value"]}
        return frame(columns, self._labels.library)

    @property
    def checks(self) -> Checks | None:
        """The model beside the data. None for a smoother."""
        if (tables := self._all["checks"]) is None:
            return None
        misfits = tables["misfits"] | {"kind": np.array(tables["misfits"]["kind"], dtype=str)}
        tables = tables | {"misfits": misfits}
        return Checks(**{name: frame(one, self._labels.library) for name, one in tables.items()})

    @property
    def effects(self) -> dict[str, Effect]:
        """By coefficient, as in ``"arm[treated]"`` or ``"age"``."""
        return {
            name: Effect(**parts | {"band": Interval(**parts["band"]) if "band" in parts else None})
            for name, parts in deepcopy(self._all["effects"]).items()
        }

    @property
    def tests(self) -> dict[str, TermTest]:
        """By term, as in ``"arm"``."""
        return {name: TermTest(**parts) for name, parts in self._all["tests"].items()}

    @property
    def findings(self) -> list[str]:
        """What was found, in the plain sentences that open the report."""
        return _lib.findings(self._analysis)

    @property
    def warnings(self) -> list[str]:
        """The reasons not to take the data or the fit at face value."""
        with caller(None) as calling:
            return _lib.warnings(self._analysis, calling)

    @property
    def outliers(self) -> Frame:
        """The subjects that stand far from the rest, the furthest first.

        `distance` from the mean and `steps` between visits are multiples of what is typical, and
        `share` is the subject's part of the variation.
        """
        columns = dict(self._all["outliers"])
        ids = _own_ids(columns.pop("id"), _lib.ids(self._analysis), self._labels)
        return frame({self._labels.id_name: ids, **columns}, self._labels.library)

    @property
    def plot(self) -> Plots:
        """Draws with matplotlib: ``fit.plot()``, or one figure such as ``fit.plot.mean()``."""
        return Plots(self)

    def summary(self) -> str:
        """What was read, chosen and found, as the ``roughcov`` command prints it."""
        warnings = "".join(f"\nWarning: {warning}." for warning in self.warnings)
        text = _lib.summary(self._analysis, _SUMMARY_WIDTH)
        return _Text(f"{text}\n{warnings}" if warnings else text)

    def to_frame(self) -> Frame:
        """The functions of time, their intervals and the kept eigenfunctions, by grid point."""
        columns = {self._labels.time_name: self.times} | _lib.curve_columns(self._analysis)
        return frame(columns, self._labels.library)

    def estimate(
        self,
        what: Literal["mean", "slope", "change", "area", "peak"],
        *,
        at: Any = None,
        between: Any = None,
        by: str | None = None,
        compare: str | None = None,
        level: float = 0.95,
    ) -> Frame:
        """A number of the mean curve, with its interval at a `level`.

        Parameters
        ----------
        at, between
            The times of a mean or a slope; the two times of a change, an area or a peak.
        by, compare
            A factor, to give the number for each level; or for each level less the reference.

        Returns
        -------
        frame
            Any levels, the times, ``estimate``, ``se``, ``lower`` and ``upper``. A slope, a change
            and a difference have ``p`` too. A peak has a row for its time and one for its height.
        """
        clock = self._labels.clock
        arguments = {
            "what": what,
            "at": as_numbers(at if at is None or is_sequence(at) else [at], clock, "`at`"),
            "between": as_numbers(between, clock, "`between`"),
            "by": by,
            "compare": compare,
            "level": level,
        }
        with caller(self._threads) as calling:
            found = _lib.estimate(self._analysis, encode(arguments), calling)
        warn(found["warnings"])
        times = {name: self._own_times(one) for name, one in found["times"].items()}
        columns = found["groups"] | times | found["numbers"]
        columns |= {name: np.array(one) for name, one in columns.items() if isinstance(one, list)}
        return frame(columns, self._labels.library)

    def scores(self, data: Any = None, **reading: Any) -> Frame:
        """The expected score of each subject on each component, given its observations.

        Returns
        -------
        frame
            The id, then ``score_1`` and so on, for each subject that has an observation.
        """
        answer, labels = self._scores(data, reading, observed_only=True)
        columns = {labels.id_name: take(labels.ids, answer["subjects"])}
        columns |= {f"score_{order}": one for order, one in enumerate(answer["scores"].T, 1)}
        return frame(columns, labels.library)

    def scales(self, data: Any = None, **reading: Any) -> Frame:
        """How many times as much as the average subject each one varies.

        Returns
        -------
        frame
            The id and ``scale``, in the rows of `scores`. All are 1 unless `tails` has a
            ``subject_df``.
        """
        answer, labels = self._scores(data, reading, observed_only=True)
        ids = take(labels.ids, answer["subjects"])
        return frame({labels.id_name: ids, "scale": answer["scales"]}, labels.library)

    def wrong_values(self, data: Any = None, **reading: Any) -> Frame:
        """The values that get no weight, as too far from what their subject's others predict.

        Returns
        -------
        frame
            The id, the time, the ``value`` and what was ``expected``, both before any transform,
            and its ``location`` in the data, such as "row 7", counted from 1.
        """
        if data is None and not reading:
            found, texts, labels = self._all["wrong_values"], _lib.ids(self._analysis), self._labels
        else:
            answer, labels = self._scores(data, reading, observed_only=True)
            found, texts = answer["wrong_values"], answer["ids"]
        columns = {
            labels.id_name: _own_ids(found["id"], texts, labels),
            labels.time_name: self._clock(labels).restore(found["time"]),
            "value": found["value"],
            "expected": found["expected"],
            "location": np.array(found["location"], dtype=str),
        }
        return frame(columns, labels.library)

    def predict(
        self, data: Any = None, *, at: Any = None, assess: bool = False, **reading: Any
    ) -> Frame:
        """Predict each subject's curve from its observations.

        Parameters
        ----------
        at
            A frame of ids and times, whose rows and index the result keeps unless `where` leaves
            them out; or times to predict every subject at. By default, the grid.
        assess
            The frame `at` has values too. Add them as ``observed``, on the scale of the fit, with
            their ``log_density``; for a censored value, the limit and the log probability beyond.

        Returns
        -------
        frame
            The id and time, ``prediction``, and the standard errors ``curve_se`` for the curve and
            ``observation_se`` for a new measurement. A fit with intervals adds ``fit_se``, and 95%
            limits that allow for it: ``curve_lower``, ``curve_upper``, ``observation_lower`` and
            ``observation_upper``.
        """
        more, labels = self._more(data, reading)
        at = at.collect() if is_a(at, "polars", "LazyFrame") else at
        if (table := Table.of(at)) is not None:
            columns = self._target_columns(table, labels, reading, assess)
            return self._predict_rows(more, labels, table, columns, getattr(at, "index", None))
        if assess:
            raise ValueError("`assess` needs a frame of ids, times and values as `at`")
        times = None if at is None else vector(at if is_sequence(at) else [at], _TARGETS)
        targets = None
        if times is not None:
            anyone = cells(np.zeros(len(times)), _TARGETS)
            when = self._zoned(labels).read(times, _TARGETS)
            targets = (_TARGETS, unlabelled(id=anyone, time=when))
        answer, labels = self._ask(_lib.predict, more, labels, targets, None, False)
        subjects, each = len(answer["origins"]), len(self.grid if times is None else times)
        if times is None:
            times = self._clock(labels).restore((answer["origins"][:, None] + self.grid).ravel())
        else:
            times = take(times, np.tile(np.arange(each), subjects))
        ids = take(labels.ids, np.repeat(np.arange(subjects), each))
        keys = {labels.id_name: ids, labels.time_name: times}
        return frame(keys | answer["predictions"], labels.library)

    def fitted(self, data: Any = None, *, normalised: bool = False, **reading: Any) -> Frame:
        """Each observation that is used, beside its subject's predicted curve.

        Parameters
        ----------
        normalised
            Add ``normalised_residual``: the value less what the subject's earlier ones foretold,
            over the standard deviation of that. If the model is right these are independent and
            standard normal. Only the likelihood has them; a copied row, known value, wrong value
            or limit gets NaN.

        Returns
        -------
        frame
            The id, the time, ``observed``, ``fitted`` and ``residual``, by subject and then by
            time. For the rows of a frame in their own order, use ``predict(at=frame)``.
        """
        answer, labels = self._ask(_lib.fitted, *self._more(data, reading), bool(normalised))
        keys = {
            labels.id_name: take(labels.ids, answer["subjects"]),
            labels.time_name: self._clock(labels).restore(answer["times"]),
        }
        names = ("observed", "fitted", "residual", "normalised_residual")
        numbers = {name: answer[name] for name in names if name in answer}
        return frame(keys | numbers, labels.library)

    def mode(self, component: int, sds: float) -> Floats:
        """The curve that lies `sds` standard deviations along a component, counted from 0."""
        positive = len(self.variance_explained)
        curve = _lib.mode(self._analysis, component, sds) if 0 <= component < positive else None
        if curve is None:
            raise IndexError(f"there are {positive} components, counted from 0, so no {component}")
        return curve

    def report(self, path: str | os.PathLike[str] | None = None) -> str:
        """The report as one HTML page with its figures inside, also written to any `path`."""
        with caller(self._threads) as calling:
            page = _lib.report(self._analysis, calling)
        if path is not None:
            Path(path).expanduser().write_text(page, encoding="utf-8")
        return _Page(page)

    def save(
        self, folder: str | os.PathLike[str], *, figures: bool = True, svg: bool = False
    ) -> None:
        """Write the folder that ``roughcov fit --out`` would, which the command and R can open.

        It holds the estimates, the scores, the observations and the report.
        """
        with caller(self._threads) as calling:
            _lib.save(self._analysis, os.path.expanduser(folder), figures, svg, calling)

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

    def _scores(
        self, data: Any, reading: dict[str, Any], observed_only: bool
    ) -> tuple[dict[str, Any], Labels]:
        return self._ask(_lib.scores, *self._more(data, reading), observed_only)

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
                raise ValueError(
                    f"`assess` needs values, but {_TARGETS} has no column {names[0]!r}"
                )
            columns["value"] = next(name for name in names if name in texts)
        return columns | {"where": given.get("where")}

    def _predict_rows(
        self, more: More, labels: Labels, table: Table, columns: dict[str, Any], index: Any
    ) -> Frame:
        texts, assess = table.texts(), "value" in columns
        roles = Roles.of(_lib.target_roles(texts, encode(columns), self._analysis))
        if roles.time is None:
            raise ValueError(f"{_TARGETS} needs the columns id and time")
        columns |= {"id": [texts[at] for at in roles.ids], "time": texts[roles.time]}
        values = [texts.index(columns["value"])] if assess else []
        read = table.cells(replace(roles, needed=roles.needed + values))
        times = self._zoned(labels).read(table.column(roles.time), _TARGETS)
        read[roles.time] = (texts[roles.time], times, ("", []))
        answer, _ = self._ask(_lib.predict, more, labels, (_TARGETS, read), encode(columns), assess)

        rows = answer["rows"].astype(np.intp)
        if len(rows) < table.rows and not (columns["where"] or self._all["input"].get("where")):
            blank = np.setdiff1d(np.arange(table.rows), rows)[0] + 1
            raise ValueError(f"{_TARGETS}, row {blank}: a prediction needs both an id and a time")
        keys = {table.names[at]: take(table.column(at), rows) for at in (*roles.ids, roles.time)}
        # Labels that became columns would be in the result twice.
        is_repeated = table.index is None and set(keys) & set(getattr(index, "names", ()))
        if is_repeated:
            index = None
        elif index is not None and len(rows) < table.rows:
            index = index[rows]
        return frame(keys | answer["predictions"], table.library or labels.library, index)


def as_numbers(ends: Any, clock: Clock, name: str) -> Any:
    """Dates and durations become the numbers that the library counts them in."""
    if not is_sequence(ends) or any(end is None for end in ends):
        return ends
    ends = vector(ends, name)
    each: list[Any] = [clock.read(take(ends, np.array([at])), name)[1] for at in range(len(ends))]
    return [(np.frombuffer(end) if isinstance(end, bytes) else end)[0] for end in each]


def _own_ids(texts: list[str], all_texts: list[str], labels: Labels) -> Vector:
    """Some subjects' ids as the data have them."""
    known = {id: at for at, id in enumerate(all_texts)}
    if all(text in known for text in texts):
        return take(labels.ids, np.array([known[text] for text in texts]))
    return ids_from_text(texts)


class _Text(str):
    """Shows itself at a prompt as it would print."""

    def __repr__(self) -> str:
        return str(self)


class _Page(str):
    """Keeps a megabyte of HTML off the prompt, and shows itself in a notebook."""

    def __repr__(self) -> str:
        return f"<HTML report of {len(self)} characters>"

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{html.escape(self)}" width="100%" height="800"></iframe>'


def load(
    folder: str | os.PathLike[str], *, library: Library | None = None, threads: int | None = None
) -> Fit:
    """Open a fit that `Fit.save`, the ``roughcov`` command or R wrote.

    A folder keeps ids as text, so they come back as text, or as integers if all are. To keep
    categories and time zones too, pickle the fit.

    Parameters
    ----------
    library
        Whose frames the fit gives: by default the first of "pandas", "polars" and "numpy" that is
        installed.
    threads
        As for `roughcov.fit`.
    """
    analysis = _lib.open(existing(folder))
    fit = Fit._of(analysis, Labels(), threads)
    names = fit._all["input"]
    fit._labels = Labels(
        ids_from_text(_lib.ids(analysis)),
        id_name="id" if names.get("id_columns") else names["id"] or "id",
        time_name=names["time"] or "time",
        library=library,
    )
    return fit
