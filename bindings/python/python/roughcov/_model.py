"""A fit as a fitted model, under the names that statsmodels gives its results."""

from __future__ import annotations

import math
from importlib.util import find_spec
from typing import Any

import numpy as np

from . import _lib
from ._asking import Asking
from ._frames import Frame, frame
from ._vectors import Floats, Vector


class Model(Asking):
    """Coefficients, tests, residuals and the likelihood.

    A curve is given at some times: ``(mean)@4`` is the mean at time 4, and ``arm[treated]@4`` the
    effect then. Results are labelled pandas objects if the fit gives pandas frames, and else arrays
    in the order of `coefficients`.
    """

    def coefficients(self, at: Any = None, *, level: float | None = None) -> Frame:
        """The ``term``, ``estimate``, ``se``, ``df``, ``p``, ``lower`` and ``upper`` of each.

        `at` are the times of the curves: by default the visits, if there are at most twelve, and
        else five even times.
        """
        found = self._coefficients(at, level)
        names = ("estimate", "se", "df", "p", "lower", "upper")
        numbers: dict[Any, Vector] = {name: found[name] for name in names}
        return frame({"term": np.array(found["name"]), **numbers}, self._labels.library)

    @property
    def params(self) -> Vector:
        """The coefficients."""
        return self._by_term("estimate")

    @property
    def bse(self) -> Vector:
        """Their standard errors."""
        return self._by_term("se")

    @property
    def tvalues(self) -> Vector:
        """Each over its standard error; NaN if it has none."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.params / self.bse

    @property
    def pvalues(self) -> Vector:
        """Their two-sided p-values, each on its own degrees of freedom."""
        return self._by_term("p")

    def cov_params(self, at: Any = None) -> Any:
        """The covariance of the coefficients. Test many at once with `anova`, and not with this."""
        found = self._coefficients(at)
        errors = found["errors"]
        return self._labelled(errors @ errors.T, found["name"], found["name"])

    def conf_int(self, alpha: float = 0.05, at: Any = None) -> Any:
        """The lower and upper end of each coefficient's interval, at the level 1 - `alpha`."""
        if not 0.001 <= alpha <= 0.5:
            raise ValueError(f"`alpha` must be from 0.001 to 0.5, such as 0.05, but is {alpha}")
        found = self._coefficients(at, 1 - alpha)
        return self._labelled(np.column_stack([found["lower"], found["upper"]]), found["name"])

    def anova(self, *others: object) -> Frame:
        """For each ``term``, its ``df``, ``p_any`` for no effect, and ``p_changes`` over time."""
        if others:
            raise ValueError(
                "each fit averages models of its own, so a likelihood ratio of two has no known "
                "law; anova() of the larger fit tests each term, and predict(assess=True) compares "
                "predictions"
            )
        if not (tests := self._all["tests"]):
            raise ValueError("the fit has no terms to test; give `formula`")
        columns: dict[Any, Vector] = {
            name: np.array([test.get(name) for test in tests.values()], dtype=float)
            for name in ("df", "p_any", "p_changes")
        }
        return frame({"term": np.array(list(tests)), **columns}, self._labels.library)

    @property
    def nobs(self) -> int:
        """How many observations were used."""
        return self.observations

    @property
    def scale(self) -> float:
        """The variance of the noise."""
        return self.noise_sd**2

    @property
    def llf(self) -> float:
        """The log density of the observations, on the scale of the fit. It is not restricted."""
        return float(self._inquire("log_likelihood")[0])

    @property
    def df_modelwc(self) -> float:
        """The effective number of parameters. It leaves out the choice among covariances."""
        return float(self._inquire("log_likelihood")[1])

    @property
    def aic(self) -> float:
        """Only a rough guide, since `df_modelwc` is."""
        return 2 * self.df_modelwc - 2 * self.llf

    @property
    def bic(self) -> float:
        """The same, with each parameter at the logarithm of `nobs`."""
        return math.log(self.nobs) * self.df_modelwc - 2 * self.llf

    @property
    def fittedvalues(self) -> Vector:
        """Each subject's predicted curve, at its observations.

        For a long frame these are the rows that were used, in their order and with their index.
        Otherwise they are by subject and then by time, as in `fitted`.
        """
        return self._of_observations("fitted")

    @property
    def resid(self) -> Vector:
        """Each observation less its entry of `fittedvalues`."""
        return self._of_observations("response")

    def residuals(self, kind: str = "response") -> Vector:
        """In the rows of `fittedvalues`.

        Parameters
        ----------
        kind
            "response" is `resid`, and "pearson" that over the sd of the noise. "marginal" is about
            the mean of the population. "normalised" is described in `fitted`.
        """
        if kind not in ("response", "pearson", "marginal", "normalised", "normalized"):
            kinds = '"response", "pearson", "marginal" or "normalised"'
            raise ValueError(f"`kind` must be {kinds}, but is {kind!r}")
        return self._of_observations(kind)

    def _of_observations(self, kind: str) -> Vector:
        found, _ = self._ask(_lib.fitted, None, self._labels, kind.startswith("normal"))
        with np.errstate(divide="ignore", invalid="ignore"):
            values: Any = {
                "fitted": found["fitted"],
                "response": found["residual"],
                "pearson": found["residual"] / found["noise_sd"],
                "marginal": found["residual"] + found["fitted"] - found["mean"],
            }.get(kind, found.get("normalised_residual"))
        return self._in_rows(values)

    def _in_rows(self, values: Floats) -> Vector:
        rows, index = self._labels.rows, self._labels.index
        if rows is None:
            return self._labelled(values, None)
        order = np.argsort(rows)
        return self._labelled(values[order], rows[order] if index is None else index[rows[order]])

    def _coefficients(self, at: Any, level: float | None = None) -> Any:
        return self._inquire("coefficients", at=self._when(at)["at"], level=level)

    def _by_term(self, column: str) -> Vector:
        found = self._coefficients(None)
        return self._labelled(found[column], found["name"])

    def _labelled(self, values: Floats, index: Any, columns: Any = None) -> Any:
        if self._labels.library not in ("pandas", None) or not find_spec("pandas"):
            return values
        import pandas

        if values.ndim == 1:
            return pandas.Series(values, index)
        return pandas.DataFrame(values, index, columns)
