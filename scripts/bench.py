"""Times roughcov as a user runs it, beside whichever peers are installed. Prints Markdown.

Every time is the best of several runs of the whole program, start-up and files included.
"""

import argparse
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

FIXED = 'kernel = "epanechnikov"\nbandwidth = 0.2\nmean_bandwidth = 0.2'
ONE_THREAD = ["--threads", "1", "--no-figures"]


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float
    # What `fit` reports for itself, which leaves out reading and writing files.
    fitting: float = 0.0


@dataclass
class Bench:
    program: Path
    scratch: Path
    repeats: int

    def once(self, arguments: list[str]) -> Cost:
        out = self.scratch / "out"
        shutil.rmtree(out, ignore_errors=True)
        started = time.perf_counter()
        child = subprocess.Popen(
            [self.program, *arguments, "--out", out],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        messages = child.stderr.read() if child.stderr else ""
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"roughcov {' '.join(arguments)} failed: {messages}")
        fitting = re.search(r"Fitting took (\S+) s", messages)
        unit = 1 if sys.platform == "darwin" else 1024
        seconds = time.perf_counter() - started
        return Cost(seconds, usage.ru_maxrss * unit / 1e6, float(fitting[1]) if fitting else 0.0)

    def best(self, *commands: list[str]) -> list[Cost]:
        """The commands take turns, so that a busy moment slows them all."""
        rounds = [[self.once(command) for command in commands] for _ in range(self.repeats)]
        return [min(costs) for costs in zip(*rounds, strict=True)]

    def study(self, n: int, r: int, replications: int, method: str = "") -> list[str]:
        path = self.scratch / f"{n}-{r}-{replications}-{len(method)}.toml"
        path.write_text(
            f"replications = {replications}\ngrid = 51\n[design]\nn = {n}\nr = {r}\n"
            '[[process]]\nkind = "brownian-motion"\n'
            f'[[method]]\nestimator = "triangle"\n{method}\n'
        )
        return ["run", str(path)]

    def data_file(self, n: int, r: int) -> str:
        self.once([*self.study(n, r, 1, FIXED), "--no-figures"])
        study = (self.scratch / "out").rename(self.scratch / f"study-{n}-{r}")
        dataset = f"brownian-motion/n={n}/r={r}/noise_sd=0.3/seed=1/rep=1"
        self.once(["replay", str(study), dataset])
        shutil.rmtree(study)
        return str((self.scratch / "out/data.csv").replace(self.scratch / f"{n}-{r}.csv"))


def rscript(*arguments: str) -> str | None:
    if shutil.which("Rscript") is None:
        return None
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    ran = subprocess.run(["Rscript", *arguments], capture_output=True, text=True, env=environment)
    return ran.stdout.strip() if ran.returncode == 0 else None


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def peers(bench: Bench) -> None:
    header("one replication", "r", "roughcov", "peer", "its time", "ratio")
    script = str(Path(__file__).with_name("bench_peer.R"))
    for label, method, replications, package, function, lengths in [
        ("Epanechnikov, h = 0.2", FIXED, 1000, "fdapace", "Lwls2D", [5, 20, 50]),
        ("defaults, with cv", "", 200, "fdapace", "FPCA", [5, 20, 50]),
        # It takes too long at larger r.
        ("defaults, with cv", "", 200, "face", "face.sparse", [5]),
    ]:
        version = rscript("-e", f'cat(format(packageVersion("{package}")))')
        for r in lengths:
            study = [*bench.study(100, r, replications, method), *ONE_THREAD]
            data = bench.data_file(100, r)
            ours = theirs = math.inf
            # They take turns, so that a busy moment slows both. A slow peer gets one turn.
            for turn in range(bench.repeats):
                ours = min(ours, bench.once(study).seconds / replications)
                if version and (turn == 0 or theirs < 5):
                    theirs = min(float(rscript(script, function, data) or "nan"), theirs)
            cells = [f"{package} is not installed", "", ""]
            if version:
                name = f"{package} {version} `{function}`"
                cells = [name, f"{theirs:.3g} s", f"{theirs / ours:.0f}×"]
            row(label, r, f"{1000 * ours:.2f} ms", *cells)


def threads(bench: Bench) -> None:
    header("work", "one thread", "two threads", "ratio", "memory on two")
    for label, command in [
        ("`run example1 --no-figures`", ["run", "example1", "--no-figures"]),
        ("`run example1`", ["run", "example1"]),
        ("`fit`, 100,000 curves of 10", ["fit", bench.data_file(100_000, 10), "--no-figures"]),
        ("`fit`, 20 curves of 3,000", ["fit", bench.data_file(20, 3000), "--no-figures"]),
    ]:
        one, two = bench.best([*command, "--threads", "1"], [*command, "--threads", "2"])
        times = [f"{cost.seconds:.2f} s" for cost in (one, two)]
        row(label, *times, f"{one.seconds / two.seconds:.2f}×", f"{two.megabytes:.0f} MB")
        if two.fitting > 0.5:
            times = [f"{cost.fitting:.2f} s" for cost in (one, two)]
            row("the same, without its files", *times, f"{one.fitting / two.fitting:.2f}×", "")


def scaling(bench: Bench) -> None:
    header("from (n, r)", "to", "time, h = 0.2", "time with cv", "memory with cv")
    for small, large, replications in [
        ((100, 5), (1000, 5), 100),
        ((10_000, 10), (100_000, 10), 2),
        ((100, 5), (100, 50), 100),
        ((100, 500), (100, 5000), 4),
    ]:
        ratios = []
        for method, count in [(FIXED, 4 * replications), ("", replications)]:
            studies = [[*bench.study(n, r, count, method), *ONE_THREAD] for n, r in (small, large)]
            before, after = bench.best(*studies)
            ratios.append(f"{after.seconds / before.seconds:.1f}×")
        row(small, large, *ratios, f"{before.megabytes:.0f} to {after.megabytes:.0f} MB")


def main() -> None:
    parts = {"peers": peers, "threads": threads, "scaling": scaling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.program.resolve(), Path(scratch), options.repeats)
        for name, part in parts.items():
            if options.only in (None, name):
                part(bench)


if __name__ == "__main__":
    main()
