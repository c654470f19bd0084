"""How often `roughcov fit` warns of sound data.

python3 scripts/measure_warnings.py target/release/roughcov alarms [replications]
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Paths = Callable[[np.random.Generator, Array], Array]

DESIGNS = [(100, 5), (400, 10)]
GRID = np.linspace(0, 1, 21)


def brownian(rng: np.random.Generator, times: Array) -> Array:
    steps = np.sqrt(np.diff(times, prepend=0)) * rng.standard_normal(times.shape)
    return np.cumsum(steps, axis=1)


def waves(rng: np.random.Generator, times: Array) -> Array:
    first, second = rng.standard_normal((2, len(times), 1))
    return np.asarray(first * np.sin(2 * np.pi * times) + 0.5 * second * np.cos(4 * np.pi * times))


def draw(paths: Paths, noise: float, design: tuple[int, int], seed: int, file: Path) -> None:
    rng = np.random.default_rng(seed)
    times = np.sort(rng.random(design), axis=1)
    values = paths(rng, times) + noise * rng.standard_normal(design)
    ids = np.repeat(np.arange(design[0]), design[1])
    rows = np.column_stack([ids, times.ravel(), values.ravel()])
    np.savetxt(file, rows, fmt="%.10g", delimiter=",", header="id,time,value", comments="")


def fit(program: str, file: Path, flags: list[str]) -> tuple[dict[str, Any], list[str]]:
    out = file.with_suffix("")
    fixed = ["--domain", "0,1", "--grid", str(len(GRID)), "--no-figures", "--threads", "1"]
    command = [program, "fit", str(file), "--out", str(out), *fixed, *flags]
    subprocess.run(command, check=True, capture_output=True)
    notes = json.loads((out / "notes.json").read_text())
    return json.loads((out / "fit.json").read_text()), notes["warnings"]


def alarms(program: str, file: Path, replications: int) -> None:
    for estimator in ["likelihood", "triangle"]:
        for paths in [brownian, waves]:
            for design in DESIGNS:
                kinds: Counter[str] = Counter()
                warned = 0
                for seed in range(1, replications + 1):
                    draw(paths, 0.3, design, seed, file)
                    _, warnings = fit(program, file, ["--estimator", estimator])
                    warned += bool(warnings)
                    kinds.update(" ".join(filter(str.isalpha, w.split()[:5])) for w in warnings)
                print(estimator, paths.__name__, design, f"{warned}/{replications}", dict(kinds))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure = {"alarms": alarms}[sys.argv[2]]
        count = int(sys.argv[3]) if len(sys.argv) > 3 else 100
        measure(sys.argv[1], Path(scratch) / "curves.csv", count)
