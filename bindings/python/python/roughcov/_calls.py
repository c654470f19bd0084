"""What every call into the library needs: its arguments, its threads and its messages."""

from __future__ import annotations

import json
import math
import numbers
import os
import sys
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import numpy as np

from ._vectors import widened

if TYPE_CHECKING:
    from ._lib import Caller

_QUIET_SECONDS = 1.0
_FOLDER = os.path.dirname(__file__) + os.sep
_IS_TRANSFORMER = ContextVar("is_transformer", default=False)


class RoughcovWarning(UserWarning):
    """A reason not to take the data or a result at face value."""


def warn(messages: Iterable[str]) -> None:
    """Warns, pointing at the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_FOLDER):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, RoughcovWarning, stacklevel=level)


def encode(arguments: Mapping[str, Any]) -> str:
    """Named arguments as JSON. The library checks them, and takes None for one not given."""
    return json.dumps(_plain({name: one for name, one in arguments.items() if one is not None}))


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | bool):
        return value
    if str(getattr(value, "dtype", "")).lower() in ("float16", "float32"):
        return _plain(widened(np.asarray(value, np.float32)).tolist())
    if hasattr(value, "tolist"):
        listed = value.tolist()
        # A long double stays what it is.
        return _plain(float(value) if type(listed) is type(value) else listed)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    return str(value)


def positive(name: str, count: int | None) -> int | None:
    """Checks a count that the library takes as a plain argument."""
    if count is None:
        return None
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or not 0 < count < 2**63:
        raise ValueError(f"`{name}` must be None or a whole number above 0, but is {count!r}")
    return int(count)


@contextmanager
def caller(threads: int | None, progress: bool = False) -> Iterator[Caller]:
    """Passes on what one call says, and with `progress` shows how far it has come."""
    started, shown = time.monotonic(), ""

    def show(line: str) -> None:
        nonlocal shown
        if line != shown:
            print(f"\r{line:{len(shown)}}", end="" if line else "\r", file=sys.stderr, flush=True)
            shown = line

    def listen(stage: tuple[int, int, str] | None, notes: list[str], trouble: list[str]) -> None:
        if notes or trouble:
            show("")
            for note in notes:
                print(note, file=sys.stderr)
            warn(trouble)
        if progress and time.monotonic() - started > _QUIET_SECONDS:
            show("{}/{} {}".format(*stage) if stage else "")

    try:
        yield positive("threads", threads), listen, _IS_TRANSFORMER.get()
    finally:
        show("")


@contextmanager
def as_transformer() -> Iterator[None]:
    """Has messages name the arguments of `FunctionalPCA`."""
    before = _IS_TRANSFORMER.set(True)
    try:
        yield
    finally:
        _IS_TRANSFORMER.reset(before)
