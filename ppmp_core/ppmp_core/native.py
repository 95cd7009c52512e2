"""Compiles with Numba. What it compiles is kept on disk, so that happens once."""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import event, types
from numba.extending import intrinsic, overload

from ppmp_core.compiling import SOURCES, borrowed

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "forceinline": True}
"""Without checks for zero or calls between them, most counting of references falls away."""

_ALSO_COMPILED = "holding.py", "native.py", "vectors.py"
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


def _without_owners(typing: Any, kind: Any) -> Any:
    def stripped(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        for index, member in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
            part = stripped(context, builder, member, builder.extract_value(value, index))
            value = builder.insert_value(value, part, index)
        return value

    return kind(kind), lambda context, builder, _, values: stripped(context, builder, kind, *values)


_unowned = intrinsic(_without_owners)
SOURCES[borrowed] = lambda value: _unowned(value)


def _always(source: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: source


@cache
def _digest() -> str:
    here = Path(__file__).parent
    files = [*sorted(here.parent.glob("*.py")), *(here / name for name in _ALSO_COMPILED)]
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
