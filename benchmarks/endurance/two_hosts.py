"""Ball pushing across two network namespaces, joined by a veth pair and nothing else. Needs root.

One host has the camera, perception and the robot; the other has the policy and the bridge. Targets
cross by DDS, and the stream by UDP.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from std_srvs.srv import Trigger

from graph_rig import TimedSocket, relay
from ppmp.simulation.summary import summary_lines
from ppmp_bringup.graph import sim_graph, sim_settings
from ppmp_bringup.isolation import UNSET, isolated_variables
from ppmp_bringup.scenario import DATA, load_scenario
from ppmp_bringup.supervising.command_node import Visitor
from ppmp_bringup.supervising.processes import running
from ppmp_bringup.supervising.running_graph_node import RunningGraph, supervised
from ppmp_ros.simulated_clock import VARIABLE, SimulatedClock

SECONDS = 40.0
ADDRESSES = {"camera": "192.0.2.1", "controller": "192.0.2.2"}
PORT = 47801


def be_host(name: str, folder: Path) -> None:
    """The controller runs until its standard input closes."""
    scenario = load_scenario("ball_push")
    nodes = sim_graph(scenario, sim_settings(scenario, seconds=SECONDS, out=str(folder)))
    # Both hosts inherit one simulated clock.
    sim, perception, ppmp, bridge = (replace(node, environment={}) for node in nodes)
    if name == "camera":
        arguments = TimedSocket("0.0.0.0", PORT), sim.parameters["port"], lambda arrival: None
        threading.Thread(target=relay, args=arguments, daemon=True).start()
        with running([sim, perception], folder) as children:
            children[0].process.wait(3 * SECONDS)
    else:
        link = {"link.host": ADDRESSES["camera"], "link.port": PORT, "link.insecure": True}
        bridge = replace(bridge, parameters=bridge.parameters | link | {"auto_arm": False})
        with supervised([ppmp, bridge]) as run:
            arm(run)
            sys.stdin.read()


def arm(run: RunningGraph) -> None:
    """It asks again only after a refusal, as while the robot has yet to answer."""
    here, client = Visitor(run.node, run.executor), run.node.create_client(Trigger, "bridge/arm")
    here.reaches(client, SECONDS)
    for _ in range(60):
        answer = here.ask_once(client, Trigger.Request(), SECONDS)
        if answer is None or answer.success:
            return
        time.sleep(0.5)


def ip(*arguments: str) -> str:
    return subprocess.check_output(["ip", *arguments], text=True)


def start_host(name: str, space: str, folder: str) -> subprocess.Popen[bytes]:
    """With shared memory of its own, so that DDS has no way round the cable."""
    ip("-n", space, "address", "add", f"{ADDRESSES[name]}/24", "dev", "cable")
    for device in ("lo", "cable"):
        ip("-n", space, "link", "set", device, "up")
    ip("-n", space, "route", "add", "224.0.0.0/4", "dev", "cable")
    variables = {key: value for key, value in os.environ.items() if key not in UNSET}
    variables |= isolated_variables(0) | {
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(DATA / "fastdds.xml")
    }
    shell = ["sh", "-c", 'mount -t tmpfs tmpfs /dev/shm && exec "$@"', "sh"]
    command = ["ip", "netns", "exec", space, *shell, sys.executable, __file__, name, folder]
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=variables)


def main() -> None:
    if os.geteuid() != 0 or not shutil.which("ip"):
        sys.exit("This benchmark needs root, and iproute2.")
    os.environ[VARIABLE] = SimulatedClock.create()
    spaces = {name: f"ppmp-{name}-{os.getpid()}" for name in ADDRESSES}
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        for space in spaces.values():
            ip("netns", "add", space)
            stack.callback(ip, "netns", "delete", space)
        peer = "peer", "name", "cable", "netns", spaces["controller"]
        ip("-n", spaces["camera"], "link", "add", "cable", "type", "veth", *peer)
        camera, _ = (stack.enter_context(start_host(*host, folder)) for host in spaces.items())
        camera.wait()
        (cable,) = json.loads(ip("-n", spaces["camera"], "-s", "-j", "link", "show", "cable"))
        print(*summary_lines(json.loads(Path(folder, "summary.json").read_text())), sep="\n")
        print(
            f"The camera's host sent {cable['stats64']['tx']['bytes'] / 1e6:.0f} MB over the cable."
        )


if __name__ == "__main__":
    be_host(sys.argv[1], Path(sys.argv[2])) if sys.argv[1:] else main()
