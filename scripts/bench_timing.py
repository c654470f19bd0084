"""Timing the program and its peers, for bench.py."""

import csv
import importlib.metadata
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

SCRIPTS = Path(__file__).parent
SERIAL = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
TRIANGLE = 'estimator = "triangle"'
FIXED = f'{TRIANGLE}\nkernel = "epanechnikov"\nbandwidth = 0.2\nmean_bandwidth = 0.2'


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float = 0.0


Job = Callable[[], Cost]


@dataclass
class Bench:
    program: Path
    scratch: Path
    turns: int

    def medians(self, *jobs: Job) -> list[Cost]:
        """The jobs take turns, so that a busy moment slows them all."""
        rounds = [[job() for job in jobs] for _ in range(self.turns)]
        return [
            Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))
            for costs in zip(*rounds, strict=True)
        ]

    def once(self, *arguments: str, resume: bool = False) -> Cost:
        out = self.scratch / "out"
        if not resume:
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
        unit = 1 if sys.platform == "darwin" else 1024
        return Cost(time.perf_counter() - started, usage.ru_maxrss * unit / 1e6)

    def command(self, *arguments: str, resume: bool = False) -> Job:
        return lambda: self.once(*arguments, resume=resume)

    def study(self, n: int, r: int, replications: int, method: str, grid: int = 51) -> str:
        path = self.scratch / f"{n}-{r}-{replications}-{grid}-{hash(method)}.toml"
        path.write_text(
            f'name = "bench"\nreplications = {replications}\ngrid = {grid}\n'
            f"[design]\nn = {n}\nr = {r}\n"
            f'[[process]]\nkind = "brownian-motion"\n[[method]]\n{method}\n'
        )
        return str(path)

    def replication(self, n: int, r: int, replications: int, method: str) -> Job:
        """Everything for one data set on one thread, averaged over a study."""
        study = self.study(n, r, replications, method)

        def job() -> Cost:
            cost = self.once("run", study, "--threads", "1", "--no-figures")
            return Cost(cost.seconds / replications, cost.megabytes)

        return job

    def data_file(self, n: int, r: int, replication: int = 1) -> Path:
        self.once("run", self.study(n, r, replication, FIXED), "--no-figures")
        study = (self.scratch / "out").rename(self.scratch / "source")
        dataset = f"brownian-motion/n={n}/r={r}/noise_sd=0.3/seed=1/rep={replication}"
        self.once("replay", str(study), dataset)
        shutil.rmtree(study)
        return (self.scratch / "out/data.csv").replace(self.scratch / f"{n}-{r}-{replication}.csv")


def averaged(job: Job, count: int) -> Job:
    return lambda: Cost(statistics.fmean(job().seconds for _ in range(count)))


def rscript(*arguments: str) -> str | None:
    if shutil.which("Rscript") is None:
        return None
    ran = subprocess.run(["Rscript", *arguments], capture_output=True, text=True, env=SERIAL)
    return ran.stdout.strip() if ran.returncode == 0 else None


def adapter_file(package: str) -> Path:
    name = "gpboost_fit.py" if package == "GPBoost" else f"{package}.R"
    return SCRIPTS.resolve() / "adapters" / name


def adapter_command(file: Path) -> list[str]:
    return [sys.executable if file.suffix == ".py" else "Rscript", str(file)]


def installed_version(package: str) -> str | None:
    if adapter_file(package).suffix == ".py":
        return next((it.version for it in importlib.metadata.distributions(name=package)), None)
    return rscript("-e", f'cat(format(packageVersion("{package}")))')


def lwls2d(data: Path) -> Job:
    return lambda: Cost(float(rscript(str(SCRIPTS / "bench_lwls2d.R"), str(data)) or "nan"))


def request_for(data: Path) -> str:
    curves: dict[str, dict[str, list[float]]] = {}
    with data.open() as rows:
        for row in csv.DictReader(rows):
            curve = curves.setdefault(row["id"], {"times": [], "values": []})
            curve["times"].append(float(row["time"]))
            curve["values"].append(float(row["value"]))
    return json.dumps({"grid": [k / 50 for k in range(51)], "curves": list(curves.values())})


@contextmanager
def adapter(package: str, warm_up: Path, files: list[Path]) -> Iterator[Job]:
    """A job that has a peer fit the next of `files`. Starting it is not timed."""
    command = adapter_command(adapter_file(package))
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=SERIAL) as worker:
        requests = map(request_for, [warm_up, *files])

        def job() -> Cost:
            request, started = next(requests), time.perf_counter()
            print(request, file=worker.stdin, flush=True)
            reply = worker.stdout.readline() if worker.stdout else ""
            if '"covariance"' not in reply:
                sys.exit(f"{package} failed: {reply}")
            return Cost(time.perf_counter() - started)

        job()
        yield job
