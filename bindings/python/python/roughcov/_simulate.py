"""Simulated curves."""

from __future__ import annotations

import secrets
from types import SimpleNamespace
from typing import Any

from . import _lib
from ._calls import encode
from ._frames import Frame, Library, frame


def simulate(
    process: str = "brownian-motion",
    n: int = 100,
    r: int | None = None,
    *,
    noise_sd: float = 0.3,
    seed: int | None = None,
    truth: bool = False,
    library: Library | None = None,
    **keys: Any,
) -> Frame:
    """Draw `n` curves on [0, 1], each observed with noise at `r` times.

    Parameters
    ----------
    process
        One of these, with its parameters as further arguments:

        - "brownian-motion", "brownian-bridge", "geometric-brownian-motion", "piecewise-cubic"
        - "ornstein-uhlenbeck", with `beta`
        - "matern", with `smoothness` and `range`
        - "fractional-brownian-motion", with `hurst`
        - "factors", with `functions`, which are formulas in t, and their `variances`
        - "sde", with the formulas `drift` and `diffusion`, and `start_mean` and `start_sd`
        - "sum", with `parts`: names, or dictionaries of `process` and its parameters
    r
        By default 5, or as many as `times` lists.
    seed
        The same seed gives the same curves, also in R. Without one, each call gives new curves.
    truth
        Whether to return the truth too, which has the attributes `grid`, `mean`, `covariance`,
        `variance`, `eigenvalues`, `eigenfunctions`, `diffusion`, `hurst`, `noise_sd` and
        `noise_sd_curve`. Its grid is that of a fit with ``domain=(0, 1)``.
    library
        Whose frame to return: by default the first of "pandas", "polars" and "numpy" that is
        installed. NumPy's is a dictionary of arrays.
    **keys
        Also `mean`, `scale` and `noise_scale`, which are formulas such as ``"sin(2 * pi * t)"``,
        and these, as in a study file:

        - `times`: "uniform", "regular", "geometric", "two-phases", "dense-end", such as
          "beta(2, 5)", or a list of planned times, which is mapped onto [0, 1] unless it lies there
        - `jitter`, `gap_jitter` and `r_spread`, which vary the visits
        - `dropout`, and `dropout_slope` to make it depend on the last value
        - `noise`, and `rounding` to a step
        - `start`: "fixed" for the mean itself at time 0, or "change" for change from baseline
        - `paths`: such as "student-t(6)", which gives each subject a scale
        - `wrong_share` of the values are multiplied by `wrong_factor`, which is 10 by default
        - `below` and `above`: a value beyond one is recorded as that limit; give `fit` the same

    Returns
    -------
    frame
        The columns ``id``, which counts from 1, ``time`` and ``value``. With `truth`, a pair of
        that frame and the truth.

    Examples
    --------
    >>> import roughcov
    >>> curves = roughcov.simulate("ornstein-uhlenbeck", beta=2, mean="sin(3 * t)", seed=1)
    >>> len(curves["value"])
    500
    """
    seed = secrets.randbits(64) if seed is None else seed
    arguments = {"process": process, "n": n, "r": r, "noise_sd": noise_sd, "seed": seed, **keys}
    ids, times, values = _lib.simulate(encode(arguments))
    curves = frame({"id": ids, "time": times, "value": values}, library)
    return (curves, SimpleNamespace(**_lib.true_process(encode(arguments)))) if truth else curves
