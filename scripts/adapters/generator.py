"""A small roughcov generator to copy: Brownian motion, with dropout that depends on the path.

The protocol is in docs/other-estimators.md.
"""

import json
import sys
from typing import Any

import numpy as np

# A subject leaves after the first visit at which its path is below this.
THRESHOLD = -0.5


def truth(request: dict[str, Any]) -> dict[str, Any]:
    grid = np.array(request["grid"])
    return {
        "mean": np.zeros_like(grid).tolist(),
        "covariance": np.minimum.outer(grid, grid).tolist(),
        "diffusion": np.ones_like(grid).tolist(),
    }


def curves(request: dict[str, Any]) -> dict[str, Any]:
    rng = np.random.default_rng(request["seed"])

    def curve(times: list[float]) -> dict[str, Any]:
        path = np.cumsum(rng.normal(scale=np.sqrt(np.diff(times, prepend=0.0))))
        below = np.flatnonzero(path < THRESHOLD)
        visits = int(below[0]) + 1 if below.size else len(times)
        return {"times": times[:visits], "values": path[:visits].tolist()}

    return {
        "dataset": request["dataset"],
        "curves": [curve(planned["times"]) for planned in request["curves"]],
    }


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        answer = truth if request["ask"] == "truth" else curves
        print(json.dumps(answer(request)), flush=True)
