"""What a fit says of itself."""

from typing import Any

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import roughcov


def test_checks_and_normalised_residuals(fit: roughcov.Fit) -> None:
    assert fit.checks is not None and fit.checks.misfits.empty and fit.dropout is None
    assert list(fit.checks.variogram) == ["at", "observed", "fitted"]
    plain, more = fit.fitted(), fit.fitted(normalised=True)
    assert list(more) == [*plain, "normalised_residual"]
    assert more.normalised_residual.std() == pytest.approx(1, abs=0.05)

    mean, _, variogram, along_time, _ = fit.plot.checks().axes
    assert np.array_equal(mean.lines[1].get_ydata(), fit.checks.mean.observed)
    assert np.array_equal(variogram.lines[0].get_xdata(), fit.checks.variogram["at"])
    drawn = along_time.collections[0].get_offsets()[:, 1]
    assert sorted(drawn) == sorted(more.normalised_residual)
    pyplot.close("all")


@pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")
def test_a_smoother_has_no_checks(curves: Any) -> None:
    fit = roughcov.fit(curves, estimator="triangle")
    assert fit.checks is None and fit.known_values.empty
    for ask in (fit.plot.checks, lambda: fit.fitted(normalised=True)):
        with pytest.raises(ValueError, match='estimator="likelihood"'):
            ask()


def test_copied_rows_count_once(fit: roughcov.Fit, curves: Any) -> None:
    with pytest.warns(roughcov.RoughcovWarning, match="480 copied rows.*keep_copies=True"):
        once = roughcov.fit(pd.concat([curves, curves]))
    assert once.copies == 480 and np.array_equal(once.covariance, fit.covariance)
    with pytest.warns(roughcov.RoughcovWarning):
        assert roughcov.fit(pd.concat([curves, curves]), keep_copies=True).copies == 0


def test_a_known_value_has_the_time_of_the_data() -> None:
    data = roughcov.simulate(n=80, r=5, times="regular", start="change", seed=1)
    start = pd.Timestamp("2024-03-01")
    fit = roughcov.fit(data.assign(time=start + pd.to_timedelta(100 * data.time, "D")))
    assert fit.known_values.to_dict("list") == {"time": [start], "value": [0.0]}
    assert fit.roughness is not None and fit.roughness.confounded
    assert fit.fitted(normalised=True).normalised_residual.isna().sum() == 80


def test_dropout_is_counted_and_drawn() -> None:
    data = roughcov.simulate(n=200, r=6, times="regular", dropout=0.4, dropout_slope=2, seed=1)
    fit = roughcov.fit(data)
    assert fit.dropout is not None and fit.dropout.depends_on_values
    assert fit.dropout.remaining[-1] == (data.time == 1).sum()
    assert set(fit.plot.dropout().lines[0].get_ydata()) == set(fit.dropout.remaining)
    pyplot.close("all")


def test_a_wild_new_value_is_named(fit: roughcov.Fit) -> None:
    with pytest.warns(roughcov.RoughcovWarning) as caught:
        found = fit.predict({"id": ["a", "a"], "time": [0.2, 0.5], "value": [0.3, -999]})
    (wild,) = (str(warning.message) for warning in caught)
    assert 'on row 2, subject "a"' in wild and wild.endswith("missing=-999")
    sound = fit.predict({"id": ["a"], "time": [0.2], "value": [0.3]})
    assert np.allclose(found["prediction"], sound["prediction"])
