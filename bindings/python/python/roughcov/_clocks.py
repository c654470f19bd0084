"""The user's kind of time: its zone on the way to the reader, and its type on the way back."""

from __future__ import annotations

import datetime as dt
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _lib
from ._cells import cells, days_since_1970
from ._vectors import Floats, Vector, is_a, objects, plain, take, widened

if TYPE_CHECKING:
    from ._lib import Cells

_MICROSECONDS_A_DAY = 86_400_000_000


@dataclass(frozen=True)
class Clock:
    """Turns times as the library counts them back into what the user gave."""

    kind: str
    #: One of the user's times, for its type.
    example: Vector = None

    @classmethod
    def of(cls, times: Vector, kind: str, content: object) -> Clock:
        """For `times`, which have these cells."""
        if not isinstance(content, bytes):
            return cls(kind)
        return cls(kind, take(times, np.flatnonzero(~np.isnan(np.frombuffer(content)))[:1]))

    @property
    def zone(self) -> dt.tzinfo | None:
        """That of the user's timestamps, if they have one."""
        if self.kind != "dates" or self.example is None:
            return None
        return getattr(next(iter(self.example), None), "tzinfo", None)

    def read(self, times: Vector, name: str) -> Cells:
        """The cells of further times. Any without a zone are in that of this clock."""
        found = cells(times, name)
        return found if Clock.of(times, *found).zone else self.localised(found, name)

    def localised(self, times: Cells, name: str) -> Cells:
        """Takes dates that were read as if in UTC to be in the zone of this clock."""
        (kind, content), zone = times, self.zone
        if zone is not None and kind == "dates" and isinstance(content, bytes):
            return kind, days_since_1970(_in_utc(np.frombuffer(content), zone, name)).tobytes()
        if zone is None or not isinstance(content, list):
            return times
        texts = list(set(content))
        found = zip(texts, _lib.wall_clocks(texts), strict=True)
        walls = {text: days for text, days in found if days is not None}
        for text in sorted(text for text, days in walls.items() if np.isnan(days)):
            raise ValueError(f"{text!r} in {name} could be two dates; write it as in 2020-03-31")
        instants = _in_utc(np.array(list(walls.values())), zone, name)
        in_utc = {text: f"{instant}Z" for text, instant in zip(walls, instants, strict=True)}
        return kind, [in_utc.get(text, text) for text in content]

    def restore(self, times: Floats) -> Vector:
        """In the type of the example if that loses nothing, and else to the microsecond."""
        if self.kind == "hours":
            ticks = np.rint(times * 3_600_000_000).astype(np.int64).astype("datetime64[us]")
            return objects([instant.time() for instant in ticks.tolist()])
        if self.kind not in ("dates", "days"):
            return self._as_example(times)
        unit = "datetime64[us]" if self.kind == "dates" else "timedelta64[us]"
        return self._as_example(_microseconds(times).astype(unit))

    def _as_example(self, exact: NDArray[Any]) -> Vector:
        example = self.example
        if example is None or len(example) == 0:
            return exact
        if is_a(example, "polars", "Series"):
            fine, cast = _as_polars(exact, example.dtype)
        elif plain(example).dtype == object:
            return _as_objects(exact, plain(example)[0])
        elif is_a(example, "pandas", "Series"):
            fine, cast = _as_pandas(exact, example.dtype)
        else:
            fine, cast = exact, exact.astype(example.dtype)
        return cast if np.array_equal(widened(plain(cast)), exact) else fine


def _microseconds(times: Floats) -> NDArray[np.int64]:
    days = np.floor(times)
    fraction = np.rint((times - days) * _MICROSECONDS_A_DAY).astype(np.int64)
    ticks: NDArray[np.int64] = days.astype(np.int64) * _MICROSECONDS_A_DAY + fraction
    return ticks


def _in_utc(walls: Floats, zone: dt.tzinfo, name: str) -> NDArray[np.datetime64]:
    """The instants at which the clocks of a zone show these times."""

    def offset(utc: dt.datetime) -> dt.timedelta:
        return utc.replace(tzinfo=dt.timezone.utc).astimezone(zone).utcoffset() or dt.timedelta()

    def instant(wall: dt.datetime) -> dt.datetime:
        nearby = {offset(wall + dt.timedelta(days)) for days in (-1, 1)}
        found = [wall - one for one in nearby if offset(wall - one) == one]
        if len(found) != 1:
            raise ValueError(
                f"{name} has {wall}, which clocks in {zone} {'show twice' if found else 'skip'}; "
                "give it a zone or an offset"
            )
        return found[0]

    is_given = ~np.isnan(walls)
    distinct, which = np.unique(_microseconds(walls[is_given]), return_inverse=True)
    instants = np.full(len(walls), "NaT", "datetime64[us]")
    found = [instant(wall) for wall in distinct.astype("datetime64[us]").tolist()]
    instants[is_given] = np.array(found, "datetime64[us]")[which]
    return instants


def _as_polars(exact: NDArray[Any], dtype: Any) -> tuple[Vector, Vector]:
    fine = sys.modules["polars"].Series(exact)
    if zone := getattr(dtype, "time_zone", None):
        fine = fine.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
    return fine, fine if dtype.is_object() else fine.cast(dtype, strict=False)


def _as_pandas(exact: NDArray[Any], dtype: Any) -> tuple[Vector, Vector]:
    pandas = sys.modules["pandas"]
    fine = pandas.Series(exact)
    if isinstance(dtype, pandas.CategoricalDtype):
        fine, cast = _as_pandas(exact, dtype.categories.dtype)
        return fine, cast.astype(dtype) if cast.isin(dtype.categories).all() else cast
    if zone := getattr(dtype, "tz", None):
        fine = fine.dt.tz_localize("UTC").dt.tz_convert(zone)
    try:
        return fine, fine.astype(dtype)
    except (TypeError, ValueError):
        return fine, fine


def _as_objects(exact: NDArray[Any], example: object) -> NDArray[Any]:
    if exact.dtype.kind != "M" or not isinstance(example, dt.date):
        return exact
    if not isinstance(example, dt.datetime):
        days = exact.astype("datetime64[D]")
        return objects(days.tolist()) if (days == exact).all() else exact
    if example.tzinfo is None:
        return exact
    in_utc = (instant.replace(tzinfo=dt.timezone.utc) for instant in exact.tolist())
    return objects([instant.astimezone(example.tzinfo) for instant in in_utc])
