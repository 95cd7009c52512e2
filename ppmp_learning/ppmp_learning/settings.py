"""A scenario's ``cost`` and ``learning`` sections."""

from dataclasses import dataclass

from ppmp_core.robots.pose import Vector
from ppmp_core.robots.robot import Robot
from ppmp_core.settings import setting


@dataclass(frozen=True)
class Catching:
    touch: float = setting("From the hands to a touching ball's centre [m].", 0.115, within=(0, 9))
    reach: float = setting("The ball should swing out to this x [m].", 1.5, within=(-9, 9))
    jolt: float = setting("No impact should change its velocity more [m/s].", 1.8, within=(0, 99))
    near: float = setting("It should stay at the hands this long [s].", 0.35, within=(0, 9))
    retreat: float = setting("They should give way at this share of its speed.", 0.5, within=(0, 1))
    nearest: float = setting("Its x should stay beyond this [m].", 0.16, within=(-9, 9))
    sideways: float = setting("Its y should vary no more than this [m].", 0.03, within=(0, 9))


@dataclass(frozen=True)
class CostSettings:
    function: str = setting("Your own cost, as file.py:function or module:function.", "")
    kind: str = setting("Without one, the built-in cost.", "paper", choices=("paper", "catching"))
    weights: Vector = setting(
        "The paper's cost's, for acceleration, the goal and the hands' distance.",
        (10.0, 5.0, -20.0),
    )
    goal: float = setting("The paper's cost's goal along x [m].", 3.0)
    catching: Catching = setting("The aims of the cost of that name.", Catching())


@dataclass(frozen=True)
class LearningSettings:
    updates: int = setting("Of the policy.", 10, within=(0, 10000))
    rollouts: int = setting("Per update, besides the clean one.", 10, within=(2, 1000))
    seconds: float = setting("Of one roll-out [s].", 30.0, within=(0.5, 3600))
    stiffness_noise: float = setting("Deviation of K's weights [1/s].", 10.0, within=(0, 1e3))
    shift_noise_deg: float = setting("Deviation of α's weights [degrees].", 15.0, within=(0, 180))
    decay: float = setting("Multiplies each noise after each update.", 0.9, within=(0, 1))
    eliteness: float = setting("λ, for costs scaled to [0, 1].", 10.0, within=(0, 100))
    stiffness_range: tuple[float, float] = setting(
        "K is never tried outside it [1/s].", (2.0, 60.0), within=(0, 1e4)
    )
    max_shift_deg: float = setting(
        "α is never tried further from where it started [degrees].", 90.0, within=(0, 180)
    )
    reshape_noise: float = setting(
        "Deviation of the portrait's weights. At 0 it stays as fitted.", 0.0, within=(0, 1)
    )
    max_reshape: float = setting("None of those is tried further from 0.", 0.5, within=(0, 2))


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
