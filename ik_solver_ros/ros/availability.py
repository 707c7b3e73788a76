"""Say what is missing where ROS 2 cannot be used."""

import importlib

from ik_solver_ros.errors import IKError

_NEEDED = (
    "rclpy",
    "diagnostic_msgs.msg",
    "geometry_msgs.msg",
    "sensor_msgs.msg",
    "std_srvs.srv",
    "trajectory_msgs.msg",
    "visualization_msgs.msg",
)


def require_ros() -> None:
    """Raise unless rclpy, the standard messages and this package's own types can be imported."""
    for module in _NEEDED:
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise IKError(
                f"ROS 2 is missing ({error}). PyPI has it only for x86-64 Linux and Python 3.10 to "
                "3.13; elsewhere, install ROS 2 and build this package with colcon"
            ) from None
    try:
        importlib.import_module("ik_solver_ros.srv")
    except ImportError:
        raise IKError(
            "this package's service types are missing, because ROS 2 was not found when it was "
            "built; source ROS 2 and build it with colcon"
        ) from None
