"""The chain from target to reference. The PPMP node and the offline simulator both run this."""

from collections.abc import Sequence

from ppmp_controller.target.deadband_filter import DeadbandFilter
from ppmp_controller.target.dropout_prediction import DropoutPredictor
from ppmp_controller.target.policy_switch import PolicySwitch
from ppmp_controller.target.settings import PolicySettings
from ppmp_core import Command, Policy


class TargetPipeline:
    """A deadband filter, then the policy; and a predicted target in place of a lost frame.

    Its commands keep the first policy's order of joints, whatever order a later model has.
    """

    def __init__(self, policy: Policy, settings: PolicySettings) -> None:
        self.switch, self._settings = PolicySwitch(policy), settings
        self._deadband, self._predictor = DeadbandFilter(), DropoutPredictor(settings.coast)

    @property
    def due(self) -> float:
        """When to call ``predict`` if no observation has come, on the clock of the arrivals [s]."""
        return self._predictor.due

    def change(self, policy: Policy, settings: PolicySettings) -> None:
        """Fade to another policy."""
        self.switch.change(policy)
        if settings.coast != self._settings.coast:
            self._predictor = DropoutPredictor(settings.coast)
        self._settings = settings

    def reset(self) -> None:
        self.switch.reset()
        self._deadband, self._predictor = DeadbandFilter(), DropoutPredictor(self._settings.coast)

    def observe(self, arrival: float, stamp: float, seen: Sequence[float]) -> Command:
        """Answer the target as it was ``seen`` at ``stamp`` [m, s]."""
        filtered = self._deadband.update(stamp, seen)  # always, so that it can be switched on
        point = filtered if self._settings.steady else seen
        command = self.switch.step(stamp, point)
        if command.usable:
            self._predictor.add(arrival, stamp, point)
        return command

    def predict(self) -> tuple[float, Command]:
        """The stamp of the frame that is overdue, and the answer to the target predicted for it."""
        stamp, point = self._predictor.guess()
        return stamp, self.switch.step(stamp, point)
