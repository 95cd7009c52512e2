"""The running method is plain Python on NumPy. Where Numba is installed, it is also compiled.

A ``compilable`` function takes floats, arrays and named tuples, and calls only others of its kind.
What is compiled is kept on disk, so that happens once.
"""

import hashlib
import os
import warnings
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple, TypeVar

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


class Kernel(NamedTuple):
    """Compilable functions of a dataclass, here called the struct.

    Attributes:
        make: From a tuple of its fields, the struct.
        step: Takes it first, and changes it.
        read: From it, a tuple of the fields named in ``changing``.
        examples: Of the other arguments of ``step``, which must have exactly these types.
    """

    make: Callable[..., Any]
    step: Callable[..., Any]
    read: Callable[..., Any]
    changing: tuple[str, ...]
    examples: tuple[object, ...]


class Stepper:
    """``step`` takes the kernel's other arguments. It can be copied and pickled at any time.

    The struct stays on Numba's side, since converting it would take longer than a step.
    """

    def __init__(self, kernel: Kernel, rest: Any, compiles: bool, start: Any = None) -> None:
        """``rest`` is the struct as ``reset`` leaves it; ``start``, as it is to begin with.

        All compiling is done here, so that none holds a moving robot up.
        """
        self._kernel, self._rest, self._compiles = kernel, rest, compiles
        self._make, self._step, self._read = kernel.make, kernel.step, kernel.read
        if compiles and can_compile():
            from ppmp_core.jit.numba_setup import for_types_of

            self._make, self._read = compiled(kernel.make), compiled(kernel.read)
            self._hold(rest)
            self._step = for_types_of(compiled(kernel.step), self._held, *kernel.examples)
        self._hold(start or rest)

    def reset(self) -> None:
        self._hold(self._rest)

    def __reduce__(self) -> tuple[Any, ...]:
        changes = dict(zip(self._kernel.changing, self._read(self._held), strict=True))
        return Stepper, (self._kernel, self._rest, self._compiles, replace(self._rest, **changes))

    def _hold(self, struct: Any) -> None:
        self._held = self._make(tuple(getattr(struct, each.name) for each in fields(struct)))
        self.step: Callable[..., Any] = partial(self._step, self._held)
