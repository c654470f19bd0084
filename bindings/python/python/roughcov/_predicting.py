"""What a fit foretells: subjects' curves and rates, the population, and new subjects."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from . import _lib
from ._asking import TARGETS, Asking, as_table
from ._calls import encode, warn
from ._cells import cells
from ._frames import Frame, frame
from ._tables import Table, unlabelled
from ._vectors import Floats, is_sequence, take, vector


class Predicting(Asking):
    """The methods of a fit that predict."""

    def predict(
        self,
        data: Any = None,
        *,
        at: Any = None,
        assess: bool = False,
        population: bool = False,
        level: float | None = None,
        back_transform: bool = False,
        **reading: Any,
    ) -> Frame:
        """Predict each subject's curve from its observations.

        Parameters
        ----------
        at
            A frame of ids and times, whose rows and index the result keeps unless `where` leaves
            them out; or times to predict every subject at. By default, the grid.
        assess
            The frame `at` has values too. Add them as ``observed``, with their ``log_density`` and
            their ``centile`` given the subject's observations. For a censored value these are of
            the limit, with the log probability beyond it.
        population
            Predict for a subject of whom nothing is known. `at` then needs no ids, and a covariate
            that it lacks is averaged over. The result has ``mean_lower`` and ``mean_upper`` too.
        level
            That of the intervals; by default the fit's.
        back_transform
            Undo the fit's transform. A prediction is then a median, as the column ``scale`` says,
            and its standard errors follow by the delta method.

        Returns
        -------
        frame
            The id and time, ``prediction``, and the standard errors ``curve_se`` for the curve and
            ``observation_se`` for a new measurement. A fit with intervals adds ``fit_se``, and
            limits that allow for it: ``curve_lower``, ``curve_upper``, ``observation_lower`` and
            ``observation_upper``.
        """
        (more, labels), (table, index) = self._more(data, reading), as_table(at)
        asking = encode(
            {"population": population, "level": level, "back_transform": back_transform}
        )

        def ask(targets: Any) -> tuple[Any, Any]:
            answer, own = self._ask(_lib.predict, more, labels, targets, bool(assess), asking)
            if back_transform and self.transform != "none":
                columns = answer["predictions"]
                columns["scale"] = np.full(len(columns["prediction"]), "median")
            return answer, own

        if assess and table is None:
            raise ValueError("`assess` needs a frame of ids, times and values as `at`")
        if population:
            table = self._with_ids(table or self._table_of_times(at))
        if table is not None:
            rows = self._targets(table, index, labels, reading, assess)
            answer, _ = ask((rows.source, encode(rows.columns)))
            return self._beside(rows, answer["rows"], answer["predictions"], labels, not population)
        times = None if at is None else vector(at if is_sequence(at) else [at], TARGETS)
        targets = None
        if times is not None:
            anyone = cells(np.zeros(len(times)), TARGETS)
            when = self._zoned(labels).read(times, TARGETS)
            targets = (TARGETS, unlabelled(id=anyone, time=when))
        answer, labels = ask((targets, None))
        subjects, each = len(answer["origins"]), len(self.grid if times is None else times)
        if times is None:
            times = self._clock(labels).restore((answer["origins"][:, None] + self.grid).ravel())
        else:
            times = take(times, np.tile(np.arange(each), subjects))
        ids = take(labels.ids, np.repeat(np.arange(subjects), each))
        keys = {labels.id_name: ids, labels.time_name: times}
        return frame(keys | answer["predictions"], labels.library)

    def mean_at(self, times: Any) -> Floats:
        """The mean at any times in the domain."""
        if self._all["effects"]:
            table = self._inquire("estimate", what="mean", **self._when(times))
            warn(table["warnings"])
            return np.asarray(table["columns"]["estimate"], dtype=float)
        return np.asarray(self.predict(at=times, population=True)["prediction"], dtype=float)

    def covariance_at(self, times: Any) -> Floats:
        """The covariance matrix at any times in the domain. A smoother's is interpolated."""
        when = self._when(times)
        table = self._inquire("estimate", what="covariance", **when)
        return np.reshape(table["columns"]["estimate"], (len(when["at"]), -1))

    def rates(
        self,
        data: Any = None,
        *,
        between: Any = None,
        at: Any = None,
        level: float | None = None,
        back_transform: bool = False,
        **reading: Any,
    ) -> Frame:
        """Each subject's rate of change, with its interval.

        Parameters
        ----------
        between, at
            Two times, for the change from one to the other over their distance. Or, if the verdict
            is that the paths are smooth, the times of slopes.
        level, back_transform
            As in `predict`. A rate of logarithms becomes a ratio for each unit of time.
        """
        arguments = {"what": "slope" if between is None else "change", **self._when(at, between)}
        asking = encode({"level": level, "back_transform": back_transform})
        answer, labels = self._ask(
            _lib.rates, *self._more(data, reading), encode(arguments), asking
        )
        columns = self._estimate_columns(answer["table"])
        subjects, rows = len(labels.ids), len(columns.pop("id"))
        ids = take(labels.ids, np.repeat(np.arange(subjects), rows // max(subjects, 1)))
        return frame({labels.id_name: ids} | columns, labels.library)

    def simulate(
        self, at: Any = None, *, replications: int = 1, seed: int = 0, back_transform: bool = False
    ) -> Frame:
        """Draw whole new subjects, with the fitted mean, effects, covariance, noise and tails.

        Parameters
        ----------
        at
            A frame of their ids, times and covariates. By default those that were fitted, in the
            rows of `fitted`.

        Returns
        -------
        frame
            The id, the time and ``value``; or ``value_1`` and so on for several replications.
        """
        (table, index), labels = as_table(at), self._labels
        if at is not None and table is None:
            raise TypeError(f"{TARGETS} must be a frame of ids, times and covariates")
        targets = None if table is None else self._targets(table, index, labels, {}, False)
        found = self._inquire(
            "simulate", targets, replications=replications, seed=seed, back_transform=back_transform
        )
        warn(found["warnings"])
        columns = {f"value_{order}": one for order, one in enumerate(found["values"], 1)}
        if replications == 1:
            columns = {"value": found["values"][0]}
        if targets is not None:
            return self._beside(targets, found["rows"], columns, labels, ids=True)
        own, _ = self._ask(_lib.fitted, None, labels, False)
        keys = {
            labels.id_name: take(labels.ids, own["subjects"]),
            labels.time_name: self._clock(labels).restore(own["times"]),
        }
        return frame(keys | columns, labels.library)

    def _table_of_times(self, at: Any) -> Table:
        if at is None:
            at = self._own_times(self.grid)
        times = vector(at if is_sequence(at) else [at], TARGETS)
        return Table([self._labels.time_name], lambda _: times, len(times))

    def _with_ids(self, table: Table) -> Table:
        """The population has no ids, but the library reads one in each row."""
        for name in self._all["input"].get("id_columns") or [self._labels.id_name]:
            if name not in table.names:
                table = replace(table.after(name, np.zeros(table.rows)), index=table.index)
        return table
