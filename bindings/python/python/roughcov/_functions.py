"""The user's own methods, generators and metrics, stored for a study's workers."""

from __future__ import annotations

import functools
import inspect
import io
import itertools
import linecache
import marshal
import math
import os
import pickle
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import CodeType
from typing import Any, TypeAlias

import cloudpickle
import numpy as np

from ._digest import Digest
from ._lib import VERSION
from ._worker import checksum

Function: TypeAlias = Callable[..., Any]
Files: TypeAlias = Iterable[str | os.PathLike[str]] | str | os.PathLike[str]

#: What a function is given besides, if it has a parameter of that name.
_OFFERED = {
    "method": ("rng", "dataset", "censoring", "covariates", "terms", "tested", "visits"),
    "generator": ("rng",),
    "truth": (),
    "metric": ("rng", "dataset"),
}
_LEADING = {"method": "curves, grid", "generator": "times", "truth": "grid", "metric": "fit, truth"}


class Method:
    """An estimator for `run_study`, with its parameters.

    Parameters
    ----------
    function
        It is called as ``function(curves, grid, **parameters)``, where `curves` is a list of
        (times, values). It returns a dictionary with `mean` and `covariance` on the grid, and
        `noise_sd`. Any other key that holds a number becomes a metric.
    timeout
        The most seconds that one call may take.
    watch
        Files that it reads. Changing one recomputes its results.
    **parameters
        A list or a range gives a method for each of its values, as ``bins=[4, 8]`` does.
    """

    def __init__(
        self, function: Function, /, *, timeout: float = 600, watch: Files = (), **parameters: Any
    ) -> None:
        self._function, self._timeout, self._parameters = function, timeout, parameters
        self._watch = [watch] if isinstance(watch, str | os.PathLike) else list(watch)


class Generator:
    """A process for `run_study`, with its parameters.

    Parameters
    ----------
    function
        It is called for each subject as ``function(times, **parameters)``, and returns the path at
        those times, without noise; or else a pair of its own times and the path there.
    truth
        It is called as ``truth(grid, **parameters)``, and returns a dictionary with `mean` and
        `covariance`. Without it they are estimated from 20,000 paths.
    timeout, watch, **parameters
        As for `Method`.
    """

    def __init__(
        self,
        function: Function,
        /,
        truth: Function | None = None,
        *,
        timeout: float = 600,
        watch: Files = (),
        **parameters: Any,
    ) -> None:
        self._paths, self._truth = Method(function, timeout=timeout, watch=watch), truth
        self._paths._parameters = parameters


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        # cloudpickle would drop the name of its file, which a traceback needs.
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        # A cache is pickled by its name, which a worker cannot look up in a notebook.
        if isinstance(value, functools._lru_cache_wrapper):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Function, parameters: dict[str, Any]) -> Function:
    cached: Function = functools.lru_cache(**parameters)(function)
    return cached


