"""Plain functions as the methods, generators and metrics of a study."""

import contextlib
import functools
import importlib
import linecache
import os
import random
import shutil
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import roughcov

STUDY = {
    "replications": 4,
    "grid": 5,
    "design": {"n": 20, "r": 4},
    "process": [{"kind": "brownian-motion"}],
}


def exact(grid, scale=1.0, **more):
    return {
        "mean": 0 * grid,
        "covariance": scale * np.minimum.outer(grid, grid),
        "noise_sd": 0.3,
        **more,
    }


@pytest.fixture
def run(tmp_path):
    def run(method, study=STUDY, out="out", **options):
        options = {"figures": False, "progress": False, "threads": 1, **options}
        return roughcov.run_study(study, tmp_path / out, methods={"mine": method}, **options)

    return run


def test_parameters_metrics_and_times_reach_the_tables(run):
    def mine(curves, grid, scale, weights):
        return exact(grid, scale, seen=sum(len(times) for times, _ in curves) * weights.sum())

    results = run(
        roughcov.Method(mine, scale=[1, 2.5], weights=np.ones(2)),
        {**STUDY, "method": "triangle"},
        metrics={
            "corner": lambda fit, truth: fit.covariance[-1, -1] - truth.covariance[-1, -1],
            "again": lambda fit, truth: np.abs(fit.covariance - truth.covariance).max(),
        },
    )
    fits = results["replications"]
    assert list(fits["method"][:3]) == ["triangle", "mine scale=1", "mine scale=2.5"]
    np.testing.assert_array_equal(
        fits[["scale", "corner", "seen"]][1:3], [[1, 0, 160], [2.5, 1.5, 160]]
    )
    np.testing.assert_array_equal(fits["again"], fits["sup_error"])
    summary = results["summary"].set_index(["method", "metric"])
    assert summary.loc[("triangle", "corner"), "mc_se"] == pytest.approx(fits["corner"][::3].sem())
    assert (results.timings["seconds"] > 0).sum() == 12


def test_every_kind_of_random_number_is_seeded_by_the_data_set(run):
    shared = np.random.default_rng()

    def mine(curves, grid, rng):
        sources = [rng, shared, np.random, random, np.random.default_rng()]
        return exact(grid, **{f"u{place}": it.random() for place, it in enumerate(sources)})

    whole = run(mine)["replications"]
    assert run(mine, out="cut", shard="1/2") is None
    cut = run(mine, out="cut", threads=2)
    assert 0 < cut.reused < 4
    pd.testing.assert_frame_equal(whole, cut["replications"], check_exact=True)
    assert len(np.unique(whole.filter(regex=r"^u\d"))) == 20


def test_a_notebooks_function_may_print_and_fail_with_its_own_line(run, capfd):
    lines = [
        "def inner(curves):\n",
        "    return 1 / int(curves[0][1][0] > 0)\n",
        "def mine(curves, grid):\n",
        "    print('{looking}', end='')\n",
        "    return exact(grid, inner(curves))\n",
    ]
    linecache.cache["<cell 3>"] = 0, None, lines, "<cell 3>"
    cell = {"__name__": "__main__", "exact": exact}
    exec(compile("".join(lines), "<cell 3>", "exec"), cell)
    with pytest.warns(roughcov.RoughcovWarning, match="of 12 fits failed"):
        results = run(cell["mine"], replications=12)
    assert 0 < results.failed < 12
    assert capfd.readouterr().err.count("{looking}") == 12
    failure = results["failures"].iloc[0]
    for part in ('"<cell 3>", line 5, in mine', "return 1 / int(", "ZeroDivisionError"):
        assert part in failure["message"]

    replayed = roughcov.replay_study(results, failure["dataset"])
    assert replayed.metrics["status"][0] == "failed"
    with pytest.raises(ZeroDivisionError):
        cell["mine"](replayed.curves, replayed.truth.grid)


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda curves, grid: None, "must return a dictionary"),
        (lambda curves, grid: exact(grid[1:]), "list of 5 numbers, but has 4"),
        (lambda curves, grid: exact(grid, np.nan), "not a finite number"),
        (lambda curves, grid: sys.exit(3), "SystemExit"),
        (lambda curves, grid: __import__("os").abort(), "ended without a reply"),
    ],
)
def test_a_bad_result_fails_only_its_fit(run, method, cause):
    with pytest.warns(roughcov.RoughcovWarning, match=cause):
        assert run(method, {**STUDY, "method": "square"}, replications=1).failed == 1


