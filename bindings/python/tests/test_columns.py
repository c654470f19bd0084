"""One table gives one fit, whatever holds it and whatever the types of its columns."""

import datetime as dt
import random
import subprocess
import sys
import uuid
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import roughcov

QUICK: dict[str, Any] = {"estimator": "square", "bandwidth": 0.4, "mean_bandwidth": 0.4, "grid": 7}
ZONES = [None, "UTC", "Asia/Kolkata", "America/New_York", "Australia/Lord_Howe", "+02:00"]
START = dt.datetime(2021, 3, 9, 7, 30, 15, tzinfo=dt.timezone.utc)

pytestmark = pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")

# A type, the cell that stands for a whole number in it, and what that cell means to a fit.
Kind = tuple[Any, Callable[[int], Any], Callable[[int], float]]


def coded(kind: Any) -> Any:
    return pa.dictionary(pa.int8(), kind)


def stamps(unit: str, zone: str | None) -> Kind:
    step = dt.timedelta(hours=30, milliseconds=0 if unit == "s" else 125)
    days = step / dt.timedelta(1)
    return pa.timestamp(unit, zone), lambda k: START + k * step, lambda k: k * days


def durations(unit: str) -> Kind:
    return pa.duration(unit), lambda k: dt.timedelta(hours=5 * k), lambda k: 5 * k / 24


IDS: list[Kind] = [
    (pa.int8(), int, float),
    (pa.int64(), lambda k: 2**60 + k, float),
    (pa.uint64(), lambda k: 2**63 + k, float),
    (pa.float32(), lambda k: k / 10, float),
    (pa.string(), "p{}".format, float),
    (pa.large_string(), "{:03}".format, float),
    (pa.binary(), lambda k: b"p%d" % k, float),
    (coded(pa.string()), "p{}".format, float),
    (coded(pa.int64()), lambda k: 2**60 + k, float),
    (pa.decimal128(25, 0), lambda k: Decimal(2**70 + k), float),
    (pa.date32(), lambda k: dt.date(2020, 1, 1) + dt.timedelta(k), float),
    (pa.timestamp("ms"), lambda k: START + dt.timedelta(milliseconds=k), float),
]
TIMES: list[Kind] = [
    (pa.uint8(), int, float),
    (pa.float32(), lambda k: k / 10, lambda k: k / 10),
    (pa.float64(), lambda k: k / 7, lambda k: k / 7),
    (pa.decimal128(9, 2), lambda k: Decimal(k) / 100, lambda k: k / 100),
    (coded(pa.string()), "day {}".format, float),
    (coded(pa.float32()), lambda k: k / 10, lambda k: k / 10),
    (pa.date32(), lambda k: dt.date(2020, 2, 25) + dt.timedelta(k), float),
    (pa.time32("s"), lambda k: dt.time(k, 20), float),
    (pa.time64("ns"), lambda k: dt.time(k, 20, 1, 333), float),
    *(stamps(unit, zone) for unit in ("s", "ms", "us", "ns") for zone in ZONES[::2]),
    *(stamps("us", zone) for zone in ZONES[1::2]),
    *(durations(unit) for unit in ("s", "ms", "ns")),
]
VALUES: list[Kind] = [
    (pa.int32(), int, float),
    (pa.float32(), lambda k: k / 10, lambda k: k / 10),
    (pa.float64(), lambda k: k / 3, lambda k: k / 3),
    (pa.decimal128(12, 3), lambda k: Decimal(k) / 1000, lambda k: k / 1000),
    (pa.string(), str, float),
    (pa.dictionary(pa.int32(), pa.string()), str, float),
]


@pytest.fixture(scope="module")
def whole() -> Any:
    rng = np.random.default_rng(1)
    values = np.rint(50 * rng.normal(size=(30, 11)).cumsum(axis=1)).astype(int)
    rows, columns = np.nonzero(rng.random(values.shape) < 0.6)
    return pd.DataFrame({"id": rows, "time": columns, "value": values[rows, columns]})


def column(cells: list[Any], kind: Any) -> Any:
    """In two chunks, whose dictionaries differ."""
    if not pa.types.is_dictionary(kind):
        return pa.chunked_array([cells[:70], cells[70:]], kind)
    parts = (pa.array(part, kind.value_type) for part in (cells[:70], cells[70:]))
    return pa.chunked_array([part.dictionary_encode().cast(kind) for part in parts])


