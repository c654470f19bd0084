"""Predicting held-out visits, by the program or from a peer's estimates, and scoring that."""

import io
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from accuracy_peers import Message, Peer

Z95 = 1.959963984540054
# Up to this many distinct times, a peer is asked for exactly those.
GRID = 201


class Failed(Exception):
    """A method gave no answer."""


def run(program: Path, *arguments: object) -> str:
    ran = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
    if ran.returncode != 0:
        raise Failed(ran.stderr.strip())
    return ran.stdout


def by_program(
    program: Path, estimator: str, scratch: Path, train: pd.DataFrame, test: pd.DataFrame
) -> pd.DataFrame:
    seen, at, fit = scratch / "train.csv", scratch / "test.csv", scratch / "fit"
    assess = ["--assess"] if "--assess" in run(program, "predict", "--help") else []
    train.to_csv(seen, index=False)
    (test if assess else test[["id", "time"]]).to_csv(at, index=False)
    run(program, "fit", seen, "--estimator", estimator, "--no-figures", "--out", fit)
    rows = pd.read_csv(io.StringIO(run(program, "predict", fit, seen, "--at", at, *assess)))
    if len(rows) != len(test) or not np.allclose(rows["time"], test["time"], rtol=1e-7):
        raise Failed("the predictions are not in the order of the held-out rows")
    return rows.assign(value=test["value"].to_numpy())


def by_peer(peer: Peer, train: pd.DataFrame, test: pd.DataFrame) -> pd.DataFrame:
    start, span = train["time"].min(), np.ptp(train["time"])
    train, test = (rows.assign(time=(rows["time"] - start) / span) for rows in (train, test))
    times = np.union1d(train["time"], test["time"])
    grid = times if len(times) <= GRID else np.linspace(0, 1, GRID)
    curves = [
        {"times": rows["time"].tolist(), "values": rows["value"].astype(float).tolist()}
        for _, rows in train.groupby("id")
    ]
    return conditional(peer.estimate(grid.tolist(), curves), grid, train, test)


def conditional(
    reply: Message, grid: NDArray[Any], train: pd.DataFrame, test: pd.DataFrame
) -> pd.DataFrame:
    """Each held-out value's normal distribution, given the other values of its subject."""
    if "error" in reply:
        raise Failed(reply["error"])
    try:
        mean, surface, noise = (
            np.array(reply[k], float) for k in ("mean", "covariance", "noise_sd")
        )
        # A smoothed surface can have negative eigenvalues, so its positive part is used.
        values, vectors = np.linalg.eigh(surface)
        root = vectors * np.sqrt(values.clip(0))
        rows = pd.concat([train, test], ignore_index=True)
        loadings = np.column_stack([np.interp(rows["time"], grid, column) for column in root.T])
        expected, se = np.interp(rows["time"], grid, mean), np.zeros(len(rows))
        residuals, ids = rows["value"].to_numpy() - expected, rows["id"].to_numpy()
        for subject in test["id"].unique():
            own = np.flatnonzero(ids == subject)
            seen, new = own[own < len(train)], own[own >= len(train)]
            old, cross = loadings[seen] @ loadings[seen].T, loadings[seen] @ loadings[new].T
            gain = np.linalg.solve(old + noise**2 * np.eye(len(seen)), cross)
            expected[new] += residuals[seen] @ gain
            left = (loadings[new] ** 2).sum(axis=1) - (gain * cross).sum(axis=0)
            se[new] = np.sqrt(left.clip(0) + noise**2)
    except ValueError as error:
        raise Failed(f"its estimates give no prediction: {error}") from error
    return test.assign(prediction=expected[len(train) :], observation_se=se[len(train) :])


def scores(rows: pd.DataFrame) -> dict[str, float]:
    """Uses the method's own density and intervals where it gives them, or else normal ones."""
    value, error = rows["value"], rows["value"] - rows["prediction"]
    sd = np.hypot(rows["observation_se"], rows.get("fit_se", 0.0))
    normal = -0.5 * (error / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))
    density = np.asarray(rows.get("log_density", normal))
    if not np.isfinite(error + density).all():
        raise Failed("a prediction or its density is not finite")
    lower = rows.get("observation_lower", rows["prediction"] - Z95 * sd)
    upper = rows.get("observation_upper", rows["prediction"] + Z95 * sd)
    return {
        "rmse": np.sqrt((error**2).mean()),
        "log_density": density.mean(),
        "coverage": value.between(lower, upper).mean(),
    }
