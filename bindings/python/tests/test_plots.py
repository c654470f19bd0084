"""Each figure draws the fit's own numbers."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import roughcov


@pytest.fixture(autouse=True)
def close_figures() -> Iterator[None]:
    yield
    pyplot.close("all")


def lines(ax: Any) -> dict[str, Any]:
    return {line.get_label(): line.get_ydata() for line in ax.lines}


def test_lines_are_the_estimates(fit: roughcov.Fit) -> None:
    assert fit.intervals is not None
    mean = lines(fit.plot.mean())
    assert np.array_equal(mean["mean"], fit.mean)
    assert np.array_equal(mean["95% simultaneous"], fit.intervals.mean_band.lower)
    variance = lines(fit.plot.variance())
    np.testing.assert_allclose(variance["smooth part"] + variance["rough part"], fit.variance)
    step = 2 * np.sqrt(fit.eigenvalues[1]) * fit.eigenfunctions[1]
    np.testing.assert_allclose(lines(fit.plot.mode(1))["+2 sd"], fit.mean + step)
    own = fit.predict().query("id == 7").prediction
    np.testing.assert_allclose(lines(fit.plot.subjects([3, 7]))["subject 7"], own)


def test_points_and_surfaces_are_the_estimates(fit: roughcov.Fit) -> None:
    _, (left, right) = pyplot.subplots(1, 2)
    assert fit.plot.scores(1, 0, ax=left) is left
    assert np.array_equal(left.collections[0].get_offsets(), fit.scores()[["score_2", "score_1"]])
    fit.plot.covariance(ax=right)
    assert np.array_equal(right.collections[0].get_array(), fit.covariance)


@pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")
@pytest.mark.parametrize(
    "arguments",
    [{}, {"from_first_visit": True, "components": 1}, {"estimator": "triangle"}],
)
def test_every_figure_draws_dates_and_odd_names(curves: Any, arguments: dict[str, Any]) -> None:
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.round(400 * curves.time), "D")
    data = pd.DataFrame({"id": curves.id, "visit": dates, "$ per $^": curves.value})
    fit = roughcov.fit(data, time="visit", **arguments)
    overview = fit.plot()
    overview.savefig(io.BytesIO(), dpi=30)
    expected = "days since first visit" if "from_first_visit" in arguments else "visit"
    assert overview.axes[0].get_xlabel() == expected
    start = 0 if "from_first_visit" in arguments else 18262
    for ax in (fit.plot.mean(), fit.plot.noise(), fit.plot.correlation(), fit.plot.subjects(1)):
        ax.figure.canvas.draw()
        assert start - 30 < ax.get_xlim()[0] < ax.get_xlim()[1] < start + 430


def test_what_cannot_be_drawn_says_why(fit: roughcov.Fit) -> None:
    with pytest.raises(KeyError, match="no subject 'x'"):
        fit.plot.subjects("x")
    with pytest.raises(IndexError, match="counted from 0"):
        fit.plot.scores(0, 99)
    with pytest.raises(IndexError, match="counted from 0"):
        fit.plot.mode(-1)


def test_a_large_fit_shows_the_sample_and_the_outliers_that_its_report_does() -> None:
    data = roughcov.simulate(n=400, r=6, seed=2)
    data.loc[data.id <= 6, "value"] += 40
    with pytest.warns(roughcov.RoughcovWarning):
        fit = roughcov.fit(data, estimator="triangle", components=2, grid=11)
    report, curves = fit.report(), fit.plot.curves()
    assert f"{len(curves.lines) - 1} of the 400 subjects are drawn" in report
    assert curves.get_title() == f"Mean ({len(curves.lines) - 1} of 400 subjects)"
    named = [text.get_text() for text in fit.plot.scores().texts]
    assert len(fit.outliers) > 4
    assert named == list(map(str, fit.outliers.id[:4]))