@pytest.mark.parametrize("seed", range(3 * len(TIMES)))
def test_a_table_gives_one_fit_in_every_form(seed: int, whole: Any, tmp_path: Path) -> None:
    rng = random.Random(seed)
    kinds = {"id": rng.choice(IDS), "time": TIMES[seed % len(TIMES)], "value": rng.choice(VALUES)}
    columns, meant = {}, {}
    for name, (kind, cell, meaning) in kinds.items():
        gaps = rng.sample(range(len(whole)), rng.choice([0, 4]))
        given = [None if row in gaps else k for row, k in enumerate(whole[name].tolist())]
        columns[name] = column([None if k is None else cell(k) for k in given], kind)
        meant[name] = np.array([np.nan if k is None else meaning(k) for k in given])
    table = pa.table(columns)
    pq.write_table(table, tmp_path / "table.parquet")
    of_file = roughcov.fit(tmp_path / "table.parquet", **QUICK)
    expected = roughcov.fit(meant, **QUICK)
    np.testing.assert_allclose(of_file.eigenvalues[:2], expected.eigenvalues[:2], rtol=1e-8)

    nullable = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
    nullable |= {pa.float32(): pd.Float32Dtype()} if seed % 2 else {}
    forms = {
        "Arrow": table,
        "a batch": table.unify_dictionaries().combine_chunks().to_batches()[0],
        "Arrow's arrays": columns,
        "pandas": table.to_pandas(types_mapper=nullable.get),
        "pandas on Arrow": table.to_pandas(types_mapper=pd.ArrowDtype),
        "polars": pl.from_arrow(table),
        "Arrow from polars": pl.from_arrow(table).to_arrow(compat_level=pl.CompatLevel.newest()),
    }
    for name, form in forms.items():
        fit = roughcov.fit(form, **QUICK)
        assert (fit.curves, fit.observations) == (expected.curves, expected.observations), name
        assert np.array_equal(fit.grid, of_file.grid), name
        np.testing.assert_allclose(fit.covariance, of_file.covariance, rtol=1e-10, err_msg=name)


@pytest.mark.parametrize("form", [pa.table, pl.from_pandas, lambda frame: frame])
def test_periods_are_their_first_days(form: Any, whole: Any) -> None:
    months = pd.PeriodIndex.from_ordinals(600 + whole.time, freq="M").to_series(index=whole.index)
    months = months.where(whole.index != 5)
    fit = roughcov.fit(form(whole.assign(time=months)), **QUICK)
    expected = roughcov.fit(whole.assign(time=months.dt.start_time), **QUICK)
    assert np.array_equal(fit.covariance, expected.covariance)


