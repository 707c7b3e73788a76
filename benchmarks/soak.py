"""The node at 500 Hz under 1,000 targets and 100 service calls a second, on loopback."""

import argparse
import math
import os
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState

from benchmarks import common
from ik_solver_ros import Chain
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.client.isolation import isolate, node_command, running
from ik_solver_ros.ros.transport.messages import write_pose
from ik_solver_ros.srv import SolveIK
from support.samples import draw

_RATE, _WARM_UP, _LONGEST = 500, 5, 600
_START = [0.0, -0.3, 0.0, -2.2, 0.0, 1.9, 0.8]


def make_targets(chain: Chain) -> list[bytes]:
    """Four seconds of a circle: one in fifty is NaN, and half a second is out of reach."""
    home, messages = chain.forward(_START), []
    for i in range(4000):
        pose, message = home.copy(), PoseStamped()
        pose[:2, 3] += 0.1 * np.array(
            [math.cos(i * math.tau / 4000), math.sin(i * math.tau / 4000)]
        )
        pose[0, 3] += 1.0 if i >= 3500 else 0.0
        write_pose(message.pose, pose)
        if i % 50 == 49:
            message.pose.position.x = math.nan
        messages.append(serialize_message(message))
    return messages


def make_requests(chain: Chain) -> list[Any]:
    """Of each twenty: three are out of reach, one is NaN, and one names an unknown joint."""
    requests = [ik_request(pose) for pose in chain.forward(draw(chain, 1000))]
    for i, request in enumerate(requests):
        if i % 20 in (0, 7, 14):
            request.target.pose.position.z += 3.0
        elif i % 20 == 3:
            request.target.pose.orientation.w = math.nan
        elif i % 20 == 11:
            request.seed.name, request.seed.position = ["nope"], [0.0]
    return requests


def resident_megabytes(pid: int) -> float:
    """From /proc."""
    return int(Path(f"/proc/{pid}/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def stolen_seconds() -> float:
    """Processor time that a virtual machine's host has kept from it; no node can tick then."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def load(node: Any, chain: Chain, pid: int, seconds: int) -> None:
    """Apply the load, and print what the node made of it."""
    targets, requests = make_targets(chain), make_requests(chain)
    deep = QoSProfile(depth=5000)
    states = node.create_subscription(JointState, "joint_states", lambda _: None, deep, raw=True)
    publisher = node.create_publisher(PoseStamped, "/ik_solver/target_pose", 1)
    client = node.create_client(SolveIK, "/ik_solver/solve_ik", qos_profile=deep)
    if not client.wait_for_service(30.0):
        raise SystemExit("the node did not start")

    # Polled directly: an executor here would take the processor time that the node needs.
    received: list[bytes] = []
    answers: Counter[int] = Counter()
    stolen = stolen_seconds()
    memory, total, began = [], 1000 * (_WARM_UP + seconds), time.monotonic()
    awake = np.zeros(_RATE * (_WARM_UP + seconds + 1), dtype=bool)
    for i in range(total + 1000):
        time.sleep(max(began + i / 1000 - time.monotonic(), 0.0))
        awake[int((time.monotonic() - began) * _RATE) % len(awake)] = True
        if i < total:
            publisher.publish(targets[i % len(targets)])
        if i % 10 == 0:
            if i < total:
                client.handle.send_request(requests[i // 10 % len(requests)])
            while taken := states.handle.take_message(JointState, True):
                received.append(taken[0])
            while (answer := client.handle.take_response(SolveIK.Response)[1]) is not None:
                answers[answer.status] += 1
        if i % 1000 == 0 and i >= 1000 * _WARM_UP:
            memory.append(resident_megabytes(pid))

    elapsed = time.monotonic() - began - 1
    stamps = [deserialize_message(raw, JointState).header.stamp for raw in received]
    times = np.array([stamp.sec + 1e-9 * stamp.nanosec for stamp in stamps])
    times = times[(times >= times[-1] - 1 - seconds) & (times < times[-1] - 1)]
    print(f"Load sent in {elapsed:.1f} s of a planned {total / 1000:g}")
    print(f"Taken by the host meanwhile: {stolen_seconds() - stolen:.1f} s of processor time")
    print(f"Ticks kept: {100 * len(times) / (_RATE * seconds):.2f}%")
    print(f"Ticks in which this nearly idle sender was awake: {100 * awake.mean():.2f}%")
    print(f"Longest gap between ticks: {1e3 * np.diff(times).max():.1f} ms")
    print(f"Answers: {answers.total()} of {total // 10}; by status {dict(sorted(answers.items()))}")
    print(
        f"Memory: {memory[0]:.1f} MB, {memory[len(memory) // 2]:.1f} MB "
        f"halfway, {memory[-1]:.1f} MB"
    )


def main() -> None:
    """Run for a bounded time."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60, help=f"at most {_LONGEST}")
    seconds = max(1, min(parser.parse_args().seconds, _LONGEST))
    common.print_machine()
    isolate()
    parameters = {
        "urdf": "panda",
        "output": "simulated",
        "rate": _RATE,
        "initial_positions": _START,
    }
    with tempfile.TemporaryFile() as log, running(node_command(parameters), log) as process:
        rclpy.init()
        try:
            load(rclpy.create_node("soak"), Chain.from_urdf("panda"), process.pid, seconds)
        finally:
            rclpy.try_shutdown()


if __name__ == "__main__":
    main()
