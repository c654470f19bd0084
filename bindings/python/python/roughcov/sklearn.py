"""A scikit-learn transformer from curves to their scores.

>>> import roughcov
>>> from roughcov.sklearn import FunctionalPCA, to_curves
>>> curves = to_curves(roughcov.simulate(n=100, r=8, seed=1))
>>> FunctionalPCA(n_components=2).fit_transform(curves).shape
(100, 2)
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

try:
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
    from sklearn.utils import validation
except ImportError as error:
    raise ImportError("roughcov.sklearn needs scikit-learn: pip install scikit-learn") from error

from ._calls import as_transformer, warn
from ._fitting import fit
from ._samples import Samples, is_frame, times_in_labels, to_curves
from ._vectors import Floats

__all__ = ["FunctionalPCA", "to_curves"]

_STRAIGHT = (
    "X has only two times, so each curve is taken to be the straight line between its two values, "
    "and any noise counts as part of it"
)


class FunctionalPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Principal component scores of sparse, noisy curves.

    Each sample is one subject. `X` is either

    - a matrix or a wide frame, with NaN where a subject was not observed; or
    - a sequence of pairs ``(times, values)``, such as `to_curves` makes of a long frame, or a
      frame with one column of them.

    A subject with no observation gets scores of zero, which is the mean. Messages name a subject
    by its label in a pandas index or its id in `to_curves`, and else by its position, from 0.

    Parameters
    ----------
    n_components
        A number of components, or the share of the variance that they must explain.
    times
        The time of each column of a matrix. By default they are the column labels of a frame, or
        else 0, 1, 2 and so on.
    estimator, grid, tails, below, above, threads
        As for `roughcov.fit`.
    domain
        The range of times that is modelled. Under cross-validation, give that of all the data:
        observations outside the range of a training fold are left out, with a warning.
    fit_params
        Further arguments of `roughcov.fit`, such as ``{"transform": "log"}``.

    Attributes
    ----------
    fit_ : roughcov.Fit
        The whole fit. It has intervals only if `fit_params` asks for them.
    n_components_ : int
    grid_, mean_ : array of shape (grid,)
    components_ : array of shape (n_components_, grid)
        The eigenfunctions, of unit L2 norm.
    explained_variance_, explained_variance_ratio_ : array of shape (n_components_,)
    n_features_in_ : int
        The number of columns, if `X` was a matrix.
    feature_names_in_ : array of str
        Their names, if all are text. Later frames need the same, unless the names are the times.
    """

    # For the pickles of release 0.2.0.
    tails: Literal["auto", "normal", "heavy"] | None = None
    below: float | None = None
    above: float | None = None
    _labels: list[Any] | None = None
    _is_straight = False

    def __init__(
        self,
        n_components: float = 0.95,
        *,
        times: Any = None,
        estimator: Literal["likelihood", "triangle", "square"] = "likelihood",
        domain: Sequence[Any] | None = None,
        grid: int = 101,
        tails: Literal["auto", "normal", "heavy"] | None = None,
        below: float | None = None,
        above: float | None = None,
        threads: int | None = None,
        fit_params: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_components = n_components
        self.times = times
        self.estimator = estimator
        self.domain = domain
        self.grid = grid
        self.tails = tails
        self.below = below
        self.above = above
        self.threads = threads
        self.fit_params = fit_params

    def fit(self, X: Any, y: Any = None) -> FunctionalPCA:
        """Estimate the mean and the components. `y` is ignored."""
        is_count = isinstance(self.n_components, numbers.Integral)
        settings: dict[str, Any] = {
            "components" if is_count else "variance_explained": self.n_components,
            "estimator": self.estimator,
            "domain": self.domain,
            "grid": self.grid,
            "tails": self.tails,
            "below": self.below,
            "above": self.above,
            "threads": self.threads,
            "intervals": False,
            **(self.fit_params or {}),
        }
        samples = Samples.of(X)
        for name in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        self._times = self._labels = None
        data, self._times = self._matrix(samples, is_new=True)
        times = self._times
        # Half way between two limits or two logarithms is not on the line.
        is_plain = all(settings.get(name) is None for name in ("transform", "below", "above"))
        is_pair = times is not None and len(times) == 2 and np.asarray(times).dtype.kind in "fiu"
        self._is_straight = is_plain and is_pair
        if self._is_straight:
            warn([_STRAIGHT])
            data, times = _with_midpoint(data, times)
        with as_transformer():
            self.fit_ = fit(data, times=times, ids=samples.ids, **settings)
        self.n_components_ = self._n_features_out = kept = self.fit_.components
        self.grid_, self.mean_ = self.fit_.grid, self.fit_.mean
        self.components_ = self.fit_.eigenfunctions[:kept]
        self.explained_variance_ = self.fit_.eigenvalues[:kept]
        self.explained_variance_ratio_ = self.fit_.variance_explained[:kept]
        return self

    def transform(self, X: Any) -> Floats:
        """The expected scores of each subject, given its observations."""
        validation.check_is_fitted(self)
        samples = Samples.of(X)
        data, times = self._matrix(samples, is_new=False)
        if self._is_straight and times is not None and len(times) == 2:
            data, times = _with_midpoint(data, times)
        with as_transformer():
            reading = {"times": times, "ids": samples.ids}
            answer, labels = self.fit_._scores(data, reading, observed_only=False)
        scores = np.zeros((len(samples.ids), self.n_components_))
        scores[samples.positions(labels.ids)] = answer["scores"]
        return scores

    def _matrix(self, samples: Samples, is_new: bool) -> tuple[Any, Any]:
        """The data and, for a matrix that has passed scikit-learn's checks, its times."""
        X, times = samples.data, self.times
        if not samples.is_matrix:
            return X, None
        labels = list(X.columns) if is_frame(X) else None
        if labels is None:
            least = 2 if is_new else 0
            # With a mask, what lies beneath it does not count.
            shown = X.filled(0) if np.ma.isMaskedArray(X) else X
            sizes = {"ensure_min_samples": least, "ensure_min_features": least}
            validation.check_array(shown, ensure_all_finite="allow-nan", estimator=self, **sizes)
        elif times is None and (times := times_in_labels(X)) is not None:
            if not is_new and _are_times(self._labels or labels):
                return X, times
        self._check_columns(X, labels, is_new)
        if times is None:
            times = np.arange(X.shape[1]) if self._times is None else self._times
        return X, times

    def _check_columns(self, X: Any, labels: list[Any] | None, is_new: bool) -> None:
        expected = getattr(self, "n_features_in_", None)
        if is_new:
            self._labels = labels
        elif expected is None:
            return
        elif labels is None and X.shape[1] != expected:
            raise ValueError(
                f"X has {X.shape[1]} features, but {type(self).__name__} is expecting {expected} "
                f"features as input: a column for each of the {expected} `times`"
            )
        validation.validate_data(self, X, reset=is_new, skip_check_array=True)
        # scikit-learn checks only labels that are text.
        if labels and self._labels and labels != self._labels and set(labels) == set(self._labels):
            raise ValueError("the columns of X must be in the same order as they were in fit")

    def inverse_transform(self, X: Any) -> Floats:
        """The curves with these scores, on `grid_`."""
        validation.check_is_fitted(self)
        curves: Floats = self.mean_ + np.asarray(X, dtype=float) @ self.components_
        return curves

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _are_times(labels: Any) -> bool:
    """Whether labels say their times in any order, as week_4 does and a placeholder does not."""
    return not all(re.fullmatch(r"(col|column|feature)_?\d+", str(one)) for one in labels)


def _with_midpoint(matrix: Any, times: Any) -> tuple[Any, Any]:
    """A surface needs three times, and between two a curve can only be taken as straight."""
    values: Floats = np.ma.asarray(matrix, dtype=float).filled(np.nan)
    first, second = map(float, times)
    return np.insert(values, 1, values.mean(axis=1), axis=1), [first, (first + second) / 2, second]
