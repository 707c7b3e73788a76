import re
import signal
import subprocess
import sys

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from rcl_interfaces.msg import Parameter, ParameterValue
from rcl_interfaces.srv import DescribeParameters, SetParameters
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from ik_solver_ros import Chain, Status, make_pose
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.client.isolation import node_command
from ik_solver_ros.ros.parameters.table import SPECS
from ik_solver_ros.ros.transport.qos import LATCHED
from support import robots


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"urdf": "nothing.urdf"}, "no file or bundled robot"),
        ({"robot_description": "<robot><link></robot>"}, "not well-formed"),
        ({"robot_description": "ur5e"}, "not well-formed"),
        ({"urdf": "ur5e", "tip_link": "hand"}, "unknown link 'hand'"),
        ({"urdf": "ur5e", "rate": 0}, "rate"),
        ({"urdf": "ur5e", "use_sim_time": 1}, "use_sim_time"),
        ({"urdf": "ur5e", "speed_scale": 1.5}, "speed_scale"),
        ({"urdf": "ur5e", "rate": "fast"}, "rate must be a finite number"),
        ({"urdf": "ur5e", "output": "teleport"}, "unknown output 'teleport'"),
        ({"urdf": "planar2", "output": "simulated", "initial_positions": [0.0]}, "2 values"),
        ({"urdf": "planar2", "command_joints": ["joint1"]}, "leaves out joint2"),
        ({"urdf": "planar2", "locked_joints": ["joint1"]}, "1 names, but locked_positions has 0"),
    ],
)
def test_a_bad_start_is_one_line_and_a_failing_exit(ros, parameters, cause):
    node = ros.start(wait=False, **parameters)
    assert node.process.wait(60) == 2
    (line,) = node.log().splitlines()
    assert cause in line


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_signal_exits_cleanly(ros, stop):
    node = ros.simulate()
    node.process.send_signal(stop)
    assert node.process.wait(60) == 0
    assert "Traceback" not in node.log()


def test_the_robot_can_come_from_the_latched_topic(ros):
    text = '<?xml version="1.0" encoding="UTF-8"?>' + robots.urdf(*robots.six_joint_arm())
    ros.node.create_publisher(String, "robot_description", LATCHED).publish(String(data=text))
    assert ros.start(output="simulated").statuses[-1].tip_link == "l7"


def test_ctrl_c_while_waiting_for_the_robot(ros):
    node = ros.start(wait=False)
    ros.until(lambda: "waiting for a URDF" in node.log())
    node.process.send_signal(signal.SIGINT)
    assert node.process.wait(60) == 0


def test_the_simulated_arm_starts_regular_and_publishes_every_moving_joint(ros):
    finger = robots.joint("prismatic", extra='<mimic joint="j6" multiplier="0.01" offset="0.5"/>')
    text = robots.urdf(
        *robots.six_joint_arm(),
        finger,
        extra=robots.branch([robots.joint(limits=(1, 2))], prefix="head_"),
    )
    ros.start(robot_description=text, tip_link="l7", output="simulated")
    state = ros.more(ros.listen(JointState, "joint_states"), 1)[0]
    named = dict(zip(state.name, state.position, strict=True))
    assert list(named) == ["j1", "j2", "j3", "j4", "j5", "j6", "j8", "head_j1"]
    assert (named["j8"], named["head_j1"]) == (pytest.approx(0.01 * named["j6"] + 0.5), 1)
    assert Chain.from_urdf(text, tip="l7").singularity(state.position[:6]).margin > 0.5


def test_parameters_are_described_and_bad_changes_are_refused(ros):
    node = ros.simulate()
    request = DescribeParameters.Request(names=list(SPECS))
    described = ros.call(
        DescribeParameters, f"{node.name}/describe_parameters", request
    ).descriptors
    assert [d.description for d in described] == [spec.description for spec in SPECS.values()]
    for name, value, cause in (
        ("speed_scale", 2, "0.001 to 1"),
        ("max_acceleration", float("nan"), "max_acceleration"),
        ("method", "guess", "known: dls"),
        ("rest_posture", [0.0], "6 values"),
        ("rest_posture", None, "cannot be unset"),
        ("rate", 50.0, "read-only"),
    ):
        result = node.set(name, value)
        assert not result.successful
        assert cause in result.reason
    assert node.set("speed_scale", 1).successful


def test_without_ros_the_node_says_what_is_missing(tmp_path):
    script = (
        "import sys; sys.modules['rclpy'] = None; from ik_solver_ros.ros.main "
        "import main; sys.exit(main())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.returncode == 2
    assert done.stderr.startswith("ik_node: ROS 2 is missing")


def test_a_misspelt_parameter_is_pointed_out(ros):
    assert "did you mean max_linear_speed" in ros.simulate(max_linear_sped=0.1).log()


def broken(ros, method, **parameters):
    """A node in which a method that runs on another thread raises."""
    python, _, _, *arguments = node_command(parameters, [f"__ns:={ros.namespace}"])
    script = (
        f"from ik_solver_ros import *; {method} = lambda *_: 1 / 0; "
        "from ik_solver_ros.ros.main import main; main()"
    )
    return ros.run([python, "-c", script, *arguments])


def test_an_error_beside_the_control_loop_is_answered_and_stops_the_arm(ros):
    node = broken(ros, "Solver.solve_all", urdf="ur5e", output="simulated")
    request = ik_request(make_pose((0.4, 0.2, 0.3)))
    request.all_solutions = True
    response = node.solve(request)
    assert (response.success, response.status) == (False, Status.NOT_CONVERGED)
    assert response.message.startswith("an internal error: ZeroDivisionError")
    node.until_status(text="internal error")
    assert node.solve(ik_request(make_pose((0.4, 0.2, 0.3)))).success

    node = broken(ros, "Scene.clearance", urdf="ur5e", output="simulated", avoid_collisions=True)
    ros.until(lambda: re.search(r"ERROR.*Traceback(.|\n)*ZeroDivisionError", node.log()))


def test_a_request_that_rclpy_chokes_on_does_not_end_the_node(ros):
    node = ros.simulate()
    client = ros.node.create_client(SetParameters, f"{node.name}/set_parameters")
    ros.until(client.service_is_ready)
    nonsense = Parameter(name="speed_scale", value=ParameterValue(type=42))
    client.call_async(SetParameters.Request(parameters=[nonsense]))
    node.until_status(text="internal error")
    assert node.set("speed_scale", 0.5).successful