def test_a_metric_that_fails_leaves_the_fit_and_says_why(run):
    metrics = {"bad": lambda fit, truth: fit.nothing, "good": lambda fit, truth: truth.noise_sd}
    with pytest.warns(roughcov.RoughcovWarning, match="`bad` failed on 4 fits"):
        results = run(lambda curves, grid: exact(grid), metrics=metrics)
    fit = results["replications"].iloc[0]
    assert (fit["status"], fit["good"], np.isnan(fit["bad"])) == ("ok", 0.3, True)
    assert "test_functions.py" in results["failures"]["message"][0]


def test_results_are_reused_only_while_values_and_code_are_the_same(run):
    class Scale:
        value = 1.0

    weights = np.ones(3)

    def method(factor):
        @functools.cache
        def scale():
            return factor * Scale.value * weights[0]

        return lambda curves, grid: exact(grid, scale())

    computed = [run(method(1)).computed, run(method(1)).computed, run(method(2)).computed]
    weights[0] = 3
    computed.append(run(method(2)).computed)
    Scale.value = 0.5
    last = run(method(2))
    assert [*computed, last.computed] == [4, 0, 4, 4, 4]
    assert last["replications"]["sup_error"][0] == 2


def test_a_module_counts_as_it_is_in_memory_or_as_it_was_edited(run, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "lately.py").write_text("MORE = 0")
    (tmp_path / "helping.py").write_text(
        "K = 2\ndef scale():\n    import lately\n    return K + lately.MORE"
    )
    helping = importlib.import_module("helping")

    def error():
        results = run(lambda curves, grid: exact(grid, helping.scale()))
        return results.computed, results["replications"]["sup_error"][0]

    assert [error(), error()] == [(4, 1), (0, 1)]
    helping.K = 3
    assert error() == (4, 2)
    (tmp_path / "lately.py").write_text("MORE = 1")
    assert error() == (4, 3)
    (tmp_path / "helping.py").write_text("def scale():\n    return 9")
    assert error() == (4, 8)


def test_another_session_reuses_a_scripts_results_and_the_program_runs_them(tmp_path, command):
    script = f"""
import numpy as np, roughcov
WORDS = {{"a", "b", "c"}}
def mine(curves, grid):
    return {{"mean": grid * len(WORDS), "covariance": np.eye(5), "noise_sd": curves[0][1].std()}}
print(roughcov.run_study({STUDY}, "out", methods={{"mine": mine}}, figures=False).computed)"""

    def computed(text):
        (tmp_path / "script.py").write_text(text)
        return int(subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path))

    assert [computed(script), computed("\n# moved\n" + script)] == [4, 0]
    assert computed(script.replace("eye(5)", "eye(5) * 2")) == 4
    resolved = tmp_path / "out/resolved-study.toml"
    assert str(tmp_path) not in resolved.read_text() and sys.executable not in resolved.read_text()
    command("run", resolved, "--out", tmp_path / "again", "--no-figures")
    ours, theirs = ((tmp_path / it / "summary.csv").read_text() for it in ("out", "again"))
    assert ours == theirs


def test_a_package_has_its_values_and_a_copy_of_the_project_uses_its_own(tmp_path):
    script = f"""
import os, sys, numpy as np, roughcov, single, own.part
own.part.SET = int(sys.argv[1])
def mine(curves, grid):
    found = {{"k": own.part.k(), "set": own.part.SET + single.K + int(os.environ["MORE"])}}
    return {{"mean": grid, "covariance": np.eye(5), "noise_sd": 1, **found}}
roughcov.run_study({STUDY}, "out", methods={{"mine": mine}}, figures=False, threads=1)"""
    first, copy = tmp_path / "first", tmp_path / "copy"
    (first / "own").mkdir(parents=True)
    part = "SET = 0\ndef k(): return 1"
    files = {"run.py": script, "single.py": "K = 0", "own/__init__.py": "", "own/part.py": part}
    for name, text in files.items():
        (first / name).write_text(text)

    def found(folder):
        return list(roughcov.StudyResults(folder / "out")["replications"].loc[0, ["k", "set"]])

    def run(*arguments, more=0):
        environment = {**os.environ, "MORE": str(more)}
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=first, env=environment, capture_output=True, text=True)

    for value, more in [(5, 0), (5, 1), (7, 0)]:
        run("run.py", str(value), more=more)
        assert found(first) == [1, value + more]
    shutil.copytree(first, copy)
    (copy / "own/part.py").write_text(part.replace("1", "22"))
    again = ["-m", "roughcov", "run", "../copy/out/resolved-study.toml", "--out", "../copy/out"]
    run(*again, "--no-figures").check_returncode()
    assert found(copy) == [22, 7]
    (copy / "single.py").write_text("K = 10")
    assert "single.py has changed" in run(*again).stderr


