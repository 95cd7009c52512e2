"""Shows the live simulator in a window."""

import numpy as np
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_msgs.msg import Float64MultiArray

from ppmp_core.settings import declare
from ppmp_ros.spinning import spin
from ppmp_sim.onlooker import Window
from ppmp_sim.settings import SimSettings


class ViewNode(Node):
    def __init__(self) -> None:
        super().__init__("view")
        self._window = Window(declare(SimSettings, self.declare_parameter, ParameterDescriptor))
        self.create_subscription(Float64MultiArray, "sim/truth", self._on_truth, 1)

    def destroy_node(self) -> None:
        self._window.close()
        super().destroy_node()

    def _on_truth(self, message: Float64MultiArray) -> None:
        self._window.show(np.array(message.data))


def main() -> None:
    spin(ViewNode)


if __name__ == "__main__":
    main()
