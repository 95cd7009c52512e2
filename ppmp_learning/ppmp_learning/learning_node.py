"""The learning node: the Train action, which shares each batch among the roll-out servers."""

import math
import time
from contextlib import closing
from dataclasses import replace

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle

from ppmp_core import PPMPError, load_model
from ppmp_core.io.files import same_file
from ppmp_core.settings import checked, declare
from ppmp_learning.checkpoint import Trial
from ppmp_learning.rollout_client_node import SILENCE, RolloutClient
from ppmp_learning.settings import LearnerSettings
from ppmp_learning.training import Training
from ppmp_learning.waiting_node import GRACE, WaitingNode, run
from ppmp_msgs.action import Rollout, Train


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
            raise PPMPError("the goal needs an output, other than the model that it starts from.")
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
