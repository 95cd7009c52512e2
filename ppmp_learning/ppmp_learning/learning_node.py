"""The learning node: the Train action, which shares each batch among the roll-out servers."""

import math
import time
from contextlib import closing
from dataclasses import replace
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future

from ppmp_core import PPMPError, load_model
from ppmp_core.io.files import same_file
from ppmp_core.settings import checked, declare
from ppmp_learning.checkpoint import Trial
from ppmp_learning.settings import LearnerSettings
from ppmp_learning.training import Training
from ppmp_learning.waiting_node import GRACE, WaitingNode, run
from ppmp_msgs.action import Rollout, Train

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


class LearningNode(WaitingNode):
    def __init__(self) -> None:
        super().__init__("learning")
        self._settings = declare(LearnerSettings, self.declare_parameter, ParameterDescriptor)
        names = dict.fromkeys(self._settings.servers)
        self._servers = [RolloutClient(self, name) for name in names]
        self._server = ActionServer(
            self, Train, "train", self._serve, cancel_callback=lambda _: CancelResponse.ACCEPT
        )

    async def _serve(self, handle: ServerGoalHandle) -> Train.Result:
        result = Train.Result()
        self.busy += 1
        try:
            if self.busy > 1:
                raise PPMPError("another training run is under way.")
            with closing(self._open(handle.request)) as training:
                try:
                    await self._train(training, handle)
                finally:
                    await self._stop_servers(training)
                    result.clean_costs = training.clean_costs
            handle.succeed()
        except PPMPError as error:
            result.error = str(error)
            handle.canceled() if handle.is_cancel_requested else handle.abort()
        self.busy -= 1
        return result

    def _open(self, goal: Train.Goal) -> Training:
        if not goal.output or same_file(goal.model, goal.output):
            raise PPMPError(
                "the goal needs an output file that is not the model that it starts from."
            )
        given = {name: getattr(goal, name) for name in ("updates", "rollouts", "seconds")}
        settings = replace(self._settings.learning, **{k: v for k, v in given.items() if v})
        return Training(
            load_model(goal.model), checked(settings), goal.seed, goal.output, self._settings.plant
        )

    async def _train(self, training: Training, handle: ServerGoalHandle) -> None:
        started = time.monotonic()
        while training.due():
            if handle.is_cancel_requested or self.stopping:
                raise PPMPError("training was stopped. Start it again to resume.")
            # After a resume, the server that had a roll-out may still have it, or its cost.
            self._dispatch(training, loyal=time.monotonic() - started < SILENCE)
            feedback = Train.Feedback(done=training.done, total=training.total)
            feedback.best_cost = min(training.clean_costs, default=math.nan)
            feedback.status = "; ".join(f"{each.name}: {each.stage}" for each in self._servers)
            handle.publish_feedback(feedback)
            for _ in range(4):
                await self.tick()
                for server in self._servers:
                    if ended := server.poll():
                        self._record(training, server.name, *ended)

    def _dispatch(self, training: Training, loyal: bool) -> None:
        names = [server.name for server in self._servers]
        for server in self._servers:
            taken = [each.trial for each in self._servers]
            waiting = [trial for trial in training.due() if trial not in taken]
            own = [trial for trial in waiting if trial.server == server.name]
            others = [trial for trial in waiting if not (loyal and trial.server in names)]
            if server.free and (own or others):
                server.send(training, (own or others)[0])

    def _record(
        self, training: Training, server: str, trial: Trial, result: Rollout.Result
    ) -> None:
        if result.outcome == result.SCORED:
            training.scored(trial, result.cost)
            self.get_logger().info(f"{trial.label}: cost {result.cost:.3f} on {server}")
            return
        self.get_logger().warning(f"{trial.label} has no cost from {server}: {result.error}")
        if result.outcome == result.ABORTED:
            training.aborted(trial, result.error)
            return
        training.sent(trial, "")
        if result.outcome != result.NOT_READY:
            raise PPMPError(f"{server}: {result.error}")

    async def _stop_servers(self, training: Training) -> None:
        for server in self._servers:
            server.cancel()

        def stopped() -> bool:
            for server in self._servers:
                if (ended := server.poll()) and ended[1].outcome == Rollout.Result.SCORED:
                    training.scored(ended[0], ended[1].cost)
            return not any(server.trial for server in self._servers)

        await self.until(stopped, GRACE / 2)
        for server in self._servers:
            server.trial = None


def main() -> None:
    run(LearningNode)


if __name__ == "__main__":
    main()
