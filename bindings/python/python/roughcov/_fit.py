"""A fit, and what can be asked of it."""

from __future__ import annotations

import html
import os
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _lib
from ._calls import caller
from ._clocks import Clock
from ._effects import Effect, TermTest, VarianceGroup
from ._estimates import Checks, Interval
from ._frames import Frame, Library, frame
from ._model import Model
from ._plots import Plots
from ._predicting import Predicting
from ._sources import Labels, existing, ids_from_text
from ._vectors import Floats, Vector, take

if TYPE_CHECKING:
    from ._lib import Analysis

_SUMMARY_WIDTH = 100


class Fit(Model, Predicting):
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
    def variance_groups(self) -> dict[str, VarianceGroup]:
        """By level of `variance_by`."""

        def part(one: Any) -> Any:
            return Interval(**one) if isinstance(one, dict) else one

        return {
            level: VarianceGroup(**{name: part(one) for name, one in parts.items()})
            for level, parts in deepcopy(self._all["variance_groups"]).items()
        }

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
        what: Literal["mean", "slope", "change", "area", "peak", "covariance", "centiles"],
        *,
        at: Any = None,
        between: Any = None,
        by: str | Sequence[str] | None = None,
        compare: str | None = None,
        level: float | None = None,
        centiles: float | Sequence[float] | None = None,
        back_transform: bool = False,
    ) -> Frame:
        """A number of the population, with its interval at a `level`, by default the fit's.

        Parameters
        ----------
        at, between
            The two times of a change, an area or a peak are `between`, and all others `at`.
        by, compare
            Factors, to give the number for each combination of their levels; and a factor, to give
            it for each level less the reference.
        centiles
            Percentages of new observations; by default 3, 50 and 97.
        back_transform
            Undo the fit's transform. A mean is then a median, and a difference of logarithms a
            ratio.

        Returns
        -------
        frame
            Any levels, the times, ``estimate``, ``se``, ``lower`` and ``upper``. A slope, a change
            and a difference have ``p`` too. A peak has a row for its time and one for its height.
            After a transform, ``scale`` says what each row is.
        """
        table = self._inquire(
            "estimate",
            what=what,
            **self._when(at, between),
            by=by,
            compare=compare,
            level=level,
            centiles=centiles,
            back_transform=back_transform,
        )
        return frame(self._estimate_columns(table), self._labels.library)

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

    def report(
        self, path: str | os.PathLike[str] | None = None, *, back_transform: bool = False
    ) -> str:
        """The report as one HTML page with its figures inside, also written to any `path`."""
        with caller(self._threads) as calling:
            page = _lib.report(self._analysis, back_transform, calling)
        if path is not None:
            Path(path).expanduser().write_text(page, encoding="utf-8")
        return _Page(page)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        figures: bool = True,
        svg: bool = False,
        pdf: bool = False,
        back_transform: bool = False,
    ) -> None:
        """Write the folder that ``roughcov fit --out`` would, which the command and R can open.

        It holds the estimates, the scores, the observations and the report. `svg` and `pdf` add
        those forms of each figure, and `back_transform` draws on the data's own scale.
        """
        drawing = (svg, pdf, back_transform)
        with caller(self._threads) as calling:
            _lib.save(self._analysis, os.path.expanduser(folder), figures, drawing, calling)

    def _scores(
        self, data: Any, reading: dict[str, Any], observed_only: bool
    ) -> tuple[dict[str, Any], Labels]:
        return self._ask(_lib.scores, *self._more(data, reading), observed_only)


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
