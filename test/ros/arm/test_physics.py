"""The real node in a closed loop with MuJoCo: position servos, gravity, a payload and a wall."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")
pytest.importorskip("mujoco", reason="MuJoCo is not installed")

import mujoco
from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import JointState

from ik_solver_ros import make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.poses import quaternion_of
from support.driving import FAR, HOME, NAMES, SimulatedClock
from support.graph import UR5E_HOME, stamped
from support.moves import assert_comes_to_rest
from support.oracle import errors
from support.robots import words
from support.samples import UR5E

PAYLOAD, WALL = 3.0, HOME[1, 3] - 0.25
STIFFNESS = [6000, 6000, 6000, 1500, 1500, 1500]


def model_xml():
    """Links of 2 kg, with a ball for the payload. Only that can touch the wall."""
    bodies = ""
    route = UR5E.robot.route(UR5E.base, UR5E.tip)
    for joint, _ in route:
        x, y, z, w = quaternion_of(joint.origin)
        bodies += f'<body pos="{words(joint.origin[:3, 3])}" quat="{w} {x} {y} {z}">'
        if joint.moves:
            bodies += f'<joint name="{joint.name}" axis="{words(joint.axis)}" armature="0.3"/>'
            bodies += '<geom size="0.05" mass="2" contype="0" conaffinity="0"/>'
    servos = "".join(
        f'<position joint="{name}" kp="{kp}" kv="{0.04 * kp}" forcerange="-300 300"/>'
        for name, kp in zip(NAMES, STIFFNESS, strict=True)
    )
    return f"""<mujoco><option timestep="0.002" integrator="implicitfast"/><worldbody>
        <geom type="box" size="2 0.1 2" pos="0 {WALL - 0.15} 0"/>
        {bodies}<geom size="0.05" mass="{PAYLOAD}"/>{"</body>" * len(route)}
        </worldbody><actuator>{servos}</actuator></mujoco>"""


class Physics:
    """Each command moves the simulation on by a tick, so a busy machine only slows it."""

    def __init__(self, ros):
        self.model = mujoco.MjModel.from_xml_string(model_xml())
        self.data = mujoco.MjData(self.model)
        self.data.qpos[:] = self.data.ctrl[:] = UR5E_HOME
        mujoco.mj_step(self.model, self.data, 1000)
        self.commands, self.positions, self._idle = [], [], 0
        self._clock = SimulatedClock(ros, 0.01, running=False)
        self._states = ros.node.create_publisher(JointState, "joint_states", 10)
        ros.node.create_subscription(JointState, "ik_solver/joint_command", self._command, 100)
        ros.node.create_timer(0.005, self._run_while_silent)

    @property
    def tool(self):
        return UR5E.forward(self.data.qpos)

    def push(self):
        """Newtons against the wall."""
        force, total = np.zeros(6), 0.0
        for contact in range(self.data.ncon):
            mujoco.mj_contactForce(self.model, self.data, contact, force)
            total += force[0]
        return total

    def _command(self, message):
        self.data.ctrl[:] = message.position
        self.commands.append(np.array(message.position))
        self._idle = 0
        self._advance()

    def _run_while_silent(self):
        self._idle += 1
        if self._idle > 8:
            self._advance()

    def _advance(self):
        mujoco.mj_step(self.model, self.data, 5)
        self.positions.append(self.data.qpos.copy())
        self._states.publish(JointState(name=NAMES, position=self.data.qpos.tolist()))
        self._clock.advance()


@pytest.fixture
def loop(ros):
    node = ros.start(
        urdf="ur5e", use_sim_time=True, max_acceleration=2.0, max_jerk=200.0, jog_timeout=0.5
    )
    physics = Physics(ros)
    node.until_status(ArmStatus.IDLE)
    return node, physics


def test_a_loaded_arm_arrives_smoothly_and_its_sag_never_adds_up(ros, loop):
    node, physics = loop
    assert 0.004 < np.abs(physics.data.qpos - UR5E_HOME).max() < 0.02
    node.move(stamped(FAR))
    assert errors(physics.tool, FAR)[0] < 0.02
    assert np.abs(np.diff(physics.positions, 2, axis=0)).max() / 0.01**2 < 10

    # Near FAR the elbow is almost straight, and braking alone lowers the tool five times as far.
    node.move(stamped(HOME))
    twist = TwistStamped()
    for sign in (1, -1) * 3:
        twist.twist.linear.x = 0.05 * sign
        node.send(twist)
        # On a fast machine the whole jog fits between two statuses.
        ros.more(physics.commands, 1)
        ros.more(node.statuses, 2)
        node.until_status(ArmStatus.IDLE)
    assert UR5E.forward(physics.commands[-1])[2, 3] == pytest.approx(HOME[2, 3], abs=2e-4)
    assert_comes_to_rest(UR5E, physics.commands, acceleration=2.0, jerk=200.0)


def test_r10_an_arm_that_meets_a_wall_stops_pushing(ros, loop):
    node, physics = loop
    pushes = []
    ros.node.create_timer(0.005, lambda: pushes.append(physics.push()))
    node.send(stamped(make_pose((0, -0.6, 0)) @ HOME))
    node.until_status(ArmStatus.STOPPED, "is not following")
    ros.until(lambda: "braking" not in node.statuses[-1].message)
    ros.more(physics.positions, 100)
    assert max(pushes) > 200
    assert physics.push() < 30
    assert np.abs(physics.commands[-1] - physics.data.qpos).max() < 0.02
    assert_comes_to_rest(UR5E, physics.commands, acceleration=2.0, jerk=200.0)
