import os
import sys
from pathlib import Path

import pytest

# `colcon test` starts in the source folder, whose unbuilt package would hide the installed one.
ROOT = Path(__file__).resolve().parents[1]
sys.path.sort(key=lambda entry: Path(entry).resolve() == ROOT)
# For `support`. Humble's pytest has no `pythonpath` option.
sys.path.insert(0, str(ROOT / "test"))

from ik_solver_ros.ros.client.isolation import isolate  # noqa: E402

# Before anything can start ROS: no test may reach a robot. Nor may it hear another process's
# /clock or /tf, so each of xdist's workers draws until it has a domain that no other can take.
WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
SHARES = min(int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")), 16)
while isolate() % SHARES != WORKER % SHARES:
    pass
# A field of the wrong type passes on the ROS from PyPI, and aborts the node on one from apt.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"


def pytest_sessionfinish(session, exitstatus):
    """colcon takes pytest's own code for a run without tests as a success."""
    if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
        print("\nno test was collected", file=sys.stderr)
        session.exitstatus = pytest.ExitCode.USAGE_ERROR


@pytest.fixture
def ros(tmp_path):
    """Real nodes and a real client, in a namespace of this test's own."""
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    from support.graph import Graph

    with Graph(tmp_path) as graph:
        yield graph
