"""The forms in which the library's calls take files, models and scenarios."""

import copy
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeAlias

from ppmp_core import Model, Policy, PPMPError, load_model
from ppmp_core.io.files import PathLike
from ppmp_core.recordings.recording import expand_folders

if TYPE_CHECKING:
    from ppmp_bringup.scenario import Scenario

Paths: TypeAlias = PathLike | Iterable[PathLike]
ModelLike: TypeAlias = Model | Policy | PathLike
ScenarioLike: TypeAlias = "PathLike | Scenario"


def paths_of(paths: Paths, expand: Callable[[list[str]], list[str]] = expand_folders) -> list[str]:
    """Each recording, with those in a folder by their names' order."""
    several = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not several or not all(isinstance(each, str | os.PathLike) for each in several):
        raise PPMPError("name a recording, a folder of them, or a list of either.")
    return expand([os.fspath(each) for each in several])


def model_of(model: ModelLike) -> Model:
    if isinstance(model, Model | Policy):
        return model.model if isinstance(model, Policy) else model
    if not isinstance(model, str | os.PathLike):
        raise PPMPError(
            f"expected a Model, a Policy or a model's path, not {type(model).__name__}."
        )
    return load_model(model)


def policy_of(model: ModelLike) -> Policy:
    """A fresh one. A caller's own keeps its constants, and its state is left alone."""
    policy = copy.deepcopy(model) if isinstance(model, Policy) else Policy(model_of(model))
    policy.reset()
    return policy


def scenario_of(scenario: ScenarioLike) -> "Scenario":
    from ppmp_bringup.scenario import Scenario, load_scenario

    return scenario if isinstance(scenario, Scenario) else load_scenario(os.fspath(scenario))
