"""Runs a bag's replay, and watches over it."""

import math
from collections import Counter
from collections.abc import Sequence

from ppmp_bringup.console import note
from ppmp_bringup.graph import NodeSpec
from ppmp_bringup.isolation import enter_isolation
from ppmp_bringup.supervising.running_graph_node import supervised
from ppmp_msgs.msg import PolicyState


def run_replay(nodes: Sequence[NodeSpec]) -> int:
    """Until the first node, the player, ends or a signal comes. Returns that, or 0."""
    names, words, statuses = ", ".join(node.name for node in nodes), ["Starting"], Counter[str]()
    note(f"Starting {names} in ROS domain {enter_isolation()}, on this host only.")

    def on_state(state: PolicyState) -> None:
        statuses[state.status] += 1
        target, robot = math.degrees(state.target_phase), math.degrees(state.robot_phase)
        words[0] = f"target {target:4.0f}°  robot {robot:4.0f}°  {state.skill}  {state.status}"

    with supervised(nodes) as run:
        player = run.children[0].process
        run.node.create_subscription(PolicyState, "ppmp/state", on_state, 10)
        run.wait(lambda: run.signals or player.poll() == 0, lambda: words[0])
    answered = statuses[PolicyState.OK] + statuses[PolicyState.OUTSIDE]
    note("The policy followed the target." if answered else "The policy never had a target.")
    return run.signals[0] if run.signals else 0
