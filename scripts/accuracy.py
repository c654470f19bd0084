"""Rebuilds the accuracy tables of docs/likelihood.md, beside whichever peers are installed.

Prints Markdown. The peers' answers are kept, so a second run costs only the program's own fits.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from accuracy_data import SETS, SPLITS, TUNED, load
from accuracy_peers import Peer
from accuracy_scores import Failed, by_peer, by_program, run, scores
from bench import header, row
from bench_timing import SCRIPTS, adapter_file, installed_version

PEERS = ["covBM", "face", "fdapace", "GPBoost"]
KEYS, SCORES = ["group", "data", "task", "method"], ["rmse", "log_density", "coverage"]
COLUMNS = [*KEYS, *SCORES, "hs_error", "error"]
Predictor = Callable[[pd.DataFrame, pd.DataFrame], pd.DataFrame]


def real(sets: dict[str, pd.DataFrame], methods: dict[str, Predictor]) -> Iterator[dict[str, Any]]:
    for name, data in sets.items():
        print(name, file=sys.stderr)
        rows, group = data[["id", "time", "value"]], "tuned" if name in TUNED else "others"
        for task, splits in SPLITS.items():
            parts = [(rows[data[k] == "train"], rows[data[k] == "test"]) for k in splits]
            for method, predict in methods.items():
                keys = {"group": group, "data": name, "task": task, "method": method}
                try:
                    yield keys | scores(pd.concat([predict(*part) for part in parts]))
                except Failed as failure:
                    yield keys | {"error": " ".join(str(failure).split())}


def simulated(program: Path, scratch: Path, peers: dict[str, Peer], count: int) -> pd.DataFrame:
    study = f"replications = {count}\n{(SCRIPTS / 'accuracy.toml').read_text()}"
    study += '[[method]]\nestimator = "likelihood"\nintervals = false\nroughness = false\n'
    for name, peer in peers.items():
        study += f'[[method]]\nname = "{name}"\nestimator = "command"\ntimeout = 86400\n'
        study += f"command = {json.dumps(peer.command())}\n"
    file, out = scratch / "study.toml", scratch / "study"
    file.write_text(study)
    try:
        run(program, "run", file, "--threads", 1, "--no-figures", "--out", out)
    except Failed as failure:
        # One failed fit fails the run, whose tables are still written.
        if not (out / "replications.parquet").exists():
            sys.exit(str(failure))
    fits = pd.read_parquet(out / "replications.parquet").assign(group="simulated")
    return fits.rename(columns={"process": "data", "replication": "task", "message": "error"})


def by_method(results: pd.DataFrame, metric: str) -> pd.DataFrame:
    """A column for each method, in the order of the results."""
    cells = results.pivot(index=KEYS[:3], columns="method", values=metric).astype(float)
    order = pd.MultiIndex.from_frame(results[KEYS[:3]].drop_duplicates())
    return cells.reindex(index=order, columns=results["method"].unique())


def shown(value: float, form: str) -> str:
    return "failed" if np.isnan(value) else format(value, form)


def table(keys: list[str], cells: pd.DataFrame, form: str, ratios: Any = None) -> None:
    header(*keys, *cells.columns, *([] if ratios is None else ["ratio"]))
    for key, values in zip(cells.index, cells.to_numpy(), strict=True):
        last = [] if ratios is None else [shown(ratios[key], ".3f")]
        last = [f"**{text}**" if ratios[key] > 1 else text for text in last]
        row(*key[1:], *(shown(value, form) for value in values), *last)


def report_real(results: pd.DataFrame, peers: list[str]) -> None:
    rmse, density, coverage = (by_method(results, metric) for metric in SCORES)
    ratios = rmse.div(rmse[peers].min(axis=1), axis=0)
    gains = density.sub(density[peers].max(axis=1), axis=0)
    print("\n### Real data")
    header("sets", "method", "tasks", "RMSE ratio", "log density", "gain", "coverage")
    forms = [".3f" if peers else "", ".3f", "+.3f" if peers else "", ".1%"]
    for group, method in product(rmse.index.unique("group"), rmse.columns):
        done = rmse[method][group].notna()
        ratio, *rest = (t[method][group][done] for t in (ratios, density, gains, coverage))
        means = [np.exp(np.log(ratio).mean()), *(column.mean() for column in rest)]
        texts = [shown(mean, form) if form else "" for mean, form in zip(means, forms, strict=True)]
        row(group, method, f"{done.sum()} of {len(done)}", *texts)
    for title, cells, form, last in [
        ("Root mean square error", rmse, "#.4g", ratios["likelihood"] if peers else None),
        ("Held-out log density for each value", density, ".3f", None),
        ("Coverage of 95% intervals for a new observation", coverage, ".1%", None),
    ]:
        print(f"\n{title}:")
        table(["data", "task"], cells, form, last)


def report_simulated(results: pd.DataFrame, peers: list[str]) -> None:
    errors = by_method(results, "hs_error").groupby(["group", "data"], sort=False)
    means = errors.mean(skipna=False)
    ratios = means["likelihood"] / means[peers].min(axis=1) if peers else None
    print(f"\n### Simulations\n\nMean Hilbert-Schmidt error over {errors.size().max()} data sets:")
    table(["process"], means, ".3f", ratios)
    if peers:
        mean = np.exp(np.log(np.asarray(ratios)).mean())
        row("geometric mean", *[""] * means.shape[1], shown(mean, ".3f"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add, folder = parser.add_argument, SCRIPTS.parent / "results"
    add("program", type=Path)
    add("--only", choices=["real", "simulations"])
    add("--data", type=Path, help="a folder with NAME.csv for any of the sets, splits included")
    add("--write-data", type=Path, help="write the sets to this folder, as --data reads them")
    add("--peers", nargs="*", choices=PEERS, default=PEERS)
    add("--cache", type=Path, default=folder / "accuracy-cache", help="for the peers' answers")
    add("--csv", type=Path, default=folder / "accuracy.csv", help="for every score and failure")
    add("--limit", type=int, default=120, help="processor seconds for one fit by a peer")
    add("--replications", type=int, default=20, help="simulated data sets for each process")
    options = parser.parse_args()
    if options.data and not options.data.is_dir():
        parser.error(f"{options.data} is not a folder")
    program, peers, sets, parts = options.program.resolve(), {}, {}, []

    for name in options.peers:
        version = installed_version(name)
        print(f"- {name} {version or 'is not installed'}")
        if version:
            peers[name] = Peer(adapter_file(name), version, options.cache.resolve(), options.limit)
    for name in SETS if options.only != "simulations" else []:
        try:
            sets[name] = load(name, options.data)
        except LookupError as remedy:
            print(f"- **The set {name} is missing**: {remedy}, or give {name}.csv with `--data`")
    for name, data in sets.items() if options.write_data else []:
        options.write_data.mkdir(parents=True, exist_ok=True)
        data.to_csv(options.write_data / f"{name}.csv", index=False)

    with tempfile.TemporaryDirectory() as scratch:
        if sets:
            methods: dict[str, Predictor] = {
                name: partial(by_program, program, name, Path(scratch))
                for name in ("likelihood", "triangle")
            }
            methods |= {name: partial(by_peer, peer) for name, peer in peers.items()}
            parts.append(pd.DataFrame(real(sets, methods), columns=COLUMNS))
            report_real(parts[-1], list(peers))
        if options.only != "real":
            parts.append(simulated(program, Path(scratch), peers, options.replications))
            report_simulated(parts[-1], list(peers))
    if not parts:
        sys.exit("There is no data set to score.")
    options.csv.parent.mkdir(parents=True, exist_ok=True)
    pd.concat(parts).reindex(columns=COLUMNS).to_csv(options.csv, index=False)


if __name__ == "__main__":
    main()
