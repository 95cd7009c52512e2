"""Starts the learning node, and any simulators, and sends it a Train goal."""

import sys
import time
from collections.abc import Sequence

from rclpy.action import ActionClient

from ppmp_bringup.console import training_bar
from ppmp_bringup.graph import NodeSpec
from ppmp_bringup.supervising.command_node import Visitor
from ppmp_bringup.supervising.running_graph_node import supervised
from ppmp_core.errors import PPMPError
from ppmp_msgs.action import Train

CANCEL_TIMEOUT, FINDING = 5.0, 5.0  # s


def train_live(nodes: Sequence[NodeSpec], model: str, output: str, seed: int) -> list[float]:
    """The noise-free costs. Ctrl-C cancels the roll-outs, which stops the robots."""
    latest = [Train.Feedback(status="starting")]

    def progress() -> str:
        now = latest[0]
        return (
            training_bar(now.done, now.total, now.best_cost, now.status)
            if now.total
            else now.status
        )

    with supervised(nodes) as run:
        client = ActionClient(run.node, Train, "train")
        try:
            run.wait(lambda: run.signals or client.server_is_ready(), progress)
            if not run.signals:
                Visitor(run.node, run.executor).is_known_to("learning", FINDING)
            goal = Train.Goal(model=model, output=output, seed=seed)
            sent = client.send_goal_async(goal, lambda news: latest.__setitem__(0, news.feedback))
            run.wait(lambda: run.signals or sent.done(), progress)
            if not sent.done():
                raise KeyboardInterrupt
            ended = sent.result().get_result_async()
            run.wait(lambda: run.signals or ended.done(), progress)
            if not ended.done():
                sent.result().cancel_goal_async()
                # Under a launch file the learning node has the same signal, and answers no more.
                deadline = time.monotonic() + (CANCEL_TIMEOUT if nodes else 0)
                run.wait(lambda: ended.done() or time.monotonic() > deadline, progress)
                raise KeyboardInterrupt
        finally:
            client.destroy()
    result = ended.result().result
    if result.error:
        raise PPMPError(result.error)
    return list(result.clean_costs)


def main() -> None:
    """For train.launch.py, which starts the other nodes itself."""
    model, output, seed = sys.argv[1:4]
    try:
        costs = train_live([], model, output, int(seed))
    except PPMPError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        print("Stopped. Each finished roll-out is saved: the same command resumes.")
    else:
        print(f"Wrote the best policy, of cost {min(costs):.4g}, to {output}.")


if __name__ == "__main__":
    main()
