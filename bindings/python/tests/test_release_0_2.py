"""Everything public in release 0.2.0, and what it pickled. Never edit this to suit a change."""

import gzip
import inspect
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import roughcov
from roughcov.sklearn import FunctionalPCA, to_curves

pytestmark = pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")

FIXTURES = Path(__file__).with_name("fixtures") / "release-0.2.0"
DATA = pd.read_csv(FIXTURES / "data.csv")
VISITS = pd.DataFrame(
    {
        "patient": DATA.id.astype("category"),
        "visit": pd.Timestamp("2024-01-01", tz="Asia/Tokyo") + pd.to_timedelta(DATA.time, "D"),
        "marker": DATA.value,
    }
)
READING = "id time value layout missing decimal date_order delimiter sheet times ids"
#: The arguments that may be given by position, in order, and then those that need their names.
SIGNATURES = [
    (
        roughcov.fit,
        "data",
        f"{READING} estimator components variance_explained transform trim domain grid seed "
        "from_first_visit intervals kernel bandwidth mean_bandwidth centering noise_free threads "
        "progress",
    ),
    (roughcov.load, "folder", "library threads"),
    (roughcov.simulate, "process n r", "noise_sd seed library keys"),
    (roughcov.run_study, "study out", "replications figures library threads progress"),
    (roughcov.StudyResults, "folder", "library"),
    (roughcov.Fit.scores, "self data", "reading"),
    (roughcov.Fit.predict, "self data", "at reading"),
    (roughcov.Fit.fitted, "self data", "reading"),
    (roughcov.Fit.mode, "self component sds", ""),
    (roughcov.Fit.report, "self path", ""),
    (roughcov.Fit.save, "self folder", "figures svg"),
    (roughcov.Interval, "lower upper", ""),
    (roughcov.Roughness, "verdict log_bayes_factor rough_share rough_share_upper", ""),
    (roughcov.Convergence, "converged models_averaged models_tried", ""),
    (
        roughcov.Intervals,
        "level mean mean_band variance variance_band covariance eigenvalues close_to_next "
        "eigenfunctions_band noise_sd noise_sd_curve diffusion",
        "",
    ),
    (FunctionalPCA, "n_components", "times estimator domain grid threads fit_params"),
    (to_curves, "frame", "id time value"),
]
ATTRIBUTES = {
    str: "estimator transform",
    int: "curves observations components",
    float: "noise_sd",
    bool: "heavy_tails",
    list: "findings warnings",
    np.ndarray: "grid mean variance covariance correlation eigenvalues eigenfunctions diffusion "
    "variance_explained noise_sd_curve rough_variance smooth_variance",
    pd.Series: "ids times",
    pd.DataFrame: "outliers",
    roughcov.Intervals: "intervals",
    roughcov.Roughness: "roughness",
    roughcov.Convergence: "convergence",
    type(None): "bandwidth mean_bandwidth held_out_scores",
}


def unpickled(name: str) -> Any:
    return pickle.loads(gzip.decompress((FIXTURES / f"{name}.pickle.gz").read_bytes()))


def assert_repeats(table: Any, name: str) -> None:
    stored = pd.read_csv(FIXTURES / f"{name}.csv")
    assert [column for column in table if column in stored] == list(stored)
    for column in stored:
        if stored[column].dtype == float:
            np.testing.assert_allclose(table[column], stored[column], rtol=0, atol=1e-9)
        else:
            assert list(map(str, table[column])) == list(stored[column])


@pytest.fixture(params=["pickled", "new"])
def either(request: Any) -> Any:
    if request.param == "pickled":
        return unpickled("fit")
    return roughcov.fit(VISITS, id="patient", time="visit", value="marker", grid=11, components=2)


