"""Loads a user's function or class, which a scenario names as file.py:name or module:name."""

import hashlib
import importlib
import sys
import threading
from pathlib import Path
from types import ModuleType
from typing import Any

from ppmp_core.errors import PPMPError
from ppmp_core.io.files import read_bytes

_lock = threading.RLock()


def source_of(name: str) -> bytes | str:
    """What tells one version of it from another: a file's content, or a module's name."""
    source = name.rpartition(":")[0]
    return read_bytes(source) if source.endswith(".py") else source


def load_named(name: str, key: str) -> Any:
    """``key`` is the scenario's, for errors. A file is run again only once it has changed."""
    source, _, attribute = name.rpartition(":")
    if not source:
        raise PPMPError(f'{key} must be file.py:name or module:name, not "{name}".')
    try:
        with _lock:
            module = _run(source) if source.endswith(".py") else importlib.import_module(source)
    except Exception as error:
        raise PPMPError(f"{key}: cannot load {source}: {error!r}") from error
    if not callable(found := getattr(module, attribute, None)):
        raise PPMPError(f'{key}: {source} has no function or class "{attribute}".')
    return found


def _run(path: str) -> ModuleType:
    code = Path(path).read_bytes()
    name = f"user_{hashlib.sha256(path.encode() + code).hexdigest()[:12]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = path
        try:
            exec(compile(code, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
