"""Times roughcov as a user runs it, beside whichever peers are installed. Prints Markdown.

Every time is the median of interleaved runs of the whole program, start-up and files included.
"""

import argparse
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from bench_timing import (
    FIXED,
    SCRIPTS,
    TRIANGLE,
    Bench,
    Cost,
    adapter,
    averaged,
    installed_version,
    lwls2d,
)

WITH_INTERVALS = 'estimator = "likelihood"'
LIKELIHOOD = f"{WITH_INTERVALS}\nintervals = false"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def shown(cost: Cost) -> str:
    return f"{cost.seconds:.3g} s" if cost.seconds >= 1 else f"{1000 * cost.seconds:.3g} ms"


def ratio(cost: Cost, base: Cost) -> str:
    times = cost.seconds / base.seconds
    return f"{times:.0f}×" if times >= 20 else f"{times:.2f}×"


def smoother(bench: Bench) -> None:
    version = installed_version("fdapace")
    header("r", "triangle", f"fdapace {version or '(not installed)'} `Lwls2D`", "ratio")
    for r in (5, 20, 50):
        peer = [lwls2d(bench.data_file(100, r))] if version else []
        ours, *theirs = bench.medians(bench.replication(100, r, 1000, FIXED), *peer)
        row(r, shown(ours), *(cell for cost in theirs for cell in (shown(cost), ratio(cost, ours))))


def likelihood(bench: Bench) -> None:
    header("r", "method", "time", "against the likelihood")
    # face takes minutes at the larger r.
    for r, packages in [(5, ["covBM", "fdapace", "face"]), (20, ["covBM", "fdapace"])]:
        jobs = {
            "likelihood": bench.replication(100, r, 60, LIKELIHOOD),
            "likelihood with intervals": bench.replication(100, r, 60, WITH_INTERVALS),
            "triangle with `cv`": bench.replication(100, r, 200, TRIANGLE),
        }
        files = [bench.data_file(100, r, turn + 1) for turn in range(bench.turns)]
        with ExitStack() as workers:
            for package in packages:
                if version := installed_version(package):
                    peer = adapter(package, bench.data_file(40, 5), files)
                    jobs[f"{package} {version}"] = workers.enter_context(peer)
            costs = bench.medians(*jobs.values())
        for name, cost in zip(jobs, costs, strict=True):
            row(r, name, shown(cost), ratio(cost, costs[0]))


def fastest_peer(bench: Bench) -> None:
    if not (version := installed_version("GPBoost")):
        return
    header("n", "r", "likelihood", f"GPBoost {version}", "ratio")
    for n, r, count in [(100, 5, 30), (100, 20, 15), (2000, 10, 3)]:
        files = [bench.data_file(n, r, replication + 1) for replication in range(count)]
        with adapter("GPBoost", bench.data_file(40, 5), files * bench.turns) as peer:
            ours, theirs = bench.medians(
                bench.replication(n, r, count, LIKELIHOOD), averaged(peer, count)
            )
        row(n, r, shown(ours), shown(theirs), ratio(theirs, ours))


def trial(bench: Bench) -> None:
    """They take turns on each data set. Only their fits are timed."""
    if not (version := installed_version("mmrm")):
        return
    design, *_, mmrm = (SCRIPTS.parent / "configs/trial-peers.toml").read_text().split("[[method]]")
    # The effect has its intervals in any case. The second method adds those of the covariance.
    methods = {"effect": LIKELIHOOD, "all": WITH_INTERVALS}
    ours = (f'\nname = "{name}"\n{method}\n' for name, method in methods.items())
    study = bench.scratch / "trial.toml"
    study.write_text("[[method]]".join([design, *ours, mmrm]))
    options = "--replications", str(bench.turns), "--threads", "1", "--no-figures"
    bench.once("run", str(study), *options)
    fits = pd.read_parquet(bench.scratch / "out/timings/fits.parquet")
    seconds = fits.groupby("method")["seconds"].median()
    header("intervals", "a trial by likelihood", f"mmrm {version}", "ratio")
    for name in methods:
        own, theirs = Cost(seconds[name]), Cost(seconds["mmrm"])
        row(name, shown(own), shown(theirs), ratio(theirs, own))


def threads(bench: Bench) -> None:
    header("work", "one thread", "two threads", "ratio", "memory on two")
    fit = ["fit", str(bench.data_file(100_000, 10))]
    for label, command in [
        ("`run example1`", ["run", "example1"]),
        ("`fit`, 100,000 curves of 10", fit),
        ("the same by likelihood", [*fit, "--estimator", "likelihood"]),
    ]:
        one, two = bench.medians(*(bench.command(*command, "--threads", k) for k in "12"))
        row(label, shown(one), shown(two), ratio(one, two), f"{two.megabytes:.0f} MB")


def scaling(bench: Bench) -> None:
    header("from (n, r)", "to", "h = 0.2", "with `cv`", "likelihood")
    for small, large, count in [
        ((100, 5), (1000, 5), 20),
        ((2000, 10), (20_000, 10), 1),
        ((100, 5), (100, 50), 20),
        ((100, 50), (100, 500), 2),
        ((30, 1000), (30, 10_000), 1),
    ]:
        ratios = []
        for method, replications in [
            (FIXED, 20 * count),
            (TRIANGLE, 5 * count),
            (LIKELIHOOD, count),
        ]:
            jobs = (bench.replication(n, r, replications, method) for n, r in (small, large))
            before, after = bench.medians(*jobs)
            ratios.append(ratio(after, before))
        row(small, large, *ratios)


def tables(bench: Bench) -> None:
    header("small fits", "computing", "tables, figures and report", "ratio", "memory")
    method = f"{TRIANGLE}\nbandwidth = 0.4\nmean_bandwidth = 0.2"
    study = bench.study(20, 3, 1_000_000, method, grid=21)
    computing, writing = bench.medians(
        bench.command("run", study, "--shard", "0/1"),
        bench.command("run", study, "--assemble-only", resume=True),
    )
    memory = f"{max(computing.megabytes, writing.megabytes):.0f} MB"
    row("1,000,000", shown(computing), shown(writing), ratio(writing, computing), memory)


def main() -> None:
    every = smoother, likelihood, fastest_peer, trial, threads, scaling, tables
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--turns", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.program.resolve(), Path(scratch), options.turns)
        for name, part in parts.items():
            if options.only in (None, name):
                part(bench)


if __name__ == "__main__":
    main()