class Store:
    """Writes functions to a folder, and gives the tables of a study file that name them."""

    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)
        #: Why results that are reused might be stale.
        self.doubts: list[str] = []

    def tables(self, key: str, name: str, given: Any) -> list[dict[str, Any]]:
        """Those of a "method" or a "process", one for each combination of its lists."""
        role, kind = ("method", "estimator") if key == "method" else ("generator", "kind")
        if isinstance(given, Generator if key == "method" else Method):
            raise TypeError(f"{name!r} is a {type(given).__name__}, and so cannot be a {role}")
        truth = given._truth if isinstance(given, Generator) else None
        method = given._paths if isinstance(given, Generator) else given
        method = method if isinstance(method, Method) else Method(method)
        lists = {key: it for key, it in method._parameters.items() if isinstance(it, list | range)}
        for parameter in (key for key, values in lists.items() if not values):
            raise ValueError(f"`{parameter}` of {name!r} is an empty list")
        tables = []
        for places in itertools.product(*(range(len(values)) for values in lists.values())):
            picked = {key: lists[key][place] for key, place in zip(lists, places, strict=True)}
            parameters = {**method._parameters, **picked}
            calls = {name: _call(role, name, method._function, parameters)}
            if truth is not None:
                calls[""] = _call("truth", name, truth, parameters)
            table = {kind: "function", "name": name, **self._store(role, name, calls, method)}
            labels = zip(picked.items(), places, strict=True)
            shown = {key: [_label(value, place)] for (key, value), place in labels}
            tables.append({**table, "parameters": shown or None})
        return tables

    def metrics(self, metrics: Mapping[str, Function]) -> dict[str, Any]:
        calls = {name: _call("metric", name, function, {}) for name, function in metrics.items()}
        return {"names": list(calls), **self._store("metric", "the metrics", calls, Method(print))}

    def _store(self, role: str, name: str, calls: dict[str, Any], how: Method) -> dict[str, Any]:
        # A method's name is no part of its results.
        task = role, (list(calls.items()) if role == "metric" else list(calls.values()))
        try:
            digest, content = _pickled(task, copies=True)
        except Exception:
            try:
                digest, content = _pickled(task, copies=False)
            except Exception as error:
                raise ValueError(
                    f"{name} cannot be sent to other processes: {error}. Make what it needs inside "
                    "the function, or in a module that it imports."
                ) from error
        if digest.doubt and not how._watch:
            self.doubts.append(
                f"Fits were reused, but {name} may load code whose changes cannot be seen, by "
                f"{digest.doubt}. List those files in `watch`."
            )
        file = self._folder / f"{digest}.pickle"
        folders = [os.path.abspath(it) for it in sys.path]
        headers = folders, tuple(sys.version_info[:2]), _own_files(folders, digest)
        file.write_bytes(b"".join(map(pickle.dumps, headers)) + content)
        return {
            "function": str(file),
            "interpreter": sys.executable,
            "timeout": how._timeout,
            "watch": sorted(digest.files | {os.path.abspath(it) for it in how._watch}),
        }


def _own_files(folders: list[str], digest: Digest) -> dict[str, dict[str, int | None]]:
    """The modules under each folder of the path, with a checksum of those that were copied."""
    copied = {module.__file__ for module in digest.copied}
    return {
        folder: {
            file.relative_to(folder).as_posix(): checksum(file) if str(file) in copied else None
            for file in map(Path, digest.files)
            if file.is_relative_to(folder)
        }
        for folder in folders
    }


def _pickled(task: Any, copies: bool) -> tuple[Digest, bytes]:
    digest, content = Digest((VERSION, task), copies), io.BytesIO()
    cells = {it: linecache.getlines(it) for it in digest.sources if not os.path.isfile(it)}
    registered = cloudpickle.list_registry_pickle_by_value()
    copied = [module for module in digest.copied if module.__name__ not in registered]
    try:
        for module in copied:
            cloudpickle.register_pickle_by_value(module)
        _Pickler(content).dump((task, digest.random, cells, digest.settings))
    finally:
        for module in copied:
            cloudpickle.unregister_pickle_by_value(module)
    return digest, content.getvalue()


def _call(
    role: str, name: str, function: Any, parameters: dict[str, Any]
) -> tuple[Function, dict[str, Any], list[str]]:
    """A function, its parameters, and the names of what else it asks for."""
    if not callable(function):
        raise TypeError(f"the {role} {name!r} must be a function, but is {function!r}")
    try:
        signature = inspect.signature(function)
    except ValueError:
        return function, parameters, []
    leading = _LEADING[role].split(", ")
    later = list(signature.parameters)[len(leading) :]
    asked = [key for key in _OFFERED[role] if key in later and key not in parameters]
    if role == "truth" and all(it.kind != it.VAR_KEYWORD for it in signature.parameters.values()):
        parameters = {key: value for key, value in parameters.items() if key in later}
    try:
        signature.bind(*leading, **parameters, **dict.fromkeys(asked))
    except TypeError as error:
        given = ", ".join([*leading, *(f"{key}=..." for key in parameters)])
        raise TypeError(f"the {role} {name!r} cannot be called with ({given}): {error}") from None
    return function, parameters, asked


def _label(value: Any, place: int) -> Any:
    """What a name and a column show of a parameter."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str | int) or isinstance(value, float) and math.isfinite(value):
        return value
    text = str(getattr(value, "__name__", value))
    return text if len(text) <= 40 and not {"<", "\n"} & set(text) else f"#{place + 1}"
