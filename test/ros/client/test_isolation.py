"""The demos and the tests stay on this machine."""

import os

import pytest

from ik_solver_ros.ros.client.isolation import isolate


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return os.environ


@pytest.mark.parametrize(
    ("middleware", "installed", "kept"),
    [
        ("rmw_cyclonedds_cpp", True, True),
        ("rmw_cyclonedds_cpp", False, False),
        ("rmw_zenoh_cpp", True, False),
    ],
)
def test_a_middleware_is_kept_only_if_it_is_there_and_can_be_confined(
    environment, tmp_path, middleware, installed, kept
):
    (tmp_path / "share" / (middleware if installed else "other")).mkdir(parents=True)
    environment.update(RMW_IMPLEMENTATION=middleware, AMENT_PREFIX_PATH=str(tmp_path))
    isolate()
    assert ("RMW_IMPLEMENTATION" in environment) is kept


def test_nothing_that_widens_discovery_is_left(environment):
    environment.update(
        ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET",
        ROS_LOCALHOST_ONLY="0",
        ROS_STATIC_PEERS="robot.invalid",
        CYCLONEDDS_URI="file:///nowhere.xml",
    )
    assert environment["ROS_DOMAIN_ID"] != str(isolate())
    assert not environment.keys() & {"ROS_STATIC_PEERS", "CYCLONEDDS_URI"}
    assert environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    assert environment.get("ROS_LOCALHOST_ONLY") != "0"


def test_the_variable_that_this_ros_reads_is_set(ros):
    """Only Humble's rcl cannot name the range; and the others warn of Humble's variable."""
    with open("/proc/self/maps") as mapped:
        library = next(line.split()[-1] for line in mapped if line.rstrip().endswith("/librcl.so"))
    with open(library, "rb") as file:
        knows_range = b"ROS_AUTOMATIC_DISCOVERY_RANGE" in file.read()
    assert os.environ.get("ROS_LOCALHOST_ONLY") == (None if knows_range else "1")
