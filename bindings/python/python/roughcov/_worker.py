"""Serves a stored function to a study. Each request and each reply is a line of JSON, in which
lists of numbers are bytes: a request's in Base64, and a reply's in a file. A reply is marked, since
all other output is the function's own."""

from __future__ import annotations

import binascii
import contextlib
import faulthandler
import gc
import io
import itertools
import json
import linecache
import math
import os
import pickle
import random
import sys
import time
import traceback
import zlib
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any

import numpy as np

_MARK = b"\n\x1e"
_PATHS_FOR_A_TRUTH = 20_000
#: These may not happen again, so the next run tries once more.
_PASSING = (ImportError, OSError, MemoryError)


def serve(file: IO[bytes]) -> None:
    """Answers requests until there are no more."""
    requests, replies = open(os.dup(0), "rb", 1 << 17), open(os.dup(1), "wb")
    sys.stdin = io.StringIO()
    sys.stdout = open(1, "w", encoding="utf-8", errors="backslashreplace", closefd=False)
    faulthandler.enable()
    # Where NumPy takes the entropy of a generator that was given no seed.
    vars(np.random.bit_generator)["randbits"] = random.getrandbits
    try:
        answer = _Worker(file).answer
    except Exception as error:
        cause = {"unloadable": _traceback(error)}
        answer = lambda request: cause  # noqa: E731
    # Or else every few data sets would start a collection, through all that has been imported.
    gc.freeze()
    gc.set_threshold(10_000)
    numbers = None
    for line in requests:
        request = _unpacked(json.loads(line))
        numbers = numbers or open(os.path.join(request["scratch"], "numbers"), "wb")
        numbers.seek(0)
        with contextlib.redirect_stderr(sys.stdout):
            try:
                reply = _plain(answer(request), numbers)
            except BaseException as error:
                reply = {"error": _traceback(error), "retry": isinstance(error, _PASSING)}
        numbers.flush()
        sys.stdout.flush()
        replies.write(b"".join([_MARK, json.dumps(reply).encode(), b"\n"]))
        replies.flush()


def checksum(file: Path) -> int:
    """The same whichever line ends a checkout has."""
    return zlib.crc32(file.read_bytes().replace(b"\r\n", b"\n"))


def _follow(own_files: dict[str, dict[str, int | None]], watched: set[Path]) -> None:
    """Imports the user's modules from where the study watches them, as in a copy of its folder."""
    for first_folder, files in own_files.items():
        folders = {folder for file in watched for folder in file.parents}
        found = sorted(it for it in folders if all(it / name in watched for name in files))
        if not files or not found:
            continue
        folder = Path(first_folder) if Path(first_folder) in found else found[0]
        sys.path[sys.path.index(first_folder)] = str(folder)
        for name, stored in files.items():
            if stored not in (None, checksum(folder / name)):
                raise RuntimeError(f"{name} has changed since; run the study from Python again")


