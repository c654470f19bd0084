"""The call that fits curves."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from . import _lib
from ._asking import as_numbers
from ._calls import caller, encode, warn
from ._fit import Fit
from ._sources import source


def fit(
    data: Any,
    *,
    formula: str | None = None,
    reference: Mapping[str, Any] | None = None,
    same_start: str | Sequence[str] | None = None,
    variance_by: Hashable = None,
    id: Hashable | Sequence[Hashable] = None,
    time: Hashable = None,
    value: Hashable = None,
    times: Any = None,
    ids: Any = None,
    estimator: Literal["likelihood", "triangle", "square"] = "likelihood",
    components: int | None = None,
    variance_explained: float | None = None,
    transform: Literal["none", "log", "asinh"] | None = None,
    trim: Sequence[Any] | None = None,
    domain: Sequence[Any] | None = None,
    grid: int = 101,
    from_first_visit: bool = False,
    keep_copies: bool = False,
    tails: Literal["auto", "normal", "heavy"] | None = None,
    below: float | None = None,
    above: float | None = None,
    intervals: bool | None = None,
    level: float = 0.95,
    seed: int = 0,
    kernel: str | None = None,
    bandwidth: float | Literal["cv"] | None = None,
    mean_bandwidth: float | Literal["cv"] | None = None,
    centering: Literal["residual", "raw"] | None = None,
    noise_free: bool = False,
    layout: Literal["long", "wide", "columns"] | None = None,
    missing: float | str | Sequence[float | str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = None,
    sheet: str | None = None,
    where: str | Sequence[str] | Mapping[Any, Any] | None = None,
    ignore: Hashable | Sequence[Hashable] = None,
    header_row: int | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Fit:
    """Estimate the mean and covariance of sparse, noisy curves.

    Parameters
    ----------
    data
        One of these. NaN, None and masked entries are missing.

        - A pandas or polars frame, an Arrow table or a dictionary of columns: long, with a row for
          each observation, or wide, with a row for each subject and times as its column labels.
        - A matrix with a row for each subject, with `times`.
        - A list of each subject's values, with a list of each subject's `times`.
        - A list of curves, each a pair ``(times, values)`` or a pandas Series indexed by time.
        - The path of a file that the ``roughcov`` command can read.
    formula
        Such as ``"value ~ time * arm + age | id"``, for a frame or a file. The first term is the
        time. A term crossed with it gets an effect curve, and any other a constant effect.
    reference, same_start
        The level that a factor's others are compared with, as in ``{"arm": "placebo"}``; and the
        factors whose levels share their mean at the first time, as after randomisation.
    variance_by
        A column whose levels each get a covariance, a noise and tails of their own.
    id, time, value
        The columns of a frame or file. Usual names, such as "subject" and "week", are found
        without them. Times may be numbers, dates, timestamps, durations or times of day. Several
        columns may make an id together, as in ``id=["site", "id"]``; results show it as "north/7".
    times, ids
        For a matrix or lists. Without `ids`, subjects are numbered from 0.
    estimator
        The likelihood is the most accurate, and needs no tuning. The triangle and the square are
        the smoothers of Mohammadi and Panaretos.
    components, variance_explained
        Give scores on this many components, or on the fewest that explain this share of the
        variance. The default is a share of 0.95.
    transform
        Fit a function of the values. Every result is then on that scale.
    trim
        Use only the observations from one time to another. Here, as in `domain` and in
        predictions, a time without a zone is in the zone of the data.
    domain, grid
        The ends of the grid, by default the range of the times, and its number of points.
    from_first_visit
        Count each subject's times from its first observation.
    keep_copies
        Have the likelihood count rows with the same subject, time and value as measurements of
        their own, even if there are more of them than chance allows. The smoothers always do.
    tails
        By default the likelihood allows for heavy tails and wrong values where the evidence calls
        for them. "heavy" always does, and "normal" is the Gaussian model, where all values count.
    below, above
        For the likelihood: a value at or beyond one of these, before any transform, is known only
        to be so. Text such as "<40" among the values is read that way without them.
    intervals, level, seed
        The likelihood gives intervals unless this is False, and a smoother bootstraps them if it
        is True. The seed fixes the random draws behind them.
    kernel, bandwidth, mean_bandwidth, centering, noise_free
        For the smoothers. A bandwidth is a share of the domain, and is cross-validated by default.
    layout
        What the rows and columns stand for, where the names do not show it. With "columns", there
        is a row for each time and a column for each subject.
    missing
        Codes for a missing value, such as -999.
    decimal, date_order, delimiter, sheet
        How to read text and files, where they leave it in doubt.
    where
        Use only these rows: ``{"test": "ALB"}``, where a list gives alternatives and None is a
        missing cell, or conditions as text, such as ``["EVID=0", "site!=north"]``.
    ignore
        Columns to leave out, such as one that is no subject or no visit.
    header_row
        The line or row of a file that holds the header, counted from 1. The fit's methods apply
        this, `where`, `ignore` and `id` to any later table that has those columns.
    threads
        By default every core, within what Slurm or ``OMP_NUM_THREADS`` allows. Results do not
        depend on it. The fit's methods use as many.
    progress
        Show the progress of a long fit on standard error.

    Returns
    -------
    Fit

    Raises
    ------
    ValueError
        If the data cannot be read, could be read in two ways, or cannot be fitted.

    Warns
    -----
    RoughcovWarning
        For each reason to doubt the data or the fit. `Fit.warnings` keeps them.

    Examples
    --------
    >>> import roughcov
    >>> fit = roughcov.fit(roughcov.simulate("brownian-motion", n=200, r=12, seed=1))
    >>> fit.roughness.verdict
    'rough'
    """
    reading = {
        "formula": formula,
        "variance_by": variance_by,
        "id": id,
        "time": time,
        "value": value,
        "layout": layout,
        "missing": missing,
        "decimal": decimal,
        "date_order": date_order,
        "delimiter": delimiter,
        "sheet": sheet,
        "where": where,
        "ignore": ignore,
        "header_row": header_row,
    }
    curves = source(data, times, ids, reading)
    settings = {
        "reference": reference and dict(reference),
        "same_start": same_start,
        "estimator": estimator,
        "components": components,
        "variance_explained": variance_explained,
        "transform": transform,
        "trim": as_numbers(trim, curves.labels.clock, "`trim`"),
        "domain": as_numbers(domain, curves.labels.clock, "`domain`"),
        "grid": grid,
        "from_first_visit": from_first_visit,
        "keep_copies": keep_copies,
        "tails": tails,
        "below": below,
        "above": above,
        "intervals": intervals,
        "level": level,
        "seed": seed,
        "kernel": kernel,
        "bandwidth": bandwidth,
        "mean_bandwidth": mean_bandwidth,
        "centering": centering,
        "noise_free": noise_free,
    }
    with caller(threads, progress) as calling:
        analysis, positions = _lib.fit(curves.table, encode(curves.reading | settings), calling)
    labels = curves.labels.of_subjects(positions, lambda: _lib.ids(analysis))
    if curves.has_own_rows and len(rows := _lib.rows(analysis)):
        labels = replace(labels, rows=rows - 1, index=getattr(data, "index", None))
    fitted = Fit._of(analysis, labels, threads)
    warn(fitted.warnings)
    return fitted
