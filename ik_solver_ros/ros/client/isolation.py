"""Run a node where it cannot reach a real robot: on this machine, in a DDS domain of its own."""

import contextlib
import importlib.util
import os
import random
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO

import yaml

from ik_solver_ros.errors import IKError

# Each of these can carry discovery beyond this machine.
_WIDENING = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS_LOCALHOST_ONLY",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)
# These are known to keep to localhost when told to. Zenoh, for one, goes where its router does.
_CONFINABLE = ("rmw_fastrtps_cpp", "rmw_cyclonedds_cpp")


def isolate() -> int:
    """Confine this process and its children to localhost and an unused domain; return that."""
    usual = os.environ.get("ROS_DOMAIN_ID", "0")
    domains = [domain for domain in range(30, 100) if str(domain) != usual]
    domain = next(filter(_is_unused, random.SystemRandom().sample(domains, len(domains))), None)
    if domain is None:
        raise IKError("every DDS domain from 30 to 99 is in use on this machine")
    for name in _WIDENING:
        os.environ.pop(name, None)
    if not _can_confine(os.environ.get("RMW_IMPLEMENTATION", "")):
        os.environ.pop("RMW_IMPLEMENTATION", None)
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    if not _heeds_discovery_range():
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return domain


def node_command(parameters: Mapping[str, object], remaps: Sequence[str] = ()) -> list[str]:
    """The command that starts the node with these parameters and remappings."""
    command = [sys.executable, "-m", "ik_solver_ros.ros.main", "--ros-args"]
    for name, value in parameters.items():
        style = '"' if isinstance(value, str) else None
        text = yaml.safe_dump(value, default_style=style, default_flow_style=True, width=2**30)
        if value != []:  # ROS cannot tell the type of an empty list.
            command += ["-p", f"{name}:={text.splitlines()[0]}"]
    return command + [word for remap in remaps for word in ("-r", remap)]


@contextlib.contextmanager
def running(
    command: Sequence[str], log: IO[bytes] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """A child process that is interrupted, and if need be killed, on the way out."""
    # `-m` searches the working folder first, which may hold the package's unbuilt source.
    process = subprocess.Popen(command, stdout=log, stderr=log, cwd=os.path.dirname(sys.executable))
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(20.0)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def unwind_on_signals() -> None:
    """Make SIGINT and SIGTERM raise KeyboardInterrupt, so that `running` leaves no node behind."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)


def _can_confine(middleware: str) -> bool:
    """It must also be in the ROS that is sourced: the one from PyPI has only Fast DDS."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    installed = any(Path(prefix, "share", middleware).is_dir() for prefix in prefixes)
    return middleware in _CONFINABLE and installed


def _heeds_discovery_range() -> bool:
    """Humble does not, and later releases warn of its variable. The module came with the range."""
    rclpy = importlib.util.find_spec("rclpy")
    return bool(
        rclpy and rclpy.origin and Path(rclpy.origin).with_name("event_handler.py").exists()
    )


def _is_unused(domain: int) -> bool:
    """The first participants of a domain hold these ports, by the RTPS standard."""
    for participant in range(4):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            try:
                probe.bind(("127.0.0.1", 7410 + 250 * domain + 2 * participant))
            except OSError:
                return False
    return True
