"""The transformer, as scikit-learn uses it."""

import pickle
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import roughcov
from roughcov.sklearn import FunctionalPCA, to_curves

pytestmark = pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")


@pytest.fixture(scope="module")
def groups(curves: Any) -> tuple[Any, Any]:
    """Odd subjects lie 4 above even ones, where a subject's level has an sd of 0.6."""
    shifted = curves.assign(value=curves.value + 4 * (curves.id % 2))
    return shifted, np.arange(1, 81) % 2


def as_matrix(long: Any) -> Any:
    return long.assign(time=long.time.round(1)).pivot_table("value", "id", "time")


def test_scores_are_those_of_the_fit(curves: Any) -> None:
    expected = roughcov.fit(curves, components=2).scores().set_index("id")
    samples = to_curves(curves)
    forms = [samples, list(samples), samples.to_frame(), to_curves(pl.from_pandas(curves))]
    for form in forms:
        np.testing.assert_allclose(FunctionalPCA(2).fit_transform(form), expected, rtol=1e-9)
    named = FunctionalPCA(2).set_output(transform="pandas").fit_transform(samples)
    assert list(named.columns) == ["functionalpca0", "functionalpca1"]
    assert named.index.equals(expected.index)


def test_a_matrix_takes_its_times_from_labels_or_the_parameter(curves: Any) -> None:
    wide = as_matrix(curves)
    expected = roughcov.fit(wide, components=2).scores().iloc[:, 1:]
    fitted = FunctionalPCA(2).fit(wide)
    assert fitted.n_features_in_ == 11
    for scores in (
        fitted.transform(wide),
        fitted.transform(wide.to_numpy()),
        fitted.transform(wide.iloc[:, ::-1]),
        FunctionalPCA(2).fit_transform(wide.rename(columns=str)),
        FunctionalPCA(2).fit_transform(pl.from_pandas(wide.rename(columns=str))),
        FunctionalPCA(2, times=list(wide.columns)).fit_transform(wide.to_numpy().tolist()),
    ):
        np.testing.assert_allclose(scores, expected, rtol=1e-9)
    with pytest.raises(ValueError, match="each of the 11"):
        fitted.transform(wide.to_numpy()[:, :5])


@pytest.mark.parametrize("form", [to_curves, as_matrix])
def test_a_pipeline_cross_validates_in_worker_processes(form: Any, groups: Any) -> None:
    long, labels = groups
    pipeline = make_pipeline(FunctionalPCA(2, domain=(0, 1), grid=21), LogisticRegression())
    search = GridSearchCV(
        pipeline, {"functionalpca__n_components": [1, 2]}, cv=3, n_jobs=2, error_score="raise"
    )
    assert search.fit(form(long), labels).best_score_ > 0.9
    restored = pickle.loads(pickle.dumps(search))
    assert np.array_equal(restored.predict_proba(form(long)), search.predict_proba(form(long)))


def test_curves_can_be_one_column_among_others(groups: Any) -> None:
    long, labels = groups
    subjects = pd.DataFrame({"curve": to_curves(long), "age": 1.0})
    columns = make_column_transformer((FunctionalPCA(1), ["curve"]), remainder="passthrough")
    pipeline = make_pipeline(columns, LogisticRegression())
    assert cross_val_score(pipeline, subjects, labels, cv=2, error_score="raise").mean() > 0.9


@pytest.mark.parametrize("from_first_visit", [False, True])
def test_there_is_a_row_for_every_sample(curves: Any, from_first_visit: bool) -> None:
    samples = to_curves(curves)
    fitted = FunctionalPCA(2, fit_params={"from_first_visit": from_first_visit}).fit(samples)
    first = samples.iloc[0]
    scores = fitted.transform([([], []), first, first])
    assert not scores[0].any()
    assert np.array_equal(scores[1:], fitted.transform(samples)[[0, 0]])
    assert np.array_equal(fitted.inverse_transform(scores)[0], fitted.mean_)


