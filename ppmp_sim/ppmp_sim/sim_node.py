"""The simulator node: a robot behind a UDP socket, and a camera behind image topics."""

from pathlib import Path

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import Vector3, Wrench, WrenchStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Header, String
from std_srvs.srv import SetBool, Trigger

from ppmp_core.settings import declare
from ppmp_msgs.msg import BridgeState, PolicyState
from ppmp_ros.clocks import ros_now
from ppmp_ros.qos import LATCHED
from ppmp_ros.simulated_clock import lag
from ppmp_ros.spinning import spin
from ppmp_sim.feed_node import Feed
from ppmp_sim.pacing import SLOW, Pace, Pacer
from ppmp_sim.real_time import RealTimeRobot
from ppmp_sim.rendering import Snapshot
from ppmp_sim.score import running_score
from ppmp_sim.settings import FINGER_STATES, GRIPPER, WRIST, SimSettings
from ppmp_sim.tasks.handover import Handover
from ppmp_sim.tasks.object_handover import ObjectHandover
from ppmp_sim.world import World

SLOWED = (
    "this machine cannot keep up, so the simulation runs slower than real time. The bridge and the "
    "policy slow down with it, so its results are still valid."
)


class SimNode(Node):
    """The simulated person waits until the bridge says that the robot follows, or has a goal."""

    def __init__(self) -> None:
        super().__init__("sim")
        self._settings = settings = declare(
            SimSettings, self.declare_parameter, ParameterDescriptor
        )
        self._world = World(settings, record=bool(settings.out))
        self._pacer = Pacer()
        self._robot = RealTimeRobot(self._world, self._pacer, self._on_frame)
        self._feed = Feed(self, self._world, self._pacer)
        self._frames, self._pace = 0, Pace()
        self._statuses = self.create_publisher(DiagnosticStatus, "~/status", 1)
        self._truths = self.create_publisher(Float64MultiArray, "~/truth", 1)
        self.create_subscription(BridgeState, "bridge/state", self._on_bridge, 1)
        self.create_subscription(PolicyState, "ppmp/state", self._on_policy, 1)
        self.create_subscription(String, "bridge/goal", self._on_goal, LATCHED)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.create_service(SetBool, GRIPPER, self._on_gripper)
        self.create_timer(0.1, self._on_status)
        self._score = ""
        if not settings.simulation.own_task:
            self.create_timer(1.0, self._on_score_due)
        if self._world.gripper:
            self._fingers = self.create_publisher(JointState, FINGER_STATES, 1)
            self._wrenches = self.create_publisher(WrenchStamped, WRIST, 1)
            self.create_timer(0.02, self._on_gripper_due)
        self._robot.start()

    def finished(self) -> bool:
        if not self._robot.is_alive() and not self._world.finished:
            raise RuntimeError("the physics thread has failed")
        return self._world.finished

    def destroy_node(self) -> None:
        self._robot.stop()
        self._feed.close()
        if self._settings.out:
            seconds = max(self._world.elapsed, 1e-9)
            self._world.write_results(
                Path(self._settings.out),
                frame_rate=self._frames / seconds,
                command_rate=self._robot.followed / seconds,
                real_time_factor=self._pace.overall,
            )
        super().destroy_node()

    def _on_bridge(self, message: BridgeState) -> None:
        if message.state == BridgeState.FOLLOWING:
            self._world.begun = True
        stopped = message.state in (BridgeState.FAULT, BridgeState.DISARMED)
        if stopped and self._world.begun and isinstance(self._world.task, Handover):
            self._world.task.excused = True

    def _on_goal(self, role: String) -> None:
        with self._robot.lock:
            self._world.begun = True
            if isinstance(self._world.task, ObjectHandover):
                self._world.task.cue(role.data)

    def _on_policy(self, message: PolicyState) -> None:
        if message.status not in (PolicyState.NO_TARGET, PolicyState.INACTIVE):
            self._pacer.hear_answer(Time.from_msg(message.header.stamp).nanoseconds)

    def _on_reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        with self._robot.lock:
            self._world.restart()
        response.success = True
        return response

    def _on_gripper(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        with self._robot.lock:
            self._world.grip(request.data)
        response.success = True
        return response

    def _on_gripper_due(self) -> None:
        gripper = self._world.gripper
        assert gripper
        with self._robot.lock:
            position, (x, y, z) = gripper.position, gripper.force().tolist()
        header = Header(stamp=ros_now(self).to_msg(), frame_id=self._settings.robot.hands[0])
        self._fingers.publish(JointState(header=header, name=["finger"], position=[position]))
        wrench = Wrench(force=Vector3(x=x, y=y, z=z))
        self._wrenches.publish(WrenchStamped(header=header, wrench=wrench))

    def _on_frame(self, captured: float, snapshot: Snapshot) -> None:
        self._feed.capture(captured, snapshot)
        if self._world.begun:
            self._frames += 1
            self._pace.add(captured)
        if self._truths.get_subscription_count():
            self._truths.publish(Float64MultiArray(data=snapshot.pose.tolist()))

    def _on_score_due(self) -> None:
        if self._world.begun:
            with self._robot.lock:
                self._score = running_score(self._world.summary())

    def _on_status(self) -> None:
        world = self._world
        figures = {"seconds": world.elapsed, "gap": world.gap(), "pace": self._pace.lately}
        figures["lag"] = lag()
        if self._pace.lately < SLOW:
            self.get_logger().warning(SLOWED, once=True)
        values = [KeyValue(key=key, value=f"{value:.6g}") for key, value in figures.items()]
        values.append(KeyValue(key="excuse", value=world.body.excuse()))
        values.append(KeyValue(key="score", value=self._score))
        activity = world.task.activity if world.begun else "starting"
        self._statuses.publish(DiagnosticStatus(name="sim", message=activity, values=values))


def main() -> None:
    spin(SimNode, SimNode.finished)


if __name__ == "__main__":
    main()
