"""What a fit estimates, as NumPy arrays and plain records."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _lib
from ._frames import Frame
from ._sources import Labels
from ._vectors import Floats

if TYPE_CHECKING:
    from ._lib import Analysis

_T = TypeVar("_T")


class Interval(NamedTuple):
    """The ends of intervals, each in the shape of the estimate."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Intervals:
    """How sure a fit is. A band holds a whole function at once; the rest hold point by point.

    Attributes
    ----------
    level
        The nominal coverage, such as 0.95.
    eigenvalues
        Of the leading eigenvalues, at most ten.
    close_to_next
        For each of those, whether the next is so close that their eigenfunctions may be mixed.
    eigenfunctions_band
        A row for each leading eigenfunction, at most four.
    noise_sd_curve, diffusion, drift
        None for the square, and the first for the triangle too.
    """

    level: float
    mean: Interval
    mean_band: Interval
    variance: Interval
    variance_band: Interval
    covariance: Interval
    eigenvalues: Interval
    close_to_next: NDArray[np.bool_]
    eigenfunctions_band: Interval
    noise_sd: Interval
    noise_sd_curve: Interval | None
    diffusion: Interval | None
    drift: Interval | None = None

    def __repr__(self) -> str:
        names = (name for name, ends in vars(self).items() if isinstance(ends, Interval))
        return f"<{self.level:.0%} intervals: {', '.join(names)}>"


@dataclass(frozen=True)
class Hurst:
    """The Hurst index, with its interval. Brownian motion has 0.5, and less is rougher."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Roughness:
    """Whether the paths are rough, as Brownian motion is.

    Attributes
    ----------
    log_bayes_factor
        The evidence for a rough part, against none.
    rough_share, rough_share_upper
        The rough part's share of the variance, as the fitted parts divide it, and the most that
        they allow. The data determine neither.
    short_share, short_share_upper
        Its share of the variance of changes over a tenth of the domain, and an approximate 95%
        upper bound on that. These and `hurst` are None in a fit by release 0.2.0.
    hurst
        Granted that there is a rough part.
    confounded
        Whether visits are too far apart to tell diffusion from noise. Their intervals allow for it.
    """

    verdict: Literal["rough", "smooth", "undecided"]
    log_bayes_factor: float
    rough_share: float
    rough_share_upper: float
    confounded: bool = False
    short_share: float | None = None
    short_share_upper: float | None = None
    hurst: Hurst | None = None


@dataclass(frozen=True)
class Tails:
    """The degrees of freedom of Student's t, each None where the tails are normal.

    Attributes
    ----------
    subject_df
        Of the subjects, who each have a scale: see `Fit.scales`.
    noise_df
        Of the noise.
    """

    subject_df: float | None
    noise_df: float | None


@dataclass(frozen=True)
class Convergence:
    """How the optimiser ended. A fit that did not converge also warns."""

    converged: bool
    models_averaged: int
    models_tried: int


@dataclass(frozen=True, eq=False)
class Checks:
    """The model beside the data. Times are numbers, as in `Fit.grid`.

    Attributes
    ----------
    mean, variance, variogram
        Frames of the ``observed`` and ``fitted`` averages, ``at`` some times or lags. The variance
        includes the noise.
    misfits
        A frame of the clear misfits, each of which also warns: its ``kind``, the ``start`` and
        ``end`` of its times or lags, and its ``size``.
    """

    mean: Frame
    variance: Frame
    variogram: Frame
    misfits: Frame


@dataclass(frozen=True, eq=False)
class Dropout:
    """How many subjects remain, and whether their values foretell who leaves.

    Attributes
    ----------
    remaining
        For each grid point, the subjects who are seen then or later.
    z
        Standard normal if leaving has nothing to do with the last value, and positive if subjects
        leave after high values.
    late_from, late_observed, late_fitted
        From this time on, the average of the values, and of the fitted mean at their times.
    """

    remaining: Floats
    z: float
    depends_on_values: bool
    late_from: float
    late_observed: float
    late_fitted: float


_RECORDS: dict[str, Any] = {
    "dropout": Dropout,
    "hurst": Hurst,
    "intervals": Intervals,
    "roughness": Roughness,
    "tails": Tails,
    "convergence": Convergence,
}


def _frozen(name: str, value: Any) -> Any:
    """A change to an array would not reach the library, so none is allowed."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, dict) and (kind := _RECORDS.get(name)):
        parts = {key: _frozen(key, part) for key, part in value.items()}
        record = kind(**{key.name: parts.get(key.name) for key in fields(kind)})
        if kind is Intervals:
            # The library may list more than the fields.
            vars(record).update(parts)
        return record
    elif isinstance(value, dict) and isinstance(value.get("lower"), np.ndarray):
        return Interval(_frozen(name, value["lower"]), _frozen(name, value["upper"]))
    return value


