"""Keeps a policy's state on the compiled side, so that no call has to convert it."""

from types import SimpleNamespace
from typing import Any

from numba.core import types
from numba.experimental import structref
from numba.typed import List

from ppmp_core.compiling import compilable
from ppmp_core.native import dispatcher

_RUN = ("rules", "rest", "state", "before_jump")
_ENSEMBLE = ("parts", "rules", "rest", "state")


@structref.register
class RunType(types.StructRef):
    pass


@structref.register
class EnsembleType(types.StructRef):
    pass


class Run(structref.StructRefProxy):
    """Stands for a ``step.Run``."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_RUN, dispatcher(_of_run)(self))


class Ensemble(structref.StructRefProxy):
    """Stands for an ``ensemble.Ensemble``."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_ENSEMBLE, dispatcher(_of_ensemble)(self))


structref.define_proxy(Run, RunType, _RUN)
structref.define_proxy(Ensemble, EnsembleType, _ENSEMBLE)


def hold(state: Any) -> Any:
    if not hasattr(state, "parts"):
        return dispatcher(_run)(*(getattr(state, name) for name in _RUN))
    first, *others = map(hold, state.parts)
    ensemble = dispatcher(_ensemble)(first, state.rules, state.rest, state.state)
    for part in others:
        dispatcher(_add)(ensemble, part)
    return ensemble


def _restored(names: tuple[str, ...], fields: tuple[Any, ...]) -> SimpleNamespace:
    return SimpleNamespace(**dict(zip(names, fields, strict=True)))


@compilable
def _run(rules: Any, rest: Any, state: Any, before_jump: Any) -> Run:
    return Run(rules, rest, state, before_jump)


@compilable
def _ensemble(first: Run, rules: Any, rest: Any, state: Any) -> Ensemble:
    return Ensemble(List([first]), rules, rest, state)


@compilable
def _add(ensemble: Any, part: Run) -> None:
    ensemble.parts.append(part)


@compilable
def _of_run(run: Any) -> tuple[Any, ...]:
    return run.rules, run.rest, run.state, run.before_jump


@compilable
def _of_ensemble(ensemble: Any) -> tuple[Any, ...]:
    return list(ensemble.parts), ensemble.rules, ensemble.rest, ensemble.state
