"""All that knows of Numba. What it compiles is kept on disk, so that happens once."""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType, SimpleNamespace
from typing import Any

import numba
from numba.core import event, types
from numba.experimental import structref
from numba.extending import overload

from ppmp_core.base.compiling import SOURCES, compilable

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "forceinline": True}
"""Without checks for zero or calls between them, most counting of references falls away."""

_lock = threading.Lock()
_registered: set[Callable[..., Any]] = set()


@cache
def dispatcher(function: Any) -> Any:
    """It compiles on its first call, for the types that it is given."""
    with _lock:
        for name in SOURCES.keys() - _registered:
            overload(name, jit_options=_OPTIONS, strict=False)(_always(SOURCES[name]))
            _registered.add(name)
    # Numba's cache would miss a change in what a function calls, so the name covers all of that.
    renamed = FunctionType(function.__code__, function.__globals__)
    renamed.__qualname__ = f"{function.__name__}_{_digest()}"
    try:
        return numba.njit(renamed, cache=True, **_OPTIONS)
    except RuntimeError:  # no folder can be written
        return numba.njit(renamed, **_OPTIONS)


def entry(function: Callable[..., Any], *examples: object) -> Any:
    """Compiled now, for arguments of exactly these types, which a call then does not check."""
    signature = tuple(map(numba.typeof, examples))
    known = dispatcher(function).overloads.get(signature)
    return known.entry_point if known else dispatcher(function).compile(signature)


@structref.register
class RunType(types.StructRef):
    pass


class Run(structref.StructRefProxy):
    """A ``step.Run`` that stays on the compiled side, so that no call has to convert it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (dispatcher(_fields)(self),)


_FIELDS = ("rules", "rest", "state", "before_jump")
structref.define_proxy(Run, RunType, _FIELDS)


def hold(run: Any) -> Any:
    return dispatcher(_held)(*(getattr(run, name) for name in _FIELDS))


def _restored(fields: tuple[Any, ...]) -> SimpleNamespace:
    return SimpleNamespace(**dict(zip(_FIELDS, fields, strict=True)))


@compilable
def _held(rules: Any, rest: Any, state: Any, before_jump: Any) -> Run:
    return Run(rules, rest, state, before_jump)


@compilable
def _fields(run: Any) -> tuple[Any, ...]:
    return run.rules, run.rest, run.state, run.before_jump


def _always(source: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: source


@cache
def _digest() -> str:
    here = Path(__file__).parent
    files = [*sorted(here.parent.glob("*.py")), here / "vectors.py", here / "native.py"]
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]


class _Announcer(event.Listener):
    """Explains the wait, the first time that something of ours is not in the cache."""

    said = False

    def on_start(self, news: Any) -> None:
        if not self.said and news.data["dispatcher"].py_func.__module__.startswith("ppmp_core"):
            self.said = True
            print("ppmp: compiling for this machine, which happens once ...", file=sys.stderr)

    def on_end(self, news: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
