"""Limits, heavy tails and wrong values."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from matplotlib import pyplot

import roughcov


def test_limits_come_as_an_argument_or_as_text_and_are_stored(tmp_path: Path) -> None:
    curves = roughcov.simulate(n=80, r=6, below=-0.4, seed=1)
    fit = roughcov.fit(curves, below=-0.4)
    assert (fit.below, fit.above) == (-0.4, None)
    assert fit.censored_below == (curves.value == -0.4).sum() > 50
    cells = curves.assign(value=[value if value > -0.4 else "<-0.4" for value in curves.value])
    assert np.allclose(roughcov.fit(cells).mean, fit.mean)
    fit.save(tmp_path, figures=False)
    lower = curves.assign(value=curves.value.replace(-0.4, -0.5))
    for stored in pickle.loads(pickle.dumps(fit)), roughcov.load(tmp_path):
        assert stored.scores().equals(fit.scores()) and stored.scores(lower).equals(fit.scores())
    assert "censored, at its limit" in fit.plot.curves().get_legend_handles_labels()[1]
    pyplot.close("all")
    with pytest.raises(ValueError, match="`below` is for the likelihood"):
        roughcov.fit(curves, below=0, estimator="triangle")


def test_wrong_values_are_listed_for_the_fit_and_for_new_subjects(
    curves: Any, fit: roughcov.Fit
) -> None:
    assert fit.wrong_values().empty
    slipped = curves.copy()
    slipped.loc[40, "value"] = 100
    with pytest.warns(roughcov.RoughcovWarning, match='on row 41, .* tails="normal"'):
        own = roughcov.fit(slipped).wrong_values()
    with pytest.warns(roughcov.RoughcovWarning, match="on row 41"):
        new = fit.wrong_values(slipped)
    for found in own, new:
        assert found.drop(columns="expected").values.tolist() == [[*slipped.loc[40], "row 41"]]
        assert found.expected[0] == pytest.approx(curves.value[40], abs=1.5)


@pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")
def test_scales_outlive_the_observations(tmp_path: Path) -> None:
    curves = roughcov.simulate(n=100, r=8, paths="student-t(3)", noise_sd=0.05, seed=1)
    fit = roughcov.fit(curves)
    assert fit.tails is not None and 2 < (fit.tails.subject_df or 0) < 10
    assert fit.scales().scale.max() > 3 * fit.scales().scale.min()
    fit.save(tmp_path, figures=False)
    (tmp_path / "curves.json").unlink()
    assert pickle.loads(pickle.dumps(roughcov.load(tmp_path))).scales().equals(fit.scales())
    assert roughcov.fit(curves, tails="normal").tails == roughcov.Tails(None, None)


def test_assessing_adds_the_held_out_density(curves: Any, fit: roughcov.Fit) -> None:
    held_out = curves[2::6]
    found = fit.predict(curves.drop(held_out.index), at=held_out, assess=True)
    assert found.observed.equals(held_out.value)
    sd = np.hypot(found.observation_se, found.fit_se)
    normal = -0.5 * ((found.observed - found.prediction) / sd) ** 2 - np.log(sd * 2.5066)
    assert found.log_density.mean() == pytest.approx(normal.mean(), abs=0.02)
    for at in [0.5], held_out[["id", "time"]]:
        with pytest.raises(ValueError, match="`assess` needs"):
            fit.predict(at=at, assess=True)
