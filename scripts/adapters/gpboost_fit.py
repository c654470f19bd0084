"""A roughcov worker for GPBoost, which has no defaults for curves. It gets a cubic spline mean with
7 coefficients, a random intercept and slope, and an exponential process for each subject.

The protocol is in docs/other-estimators.md. A file named gpboost.py would hide the package.
"""

import contextlib
import json
import sys
from typing import Any

import gpboost
import numpy as np
from scipy.interpolate import BSpline

SPLINES = 7


def estimate(request: dict[str, Any]) -> dict[str, Any]:
    grid, curves = np.array(request["grid"]), request["curves"]
    times, values = (np.concatenate([it[name] for it in curves]) for name in ("times", "values"))
    subjects = np.repeat(np.arange(len(curves)), [len(it["times"]) for it in curves])

    # Knots follow the distinct times, or a shared first visit would put one on the boundary.
    distinct = np.unique(times)
    degree = min(3, len(distinct) - 1)
    knots = np.quantile(distinct, np.linspace(0, 1, min(SPLINES, len(distinct)) - degree + 1))
    knots = np.pad(knots, degree, mode="edge")
    basis, on_grid = (
        BSpline.design_matrix(at, knots, degree, extrapolate=True).toarray() for at in (times, grid)
    )
    # It looks for an intercept.
    basis[:, 0] = on_grid[:, 0] = 1

    model = gpboost.GPModel(
        group_data=subjects,
        group_rand_coef_data=times,
        ind_effect_group_rand_coef=[1],
        gp_coords=times[:, None],
        cov_function="exponential",
        cluster_ids=subjects,
    )
    model.fit(y=values, X=basis)
    noise, level, slope, process, reach = np.ravel(model.get_cov_pars())[:5]
    covariance = level + slope * np.outer(grid, grid)
    covariance += process * np.exp(-np.abs(grid[:, None] - grid) / reach)
    return {
        "mean": (on_grid @ np.ravel(model.get_coef())[: basis.shape[1]]).tolist(),
        "covariance": covariance.tolist(),
        "noise_sd": float(np.sqrt(noise)),
    }


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        # Standard output carries only replies.
        with contextlib.redirect_stdout(sys.stderr):
            try:
                reply = estimate(request)
            except Exception as error:
                reply = {"error": str(error)}
        print(json.dumps({"dataset": request.get("dataset"), **reply}), flush=True)
