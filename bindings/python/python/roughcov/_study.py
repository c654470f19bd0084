"""Simulation studies, and their tables as frames."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from . import _lib
from ._calls import caller, positive, warn
from ._frames import Frame, Library, frame
from ._sources import existing
from ._vectors import objects


class StudyResults(Mapping[str, Frame]):
    """The tables in a study's folder, by name: ``results["summary"]``, ``results["replications"]``.

    Each is read when it is asked for. `run_study` gives one, and ``StudyResults(folder)`` opens a
    study that was run before, here or by the ``roughcov`` command.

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
        columns = _lib.read_table(self.folder / f"{name}.parquet")
        arrays = {key: objects(one) if isinstance(one, list) else one for key, one in columns}
        return frame(dict(arrays.items()), self._library)

    def __repr__(self) -> str:
        return f"<StudyResults in {self.folder}: {', '.join(self)}>"


def built_in_studies() -> dict[str, str]:
    """The name and description of each study that `run_study` knows without a file."""
    return dict(_lib.built_in_studies((1, None, False)))


def run_study(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    replications: int | None = None,
    figures: bool = True,
    library: Library | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> StudyResults:
    """Run a simulation study, as ``roughcov run`` does.

    Finished fits are kept, also after Ctrl-C, and the same call carries on from them. Fits that
    fail are counted and warned of.

    Parameters
    ----------
    study
        The name of a built-in study, the path of a study file, or the lines of one.
    out
        The study's folder, by default ``results/NAME``.
    replications
        In place of the number in the built-in study or the file.
    library
        Whose frames the tables are: by default the first of "pandas", "polars" and "numpy" that is
        installed.
    threads, progress
        As for `roughcov.fit`.
    """
    is_text = isinstance(study, str) and "\n" in study
    text = str(study) if is_text else os.path.expanduser(study)
    out = None if out is None else os.path.expanduser(out)
    with caller(threads, progress) as calling:
        folder, counts, warnings = _lib.run_study(
            text, is_text, positive("replications", replications), out, figures, calling
        )
    results = StudyResults(folder, library=library)
    results.computed, results.reused, results.failed = counts
    warn(warnings)
    return results