class _Estimate(property, Generic[_T]):
    """A read-only attribute, which the library gives under the same name."""

    def __init__(self, doc: str) -> None:
        super().__init__(lambda fit: fit._all[self._name])
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    if TYPE_CHECKING:

        @overload  # type: ignore[no-overload-impl]
        def __get__(self, fit: None, owner: type | None = None, /) -> _Estimate[_T]: ...
        @overload
        def __get__(self, fit: object, owner: type | None = None, /) -> _T: ...


class Estimates:
    """The numbers of a fit. They are in the data's units, after any transform."""

    _analysis: Analysis
    _labels: Labels
    _threads: int | None

    @cached_property
    def _all(self) -> dict[str, Any]:
        return {name: _frozen(name, one) for name, one in _lib.estimates(self._analysis).items()}

    estimator: _Estimate[str] = _Estimate('"likelihood", "triangle" or "square".')
    transform: _Estimate[str] = _Estimate('"none", "log" or "asinh": the scale of all results.')
    formula: _Estimate[str | None] = _Estimate("The formula, if one was given.")
    variance_by: _Estimate[str | None] = _Estimate("The column of `variance_groups`, if any.")
    level: _Estimate[float] = _Estimate("That of its intervals.")
    curves: _Estimate[int] = _Estimate("How many subjects had an observation.")
    observations: _Estimate[int] = _Estimate("How many observations were used.")
    copies: _Estimate[int | None] = _Estimate(
        "How many of them were taken as copies of another, and not counted. None for a smoother."
    )
    value_range: _Estimate[Floats | None] = _Estimate(
        "The least and the largest value that counts."
    )
    below: _Estimate[float | None] = _Estimate("The lower limit that was given, if any.")
    above: _Estimate[float | None] = _Estimate("The upper limit that was given, if any.")
    censored_below: _Estimate[int | None] = _Estimate(
        "How many values were known only to lie at or below a limit. None for a smoother."
    )
    censored_above: _Estimate[int | None] = _Estimate("The same, at or above one.")
    dropout: _Estimate[Dropout | None] = _Estimate("None unless subjects leave early.")
    components: _Estimate[int] = _Estimate("How many components get scores.")
    grid: _Estimate[Floats] = _Estimate(
        "The times of the estimates, as numbers: dates count days since 1970. See also `times`."
    )
    intervals: _Estimate[Intervals | None] = _Estimate("How sure the estimates are, if computed.")

    roughness: _Estimate[Roughness | None] = _Estimate("The verdict. None for a smoother.")
    convergence: _Estimate[Convergence | None] = _Estimate("None for a smoother.")
    heavy_tails: _Estimate[bool | None] = _Estimate(
        "Whether the subjects or the noise have heavy tails. None for a smoother."
    )
    tails: _Estimate[Tails | None] = _Estimate("How heavy they are. None for a smoother.")

    bandwidth: _Estimate[float | None] = _Estimate(
        "A smoother's bandwidth for the surface, as a share of the domain."
    )
    mean_bandwidth: _Estimate[float | None] = _Estimate("A smoother's bandwidth for the mean.")
    held_out_scores: _Estimate[dict[str, float] | None] = _Estimate(
        "Each smoother's negative log-likelihood of held-out curves, per observation."
    )

    # Only for type checkers. The library's list, below, makes and documents these.
    mean: Floats
    variance: Floats
    smooth_variance: Floats | None
    rough_variance: Floats | None
    diffusion: Floats | None
    drift: Floats | None
    noise_sd_curve: Floats | None
    covariance: Floats
    correlation: Floats
    eigenvalues: Floats
    variance_explained: Floats
    eigenfunctions: Floats
    noise_sd: float
    prediction_noise_sd: float


for _name, _about in _lib.RESULTS:
    _result: _Estimate[Any] = _Estimate(_about)
    _result.__set_name__(Estimates, _name)
    setattr(Estimates, _name, _result)