def test_arrow_keeps_zones_and_large_ids_without_pandas() -> None:
    script = """
import importlib.machinery as machinery, warnings
find = machinery.PathFinder.find_spec
machinery.PathFinder.find_spec = lambda name, *rest: None if name == "pandas" else find(name, *rest)
warnings.simplefilter("ignore")
import pyarrow as pa, roughcov
rows = range(120)
ids = pa.array([None if row == 7 else 2**60 + row // 4 for row in rows])
times = pa.array([row * 7 % 11 * 86400 for row in rows], pa.timestamp("s", "Asia/Tokyo"))
values = [float(row // 4 % 5 + row % 3) for row in rows]
fit = roughcov.fit(pa.table({"id": ids, "time": times, "value": values}), estimator="square")
print(fit.curves, fit.times[0])
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ran.stdout == "30 1970-01-01 09:00:00+09:00\n", ran.stderr


def test_short_floats_mean_their_digits(whole: Any) -> None:
    exact = whole.assign(time=whole.time / 10, value=whole.value.where(whole.index > 2, -999) / 10)
    settings = QUICK | {"trim": (0, 0.8), "missing": -99.9}
    expected = roughcov.fit(exact, **settings)
    assert expected.observations == (whole.time[3:] <= 8).sum()
    short = exact.astype({"time": "float32", "value": "float32"})
    wide = short.pivot(index="id", columns="time", values="value")
    nested = pl.from_pandas(short).group_by("id", maintain_order=True).all()
    for data, more in [
        (short, {}),
        (exact, {"trim": np.float32([0, 0.8]), "missing": np.float32(-99.9)}),
        (wide, {}),
        (wide.to_numpy(), {"times": wide.columns.to_numpy("float32")}),
        (nested, {}),
        (nested.to_arrow(), {}),
    ]:
        fit = roughcov.fit(data, **settings | more)
        np.testing.assert_allclose(fit.covariance, expected.covariance, rtol=1e-12)
    assert roughcov.fit(short, **settings).fitted().time.dtype == "float32"


def test_a_wide_frame_may_hold_limits(whole: Any) -> None:
    long = whole.assign(value=whole.value.astype(str).where(whole.value > -150, "<-150"))
    wide = long.pivot(index="id", columns="time", values="value")
    fits = [roughcov.fit(data, grid=7, intervals=False) for data in (long, wide)]
    assert fits[1].censored_below == (whole.value <= -150).sum() > 0
    np.testing.assert_allclose(fits[1].covariance, fits[0].covariance, rtol=1e-9)


@pytest.mark.parametrize("form", [pa.table, pl.from_pandas, lambda frame: frame])
@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/New_York"])
def test_times_without_a_zone_are_in_that_of_the_data(form: Any, zone: str, whole: Any) -> None:
    naive = whole.assign(time=pd.Timestamp("2021-03-09") + pd.to_timedelta(whole.time, "D"))
    zoned = naive.assign(time=naive.time.dt.tz_localize(zone))
    kept = whole.time.between(1, 8)
    expected = roughcov.fit(zoned[kept], **QUICK)
    for ends in [
        ("2021-03-10", "2021-03-17 00:00"),
        (dt.date(2021, 3, 10), dt.datetime(2021, 3, 17)),
        np.array(["2021-03-10", "2021-03-17"], "datetime64[D]"),
        (zoned.time[kept].min().isoformat(), zoned.time[kept].max()),
    ]:
        fit = roughcov.fit(form(zoned), trim=ends, domain=ends, **QUICK)
        np.testing.assert_allclose(fit.covariance, expected.covariance, rtol=1e-12)
        at_end = np.asarray(fit.predict(at=[ends[1]])["prediction"])
        np.testing.assert_allclose(at_end[:1], np.asarray(fit.predict()["prediction"])[6:7])
    assert str(next(iter(fit.times)).tzinfo) == zone
    right = expected.predict(at=zoned[kept]).prediction
    for rows in (naive[kept], naive[kept].astype({"time": str})):
        np.testing.assert_allclose(expected.predict(at=rows).prediction, right)
        pd.testing.assert_frame_equal(expected.fitted(rows), expected.fitted())
        assert list(fit.fitted(pl.from_pandas(rows))["time"]) == list(zoned.time[kept])


@pytest.mark.parametrize(
    ("end", "cause"),
    [("2021-03-14 02:30", "skip"), ("2021-11-07 01:30", "twice"), ("03/04/2021", "two dates")],
)
def test_a_time_that_is_not_one_instant_is_refused(end: str, cause: str, whole: Any) -> None:
    start = pd.Timestamp("2021-03-09", tz="America/New_York")
    zoned = whole.assign(time=start + pd.to_timedelta(whole.time, "D"))
    with pytest.raises(ValueError, match=cause):
        roughcov.fit(zoned, trim=(start, end), **QUICK)


class Packed:
    def __init__(self, bits: int) -> None:
        self.bits = bits

    def __str__(self) -> str:
        return str(self.bits % 7)


@pytest.mark.parametrize("role", ["id", "time", "value"])
def test_a_type_that_is_not_known_is_refused_by_name(role: str, whole: Any) -> None:
    table = pa.table(whole)
    at = table.schema.get_field_index(role)
    noted = pa.field(role, pa.int64(), metadata={"ARROW:extension:name": "lab.packed"})
    span = pa.month_day_nano_interval()
    opaque = pa.opaque(pa.int64(), "packed", "lab").wrap_array(table[role])
    for data, name in [
        (whole.assign(**{role: whole[role].map(Packed)}), "Packed"),
        (table.set_column(at, noted, table[role]), "lab.packed"),
        (table.set_column(at, role, opaque), "arrow.opaque"),
        (table.set_column(at, role, pa.array([(0, 1, 0)] * len(table), span)), str(span)),
        (pl.from_arrow(table.set_column(at, noted, table[role])), "lab.packed"),
    ]:
        with pytest.raises(ValueError, match=f"'{role}' is of type {name}, which"):
            roughcov.fit(data, **QUICK)


def test_ids_of_any_class_are_kept_apart(whole: Any) -> None:
    expected = roughcov.fit(whole, **QUICK).covariance
    for id in (lambda k: uuid.UUID(int=k), lambda k: Decimal(1) + Decimal(k) / 10**20):
        fit = roughcov.fit(whole.assign(id=whole.id.map(id)), **QUICK)
        assert np.array_equal(fit.covariance, expected)


def test_a_matrix_of_dates_is_not_read_as_its_ticks(whole: Any) -> None:
    wide = whole.pivot(index="id", columns="time", values="value").fillna(0).astype("int64")
    for data in (wide.astype("datetime64[s]"), wide.to_numpy().astype("timedelta64[s]")):
        with pytest.raises(ValueError, match="matrix of numbers"):
            roughcov.fit(data, times=range(11), **QUICK)


def test_a_timestamp_that_is_rounded_past_the_domain_is_its_end(whole: Any) -> None:
    data = whole.assign(time=pd.Timestamp("2021-03-09") + pd.to_timedelta(whole.time, "D"))
    start, end = roughcov.fit(data, **QUICK).grid[[0, -1]]
    inner = (np.nextafter(start, end), np.nextafter(end, start))
    fit = roughcov.fit(data[whole.time.between(1, 9)], domain=inner, **QUICK)
    assert len(fit.fitted(data)) == len(fit.predict(data, at=data)) == len(data)


def test_short_floats_stay_in_a_domain_that_was_widened_bit_by_bit(whole: Any) -> None:
    short = whole.assign(time=(0.1 + 0.06 * whole.time).astype("float32"))
    fit = roughcov.fit(short.astype({"time": float}), **QUICK)
    assert fit.grid[0] > 0.1 and fit.grid[-1] < 0.7
    rows = fit.predict(short, at=short)
    np.testing.assert_allclose(rows.prediction, fit.fitted().fitted, atol=1e-3)
