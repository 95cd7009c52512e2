"""The running method is plain Python on NumPy. Where Numba is installed, it is also compiled.

A ``compilable`` function takes floats, arrays and named tuples, and calls only others of its kind.
"""

import os
import warnings
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")

SOURCES: dict[Callable[..., Any], Callable[..., Any]] = {}
"""For each compilable function, what the compiler reads: itself, but for ``vectors.py``."""


def compilable(function: Function) -> Function:
    SOURCES[function] = function
    return function


def borrowed(value: Value) -> Value:
    """``value``, whose arrays something else keeps alive for as long as they are used.

    Compiled code then does not count references to them, which would take half of a step's time.
    """
    return value


def compiled(function: Function) -> Function:
    """The fastest form of a compilable function."""
    native = compiler()
    return native.dispatcher(function) if native else function


def compiler() -> ModuleType | None:
    """The module ``native``, unless Numba is absent or switched off."""
    return _load() if os.environ.get("NUMBA_DISABLE_JIT", "0") == "0" else None


@cache
def _load() -> ModuleType | None:
    try:
        from ppmp_core import native
    except ImportError as error:
        if error.name != "numba":
            warnings.warn(f"Numba does not load, so policies run on NumPy: {error}", stacklevel=2)
        return None
    return native
