"""The node as a process, with a plant on the far side of its topics."""

from builtin_interfaces.msg import Time
from rosgraph_msgs.msg import Clock

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.msg import ArmStatus
from support.graph import UR5E_HOME
from support.limits import assert_within_limits
from support.plant import Plant
from support.samples import UR5E

NAMES, HOME = UR5E.joint_names, UR5E.forward(UR5E_HOME)
FAR = make_pose((0, 0.5, 0)) @ HOME
# The plant shares a thread with the test, so a busy machine must not look like a fault.
PATIENT = {"feedback_timeout": 5.0, "max_following_error": 3.0, "trajectory_buffer": 0.07}


def start(ros, q=UR5E_HOME, order=None, robot="ur5e", **parameters):
    parameters = PATIENT | parameters
    node = ros.start(urdf=robot, command_joints=order or [], **parameters)
    names = Chain.from_urdf(robot).joint_names
    plant = Plant(ros, names, q, parameters.get("output", "joint_state"), order)
    node.until_status(ArmStatus.IDLE)
    return node, plant


def until_silent(ros, node, plant):
    """Wait until no command has come over several status messages."""
    count = -1
    while count != len(plant.commands):
        count = len(plant.commands)
        ros.more(node.statuses, 5)


def assert_smooth_to_rest(plant, chain=UR5E):
    assert_within_limits(chain, [*plant.commands, plant.commands[-1]], 0.01)


class SimulatedClock:
    """/clock, moved on by `step` seconds that often; or by hand, if `running` is false."""

    def __init__(self, ros, step, running=True):
        self.now, self.step = 100.0, step
        self._publisher = ros.node.create_publisher(Clock, "/clock", 10)
        if running:
            ros.node.create_timer(step, self.advance)

    def stamp(self):
        sec, nanosec = divmod(round(1e9 * self.now), 10**9)
        return Time(sec=sec, nanosec=nanosec)

    def advance(self):
        self.now += self.step
        self._publisher.publish(Clock(clock=self.stamp()))
