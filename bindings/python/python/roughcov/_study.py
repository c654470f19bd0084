"""Simulation studies, and their tables as frames."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import _lib
from ._calls import caller, encode, positive, warn
from ._frames import Frame, Library, frame
from ._functions import Function, Generator, Method, Store
from ._paper import StudyTable, draw
from ._sources import existing
from ._vectors import objects

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Path: TypeAlias = str | os.PathLike[str]
_Study: TypeAlias = _Path | Mapping[str, Any]
_Names: TypeAlias = str | Sequence[str] | None
_Filters: TypeAlias = Mapping[str, Any] | _Names
_QUIET = (1, None, False)


class StudyResults(Mapping[str, Frame]):
    """The tables in a study's folder, by name: ``results["summary"]``, ``results["replications"]``.

    Each is read when it is asked for. `run_study` gives one, and ``StudyResults(folder)`` opens a
    study that was run before, here or by the ``roughcov`` command. Equal runs give equal tables,
    so the time of each fit stands apart, as `timings`.

    Attributes
    ----------
    folder : Path
        It also holds the figures and ``report.html``.
    computed, reused, failed : int or None
        How many fits `run_study` computed, found done, and found to have failed.
    """

    def __init__(self, folder: str | os.PathLike[str], *, library: Library | None = None) -> None:
        self.folder = Path(existing(folder)).absolute()
        self.computed: int | None = None
        self.reused: int | None = None
        self.failed: int | None = None
        self._library = library
        # The manifest is written last, so without it the tables may be of different runs.
        if not (self.folder / "manifest.json").is_file():
            raise ValueError(f"{folder} holds no finished study; run the study to finish it")

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(path.stem for path in self.folder.glob("*.parquet")))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return any(name == known for known in self)

    def __getitem__(self, name: str) -> Frame:
        if name not in self:
            raise KeyError(f"there is no table {name!r}; the tables are {', '.join(self)}")
        return self._read(f"{name}.parquet")

    def __repr__(self) -> str:
        return f"<StudyResults in {self.folder}: {', '.join(self)}>"

    def _read(self, file: str) -> Frame:
        return _frame(_lib.study("read", self.folder / file, "{}", _QUIET), self._library)

    @property
    def timings(self) -> Frame:
        """The `seconds` that each fit took."""
        return self._read("timings/fits.parquet")

    def table(
        self,
        metric: str = "hs_error",
        *,
        rows: _Names = None,
        columns: _Names = None,
        where: _Filters = None,
        best: str | float | None = None,
    ) -> StudyTable:
        """One metric as a table for a paper.

        Parameters
        ----------
        metric
            One of the summary's, or "seconds".
        rows, columns
            Factors, such as "process", "n", "method" or a swept setting. The columns are the
            methods by default. Any factor that varies and is not named joins the rows.
        where
            The levels to show, as in ``{"r": 5, "method": ["mine", "triangle"]}``.
        best
            Which method to mark, where it is best beyond chance: "lowest", "highest", "none", or a
            number to be nearest to. By default it is the lowest for an error, and otherwise none.
        """
        choice = {"metric": metric, "rows": rows, "columns": columns, "where": where, "best": best}
        return StudyTable(_lib.study("table", self.folder, encode(choice), _QUIET))

    def plot(
        self,
        metric: str = "hs_error",
        *,
        x: str | None = None,
        facet: _Names = None,
        lines: str | None = None,
        where: _Filters = None,
        log: str | None = None,
        size: tuple[float, float] | None = None,
        xlabel: str | None = None,
        ylabel: str | None = None,
        file: _Path | None = None,
    ) -> Figure | None:
        """One metric as a matplotlib figure, with 95% Monte Carlo intervals.

        Parameters
        ----------
        metric, where
            As for `table`.
        x, facet, lines
            The factors of the axis, the panels and the lines. By default they are the numeric one
            with most levels, all others that vary, and the method.
        log
            The logarithmic axes: "x", "y", "xy" or "none".
        size
            The width and the height, in inches.
        file
            A .pdf, .svg or .png file to write instead, as the program draws it.
        """
        choice = {"metric": metric, "x": x, "facet": facet, "lines": lines, "where": where}
        shape = {"log": log, "size": size, "xlabel": xlabel, "ylabel": ylabel, "file": _path(file)}
        laid_out = _lib.study("plot", self.folder, encode(choice | shape), _QUIET)
        return draw(laid_out) if file is None else None


@dataclass(frozen=True)
class StudyCheck:
    """How a study compares with its baseline. It is true if nothing has drifted."""

    #: A row for each difference, the worst first.
    drifts: Frame
    #: How many figures were compared, and how many of them differ.
    compared: int
    differences: int
    changed_settings: list[str]

    def __bool__(self) -> bool:
        return self.differences == 0


@dataclass(frozen=True, repr=False)
class StudyReplay:
    """One data set of a study, fitted again."""

    #: A frame of id, time, value and any covariates.
    data: Frame
    #: As a metric's function gets it.
    truth: SimpleNamespace
    #: The estimates of each method that gave any.
    fits: dict[str, SimpleNamespace]
    #: A row for each method, as in the table "replications".
    metrics: Frame

    @property
    def curves(self) -> list[tuple[Any, Any]]:
        """The data as a method's function gets them, to call it here."""
        ids, times = np.asarray(self.data["id"]), np.asarray(self.data["time"])
        values = np.array([float(str(it).lstrip("<>")) for it in self.data["value"]])
        starts = np.flatnonzero(np.diff(ids)) + 1
        return list(zip(np.split(times.copy(), starts), np.split(values, starts), strict=True))