def test_code_that_cannot_be_seen_is_spoken_of(run):
    def mine(curves, grid):
        return exact(grid, importlib.import_module("math").pi)

    run(mine)
    with pytest.warns(roughcov.RoughcovWarning, match="`import_module` in mine"):
        run(mine)

    def later(curves, grid):
        with contextlib.suppress(ImportError):
            import elsewhere  # noqa: F401
        return exact(grid)

    run(later)
    with pytest.warns(roughcov.RoughcovWarning, match="`import elsewhere` in later"):
        run(later)


def test_a_generator_has_its_truth_or_an_estimate_of_it(run):
    def lines(times, sd, rng):
        return sd * rng.normal() * times

    def truth(grid, sd):
        return {"mean": 0 * grid, "covariance": sd**2 * np.outer(grid, grid)}

    def corners(generator):
        study = {**STUDY, "process": None, "design": {"n": 20, "r": 4, "noise_sd": 0}}
        results = run(
            lambda curves, grid: exact(grid, bent=np.ptp(curves[0][1] / curves[0][0])),
            study,
            generators={"lines": generator},
            metrics={"corner": lambda fit, truth: truth.variance[-1]},
        )
        fits = results["replications"][::4]
        assert (
            list(fits["process"]) == ["lines(sd=1)", "lines(sd=2)"] and fits["bent"].max() < 1e-12
        )
        return list(fits["corner"])

    assert corners(roughcov.Generator(lines, truth, sd=[1, 2])) == [1, 4]
    with pytest.warns(roughcov.RoughcovWarning, match="estimated from 20000"):
        assert corners(roughcov.Generator(lines, sd=[1, 2])) == pytest.approx([1, 4], rel=0.04)


def test_a_trials_function_gets_the_covariates(run):
    def mine(curves, grid, covariates, tested):
        treated = sum(it["arm[treated]"][0] for it in covariates)
        return exact(grid, treated=treated, tests={tested: {"p_any": 0.01}})

    fits = run(mine, {**STUDY, "design": {"n": 20, "r": 4, "arms": "3:1"}})["replications"]
    assert (fits["treated"][0], fits["rejected_any"][0]) == (5, 1)


def test_a_check_finds_the_drift_of_a_metric_of_ones_own(tmp_path):
    def check(scale, **options):
        metrics = {"corner": lambda fit, truth: scale * fit.variance[-1]}
        study = {**STUDY, "method": "triangle"}
        return roughcov.check_study(study, tmp_path / "b.json", metrics=metrics, **options)

    with pytest.raises(ValueError, match="no baseline.*bless"):
        check(1)
    check(1, bless=True)
    same, moved = check(1), check(2)
    assert same and not same.changed_settings and not moved
    assert list(moved.drifts["metric"]) == ["corner"]


def test_faults_are_named_before_any_work(run):
    lock = threading.Lock()
    with pytest.raises(ValueError, match="mine cannot be sent to other processes.*lock"):
        run(lambda curves, grid: lock)
    with pytest.raises(TypeError, match="unexpected keyword argument 'bin'"):
        run(roughcov.Method(lambda curves, grid, bins=2: 0, bin=[1]))
    with pytest.raises(ValueError, match=r"^the study: unknown key `design.noise_s` \(did you"):
        run(exact, {**STUDY, "design": {"noise_s": 1}})
    with pytest.raises(ValueError, match="a column already"):
        run(exact, metrics={"n": exact})
    with pytest.raises(TypeError, match="give functions in `methods`"):
        run(exact, {**STUDY, "method": [exact]})
