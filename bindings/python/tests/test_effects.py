"""Formulas, effects and estimates."""

import pickle

import numpy as np
import pandas as pd
import pytest

import roughcov

FORMULA = "value ~ time * arm + age | id"


@pytest.fixture(scope="module")
def trial():
    frame = roughcov.simulate(n=100, r=6, seed=1)
    treated, age = frame.id % 2, 30 + frame.id * 7 % 31
    arm = pd.Categorical.from_codes(treated, ["placebo", "drug"])
    return frame.assign(arm=arm, age=age, value=frame.value + 2 * treated * frame.time + 0.1 * age)


def test_a_formula_gives_effects_tests_and_estimates(trial, tmp_path):
    fit = roughcov.fit(trial, formula=FORMULA, domain=(0, 1))
    age, arm = fit.effects["age"], fit.effects["arm[drug]"]
    assert age.lower < 0.1 < age.upper and age.band is None
    assert np.all((arm.band.lower < 2 * fit.grid) & (2 * fit.grid < arm.band.upper))
    assert fit.tests["arm"].p_changes < 1e-4 and fit.tests["age"].p_changes is None

    table = fit.estimate("mean", at=[0.5, 1], compare="arm")
    assert list(table) == ["arm", "reference", "time", "estimate", "se", "lower", "upper", "p"]
    assert np.allclose(table.estimate, arm.estimate[[50, 100]])
    assert list(fit.estimate("peak", between=(0, 1)).peak) == ["time", "height"]
    fit.save(tmp_path, figures=False)
    for stored in pickle.loads(pickle.dumps(fit)), roughcov.load(tmp_path):
        assert stored.estimate("mean", at=[0.5, 1], compare="arm").equals(table)

    other = roughcov.fit(trial, formula=FORMULA, domain=(0, 1), reference={"arm": "drug"})
    assert np.allclose(other.effects["arm[placebo]"].estimate, -arm.estimate, atol=1e-6)
    assert roughcov.fit(trial, formula=FORMULA, same_start="arm").effects["arm[drug]"].se[0] == 0


def test_predictions_take_covariates(trial):
    fit = roughcov.fit(trial, formula=FORMULA)
    at = pd.DataFrame({"id": 1, "time": 0.5, "age": [40, 50]})
    with pytest.warns(roughcov.RoughcovWarning, match='gives subject "1" another age'):
        change = fit.predict(trial, at=at).prediction.diff().iloc[1]
    assert change == pytest.approx(10 * fit.effects["age"].estimate)
    with pytest.raises(ValueError, match='no column "age"'):
        fit.scores(trial.drop(columns="age"))
    with pytest.raises(ValueError, match="`formula` names"):
        roughcov.fit(trial, formula="value ~ time + weight | id")
