"""From a new estimator to a paper's table and figure."""

import numpy as np

import roughcov


def binned(curves, grid, bins):
    """Averages the products of each subject's values within bins of time."""

    def one_hot(times):
        return np.eye(bins)[np.minimum(times * bins, bins - 1).astype(int)]

    counts = np.array([one_hot(times).sum(axis=0) for times, _ in curves])
    mean = sum(values @ one_hot(times) for times, values in curves) / counts.sum(axis=0)
    residuals = [(one_hot(times), values - one_hot(times) @ mean) for times, values in curves]
    sums = np.array([left @ where for where, left in residuals])
    squares = sum(left**2 @ where for where, left in residuals)
    covariance = (sums.T @ sums - np.diag(squares)) / (counts.T @ counts - np.diag(counts.sum(0)))
    noise = np.mean(squares / counts.sum(axis=0) - np.diag(covariance))
    return {
        "mean": one_hot(grid) @ mean,
        "covariance": one_hot(grid) @ covariance @ one_hot(grid).T,
        "noise_sd": np.sqrt(max(noise, 0)),
    }


study = {
    "replications": 50,
    "design": {"n": [100, 200, 400], "r": 5},
    "process": [{"kind": "fractional-brownian-motion", "name": "fBM", "hurst": [0.3, 0.6]}],
    "method": [{"estimator": "triangle"}],
}
results = roughcov.run_study(
    study,
    "results/binned",
    methods={"binned": roughcov.Method(binned, bins=[4, 8])},
    metrics={"corner": lambda fit, truth: fit.covariance[-1, -1] - truth.covariance[-1, -1]},
)
print(results.table("corner", best=0))
results.table("hs_error").to_latex("errors.tex")
results.plot("hs_error", x="n", facet="hurst", size=(6, 2.8)).savefig("errors.pdf")
