"""Part of a table is read alike from a frame and a file, and again by a fit's methods."""

import datetime as dt
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import roughcov

QUICK: dict[str, Any] = {"estimator": "square", "bandwidth": 0.4, "mean_bandwidth": 0.4, "grid": 7}

pytestmark = pytest.mark.filterwarnings("ignore:.*(bandwidth|estimator|noise).*")


@pytest.fixture(scope="module")
def stacked(curves: Any) -> Any:
    """Two tests in one column, of subjects whose ids restart in each site."""
    sited = curves.assign(site=np.where(curves.id % 2, "north", "south"), id=(curves.id - 1) // 2)
    tests = [sited.assign(test="GLUC", value=100 - sited.value), sited.assign(test="ALB")]
    return pd.concat(tests, ignore_index=True)


@pytest.fixture(scope="module")
def expected(curves: Any) -> roughcov.Fit:
    return roughcov.fit(curves, **QUICK)


@pytest.mark.parametrize("form", [pd.DataFrame, pl.from_pandas, pa.table, "file"])
@pytest.mark.parametrize(
    ("id", "where"), [(["site", "id"], {"test": "ALB"}), ("site,id", "test!=GLUC")]
)
def test_a_selection_is_applied_and_remembered(
    form: Any, id: Any, where: Any, stacked: Any, curves: Any, expected: Any, tmp_path: Path
) -> None:
    file = tmp_path / "stacked.csv"
    file.write_text("id,time,value,site,test\n1,2,3,4,5\n" + stacked.to_csv(index=False))
    data, header_row = (file, 3) if form == "file" else (form(stacked), None)
    fit = roughcov.fit(data, id=id, where=where, header_row=header_row, **QUICK)
    np.testing.assert_allclose(fit.covariance, expected.covariance, rtol=1e-9)
    assert list(fit.ids)[:2] == ["north/0", "south/0"]

    fit.save(tmp_path / "fit", figures=False)
    for same in (fit, pickle.loads(pickle.dumps(fit)), roughcov.load(tmp_path / "fit")):
        np.testing.assert_allclose(same.scores(data)["score_1"], expected.scores().score_1)
        rows = same.predict(data, at=stacked, assess=True)
        np.testing.assert_allclose(rows.prediction, expected.predict(at=curves).prediction)
        wanted = stacked[stacked.test == "ALB"].rename(columns={"value": "observed"})
        names = ["site", "id", "time", "observed"]
        pd.testing.assert_frame_equal(rows[names], wanted[names])
        on_grid = same.predict()
        np.testing.assert_allclose(same.predict(at=on_grid)["prediction"], on_grid["prediction"])


@pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")
def test_a_later_condition_replaces_that_on_its_column(stacked: Any) -> None:
    fit = roughcov.fit(stacked, id=("site", "id"), where="test=ALB", **QUICK)
    rows = fit.predict(stacked, at=stacked, assess=True, where={"test": "GLUC"})
    assert list(rows.observed) == list(stacked.value[stacked.test == "GLUC"])


def test_times_for_every_subject_are_not_selected(curves: Any) -> None:
    fit = roughcov.fit(curves, where={"id": range(1, 60)}, **QUICK)
    assert len(fit.predict(at=[0.4, 0.5])) == 2 * 59


@pytest.mark.parametrize(
    "values",
    [
        [True, False],
        np.float32([0.1, 0.2]),
        [None, "b"],
        [np.nan, 1],
        [2**60 + 1, 2**60],
        [dt.date(2020, 1, 1), dt.date(2020, 1, 2)],
        pd.date_range("2020-01-01 08:00", periods=2, freq="s", tz="Asia/Tokyo"),
        pd.Categorical(["a", "b"]),
    ],
)
def test_a_condition_takes_values_of_any_type(values: Any, curves: Any, expected: Any) -> None:
    both = pd.concat([curves, curves.assign(value=0.0)], ignore_index=True)
    both["kind"] = pd.Series(values).repeat(len(curves)).array
    fit = roughcov.fit(both, where={"kind": values[0]}, **QUICK)
    assert np.array_equal(fit.covariance, expected.covariance)


def test_a_column_of_a_wide_frame_is_ignored_also_later(curves: Any) -> None:
    wide = curves.assign(time=curves.time.round(1)).pivot_table("value", "id", "time")
    expected = roughcov.fit(wide.drop(columns=1), **QUICK)
    fit = roughcov.fit(wide, ignore=1, **QUICK)
    np.testing.assert_allclose(fit.covariance, expected.covariance, rtol=1e-9)
    pd.testing.assert_frame_equal(fit.scores(wide), expected.scores())
    with pytest.raises(ValueError, match="`ignore` does not apply to a matrix"):
        roughcov.fit(wide.to_numpy(), times=wide.columns, ignore=1)


def test_labels_name_the_axes_and_stand_for_their_codes(curves: Any) -> None:
    data = curves.assign(arm=1 + curves.id % 2)
    data.attrs["column_names_to_labels"] = {"time": "Years on study", "value": "Albumin"}
    data.attrs["variable_value_labels"] = {"arm": {1.0: "placebo", 2.0: "treated"}}
    fit = roughcov.fit(data, where={"arm": "treated"}, **QUICK)
    assert set(fit.ids) == set(range(1, 80, 2))
    axes = fit.plot.mean()
    assert axes.get_xlabel() == "Years on study" and "Albumin" in axes.get_ylabel()


@pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")
@pytest.mark.parametrize("form", [pd.DataFrame, pl.from_pandas, pa.table])
def test_an_unused_column_that_mixes_variables_is_named(form: Any, stacked: Any) -> None:
    fit = roughcov.fit(form(stacked.astype({"test": "category"})), id=["site", "id"], **QUICK)
    assert any('where="test=' in warning for warning in fit.warnings)
