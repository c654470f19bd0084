"""Each figure draws the fit's own numbers."""

import io
from collections.abc import Iterator
from pathlib import Path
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


@pytest.fixture(scope="module")
def trial() -> Any:
    """Visits are up to a fifth of a week off, and ten of each arm leave after the third."""
    data = roughcov.simulate(n=60, r=5, times="regular", seed=4)
    data = data[(data.id > 20) | (data.time <= 0.5)]
    week = 4 * data.time + np.random.default_rng(1).uniform(-0.2, 0.2, len(data))
    load = np.exp(0.3 * data.value + 0.2 * week * (data.id % 2))
    arm = np.where(data.id % 2, "treated", "control")
    return pd.DataFrame({"id": data.id, "week": week, "arm": arm, "age": data.id % 7, "load": load})


@pytest.fixture(scope="module")
def arms(trial: Any) -> roughcov.Fit:
    return roughcov.fit(trial, formula="log(load) ~ week * arm + age | id", grid=21)


def test_groups_and_effects_are_the_estimates_as_medians_and_ratios(arms: roughcov.Fit) -> None:
    groups, ratio = arms.plot(back_transform=True, labels={"week": "Week", "arm": "Arm"}).axes
    assert (groups.get_title(), groups.get_xlabel(), groups.get_ylabel()) == (
        "Median by Arm",
        "Week",
        "load",
    )
    drawn = groups.lines[1]
    means = arms.estimate("mean", at=np.asarray(drawn.get_xdata())[1:-1], by="arm").query(
        "arm == 'treated'"
    )
    np.testing.assert_allclose(lines(groups)["treated (n = 30)"][1:-1], np.exp(means.estimate))
    times, ratios = np.asarray(ratio.lines[-1].get_xydata())[1:-1].T
    differences = arms.estimate("mean", at=times, compare="arm")
    np.testing.assert_allclose(ratios, np.exp(differences.estimate))
    assert (ratio.get_ylabel(), ratio.get_yscale()) == ("ratio of medians of load", "log")
    assert ratio.get_legend_handles_labels()[1] == ["95% pointwise", "95% simultaneous"]
    age = np.asarray(arms.plot.effect("age").lines[-1].get_ydata())
    assert set(age) == {arms.effects["age"].estimate}
    assert arms.plot.variance(back_transform=True).get_ylabel() == "variance of log(load)"


def test_the_numbers_followed_allow_for_visits_that_are_early_or_late(arms: roughcov.Fit) -> None:
    ax = arms.plot.groups()
    assert list(ax.get_xticks()) == [0, 1, 2, 3, 4]
    texts = [text.get_text().strip() for text in ax.texts]
    name, *counts = texts[-6:]
    assert (name, counts[:2], counts[3:]) == ("treated", ["30", "30"], ["20", "20"])
    assert arms.dropout is not None and arms.dropout.remaining[-1] == 40
    assert not arms.plot.groups(followed=False).texts


def test_centiles_and_variances_are_those_of_each_group(trial: Any) -> None:
    fit = roughcov.fit(
        trial, formula="log(load) ~ week | id", variance_by="arm", grid=11, level=0.9
    )
    variance, noise = fit.plot.variance_by(), fit.plot.noise_by()
    assert variance.get_legend_handles_labels()[1][-1] == "90% pointwise"
    average = np.mean(
        [lines(variance)[f"{arm} (n = 30)"] for arm in ("control", "treated")], axis=0
    )
    np.testing.assert_allclose(average, fit.variance, rtol=1e-6)
    assert noise.get_title() == "Noise by arm"

    _, treated = fit.plot.centiles_by("arm", [90, 10], back_transform=True).axes
    table = fit.estimate("centiles", at=fit.grid, centiles=[10], by="arm").query("arm == 'treated'")
    np.testing.assert_allclose(lines(treated)["10% and 90%"], np.exp(table.estimate))
    drawn = np.asarray(treated.collections[0].get_offsets())[:, 1]
    np.testing.assert_allclose(sorted(drawn), sorted(trial.query("arm == 'treated'").load))


