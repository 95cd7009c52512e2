"""A step function with its state, which stays compiled: converting it takes longer than a step."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from ppmp_core.jit.compiling import can_compile, compiled


class Kernel(NamedTuple):
    """Compilable functions of a dataclass, here called the struct.

    Attributes:
        make: From a tuple of its fields, the struct.
        step: Takes it first, and changes it.
        examples: Of its other arguments, which must have exactly these types.
        read: From it, a tuple of the fields named in ``changing``.
    """

    make: Callable[..., Any]
    step: Callable[..., Any]
    read: Callable[..., Any]
    changing: tuple[str, ...]
    examples: tuple[object, ...]


class Stepper:
    """``step`` takes the kernel's other arguments. It can be copied and pickled at any time."""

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