class _Worker:
    def __init__(self, file: IO[bytes]) -> None:
        if (version := pickle.load(file)) != sys.version_info[:2]:
            raise RuntimeError("it needs Python {}.{}, which stored it".format(*version))
        _follow(pickle.load(file), {Path(os.path.abspath(it)) for it in sys.argv[2:]})
        (self._role, self._calls), self._random, cells, settings = pickle.load(file)
        for name in settings.keys() & sys.modules.keys():
            vars(sys.modules[name]).update(settings[name])
        for name, lines in cells.items():
            linecache.cache[name] = 0, None, lines, name
        self._truth: dict[str, Any] = {}

    def answer(self, request: dict[str, Any]) -> Any:
        if self._role == "metric":
            return self._measure(request)
        self._seed(request.get("seed", 0))
        if self._role == "method":
            return self._fit(request)
        if request["ask"] == "truth":
            return self._true_process(np.array(request["grid"]))
        offered = _Offered(request)
        paths = (self._path(np.array(it["times"], float), offered) for it in request["curves"])
        return {"curves": list(paths)}

    def _seed(self, seed: int) -> None:
        random.seed(seed)
        np.random.seed(seed)
        for generator in self._random:
            own = random.getrandbits(32)
            if isinstance(generator, np.random.Generator):
                generator.bit_generator.state = type(generator.bit_generator)(own).state
            else:
                generator.seed(own)

    def _fit(self, request: dict[str, Any]) -> dict[str, Any]:
        times, values = request["times"].copy(), request["values"].copy()
        lengths = request["lengths"]
        if len(set(lengths)) == 1:
            # Rows are quicker to take than slices.
            curves = list(
                zip(*(it.reshape(len(lengths), -1) for it in (times, values)), strict=True)
            )
        else:
            ends = itertools.pairwise(itertools.accumulate(lengths, initial=0))
            curves = [(times[start:end], values[start:end]) for start, end in ends]
        started = time.perf_counter()
        found = _called(self._calls[0], _Offered(request), curves, request["grid"].copy())
        seconds = time.perf_counter() - started
        return {"seconds": seconds, **_estimates(found, "mean", "covariance", "noise_sd")}

    def _path(self, times: Any, offered: _Offered) -> dict[str, Any]:
        path = _called(self._calls[0], offered, times)
        is_pair = isinstance(path, tuple) and len(path) == 2 and np.ndim(path[0]) == 1
        return dict(zip(("times", "values"), path, strict=True)) if is_pair else {"values": path}

    def _true_process(self, grid: Any) -> dict[str, Any]:
        offered = _Offered({"seed": 0})
        if len(self._calls) > 1:
            return _estimates(_called(self._calls[1], offered, grid), "mean", "covariance")
        paths = np.empty((_PATHS_FOR_A_TRUTH, len(grid)))
        for row in paths:
            path = self._path(grid.copy(), offered)
            if "times" in path:
                raise ValueError("a generator that chooses its own times needs a `truth`")
            row[:] = path["values"]
        estimates = {"mean": paths.mean(axis=0), "covariance": np.cov(paths, rowvar=False)}
        return {**estimates, "estimated_from": len(paths)}

    def _measure(self, request: dict[str, Any]) -> dict[str, Any]:
        self._truth.update(request["truth"])
        fit, values = request["fit"], {}
        fit.update(grid=self._truth["grid"], variance=fit["covariance"].diagonal())
        for name, call in self._calls:
            self._seed(request["seed"])
            try:
                both = SimpleNamespace(**fit), SimpleNamespace(**self._truth)
                values[name] = _called(call, _Offered(request), *both)
            except Exception as error:
                values[name] = {"error": _traceback(error)}
        return {"values": values}


class _Offered(dict[str, Any]):
    """What a function may ask for by name, made when it does."""

    def __init__(self, request: dict[str, Any]) -> None:
        self._request = request

    def __missing__(self, name: str) -> Any:
        request = self._request
        if name == "rng":
            self[name] = np.random.default_rng(request["seed"])
        elif name == "censoring":
            pairs = zip(request["curves"], request["lengths"], strict=True)
            self[name] = [np.array(it.get(name, ["exact"] * length)) for it, length in pairs]
        elif name == "covariates":
            each = (curve.get(name, {}).items() for curve in request["curves"])
            self[name] = [{key: np.array(values) for key, values in all} for all in each]
        else:
            self[name] = request.get(name)
        return self[name]


def _called(call: Any, offered: _Offered, *arguments: Any) -> Any:
    function, parameters, asked = call
    return function(*arguments, **parameters, **{name: offered[name] for name in asked})


def _estimates(found: Any, *names: str) -> dict[str, Any]:
    """A dictionary as it is, or these attributes of an object such as a `Fit`."""
    if isinstance(found, Mapping):
        return dict(found)
    if not all(hasattr(found, name) for name in names):
        kind = type(found).__name__
        raise TypeError(f"the function must return a dictionary of {', '.join(names)}, not {kind}")
    return {name: getattr(found, name) for name in names}


def _traceback(error: BaseException) -> str:
    """Without the frames of this file."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename == __file__:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).strip()


def _unpacked(value: Any) -> Any:
    """The arrays cannot be written to, so no metric changes what the next one sees."""
    if type(value) is list and value and type(value[0]) is dict and any(value):
        return list(map(_unpacked, value))
    if type(value) is not dict:
        return value
    if not isinstance(value.get("bytes"), str):
        return {key: _unpacked(it) for key, it in value.items()}
    numbers = np.frombuffer(binascii.a2b_base64(value["bytes"]), "<f8")
    return numbers.reshape(-1, value["width"]) if "width" in value else numbers


def _plain(value: Any, file: IO[bytes]) -> Any:
    """What JSON can hold, with the place in `file` of each array."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, dict | Mapping):
        return {str(key): _plain(it, file) for key, it in value.items()}
    if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
        return [_plain(it, file) for it in value]
    if value is None or isinstance(value, str | bool):
        return value
    try:
        array = np.asarray(value)
        numbers = array.astype("<f8", casting="same_kind", copy=False)
    except (TypeError, ValueError):
        return type(value).__name__
    if numbers.size != 1:
        return {"bytes": [file.name, file.tell(), file.write(numbers.ravel().data)]}
    number = array.item()
    if not math.isfinite(number):
        return None if math.isnan(number) else "infinite"
    return number if isinstance(number, int) else float(number)
