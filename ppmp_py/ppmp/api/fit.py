"""Fit a model in the recordings' own frame and units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

import ppmp_core
from ppmp_core import Demonstration, Model
from ppmp_core.recordings.training_set import training_set_of


def fit(
    takes: Sequence[Demonstration] | Mapping[str, Sequence[Demonstration]],
    *,
    cyclic: bool | None = None,
    clock: bool = False,
    plain: bool = False,
    keep_all: bool = False,
    memory: bool = True,
    recentre: bool = False,
    retrace: bool = False,
    axis: ArrayLike | None = None,
    lead: float = 0.0,
    limits: tuple[ArrayLike, ArrayLike] | None = None,
    target_names: Sequence[str] | None = None,
    response_names: Sequence[str] | None = None,
) -> Model:
    """Fit a model from the target to the response. What is left open is cross-validated.

    Args:
        takes: From ``read``, or made by you. One will do; 10 to 30 are better. For several
            skills, a dictionary from each one's name to its takes.
        cyclic: The task repeats, and each take holds at least a cycle. By default, that is found
            from the target's motion.
        clock: The robot leads: its phase follows the clock, not the target.
        plain: The paper's formulation as it is, with K = 30.
        keep_all: Also use takes that are unlike the others. They are reported either way.
        memory: Also condition on where the target started and on its path, if that helps.
        recentre: Let a cycle of any size go round, so that a dying swing is built up again.
        retrace: When the target of a stroke withdraws, go back along the mean path.
        axis: The target's direction of progress. By default, its principal component.
        lead: Respond this much earlier than demonstrated, to cancel the loop's delay [s].
        limits: Lower and upper bounds of the response. By default, near its demonstrated range.
        target_names: By default those in the files, or else x0, x1, ...
        response_names: By default those in the files, or else q0, q1, ...
    """
    training = training_set_of(takes, cyclic, keep_all)
    model = ppmp_core.fit(
        training.takes(),
        cyclic=training.cyclic,
        clock=clock,
        plain=plain,
        memory=memory,
        recentre=recentre,
        retrace=retrace,
        axis=axis,
        lead=lead,
        limits=limits,
        jump=0.0 if plain else training.jump,
        target_names=training.target_names if target_names is None else target_names,
        response_names=training.response_names if response_names is None else response_names,
    )
    return replace(model, provenance={**model.provenance, **training.made_from})
