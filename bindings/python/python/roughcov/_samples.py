"""What scikit-learn calls X, as curves: a sample is a subject."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cells import cells, id_cells
from ._clocks import Clock
from ._frames import library_of
from ._sources import has_times_as_labels, is_nested, roles_of
from ._tables import Table
from ._vectors import is_a, is_sequence, objects, plain, take, vector

_LOOKS_MISSING = re.compile(
    r"\W*(|n/?a|nan|nat|null|none|missing|n)\W*|\.[a-z]|#\D*", re.IGNORECASE
)


class Curve(tuple[Any, Any]):
    """A pair (times, values) that remembers whose it is, through any splitting of the samples."""

    id: Any = None


@dataclass(frozen=True)
class Samples:
    """Curves, a matrix or a wide frame, with a distinct id for each sample."""

    data: Any
    ids: NDArray[Any]
    is_matrix: bool

    @classmethod
    def of(cls, X: Any) -> Samples:
        """Takes any of the forms that `FunctionalPCA` describes."""
        if hasattr(X, "toarray"):
            raise TypeError("a sparse matrix has zeros where curves need NaN; give a dense one")
        labels = X.index if is_a(X, "pandas", "DataFrame", "Series") else None
        if is_frame(X):
            if len(X.columns) != 1 or not is_nested(X[X.columns[0]]):
                return cls(X, _distinct(range(len(X)) if labels is None else labels), True)
            X = X[X.columns[0]]
        if library_of(X) or not hasattr(X, "__array__"):
            X = list(X)
            is_curves = bool(X) and _is_curve(X[0])
        else:
            X = np.asanyarray(X)
            X = X[:, 0] if X.dtype == object and X.shape[1:] == (1,) and is_nested(X[:, 0]) else X
            is_curves = X.dtype == object and X.size > 0 and X.ndim in (1, 2) and _is_curve(X[0])
            is_curves = is_curves or X.ndim == 3
            X = list(X) if is_curves or X.dtype == object and X.ndim == 1 else X
        if labels is None:
            labels = [_id_of(one, at) for at, one in enumerate(X)] if is_curves else range(len(X))
        return cls(X if is_curves else np.asanyarray(X), _distinct(labels), not is_curves)

    def positions(self, ids: Any) -> NDArray[np.intp]:
        """Which samples have these of our ids."""
        known = {id: at for at, id in enumerate(self.ids.tolist())}
        return np.array([known[id] for id in plain(ids).tolist()], dtype=np.intp)


def is_frame(X: Any) -> bool:
    """Whether X has labelled columns."""
    return library_of(X) is not None and hasattr(X, "columns")


def _is_curve(sample: Any) -> bool:
    is_pair = is_sequence(sample) and len(sample) == 2 and is_nested(sample)
    return is_pair or is_a(sample, "pandas", "Series")


def _id_of(curve: Any, position: int) -> Any:
    id = curve.name if is_a(curve, "pandas", "Series") else getattr(curve, "id", None)
    return position if id is None else id


def _distinct(labels: Any) -> NDArray[Any]:
    """A resample may repeat an id, and the reader would leave out one that looks missing."""
    ids = objects(list(labels))
    if set(map(type, ids)) <= {int, np.int64} and len(set(ids)) == len(ids):
        return np.asarray(vector(ids, "the ids"))
    texts = [str(id) for id in ids]
    times = Counter(text.strip() for text in texts)

    def is_clear(text: str) -> bool:
        return times[text.strip()] == 1 and not _LOOKS_MISSING.fullmatch(text.strip())

    return objects(
        [one if is_clear(one) else f"{one} (sample {at})" for at, one in enumerate(texts)]
    )


def times_in_labels(frame: Any) -> Any:
    """The times that a wide frame's column labels give, unless pandas made them up."""
    if is_a(frame.columns, "pandas", "RangeIndex") and frame.columns.name is None:
        return None
    if has_times_as_labels(frame, {}):
        return frame.columns
    if not all(str(label)[-1:].isdigit() for label in frame.columns):
        raise ValueError(
            "X needs a row for each subject. If it has one for each observation, pass "
            "roughcov.sklearn.to_curves(X); if its columns are times, give `times`"
        )
    return objects([str(label) for label in frame.columns])


def to_curves(
    frame: Any, *, id: Hashable = None, time: Hashable = None, value: Hashable = None
) -> Any:
    """Regroup a long frame so that each subject is one sample.

    Returns
    -------
    curves
        A pair ``(times, values)`` for each subject, in order of first appearance. For a pandas
        frame they are in a Series indexed by id, and otherwise in an array of objects.
    """
    table = Table.of(frame.collect() if is_a(frame, "polars", "LazyFrame") else frame)
    if table is None:
        raise TypeError(f"to_curves needs a frame, but got {type(frame).__name__}")
    names = {"id": id, "time": time, "value": value, "layout": "long"}
    roles = roles_of(table, names)
    if len(roles.ids) != 1 or roles.time is None:
        raise ValueError("to_curves needs one column of ids; join several into one first")
    id_at, time_at = roles.ids[0], roles.time
    (value_at,) = set(roles.needed) - {id_at, time_at}
    ids, times, values = (table.column(at) for at in (id_at, time_at, value_at))
    groups = _rows_by_subject(ids)
    # A NumPy array would lose the zone.
    times = times if Clock.of(times, *cells(times, "the times")).zone else plain(times)
    values = plain(values)
    curves = objects([Curve((take(times, rows), values[rows])) for rows in groups])
    firsts = take(ids, np.array([rows[0] for rows in groups]))
    for curve, own in zip(curves, firsts, strict=True):
        curve.id = own
    if table.library != "pandas":
        return curves
    import pandas

    return pandas.Series(curves, pandas.Index(firsts, name=table.names[id_at]), name="curve")


def _rows_by_subject(ids: Any) -> list[NDArray[np.intp]]:
    keys: Any = id_cells(ids)[1]
    groups: dict[object, list[int]] = {}
    for row, key in enumerate(keys if isinstance(keys, list) else np.frombuffer(keys).tolist()):
        if key == "" or key != key:
            raise ValueError(f"row {row} has no id; drop such rows, or give them one")
        groups.setdefault(key, []).append(row)
    return [np.array(rows) for rows in groups.values()]
