"""The way to a gripper: a GripperCommand action, or a SetBool service."""

from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import SetBool

from ppmp_controller.handover.state_machine import GripperSettings
from ppmp_core.errors import PPMPError


class GripperClient:
    """``outcome`` is as in ``state_machine.Gripper``."""

    def __init__(self, node: Node, settings: GripperSettings) -> None:
        self._settings, self._moves = settings, 0
        self.outcome: str | None = ""
        if settings.service:
            self._client = node.create_client(SetBool, settings.service)
            return
        if not settings.action:
            raise PPMPError("gripper.on_meeting needs a gripper.action or a gripper.service.")
        try:
            from control_msgs.action import GripperCommand
        except ImportError:
            raise PPMPError(
                "gripper.action needs control_msgs, which the ROS wheels lack. "
                "Run in a ROS install that has it, or use gripper.service."
            ) from None
        self._goal, self._client = (
            GripperCommand.Goal,
            ActionClient(node, GripperCommand, settings.action),
        )

    @property
    def problem(self) -> str:
        settings, client = self._settings, self._client
        ready = client.service_is_ready() if settings.service else client.server_is_ready()
        return "" if ready else f"no gripper answers at {settings.service or settings.action}"

    def move(self, close: bool) -> None:
        settings = self._settings
        self._moves, self.outcome = self._moves + 1, None
        if settings.service:
            asked = self._client.call_async(SetBool.Request(data=close))
            asked.add_done_callback(partial(self._on_response, self._moves))
            return
        goal = self._goal()
        goal.command.position = settings.closed if close else settings.open
        goal.command.max_effort = settings.effort
        sent = self._client.send_goal_async(goal)
        sent.add_done_callback(partial(self._on_goal, self._moves, close))

    def _on_response(self, move: int, answer: Future) -> None:
        response = answer.result()
        self._end(move, "" if response.success else f"failed: {response.message or 'no reason'}")

    def _on_goal(self, move: int, close: bool, answer: Future) -> None:
        if (handle := answer.result()).accepted:
            handle.get_result_async().add_done_callback(partial(self._on_result, move, close))
        else:
            self._end(move, "refused its goal")

    def _on_result(self, move: int, close: bool, answer: Future) -> None:
        # Fingers that close on an object stall, and ros2_control's controller may abort for that.
        ended: Any = answer.result()
        done = ended.status == GoalStatus.STATUS_SUCCEEDED or (close and ended.result.stalled)
        self._end(move, "" if done else "did not reach its goal")

    def _end(self, move: int, outcome: str) -> None:
        if move == self._moves:
            self.outcome = outcome
