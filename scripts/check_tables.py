"""Reads every table of a study with pandas, and recomputes its summary of the HS error."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

KEYS = ["process", "n", "r", "noise_sd", "times", "noise", "r_spread", "method"]


def check(folder: Path) -> None:
    tables = {path.stem: pd.read_parquet(path) for path in folder.glob("*.parquet")}
    errors = tables["replications"].groupby(KEYS, sort=False)["hs_error"]
    expected = {"mean": errors.mean(), "mc_se": errors.sem(), "q25": errors.quantile(0.25)}
    for summary in (tables["summary"], pd.read_csv(folder / "summary.csv")):
        stored = summary[summary["metric"] == "hs_error"]
        for column, values in expected.items():
            np.testing.assert_allclose(stored[column], values, rtol=1e-10)
    print(f"pandas read {len(tables)} tables in {folder}, and agrees with their summary.")


if __name__ == "__main__":
    check(Path(sys.argv[1]))
