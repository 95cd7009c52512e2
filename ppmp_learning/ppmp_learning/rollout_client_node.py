"""The learning node's view of one roll-out server."""

import time
from typing import Any

from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from ppmp_learning.checkpoint import Trial
from ppmp_learning.training import Training
from ppmp_msgs.action import Rollout

SILENCE = 10.0
"""A server that sends no feedback for this long [s] is taken as gone."""

REST = 3.0
"""After a try without a cost, other servers get this long to take the roll-out [s]."""


class RolloutClient:
    def __init__(self, node: Node, name: str) -> None:
        self.name, self.stage = name, "not found"
        self.trial: Trial | None = None
        self._client = ActionClient(node, Rollout, name)
        self._sent: Future | None = None
        self._result: Future | None = None
        self._heard = self._rest_until = 0.0

    @property
    def free(self) -> bool:
        rested = self.trial is None and time.monotonic() >= self._rest_until
        return rested and self._client.server_is_ready()

    def send(self, training: Training, trial: Trial) -> None:
        training.sent(trial, self.name)
        goal = Rollout.Goal(name=training.name(trial), model=training.start.fingerprint)
        goal.stiffness_weights, goal.shift_weights = trial.coupling
        goal.portrait_weights = trial.portrait
        goal.seconds = training.settings.seconds
        self.trial, self._heard, self._result = trial, time.monotonic(), None
        self._sent = self._client.send_goal_async(goal, self._on_feedback)

    def poll(self) -> tuple[Trial, Rollout.Result] | None:
        """How the roll-out ended, once it has."""
        if self.trial is None or self._sent is None:
            return None
        if self._result is None and self._sent.done() and self._sent.result().accepted:
            self._result = self._sent.result().get_result_async()
        if self._result is not None and self._result.done():
            result = self._result.result().result
        elif time.monotonic() - self._heard > SILENCE:
            self.cancel()
            # A dead server is still listed for a while, and must not use up a roll-out's tries.
            begun = self.stage.startswith("running")
            outcome = Rollout.Result.ABORTED if begun else Rollout.Result.NOT_READY
            result = Rollout.Result(outcome=outcome, error="the server is gone.")
        else:
            return None
        trial, self.trial, self.stage = self.trial, None, result.error or "idle"
        if result.outcome != Rollout.Result.SCORED:
            self._rest_until = time.monotonic() + REST
        return trial, result

    def cancel(self) -> None:
        if self.trial is not None and self._sent is not None:
            self._sent.add_done_callback(lambda sent: sent.result().cancel_goal_async())

    def _on_feedback(self, message: Any) -> None:
        if self.trial is not None:
            self._heard, self.stage = time.monotonic(), message.feedback.stage
            if self.stage == "running":
                self.stage += f" {message.feedback.seconds:.0f} s"
