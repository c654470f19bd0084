"""Studies, and their tables as frames."""

import math
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from matplotlib import pyplot

import roughcov

STUDY = """
name = "small"
replications = 3
grid = 11
design = { n = 30, r = 5 }
process = [{ kind = "brownian-motion" }]
method = [{ estimator = "triangle" }, { estimator = "square" }]
"""


def test_the_tables_are_those_of_the_command(command: Callable[..., str], tmp_path: Path) -> None:
    file = tmp_path / "study.toml"
    file.write_text(STUDY)
    command("run", file, "--out", tmp_path / "theirs", "--no-figures")
    results = roughcov.run_study(STUDY, tmp_path / "ours", figures=False)
    assert (results.computed, results.reused, results.failed) == (6, 0, 0)
    assert {"summary", "replications", "surfaces"} < set(results)
    for name, table in results.items():
        expected = pd.read_parquet(tmp_path / "theirs" / f"{name}.parquet")
        assert list(table.columns) == list(expected.columns)
        filled = expected.dropna(axis=1, how="all").columns
        pd.testing.assert_frame_equal(table[filled], expected[filled], check_dtype=False)

    more = roughcov.run_study(file, tmp_path / "theirs", replications=4, figures=False)
    assert (more.computed, more.reused) == (2, 6)
    opened = roughcov.StudyResults(tmp_path / "ours", library="polars")
    for name in ("summary", "surfaces"):
        assert opened[name].equals(pl.read_parquet(opened.folder / f"{name}.parquet"))


def test_faults_are_explained(tmp_path: Path) -> None:
    assert "example1" in roughcov.built_in_studies()
    with pytest.raises(ValueError, match="did you mean `example1`"):
        roughcov.run_study("exampel1", tmp_path)
    with pytest.raises(ValueError, match="replications"):
        roughcov.run_study(STUDY.replace("= 3\n", "= 0\n"), tmp_path)
    with pytest.raises(ValueError, match="no finished study"):
        roughcov.StudyResults(tmp_path)


def test_failed_fits_are_counted_and_warned_of(tmp_path: Path) -> None:
    broken = STUDY.replace('"square"', '"command", name = "broken", command = ["false"]')
    with pytest.warns(roughcov.RoughcovWarning) as caught:
        results = roughcov.run_study(broken, tmp_path, figures=False)
    assert "3 of 6 fits failed" in str(caught[-1].message)
    assert results.failed == len(results["failures"]) == 3


def test_tables_and_figures_are_those_of_the_command(command, tmp_path: Path) -> None:
    study = STUDY.replace("n = 30, r = 5", "n = [30, 60, 120], r = [4, 8]")
    results = roughcov.run_study(study, tmp_path, figures=False)
    table = results.table("sup_error", rows="n", where={"r": 8})
    flags = ("sup_error", "--rows", "n", "--where", "r=8", "--format", "latex")
    assert table.to_latex() == command("table", tmp_path, *flags)

    figure = results.plot("hs_error", x="n", facet="r", size=(5, 2))
    left, right = figure.axes
    assert tuple(figure.get_size_inches()) == (5, 2) and left.get_ylim() == right.get_ylim()
    rows = results["summary"].query("metric == 'hs_error' and r == 8 and method == 'square'")
    (triangle, *_), (square, _, (bars,)) = right.containers
    assert list(square.get_ydata()) == list(rows["mean"])
    reach = [(high - low) / 2 for (_, low), (_, high) in bars.get_segments()]
    assert reach == pytest.approx(list(4.302653 * rows["mc_se"]))
    assert square.get_linestyle() != triangle.get_linestyle()
    assert square.get_marker() != triangle.get_marker()
    pyplot.close(figure)


def test_simulated_curves_come_with_their_truth() -> None:
    curves, truth = roughcov.simulate("brownian-motion", mean="2 * t", seed=1, truth=True)
    assert curves.equals(roughcov.simulate("brownian-motion", mean="2 * t", seed=1))
    assert (truth.mean[-1], truth.covariance[25, 50], truth.noise_sd) == (2, 0.25, 0.3)
    assert truth.eigenvalues[0] == pytest.approx(4 / math.pi**2)


def test_the_manuals_script_ends_in_a_table_and_a_figure(tmp_path: Path) -> None:
    root = Path(__file__).parents[3]
    script = root / "examples/study.py"
    assert script.read_text() in (root / "docs/functions.md").read_text(encoding="utf-8")
    subprocess.run([sys.executable, "-W", "error", script], cwd=tmp_path, check=True)
    assert (tmp_path / "errors.tex").read_text().count(r"\textbf") == 6
    assert (tmp_path / "errors.pdf").read_bytes().startswith(b"%PDF")