def test_a_pickled_fit_answers_as_it_did_with_its_own_labels() -> None:
    fit = unpickled("fit")
    assert_repeats(fit.predict(at=VISITS.iloc[::20]), "predictions")
    assert_repeats(fit.scores(), "scores")
    assert_repeats(fit.scores(VISITS), "scores")
    assert_repeats(fit.to_frame(), "frame")
    assert fit.ids.dtype == "category"
    assert str(fit.times.dt.tz) == "Asia/Tokyo"


def test_a_pickled_transformer_scores_as_it_did() -> None:
    pca = unpickled("pca")
    scores = pca.transform(to_curves(DATA))
    assert_repeats(pd.DataFrame(scores, columns=pca.get_feature_names_out()), "pca-scores")


@pytest.mark.parametrize(("function", "positional", "named"), SIGNATURES)
def test_functions_keep_their_arguments(function: Any, positional: str, named: str) -> None:
    parameters = list(inspect.signature(function).parameters)
    assert parameters[: len(positional.split())] == positional.split()
    assert set(named.split()) <= set(parameters)


def test_a_fit_keeps_its_attributes_and_columns(either: Any, tmp_path: Path) -> None:
    for kind, names in ATTRIBUTES.items():
        for name in names.split():
            assert isinstance(getattr(either, name), kind), name
    assert either.intervals.mean.lower.shape == either.mode(0, 2).shape == (11,)
    assert either.intervals.covariance.upper.shape == either.eigenfunctions.shape == (11, 11)
    assert either.intervals.noise_sd.lower.shape == (1,)
    for table, name in [
        (either.predict(), "predictions"),
        (either.scores(), "scores"),
        (either.to_frame(), "frame"),
    ]:
        assert set(pd.read_csv(FIXTURES / f"{name}.csv")) <= set(table)
    assert {"patient", "visit", "observed", "fitted", "residual"} <= set(either.fitted())
    assert {"patient", "distance", "steps", "share"} <= set(either.outliers)
    assert "likelihood" in either.summary()
    assert either.report(tmp_path / "a.html") == (tmp_path / "a.html").read_text(encoding="utf-8")
    either.save(tmp_path / "fit", figures=False, svg=False)
    assert np.array_equal(roughcov.load(tmp_path / "fit", library="numpy").mean, either.mean)


def test_a_fit_keeps_its_figures(either: Any) -> None:
    plain = "curves mean variance diffusion noise covariance correlation scree".split()
    for name, arguments in [
        *((name, {}) for name in plain),
        ("eigenfunctions", {"count": 2}),
        ("mode", {"component": 1}),
        ("scores", {"x": 1, "y": 0}),
        ("subjects", {"ids": ["s1", "s2"]}),
    ]:
        figure, ax = pyplot.subplots()
        assert getattr(either.plot, name)(**arguments, ax=ax) is ax
        assert ax.has_data()
        pyplot.close(figure)
    assert len(either.plot().axes) >= 6
    pyplot.close("all")


def test_the_transformer_keeps_its_attributes() -> None:
    pca = FunctionalPCA(2, estimator="triangle", grid=11).fit(to_curves(DATA))
    assert isinstance(pca.fit_, roughcov.Fit)
    assert pca.grid_.shape == pca.mean_.shape == (11,)
    assert pca.components_.shape == (pca.n_components_, 11)
    assert pca.explained_variance_.shape == pca.explained_variance_ratio_.shape == (2,)
    assert np.array_equal(pca.inverse_transform([[0, 0]]), [pca.mean_])


def test_studies_keep_their_tables(tmp_path: Path) -> None:
    assert "example1" in roughcov.built_in_studies()
    results = roughcov.run_study("example1", tmp_path, replications=1, figures=False)
    assert (results.folder, results.computed, results.reused, results.failed) == (tmp_path, 6, 0, 0)
    assert {"summary", "replications"} <= set(roughcov.StudyResults(tmp_path))
    assert list(roughcov.simulate(seed=1))[:3] == ["id", "time", "value"]
    assert issubclass(roughcov.RoughcovWarning, UserWarning)
    assert isinstance(roughcov.__version__, str)