def test_two_fits_share_their_axes(fit: roughcov.Fit, arms: roughcov.Fit) -> None:
    ax = arms.plot.groups(color=["black", "red"], linestyle=["-", ":"], label="trial")
    fit.plot.mean(ax=ax, color="green", linewidth=4, label="other")
    looks = {
        it.get_label(): (it.get_color(), it.get_linestyle(), it.get_linewidth()) for it in ax.lines
    }
    assert looks["trial: treated (n = 30)"][:2] == ("red", ":")
    assert looks["other"] == ("green", "-", 4)


def test_the_design_and_the_residuals_have_a_point_for_each(fit: roughcov.Fit) -> None:
    pairs, residuals = (
        np.asarray(ax.collections[0].get_offsets())
        for ax in (fit.plot.design(), fit.plot.residuals())
    )
    assert len(pairs) == 80 * 6 * 5
    np.testing.assert_allclose(residuals[:, 1], fit.fitted().residual)


def test_a_folder_can_have_its_figures_as_pdf(arms: roughcov.Fit, tmp_path: Path) -> None:
    arms.save(tmp_path / "fit", pdf=True, back_transform=True)
    assert (tmp_path / "fit/figures/groups.pdf").read_bytes().startswith(b"%PDF")
    assert "The curves and their median" in arms.report(back_transform=True)


def test_lines_are_the_estimates(fit: roughcov.Fit) -> None:
    assert fit.intervals is not None
    mean = lines(fit.plot.mean())
    assert np.array_equal(mean["mean"], fit.mean)
    assert np.array_equal(mean["95% simultaneous"], fit.intervals.mean_band.lower)
    variance = lines(fit.plot.variance())
    np.testing.assert_allclose(variance["smooth part"] + variance["rough part"], fit.variance)
    step = 2 * np.sqrt(fit.eigenvalues[1]) * fit.eigenfunctions[1]
    np.testing.assert_allclose(lines(fit.plot.mode(1))["+2 sd"], fit.mean + step)


def test_a_subject_is_solid_between_its_visits_and_dashed_beyond(
    fit: roughcov.Fit, curves: Any
) -> None:
    ax, visits = fit.plot.subjects(7), curves[curves.id == 7]
    (solid,) = (line for line in ax.lines if line.get_label() == "subject 7")
    times = np.asarray(solid.get_xdata())
    assert (times[0], times[-1]) == (visits.time.min(), visits.time.max())
    np.testing.assert_allclose(lines(ax)["subject 7"], fit.predict(visits, at=times).prediction)
    dashed = [np.asarray(line.get_xdata()) for line in ax.lines if line.get_linestyle() == "--"]
    ends = [(part[0], part[-1]) for part in dashed if len(part)]
    assert ends == [(fit.grid[0], times[0]), (times[-1], fit.grid[-1])]
    assert "extrapolated" in lines(ax)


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


def test_times_are_drawn_in_their_own_zone(curves: Any) -> None:
    morning = pd.Timestamp("2020-01-01 08:00", tz="Asia/Tokyo")
    times = morning + pd.to_timedelta(4 * curves.time, "h").dt.round("ms")
    ax = roughcov.fit(curves.assign(time=times)).plot.mean()
    ax.figure.canvas.draw()
    assert {"09:00", "11:00"} <= {tick.get_text() for tick in ax.get_xticklabels()}


def test_what_cannot_be_drawn_says_why(fit: roughcov.Fit) -> None:
    with pytest.raises(KeyError, match="no subject 'x'"):
        fit.plot.subjects("x")
    with pytest.raises(IndexError, match="counted from 0"):
        fit.plot.scores(0, 99)
    with pytest.raises(IndexError, match="counted from 0"):
        fit.plot.mode(-1)
    with pytest.raises(ValueError, match="no groups or covariates"):
        fit.plot.groups()
    with pytest.raises(TypeError, match="no argument 'colour'"):
        fit.plot.mean(colour="red")  # type: ignore[call-arg]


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