def test_misuse_is_explained(curves: Any) -> None:
    with pytest.raises(NotFittedError):
        clone(FunctionalPCA(2)).transform([[1.0]])
    with pytest.raises(ValueError, match="to_curves"):
        FunctionalPCA().fit(curves)
    with pytest.raises(ValueError, match="row 3 has no id"):
        to_curves(curves.assign(id=curves.id.where(curves.index != 3)))


@parametrize_with_checks([FunctionalPCA(grid=11)])
def test_the_contract_of_scikit_learn(estimator: FunctionalPCA, check: Any) -> None:
    check(estimator)


def test_the_names_of_columns_are_checked(curves: Any) -> None:
    wide = as_matrix(curves)
    named = wide.set_axis(list("abcdefghijk"), axis=1)
    for frame in (named, wide):
        fitted = FunctionalPCA(2, times=list(wide.columns), grid=11).fit(frame)
        with pytest.raises(ValueError, match="same order"):
            fitted.transform(frame.iloc[:, ::-1])
    assert not hasattr(fitted, "feature_names_in_")
    assert list(fitted.fit(named).feature_names_in_) == list(named.columns)
    with pytest.raises(ValueError, match="unseen at fit time"):
        fitted.transform(named.rename(columns={"a": "z"}))


@pytest.mark.parametrize(
    "form", [to_curves, as_matrix, lambda long: to_curves(pl.from_pandas(long))[::-1]]
)
def test_warnings_name_ids_and_its_own_arguments(form: Any, curves: Any) -> None:
    odd = curves.value + 40 * (curves.id == 7)
    named = curves.assign(id=curves.id.map("p{}".format), value=odd)
    with pytest.warns(roughcov.RoughcovWarning) as caught:
        FunctionalPCA(2, estimator="triangle", grid=11).fit(form(named))
    assert any('"p7"' in str(warning.message) for warning in caught)
    with pytest.raises(ValueError, match='fit_params={"transform": "asinh"}'):
        FunctionalPCA(fit_params={"transform": "log"}).fit(form(named))


def test_ids_that_repeat_or_look_missing_keep_their_rows(curves: Any) -> None:
    samples = to_curves(curves)
    fitted = FunctionalPCA(2, grid=11).fit(samples)
    odd = samples.iloc[:7].set_axis(["a", "a", " a", "NA", None, "", "."])
    assert np.array_equal(fitted.transform(odd), fitted.transform(samples)[:7])


def test_tails_and_limits_are_those_of_the_fit(curves: Any) -> None:
    settings: dict[str, Any] = {"tails": "heavy", "below": -0.5, "above": 2.5, "grid": 11}
    expected = roughcov.fit(curves, components=2, intervals=False, **settings)
    fitted = clone(FunctionalPCA(2, **settings))
    scores = fitted.fit_transform(to_curves(curves))
    np.testing.assert_allclose(scores, expected.scores().set_index("id"), rtol=1e-9)
    assert fitted.fit_.censored_below and fitted.fit_.censored_above


def test_two_times_give_the_components_of_straight_lines() -> None:
    ends = np.random.default_rng(1).normal(size=(300, 2)) @ np.array([[2, 1], [0, 1]])
    with pytest.warns(roughcov.RoughcovWarning, match="straight line"):
        fitted = FunctionalPCA(2).fit(ends)
    inner_products = np.array([[2, 1], [1, 2]]) / 6
    expected = np.sort(np.linalg.eigvals(np.cov(ends.T) @ inner_products))[::-1]
    np.testing.assert_allclose(fitted.explained_variance_, expected, rtol=0.05)
    drawn = fitted.inverse_transform(fitted.transform(ends))
    np.testing.assert_allclose(drawn[:, [0, -1]], ends, atol=0.05)


def test_names_that_say_their_times_go_in_any_order(curves: Any) -> None:
    wide = as_matrix(curves)
    weeks = wide.set_axis([f"week_{week}" for week in range(11)], axis=1)
    fitted = FunctionalPCA(2, grid=11).fit(weeks)
    assert np.allclose(fitted.transform(weeks.iloc[:, ::-1]), fitted.transform(weeks))
    assert fitted.transform(weeks.iloc[:, 2:]).shape == (len(weeks), 2)
