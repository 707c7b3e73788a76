import sys
from pathlib import Path

import pytest

# `colcon test` starts in the source folder, whose unbuilt package would hide the installed one.
ROOT = Path(__file__).resolve().parents[1]
sys.path.sort(key=lambda entry: Path(entry).resolve() == ROOT)

from ik_solver_ros.ros.client.isolation import isolate  # noqa: E402

# Before anything can start ROS: no test may reach a robot.
isolate()


@pytest.fixture
def ros(tmp_path):
    """Real nodes and a real client, in a namespace of this test's own."""
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    from support.graph import Graph

    with Graph(tmp_path) as graph:
        yield graph
