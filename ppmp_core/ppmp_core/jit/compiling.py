"""The running method is plain Python on NumPy. Where Numba is installed, it is also compiled.

A ``compilable`` function takes floats, arrays and named tuples, and calls only others of its kind.
What is compiled is kept on disk, so that happens once.
"""

import hashlib
import os
import warnings
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_sources: dict[Callable[..., Any], Any] = {}
"""For each compilable function, the one that Numba reads."""


def compilable(function: Function) -> Function:
    return compiled_as(function)(function)


def compiled_as(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """Makes a function compilable, by another that gives the same result."""

    def register(function: Function) -> Function:
        _sources[function] = twin
        return function

    return register


def compiled(function: Function) -> Function:
    """The fastest form of a compilable function. It compiles at its first call, for those types."""
    return _dispatcher(function, entry=True) if can_compile() else function


def can_compile() -> bool:
    """Whether Numba is installed, and not switched off."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") == "0" and _has_numba()


@cache
def _has_numba() -> bool:
    try:
        import ppmp_core.jit.numba_setup  # noqa: F401
    except ImportError as error:
        if error.name != "numba":
            warnings.warn(f"Numba does not load, so policies run on NumPy: {error}", stacklevel=2)
        return False
    return True


@cache
def _dispatcher(function: Any, entry: bool) -> Any:
    """It compiles a copy that calls compiled functions, so the original stays plain Python."""
    from ppmp_core.jit.numba_setup import jit, make_struct

    source = _sources[function]
    names = dict(source.__globals__)
    for name in source.__code__.co_names:
        if isinstance(used := names.get(name), type) and is_dataclass(used):
            make_struct(used)
        elif isinstance(used, FunctionType) and used in _sources:
            names[name] = _dispatcher(used, entry=False)
    copy = FunctionType(source.__code__, names)
    # Numba's cache would miss a change in what a function calls, so the name covers all of that.
    copy.__qualname__ = f"{function.__name__}_{_digest()}"
    return jit(copy, entry)


@cache
def _digest() -> str:
    files = sorted({each.__code__.co_filename for each in _sources})
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()[:12]
