"""A fit as a model: coefficients, residuals, the population, rates and new subjects."""

import pickle

import numpy as np
import pandas as pd
import pytest

import roughcov


@pytest.fixture(scope="module")
def trial():
    drawn = roughcov.simulate("brownian-motion", n=120, r=6, seed=1)
    treated = drawn["id"] % 2
    drawn["arm"] = np.where(treated, "drug", "control")
    drawn["age"] = 30.0 + drawn["id"] * 7 % 31
    drawn["value"] = (
        drawn["value"] * (1 + treated) + 2 * treated * drawn["time"] + drawn["age"] / 10
    )
    drawn.loc[3, "age"] = np.nan
    return drawn.sample(frac=1, random_state=1)


@pytest.fixture(scope="module")
def fit(trial):
    formula = "value ~ time * arm + age | id"
    with pytest.warns(roughcov.RoughcovWarning, match="skipped 1 observation with a missing age"):
        return roughcov.fit(trial, formula=formula, variance_by="arm", domain=(0, 1), grid=11)


def test_each_group_has_the_noise_and_variance_of_a_fit_to_it_alone(fit, trial):
    control, drug = fit.variance_groups.values()
    for own, (_, rows) in zip((control, drug), trial.dropna().groupby("arm"), strict=True):
        alone = roughcov.fit(rows, formula="value ~ time + age | id", domain=(0, 1), grid=11)
        # The other group informs the mean, which moves these by less than a standard error.
        for name in ("noise_sd", "variance"):
            lower, upper = getattr(alone.intervals, name)
            assert np.all(abs(getattr(own, name) - getattr(alone, name)) < (upper - lower) / 4)
    assert drug.variance_interval.lower[-1] < 4 < drug.variance_interval.upper[-1]
    assert fit.variance == pytest.approx((control.variance + drug.variance) / 2)


def test_coefficients_agree_with_the_estimates(fit):
    change = fit.estimate("change", between=(0.5, 1), compare="arm")
    weights = pd.Series({"arm[drug]@0.5": -1, "arm[drug]@1": 1}).reindex(fit.params.index).fillna(0)
    assert weights @ fit.params == pytest.approx(change["estimate"][0])
    assert weights @ fit.cov_params() @ weights == pytest.approx(change["se"][0] ** 2)
    age = fit.effects["age"]
    assert fit.conf_int().loc["age"].tolist() == pytest.approx([age.lower, age.upper])
    assert (fit.bse["age"], fit.tvalues["age"]) == pytest.approx((age.se, age.estimate / age.se))
    assert fit.pvalues["age"] == fit.coefficients(at=1)["p"].iloc[-1]
    assert fit.anova().set_index("term").loc["arm", "p_any"] == fit.tests["arm"].p_any
    with pytest.raises(ValueError, match="no known law"):
        fit.anova(fit)


def test_residuals_keep_the_rows_and_the_index_of_the_data(fit, trial):
    used = trial.dropna()
    for one in (fit, pickle.loads(pickle.dumps(fit))):
        pd.testing.assert_series_equal(
            one.fittedvalues + one.resid, used["value"], check_names=False
        )
    means = fit.predict(at=used, population=True)["prediction"]
    np.testing.assert_allclose(fit.residuals("marginal"), used["value"] - means, atol=1e-9)
    assert fit.residuals("normalised").std() == pytest.approx(1, abs=0.1)


def test_residuals_of_a_frame_of_lists_are_those_of_the_long_one():
    long = roughcov.simulate("brownian-motion", n=30, r=5, seed=1)
    nested = long.groupby("id").agg(list).reset_index()
    np.testing.assert_allclose(roughcov.fit(nested).resid, roughcov.fit(long).resid)


