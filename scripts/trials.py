"""Runs the built-in trial in several settings, and prints the table of docs/trials.md."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomllib

Table = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
STUDY = tomllib.loads((ROOT / "configs/trial-peers.toml").read_text())
OURS, *PEERS = STUDY["method"]
BY_ARM = OURS | {"name": "likelihood, `variance_by`", "variance_by": "arm"}
EFFECTS = STUDY["design"]["effect"][1:]

LEVEL = {"kind": "factors", "functions": ["1"], "variances": [0.3]}
OTHERS: dict[str, list[Table]] = {
    "fractional": [LEVEL, {"kind": "fractional-brownian-motion", "hurst": 0.25}],
    "cycles": [
        LEVEL,
        {"kind": "factors", "functions": ["sin(2*pi*t)", "cos(2*pi*t)"], "variances": [0.3, 0.3]},
    ],
    "fading": [{"kind": "matern", "smoothness": 2.5, "range": 0.15, "scale": "1.4 - t"}],
    "skewed": [LEVEL, {"kind": "geometric-brownian-motion", "scale": 0.5}],
}
SHARED = {key: STUDY["process"][0][key] for key in ("mean", "covariate")}
OTHER = [{"name": name, "kind": "sum", "part": parts} | SHARED for name, parts in OTHERS.items()]
UNEQUAL = {"arms": "3:1", "arm_sd": "1:2"}
HEAVY = {"paths": "student-t(4)", "noise": "student-t(4)"}

# Each has its processes, its changes to the design, and its methods with their trials of no effect.
SETTINGS: dict[str, tuple[list[Table], Table, list[tuple[list[Table], int]]]] = {
    "n = 80": (STUDY["process"], {}, [([OURS], 2000), (PEERS, 600)]),
    "n = 80, other covariances": (OTHER, {}, [([OURS], 2000), (PEERS, 400)]),
    "n = 20": (STUDY["process"], {"n": 20}, [([OURS], 2000)]),
    "n = 20, other covariances": (OTHER, {"n": 20}, [([OURS], 2000)]),
    "60 against 20 with twice the sd": (STUDY["process"], UNEQUAL, [([OURS, BY_ARM], 2000)]),
    "15 against 5 with twice the sd": (
        STUDY["process"],
        UNEQUAL | {"n": 20},
        [([OURS, BY_ARM], 1000)],
    ),
    "n = 80, heavy tails": (STUDY["process"], HEAVY, [([OURS], 2000)]),
    "n = 20, heavy tails": (STUDY["process"], HEAVY | {"n": 20}, [([OURS], 2000)]),
}
WITH_EFFECT = 600
HEADINGS = (
    "setting|method|trials with no effect|false alarms: any|changing|power: any|changing"
    "|RMSE|intervals cover|bands cover"
).split("|")


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def run(folder: Path, changes: Table, trials: int) -> pd.DataFrame:
    """A folder that has its tables is not run again."""
    if not (folder / "manifest.json").exists():
        study = STUDY | changes
        cells = len(study["process"]) * len(study["design"]["effect"])
        study["replications"] = trials // cells
        file = folder.with_suffix(".toml")
        file.write_text("".join(f"{key} = {toml(value)}\n" for key, value in study.items()))
        command = ["roughcov", "run", str(file), "--no-figures", "--out", str(folder)]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=False)
    return pd.read_parquet(folder / "replications.parquet")


def share(values: "pd.Series[float]") -> str:
    return f"{100 * values.mean():.1f} ({100 * values.std() / np.sqrt(values.count()):.1f})"


def row(fits: pd.DataFrame) -> list[str]:
    null, real = fits[fits["effect"] == "0"], fits[fits["effect"] != "0"]
    tests, squares = ["rejected_any", "rejected_changes"], real["effect_error"] ** 2
    rmse = np.sqrt(squares.mean())
    return [
        f"{null['rejected_any'].count():,}",
        *(share(part[test]) for part in (null, real) for test in tests),
        f"{rmse:.3f} ({squares.sem() / (2 * rmse):.3f})",
        share(real["coverage_effect"]),
        share(real["coverage_effect_band"]),
    ]


def paired(fits: pd.DataFrame, peer: str) -> str:
    real = fits[(fits["effect"] != "0") & (fits["status"] == "ok")].set_index("dataset")
    ours, theirs = real[real["method"] == "likelihood"].align(
        real[real["method"] == peer], join="inner", axis=0
    )
    a, b = ours["effect_error"] ** 2, theirs["effect_error"] ** 2
    ratio = np.sqrt(a.mean() / b.mean())
    error = ratio * (a / a.mean() - b / b.mean()).sem() / 2
    power = share(ours["rejected_any"] - theirs["rejected_any"])
    return f"power less {peer}'s {power}, RMSE over {peer}'s {ratio:.3f} ({error:.3f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the studies")
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    rows, notes = [HEADINGS, ["---"] * len(HEADINGS)], []
    for number, (setting, (processes, design, runs)) in enumerate(SETTINGS.items(), 1):
        parts = []
        for methods, nulls in runs:
            for name, effects, trials in (("null", [0], nulls), ("effect", EFFECTS, WITH_EFFECT)):
                own = STUDY["design"] | design | {"effect": effects}
                folder = out / f"{number}-{'peers' if methods is PEERS else 'ours'}-{name}"
                changes = {"process": processes, "design": own, "method": methods}
                parts.append(run(folder, changes, trials))
        fits = pd.concat(parts)
        for method, own_fits in fits.groupby("method", sort=False):
            is_first = method == "likelihood"
            rows.append([setting if is_first else "", str(method), *row(own_fits)])
            if failed := (own_fits["status"] != "ok").sum():
                notes.append(f"{setting}: {method} failed {failed} times")
            if not is_first:
                notes.append(f"{setting}: {paired(fits, str(method))}")
    print(*("| " + " | ".join(cells) + " |" for cells in rows), "", *notes, sep="\n")


if __name__ == "__main__":
    main()
