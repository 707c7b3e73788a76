"""The node as a process: a service round trip, and the delay from a target to its command."""

import contextlib
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import JointState

from benchmarks import common
from ik_solver_ros import Chain
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.client.isolation import isolate, node_command, running
from ik_solver_ros.ros.transport.messages import write_pose
from ik_solver_ros.srv import SolveIK
from support.samples import draw

_CALLS, _TURN, _MOVES = 3000, 100, 50


def round_trips(
    node: Any, executor: Any, chain: Chain, servers: list[str]
) -> dict[str, list[float]]:
    """Seconds for each call, with the servers taking turns at the same requests."""
    requests = [ik_request(pose) for pose in chain.forward(draw(chain, _CALLS))]
    clients = {name: node.create_client(SolveIK, f"/{name}/solve_ik") for name in servers}
    times: dict[str, list[float]] = {name: [] for name in servers}
    for name, client in clients.items():
        if not client.wait_for_service(30.0):
            raise SystemExit(f"{name} did not start")
    for first in range(0, _CALLS, _TURN):
        for name, client in clients.items():
            for request in requests[first : first + _TURN]:
                began = time.perf_counter()
                future = client.call_async(request)
                executor.spin_until_future_complete(future, 5.0)
                times[name].append(time.perf_counter() - began)
                if name != "empty" and not (future.done() and future.result().success):
                    raise SystemExit(f"{name} did not solve a request")
    return times


def command_delays(node: Any, executor: Any, chain: Chain) -> list[float]:
    """Seconds from publishing a new target to receiving the first joint state that has moved."""
    states: list[Any] = []
    node.create_subscription(JointState, "joint_states", states.append, 1)
    publisher = node.create_publisher(PoseStamped, "/simulated/target_pose", 1)

    def wait_until(moving: bool) -> None:
        deadline = time.monotonic() + 10.0
        states.clear()
        while not (states and any(states[-1].velocity) == moving):
            executor.spin_once(0.1)
            if time.monotonic() > deadline:
                raise SystemExit("the simulated arm did not respond")

    wait_until(False)
    time.sleep(1.0)
    home, delays, target = chain.forward(states[-1].position), [], PoseStamped()
    for move, pause in enumerate(np.random.default_rng(0).uniform(0.3, 0.31, _MOVES)):
        home[2, 3] += 1e-4 * (-1) ** move
        write_pose(target.pose, home)
        time.sleep(pause)
        began = time.perf_counter()
        publisher.publish(target)
        wait_until(True)
        delays.append(time.perf_counter() - began)
        wait_until(False)
    return delays


def main() -> None:
    """Print the figures."""
    common.print_machine()
    isolate()
    chain = Chain.from_urdf("panda")
    commands = [[sys.executable, str(Path(__file__).resolve().with_name("empty_service.py"))]]
    for name, output in (("simulated", "simulated"), ("services", "none")):
        remaps = [f"__node:={name}"] + (["joint_states:=unused"] if output == "none" else [])
        commands.append(node_command({"urdf": "panda", "output": output}, remaps))
    with contextlib.ExitStack() as stack:
        log = stack.enter_context(tempfile.TemporaryFile())
        for command in commands:
            stack.enter_context(running(command, log))
        rclpy.init()
        stack.callback(rclpy.try_shutdown)
        node, executor = rclpy.create_node("benchmark"), SingleThreadedExecutor()
        executor.add_node(node)
        times = round_trips(node, executor, chain, ["empty", "services", "simulated"])
        delays = 1e3 * np.array(command_delays(node, executor, chain))

    print("\n| Server | Median µs | Mean µs | Median ÷ empty | Mean ÷ empty |\n" + "|---" * 5 + "|")
    floor = 1e6 * np.median(times["empty"]), 1e6 * np.mean(times["empty"])
    for name, seconds in times.items():
        median, mean = 1e6 * np.median(seconds), 1e6 * np.mean(seconds)
        print(
            f"| {name} | {median:.0f} | {mean:.0f} | "
            f"{median / floor[0]:.2f} | {mean / floor[1]:.2f} |"
        )
    print(
        f"\nTarget to command at 100 Hz: median {np.median(delays):.1f} "
        f"ms, max {delays.max():.1f} ms"
    )


if __name__ == "__main__":
    main()
