"""A window on the running simulation. Closing it leaves the simulation running."""

import numpy as np
from mujoco import viewer
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_msgs.msg import Float64MultiArray

from ppmp_core.base.settings import declare
from ppmp_ros.spinning import spin
from ppmp_sim.film import Stage
from ppmp_sim.settings import SimSettings


class ViewNode(Node):
    def __init__(self) -> None:
        super().__init__("view")
        self._stage = Stage(declare(SimSettings, self.declare_parameter, ParameterDescriptor))
        self._window = viewer.launch_passive(
            self._stage.model, self._stage.data, show_left_ui=False, show_right_ui=False
        )
        with self._window.lock():
            self._stage.aim(self._window.cam)
        self.create_subscription(Float64MultiArray, "sim/truth", self._on_truth, 1)

    def destroy_node(self) -> None:
        self._window.close()
        super().destroy_node()

    def _on_truth(self, message: Float64MultiArray) -> None:
        if self._window.is_running():
            with self._window.lock():
                self._stage.pose(*np.split(np.array(message.data), [3]))
            self._window.sync(state_only=True)


def main() -> None:
    spin(ViewNode)


if __name__ == "__main__":
    main()