def built_in_studies() -> dict[str, str]:
    """The name and description of each study that `run_study` knows without a file."""
    return _lib.study("built_in", None, "{}", _QUIET)


def run_study(
    study: _Study,
    out: _Path | None = None,
    *,
    methods: Mapping[str, Method | Function] | None = None,
    generators: Mapping[str, Generator | Function] | None = None,
    metrics: Mapping[str, Function] | None = None,
    replications: int | None = None,
    figures: bool = True,
    shard: str | None = None,
    library: Library | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> StudyResults:
    """Run a simulation study, as ``roughcov run`` does.

    Finished fits are kept, also after Ctrl-C, and the same call carries on from them. Fits that
    fail are counted and warned of. Your functions run in other processes, with random numbers
    that are seeded by the data set. Their results are reused while their code, the values that
    they use and your modules are unchanged.

    Parameters
    ----------
    study
        A dictionary with the keys of a study file; or the name of a built-in study, the path of a
        study file, or the lines of one.
    out
        The study's folder, by default ``results/NAME``.
    methods, generators
        More methods and processes, by name: each a function, or a `Method` or `Generator`.
    metrics
        By name, functions of ``(fit, truth)`` that return a number. Both have the attributes
        `grid`, `mean`, `covariance`, `variance`, `eigenvalues`, `eigenfunctions` and `noise_sd`.
    replications
        In place of the study's own number.
    shard
        Such as "0/4": compute only the first of four parts, and return None. A later call without
        it writes the tables.
    library
        Whose frames the tables are: by default the first of "pandas", "polars" and "numpy" that is
        installed.
    threads, progress
        As for `roughcov.fit`.
    """
    if out is not None and isinstance(study, Mapping):
        study = {"name": Path(out).absolute().name or "study", **study}
    options = {"replications": positive("replications", replications), "shard": shard}
    own = {"method": methods, "process": generators, "metrics": metrics}
    done = _ask("run", study, out, own, options | {"figures": bool(figures)}, threads, progress)
    warn(done["warnings"] + (done["doubts"] if done["reused"] else []))
    if shard is not None:
        return None  # type: ignore[return-value]
    results = StudyResults(done["folder"], library=library)
    results.computed, results.reused, results.failed = (
        done[key] for key in ("computed", "reused", "failed")
    )
    return results


def check_study(
    study: _Study,
    baseline: _Path | None = None,
    *,
    methods: Mapping[str, Method | Function] | None = None,
    generators: Mapping[str, Generator | Function] | None = None,
    metrics: Mapping[str, Function] | None = None,
    replications: int | None = None,
    bless: bool = False,
    statistical: bool = False,
    library: Library | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> StudyCheck | None:
    """Compute a study afresh and compare it with its baseline, as ``roughcov check`` does.

    Parameters
    ----------
    baseline
        A file, by default ``results/baselines/NAME.json``.
    bless
        Write the baseline instead, and return None.
    statistical
        Allow for Monte Carlo error, after a deliberate change of random numbers.
    study, methods, generators, metrics, replications, library, threads, progress
        As for `run_study`.
    """
    options = {"replications": replications, "bless": bless, "statistical": statistical}
    own = {"method": methods, "process": generators, "metrics": metrics}
    done = _ask("check", study, baseline, own, options, threads, progress)
    warn(done["warnings"])
    if bless:
        return None
    drifts = {name: objects(cells) for name, cells in done["drifts"].items()}
    differences = len(drifts["metric"])
    return StudyCheck(
        frame(drifts, library), done["compared"], differences, done["changed_settings"]
    )


def replay_study(
    results: StudyResults | _Path, dataset: str, *, library: Library | None = None
) -> StudyReplay:
    """Rebuild one data set of a finished study and fit it again, as ``roughcov replay`` does.

    `dataset` is a value of that column in the table "replications" or "failures".
    """
    if not isinstance(results, StudyResults):
        results = StudyResults(results)
    library = library or results._library
    with tempfile.TemporaryDirectory() as out, caller(1) as calling:
        arguments = encode({"dataset": dataset, "out": out})
        done = _lib.study("replay", results.folder, arguments, calling)
    warn(done["warnings"])
    return StudyReplay(
        _frame(done["data"], library),
        SimpleNamespace(**done["truth"]),
        {name: SimpleNamespace(**fit) for name, fit in done["fits"].items()},
        _frame(done["metrics"], library),
    )


def _ask(
    task: str,
    study: _Study,
    path: _Path | None,
    own: dict[str, Any],
    options: Mapping[str, Any],
    threads: int | None,
    progress: bool,
) -> dict[str, Any]:
    for name, given in zip(("methods", "generators", "metrics"), own.values(), strict=True):
        if given is not None and not isinstance(given, Mapping):
            raise TypeError(f'`{name}` must be a dictionary, such as {{"mine": function}}')
    with tempfile.TemporaryDirectory() as scratch, caller(threads, progress) as calling:
        store, more = Store(scratch), dict[str, Any]()
        for key in ("process", "method"):
            for name, given in (own[key] or {}).items():
                more.setdefault(key, []).extend(store.tables(key, name, given))
        if own["metrics"]:
            more["metrics"] = store.metrics(own["metrics"])
        if not isinstance(study, Mapping) and "\n" not in str(study):
            study = os.path.expanduser(study)
        _refuse_functions(study)
        arguments = encode({"study": study, "more": more, **options})
        return {**_lib.study(task, _path(path), arguments, calling), "doubts": store.doubts}


def _refuse_functions(value: object) -> None:
    if callable(value) or isinstance(value, Method | Generator):
        raise TypeError("give functions in `methods`, `generators` or `metrics`, not in the study")
    if isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            _refuse_functions(item)


def _path(path: _Path | None) -> str | None:
    return None if path is None else os.path.expanduser(path)


def _frame(columns: Mapping[str, Any], library: Library | None) -> Frame:
    def cells(values: Any, missing: Any = None, whole: bool = False, lengths: Any = None) -> Any:
        if missing is not None:
            return objects([None if gone else it for it, gone in zip(values, missing, strict=True)])
        if lengths is not None:
            return objects(np.split(values, np.cumsum(lengths[:-1], dtype=int)))
        return np.asarray(values).astype(np.int64) if whole else values

    return frame({name: cells(**column) for name, column in columns.items()}, library)