def test_the_log_likelihood_is_the_normal_density_of_the_model():
    drawn = roughcov.simulate("brownian-motion", n=60, times=[0, 0.25, 0.5, 1], seed=2)
    fit = roughcov.fit(drawn, tails="normal", grid=5)
    times = drawn["time"][:4]
    covariance = fit.covariance_at(times) + np.diag(fit.noise_sd_curve[[0, 1, 2, 4]] ** 2)
    errors = drawn["value"].to_numpy().reshape(-1, 4) - fit.mean_at(times)
    squares = np.sum(errors * np.linalg.solve(covariance, errors.T).T)
    assert fit.llf == pytest.approx(
        -(squares + 60 * np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2
    )
    assert 2 < fit.df_modelwc < 14 and fit.aic < fit.bic


def test_the_population_is_predicted_from_times_and_any_covariates(fit):
    found = fit.predict(
        at=pd.DataFrame({"time": 1.0, "arm": "drug"}, [7]), population=True, level=0.8
    )
    mean = fit.estimate("mean", at=1, by="arm", level=0.8).iloc[1]
    assert found.loc[7, ["prediction", "mean_upper"]].tolist() == pytest.approx(
        [mean["estimate"], mean["upper"]]
    )
    assert fit.predict(population=True)["prediction"].to_numpy() == pytest.approx(fit.mean)
    with pytest.warns(roughcov.RoughcovWarning, match="age is 90.00 in `at`"):
        fit.predict(at={"time": [1.0], "age": [90]}, population=True)


def test_logarithms_come_back_as_medians_and_ratios(trial):
    data = trial.assign(value=np.exp(trial["value"] / 4), time=pd.Timestamp("2020-01-01"))
    data["time"] += pd.to_timedelta(100 * trial["time"], "D").dt.round("s")
    fit = roughcov.fit(
        data.dropna(), formula="log(value) ~ time * arm + age | id", variance_by="arm", grid=5
    )
    window = ("2020-02-01", "2020-03-01")
    logs, ratios = (fit.rates(between=window, back_transform=undo) for undo in (False, True))
    np.testing.assert_allclose(np.exp(logs["upper"]), ratios["upper"])
    ends = fit.predict(at=pd.to_datetime(list(window)), back_transform=True)
    growth = ends["prediction"].to_numpy().reshape(-1, 2)
    np.testing.assert_allclose(ratios["estimate"] ** 29, growth[:, 1] / growth[:, 0], rtol=1e-8)
    assert (ends["scale"][0], ratios["scale"][0]) == ("median", "ratio")
    assert ratios["id"].tolist() == fit.ids.tolist()
    peak = fit.estimate("peak", between=window)
    assert pd.Timestamp(window[0]) <= peak["date"][0] and pd.isna(peak["date"][1])


def test_new_subjects_lie_below_the_centiles_as_often_as_they_should(fit, trial):
    ages = trial.dropna().groupby("id")["age"].first().to_numpy()
    new = pd.DataFrame({"id": range(len(ages)), "time": 0.8, "arm": "drug", "age": ages})
    values = fit.simulate(new, replications=200, seed=1).iloc[:, 2:].to_numpy()
    centiles = fit.estimate("centiles", at=0.8, by="arm")["estimate"][3:]
    assert [(values < one).mean() for one in centiles] == pytest.approx(
        [0.03, 0.5, 0.97], abs=0.012
    )
    own = fit.simulate(seed=1)
    assert own.equals(fit.simulate(seed=1)) and not own.equals(fit.simulate(seed=2))
    assert own[["id", "time"]].equals(fit.fitted()[["id", "time"]])


def test_a_fit_has_a_hurst_index_and_a_drift():
    drawn = roughcov.simulate("sde", drift="-3", start_sd=1, n=400, r=8, noise_sd=0.1, seed=1)
    fit = roughcov.fit(drawn, domain=(0, 1), grid=11)
    assert fit.roughness.hurst.lower < 0.5 < fit.roughness.hurst.upper
    assert fit.drift[5] == pytest.approx(-3, rel=0.2)
    assert fit.intervals.drift.lower[5] < fit.drift[5] < fit.intervals.drift.upper[5]
