"""All that a function's results depend on, as a hash that another session finds again."""

from __future__ import annotations

import dis
import functools
import hashlib
import importlib.util
import os
import random
import struct
import sys
import sysconfig
from collections.abc import Iterator
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

#: A worker seeds these for each data set, so their state does not count.
RANDOM = (random.Random, np.random.Generator, np.random.RandomState)
_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...), type(NotImplemented))
_LOADERS = {"import_module", "__import__", "exec", "run_path", "spec_from_file_location"}
_INCIDENTAL = {
    *("__annotations__", "__builtins__", "__cached__", "__dict__", "__doc__", "__file__"),
    *("__firstlineno__", "__loader__", "__slotnames__", "__spec__", "__warningregistry__"),
    *("__weakref__", "_abc_impl"),
}
_STANDARD = tuple(sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib"))
#: For each module's file, the import that was seen and the file's state at that import.
_imported: dict[str, tuple[ModuleSpec | None, tuple[int, ...]]] = {}


def _is_own(file: str | None) -> bool:
    """Whether a file is the user's, and not part of Python or of an installed package."""
    if not file or file.startswith((*_STANDARD, os.path.dirname(__file__) + os.sep)):
        return False
    return os.path.isfile(file) and not {"site-packages", "dist-packages"} & set(Path(file).parts)


def _is_edited(module: ModuleType, file: str) -> bool:
    """Whether a module's file has changed since it was imported."""
    status = os.stat(file)
    now = (int(status.st_mtime) & 0xFFFFFFFF, status.st_size, status.st_mtime_ns)
    if file not in _imported or _imported[file][0] is not module.__spec__:
        # The bytecode's header has the time and size of the source that it was made from.
        cached = Path(getattr(module, "__cached__", None) or file + "c")
        header = cached.read_bytes()[4:16] if cached.is_file() else b""
        flags, *then = struct.unpack("<III", header) if len(header) == 12 else (1,)
        _imported[file] = module.__spec__, (now if flags or tuple(then) == now[:2] else ())
    return _imported[file][1] != now


def _is_setting(value: Any) -> bool:
    """A full path is none, since it would tie a study to its first folder."""
    if type(value) in (tuple, list, set, dict):
        return all(map(_is_setting, value.items() if type(value) is dict else value))
    if isinstance(value, np.ndarray | np.generic):
        return not value.dtype.hasobject
    return type(value) in _PLAIN and not (isinstance(value, str) and os.path.isabs(value))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class Digest:
    """Walks a value as pickling it would, but passes over addresses, places and orders of sets.

    With `copies`, the user's modules of one file go as they are in memory, unless they have been
    edited since. Workers import all others, and are sent their settings.
    """

    def __init__(self, value: object, copies: bool) -> None:
        self.copied: list[ModuleType] = []
        #: The plain values of the user's other modules, which may have been set since their import.
        self.settings: dict[str, dict[str, Any]] = {}
        #: The user's own modules.
        self.files: set[str] = set()
        #: Where the code was defined, which may be a notebook's cell.
        self.sources: set[str] = set()
        self.random: list[object] = []
        #: A call that may load code which is not seen here.
        self.doubt: str | None = None
        self._copies = copies
        self._hash = hashlib.sha256(sys.version.encode())
        # The values are held, so that their addresses stay theirs.
        self._seen: dict[int, tuple[int, object]] = {}
        self._add(value)

    def __str__(self) -> str:
        return self._hash.hexdigest()[:32]

    def _tell(self, *words: object) -> None:
        self._hash.update(repr(words).encode(errors="backslashreplace"))

    def _add(self, value: Any) -> None:
        if type(value) in _PLAIN:
            return self._tell(value)
        if type(value) is tuple:
            return self._add_all("tuple", value)
        if id(value) in self._seen:
            return self._tell("again", self._seen[id(value)][0])
        self._seen[id(value)] = len(self._seen), value
        if type(value) in (list, dict):
            self._add_all(type(value).__name__, value.items() if type(value) is dict else value)
        elif type(value) in (set, frozenset):
            self._add_all("set", sorted(value, key=lambda one: str(Digest(one, self._copies))))
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            self._tell(value.dtype, value.shape)
            self._hash.update(value.tobytes())
        elif isinstance(value, RANDOM):
            self._tell(type(value).__name__, type(getattr(value, "bit_generator", None)).__name__)
            self.random.append(value)
        elif isinstance(value, ModuleType):
            if self._goes_whole(value):
                self._add_members(value)
        elif isinstance(value, FunctionType | type):
            self._add_definition(value)
        elif isinstance(value, CodeType):
            self._tell(value.co_code, value.co_names, value.co_varnames, value.co_freevars)
            self._tell(value.co_argcount, value.co_kwonlyargcount, value.co_flags)
            self._add((value.co_consts, getattr(value, "co_exceptiontable", None)))
        else:
            self._add_reduced(value)

    def _add_all(self, kind: str, values: Any) -> None:
        self._tell(kind, len(values))
        for value in values:
            self._add(value)

    def _add_members(self, owner: object) -> None:
        self._add_all("members", [it for it in vars(owner).items() if it[0] not in _INCIDENTAL])

    def _add_reduced(self, value: Any) -> None:
        reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(reduced, str):
            self._goes_whole(sys.modules.get(getattr(value, "__module__", None) or ""))
            self._add(
                (reduced, getattr(value, "__wrapped__", None), getattr(value, "py_func", None))
            )
        else:
            self._add(tuple(list(it) if isinstance(it, Iterator) else it for it in reduced))

    def _goes_whole(self, module: ModuleType | None) -> bool:
        """Notes a module, and says whether what it defines is sent to the workers."""
        if module is None or module.__name__ == "__main__" or module.__name__ not in sys.modules:
            return True
        file = getattr(module, "__file__", None) or ""
        if not _is_own(file):
            package = sys.modules.get(module.__name__.partition(".")[0])
            self._tell(module.__name__, str(getattr(package, "__version__", None)))
            self._watch_submodules(module)
            return False
        self.files.add(file)
        self._watch_submodules(module)
        is_alone = file.endswith(".py") and not module.__package__
        is_copied = self._copies and is_alone and not _is_edited(module, file)
        self._tell(module.__name__, is_copied)
        if is_copied and module not in self.copied:
            self.copied.append(module)
        elif not is_copied:
            self._add_settings(module.__name__.partition(".")[0])
        return is_copied

    def _add_settings(self, package: str) -> None:
        for name in sorted(it for it in sys.modules if it.partition(".")[0] == package):
            module = sys.modules[name]
            file = getattr(module, "__file__", None) or ""
            if name not in self.settings and _is_own(file) and not _is_edited(module, file):
                members = (it for it in vars(module).items() if not it[0].startswith("__"))
                self.settings[name] = {key: value for key, value in members if _is_setting(value)}
                if self.settings[name]:
                    self._add((name, self.settings[name]))

    def _watch_submodules(self, package: ModuleType) -> None:
        """Those that were imported elsewhere are within reach as its attributes."""
        folders = list(vars(package).get("__path__", ()))
        if folders and not {"site-packages", "dist-packages"} & set(Path(folders[0]).parts):
            within = (
                it for name, it in sys.modules.items() if name.startswith(f"{package.__name__}.")
            )
            files = (getattr(module, "__file__", None) or "" for module in within)
            self.files.update(filter(_is_own, files))

    def _add_definition(self, value: Any) -> None:
        module = sys.modules.get(value.__module__ or "")
        self._tell(value.__qualname__)
        named = functools.reduce(
            lambda owner, name: getattr(owner, name, None), value.__qualname__.split("."), module
        )
        is_built_in = isinstance(value, type) and value.__module__ == "builtins"
        if not self._goes_whole(module) and (named is value or is_built_in):
            return
        if isinstance(value, type):
            self._add(value.__bases__)
            return self._add_members(value)
        codes = list(_nested(value.__code__))
        self.sources.add(value.__code__.co_filename)
        steps = [step for code in codes for step in dis.get_instructions(code)]
        names = [it.argval for it in steps if it.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        used = {name: value.__globals__[name] for name in names if name in value.__globals__}
        self._add((value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__))
        self._add((used, vars(value)))
        for code in codes:
            for loader in _LOADERS.intersection(code.co_names):
                self.doubt = f"`{loader}` in {value.__name__}"
            if {"environ", "getenv"}.intersection(code.co_names):
                self._add([os.environ.get(it) for it in code.co_consts if isinstance(it, str)])
        self._watch_imports(steps, value.__name__)

    def _watch_imports(self, steps: list[dis.Instruction], function: str) -> None:
        """The modules that a function imports only when it is called."""
        for step in steps:
            if step.opname == "IMPORT_NAME" and step.argval:
                try:
                    spec = importlib.util.find_spec(step.argval.partition(".")[0])
                except ValueError:
                    continue
                if spec is None:
                    self.doubt = f"`import {step.argval}` in {function}"
                folders = spec.submodule_search_locations or () if spec else ()
                own = [it for it in folders if _is_own(str(next(Path(it).glob("*.py"), "")))]
                self.files.update(str(file) for it in own for file in Path(it).rglob("*.py"))
                self.files.update(filter(_is_own, [spec.origin or ""] if spec else []))
