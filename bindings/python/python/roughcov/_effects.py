"""What covariates do."""

from __future__ import annotations

from dataclasses import dataclass

from ._estimates import Interval
from ._vectors import Floats


@dataclass(frozen=True, eq=False)
class Effect:
    """What one unit of a coefficient adds to the mean, with its interval.

    Each is a number for a constant effect, and an array over the grid for a curve.

    Attributes
    ----------
    band
        Holds a curve at all times at once. None for a constant.
    """

    estimate: float | Floats
    se: float | Floats
    lower: float | Floats
    upper: float | Floats
    band: Interval | None = None


@dataclass(frozen=True)
class TermTest:
    """The p-values of one term. Each is None if too few subjects bear on it.

    Attributes
    ----------
    df
        The degrees of freedom of its error.
    p_any
        For no effect at any time.
    p_changes
        For a constant effect, if the term is crossed with time.
    """

    df: float
    p_any: float | None
    p_changes: float | None = None


@dataclass(frozen=True, eq=False)
class VarianceGroup:
    """What one level of `variance_by` has of its own. Intervals are None if the fit has none.

    Attributes
    ----------
    variance, noise_sd_curve
        Over the grid. The variance is without the noise.
    subject_df, noise_df
        As in `Tails`.
    verdict
        As in `Roughness`.
    """

    subjects: int
    variance: Floats
    variance_interval: Interval | None
    noise_sd: float
    noise_sd_interval: Interval | None
    noise_sd_curve: Floats
    noise_sd_curve_interval: Interval | None
    subject_df: float | None
    noise_df: float | None
    verdict: str
