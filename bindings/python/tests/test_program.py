"""The package and the command give the same results, and open each other's fits."""

import dataclasses
import io
import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import roughcov

Command = Callable[..., str]
VERSION_1 = Path(__file__).parents[3] / "crates/runner/tests/fixtures/v1/fit"


def assert_close(actual: Any, expected: Any) -> None:
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-12)


def assert_same_table(frame: Any, csv: str) -> None:
    expected = pd.read_csv(io.StringIO(csv))
    expected = expected.drop(columns="scale", errors="ignore")
    assert list(frame.columns) == list(expected.columns)
    assert_close(frame.to_numpy(float), expected.to_numpy(float))


@pytest.fixture
def file(curves: Any, tmp_path: Path) -> Path:
    curves.to_csv(tmp_path / "curves.csv", index=False)
    return tmp_path / "curves.csv"


@pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")
@pytest.mark.parametrize(
    ("arguments", "flags"),
    [
        ({}, "--estimator likelihood"),
        (
            {"transform": "asinh", "trim": (0.1, 0.9), "grid": 31, "seed": 7, "components": 2},
            "--estimator likelihood --transform asinh --trim 0.1,0.9 --grid 31 --seed 7 "
            "--components 2",
        ),
        (
            {"from_first_visit": True, "domain": [0, 1], "intervals": False},
            "--estimator likelihood --from-first-visit --domain 0,1 --no-intervals",
        ),
        ({"estimator": "triangle", "variance_explained": 0.8}, "--variance-explained 0.8"),
        (
            {"estimator": "square", "kernel": "gaussian", "bandwidth": 0.2, "centering": "raw"},
            "--estimator square --kernel gaussian --bandwidth 0.2 --centering raw",
        ),
        (
            {"estimator": "triangle", "mean_bandwidth": 0.3, "noise_free": True, "intervals": True},
            "--estimator triangle --mean-bandwidth 0.3 --noise-free --intervals",
        ),
    ],
)
def test_each_argument_is_the_flag_of_its_name(
    curves: Any, file: Path, command: Command, arguments: dict[str, Any], flags: str
) -> None:
    out = file.with_name("fit")
    command("fit", file, "--out", out, "--no-figures", *flags.split())
    stored = json.loads((out / "fit.json").read_text())
    for fit in (roughcov.fit(curves, **arguments), roughcov.load(out)):
        for key in ("grid", "mean", "covariance", "eigenvalues", "noise_sd", "components"):
            assert_close(getattr(fit, key), stored[key])
        assert_close(fit.eigenfunctions[:2], stored["eigenfunctions"][:2])
        assert (fit.intervals is not None) == ("intervals" in stored)
        for key in ("mean_band", "variance", "covariance") if fit.intervals else ():
            ends = stored["intervals"][key]
            assert_close(getattr(fit.intervals, key), [ends["lower"], ends["upper"]])
        if fit.estimator == "likelihood":
            assert dataclasses.asdict(fit.roughness) == stored["roughness"]
            assert_close(fit.diffusion, stored["diffusion"])
        assert_same_table(fit.scores(), (out / "scores.csv").read_text())


def test_the_command_predicts_from_a_fit_that_python_saved(
    fit: roughcov.Fit, command: Command, tmp_path: Path
) -> None:
    new = roughcov.simulate(n=5, r=3, seed=2).assign(time=lambda rows: 0.1 + 0.8 * rows.time)
    at = pd.DataFrame({"id": [3, 1, 3], "time": [0.7, 0.5, 0.2]})
    folder, new_file, at_file = (tmp_path / name for name in ("fit", "new.csv", "at.csv"))
    new.to_csv(new_file, index=False)
    at.to_csv(at_file, index=False)
    fit.save(folder, figures=False)
    assert_same_table(fit.scores(new), command("scores", folder, new_file))
    assert_same_table(fit.predict(new), command("predict", folder, new_file, "--on-grid"))
    assert_same_table(
        fit.predict(new, at=at), command("predict", folder, new_file, "--at", at_file)
    )


def test_a_file_gives_the_fit_of_its_frame(fit: roughcov.Fit, file: Path) -> None:
    pd.testing.assert_frame_equal(roughcov.fit(file).scores(), fit.scores())


def test_a_fit_of_release_0_1_opens_without_its_observations() -> None:
    fit = roughcov.load(VERSION_1)
    assert_close(fit.covariance, json.loads((VERSION_1 / "fit.json").read_text())["covariance"])
    stored = pd.read_csv(VERSION_1 / "scores.csv")
    assert list(fit.ids) == list(stored["id"])
    assert_close(fit.scores().iloc[:, 1:], stored.iloc[:, 1:])
    assert len(fit.plot().axes) >= 6
    with pytest.raises(ValueError, match="without its observations"):
        fit.predict()


def test_the_command_keeps_its_exit_status(program: Path, tmp_path: Path) -> None:
    done = subprocess.run(
        [program, "fit", "absent.csv", "--out", tmp_path], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: ") and "absent.csv" in done.stderr


def test_slurm_jobs_start_the_installed_command(program: Path, tmp_path: Path) -> None:
    submit = ["submit", "example1", "--shards", "2", "--dry-run", "--out", str(tmp_path)]
    for start in ([str(program)], [sys.executable, "-m", "roughcov"]):
        plan = subprocess.run([*start, *submit], check=True, capture_output=True, text=True).stdout
        started = plan.split("exec ")[1].split()[0]
        assert Path(started).resolve() == program.resolve()
