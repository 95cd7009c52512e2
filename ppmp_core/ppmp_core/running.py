"""State that lives beside its compiled functions, and can still be copied and pickled."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ppmp_core.compiling import compiler


class Running:
    """``answer(held, time, target)`` takes a step, and ``forget(held)`` goes back to rest.

    All compiling is done here, so that none holds a moving robot up.
    """

    def __init__(self, answer: Callable[..., Any], forget: Callable[..., Any], state: Any) -> None:
        self._sources = answer, forget
        self.held, self.answer, self.forget = state, answer, forget
        if native := compiler():
            from ppmp_core.holding import hold

            self.held = hold(state)
            self.answer = native.entry(answer, self.held, 0.0, np.zeros(1))
            self.forget = native.entry(forget, self.held)

    def __reduce__(self) -> tuple[Any, ...]:
        return Running, (*self._sources, self.held)
