"""A SolveIK service that does nothing: the floor for a round trip through rclpy."""

import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException

from ik_solver_ros.srv import SolveIK

if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("empty")
    node.create_service(SolveIK, "~/solve_ik", lambda _, response: response)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)
