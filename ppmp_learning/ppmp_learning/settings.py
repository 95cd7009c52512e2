"""A scenario's ``cost`` and ``learning`` sections."""

from dataclasses import dataclass

from ppmp_core.pose import Vector
from ppmp_core.robot import Robot
from ppmp_core.settings import setting


@dataclass(frozen=True)
class CostSettings:
    function: str = setting("Your own cost, as file.py:function or module:function.", "")
    weights: Vector = setting(
        "The ball cost's, for acceleration, the goal and the hands' distance.", (10.0, 5.0, -20.0)
    )
    goal: float = setting("The ball cost's goal along x [m].", 3.0)


@dataclass(frozen=True)
class LearningSettings:
    updates: int = setting("Of the policy.", 10, within=(0, 10000))
    rollouts: int = setting("Per update, besides the clean one.", 10, within=(2, 1000))
    seconds: float = setting("Of one roll-out [s].", 30.0, within=(0.5, 3600))
    stiffness_noise: float = setting("Deviation of K's weights [1/s].", 10.0, within=(0, 1e3))
    shift_noise_deg: float = setting("Deviation of α's weights [degrees].", 15.0, within=(0, 180))
    decay: float = setting("Multiplies both after each update.", 0.9, within=(0, 1))
    eliteness: float = setting("λ, for costs scaled to [0, 1].", 10.0, within=(0, 100))
    stiffness_range: tuple[float, float] = setting(
        "K is never tried outside it [1/s].", (2.0, 60.0), within=(0, 1e4)
    )
    max_shift_deg: float = setting(
        "α is never tried further from where it started [degrees].", 90.0, within=(0, 180)
    )


@dataclass(frozen=True)
class LearnerSettings:
    learning: LearningSettings = setting("The budget and the exploration.", LearningSettings())
    servers: tuple[str, ...] = setting("The Rollout actions to share batches among.", ("rollout",))
    plant: str = setting("Names what is scored, and how. Costs of another are never resumed.", "")


@dataclass(frozen=True)
class RolloutSettings:
    robot: Robot = setting("The robot, for the positions of its hands.")
    cost: CostSettings = setting("What a roll-out is scored by.", CostSettings())
    wait_for_operator: bool = setting("Start each roll-out only on a call to ~/go.", True)
    reset_service: str = setting("A Trigger service to call before each roll-out.", "")
