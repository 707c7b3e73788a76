"""The browser view in a real headless Chromium."""

import io
import re
import signal
import sys
import threading

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")
pytest.importorskip("viser", reason="the view's dependencies are not installed")

import trimesh
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState
from visualization_msgs.msg import MarkerArray

from ik_solver_ros import Chain
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.transport.messages import read_pose
from ik_solver_ros.viewer.shapes import link_shapes
from support import robots
from support.forward import Forward
from support.graph import UR5E_HOME
from support.oracle import errors
from support.plant import Plant
from support.trees import HANDS, TWO_ARMS

UR5E = Chain.from_urdf("ur5e")
MIDDLE = np.array([500, 300])


def serve(ros, *arguments):
    view = ros.run(
        [sys.executable, "-m", "ik_solver_ros", "view", "--port", "0", *arguments], False
    )
    url = ros.until(lambda: re.search(r"http://127\.0\.0\.1:\d+", view.log()), view.log)[0]
    return view, url


def stop(node):
    node.process.send_signal(signal.SIGINT)
    node.process.wait(60)


def open_page(ros, browser, url, text="idle"):
    page = browser.new_page(viewport={"width": 1000, "height": 600})
    ros.callback(page.close)
    page.goto(url)
    says(ros, page, text)
    return page


def fields(page):
    return page.eval_on_selector_all("input, textarea", "all => all.map(each => each.value)")


def picture(page):
    from PIL import Image

    return np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), int)


def blue_arrow(page):
    """From the middle of the page, where the handle is, down to the head of its z arrow."""
    red, _, blue = picture(page)[MIDDLE[1] : MIDDLE[1] + 200, MIDDLE[0]].T
    below = np.flatnonzero((red < 90) & (blue > 200))
    return [0, below[-1] - 10] if len(below) and below[-1] > 70 else None


def on_screen(tip, point, length=UR5E.length):
    """Where a point is on the page, while the camera looks at the tip as it does at first."""
    back = length * np.array([0.75, -1.25, 0.5])
    ahead = -back / np.linalg.norm(back)
    right = np.cross(ahead, (0, 0, 1)) / np.hypot(*ahead[:2])
    seen = np.array([right, np.cross(ahead, right), ahead]) @ (point - tip - back)
    return MIDDLE + MIDDLE[1] / np.tan(0.4) * seen[:2] / seen[2]


def orange_pixels(page):
    red, green, blue = picture(page)[200:].T
    return np.count_nonzero((red > green + 20) & (green > blue + 30))


def arm_pixels(page):
    """How much of the scene, clear of the panels, has any colour. The base link has none."""
    return np.count_nonzero(np.ptp(picture(page)[220:, :550], axis=2) > 40)


def says(ros, page, text):
    ros.until(lambda: any(text in field for field in fields(page)), lambda: fields(page))


def meanwhile(ros, action):
    """Keep a Plant publishing during a slow call to the browser, or its states would go stale."""
    done = threading.Event()
    spinner = threading.Thread(target=ros.until, args=(done.is_set,))
    spinner.start()
    try:
        return action()
    finally:
        done.set()
        spinner.join()


def test_h3_dragging_the_target_moves_the_arm_but_a_click_or_a_broken_drag_does_not(ros, browser):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    targets = ros.listen(PoseStamped, f"{node.name}/target_pose")
    forward = ros.enter_context(Forward(int(serve(ros, "--attach", node.name)[1].split(":")[2])))
    page = open_page(ros, browser, f"http://localhost:{forward.port}")
    arrow = np.array(ros.until(lambda: blue_arrow(page)), float)
    page.mouse.move(*(MIDDLE + arrow), steps=2)
    page.mouse.down()
    page.mouse.move(*(MIDDLE + arrow + [0, 1]))
    page.mouse.up()

    page.mouse.down()
    forward.cut()
    ros.until(lambda: forward.connections)
    says(ros, page, "idle")
    page.mouse.move(*(MIDDLE + 1.6 * arrow), steps=2)
    page.mouse.up()

    # The page's messages stay in order, so nothing came before this one.
    page.get_by_text("Target to tip").click()
    ros.until(lambda: targets)
    assert len(targets) == 1
    np.testing.assert_allclose(read_pose(targets[0].pose), UR5E.forward(UR5E_HOME), atol=1e-9)

    page.mouse.move(*(MIDDLE + arrow), steps=2)
    page.mouse.down()
    page.mouse.move(*(MIDDLE + 1.6 * arrow), steps=4)
    page.mouse.up()

    def moved():
        """In the tool's frame as it was at first."""
        return (np.linalg.inv(UR5E.forward(UR5E_HOME)) @ UR5E.forward(states[-1].position))[:3, 3]

    ros.until(lambda: np.linalg.norm(moved()) > 0.05)
    node.until_status(ArmStatus.REACHED)
    assert moved()[2] > 0.05
    assert np.abs(moved()[:2]).max() < 0.005
    ros.until(lambda: "reached the target" in fields(page))


@pytest.mark.slow
def test_a_box_can_be_dragged_into_the_arm_and_the_page_says_what_touches(ros, browser):
    node = ros.simulate(avoid_collisions=True, floor_height=0.0)
    sent = ros.listen(MarkerArray, f"{node.name}/obstacles")
    page = open_page(ros, browser, serve(ros, "--attach", node.name)[1])
    says(ros, page, "mm from the floor")
    assert orange_pixels(page) < 100
    page.get_by_text("Add a box").click()
    ros.until(lambda: sent and orange_pixels(page) > 1000)

    # By the y arrow of the box's handle, to where the tip is.
    tip, box = UR5E.forward(UR5E_HOME)[:3, 3], read_pose(sent[-1].markers[0].pose)[:3, 3]
    x, y, z = box
    page.mouse.move(*on_screen(tip, np.array([x, y + 0.13, z])), steps=2)
    page.mouse.down()
    page.mouse.move(*on_screen(tip, np.array([x, tip[1] + 0.13, z])), steps=4)
    page.mouse.up()
    says(ros, page, "touches box/0")
    page.get_by_text("Remove the box").click()
    ros.until(lambda: not any("box/0" in field for field in fields(page)))


@pytest.mark.slow
def test_a_real_arm_is_only_watched_and_names_are_plain_text(ros, browser):
    name = "&lt;img src=x id=injected&gt; **bold**"
    text = robots.urdf(*robots.six_joint_arm()).replace('"l7"', f'"{name}"')
    node = ros.start(robot_description=text, feedback_timeout=60.0)
    plant = Plant(ros, Chain.from_urdf(text).joint_names, [0.3] * 6)
    page = open_page(ros, browser, serve(ros, "--attach", node.name)[1])
    assert "base → <img src=x id=injected> **bold**" in fields(page)
    assert page.locator("#injected").count() == 0
    assert any("watching only" in text for text in fields(page))
    assert not page.get_by_text("Target to tip").is_visible()
    assert not plant.commands
    page.close()  # Two pages draw at half the speed.

    page = open_page(ros, browser, serve(ros, "--attach", node.name, "--allow-hardware")[1])
    meanwhile(ros, page.get_by_text("Target to tip").click)
    ros.until(lambda: plant.commands)


@pytest.mark.slow
def test_h3_the_page_shows_and_sends_only_what_it_has_been_told(ros, browser):
    """One page lives through it all, since pages are slow to open."""
    shared = f"{ros.namespace}/joint_states"

    def start(**parameters):
        remaps = [f"joint_states:={shared}"]
        parameters = {"urdf": "ur5e", "feedback_timeout": 60.0} | parameters
        return ros.start(namespace="/left", remaps=remaps, **parameters)

    def shows_nothing(reason):
        says(ros, page, reason)
        ros.until(lambda: not button.is_visible())
        ros.until(lambda: arm_pixels(page) == 0)

    def target_to_tip():
        says(ros, page, f"from {shared}")
        count = len(targets)
        meanwhile(ros, button.click)
        ros.until(lambda: len(targets) > count)
        assert errors(read_pose(targets[-1].pose), UR5E.forward(plant.q))[0] < 0.01

    node = start()
    targets = ros.listen(PoseStamped, f"{node.name}/target_pose")
    # Where the node would read if it were not remapped, another arm stands elsewhere.
    decoy = ros.node.create_publisher(JointState, "left/joint_states", 10)
    elsewhere = JointState(name=UR5E.joint_names, position=[0.5] * 6)
    ros.node.create_timer(0.05, lambda: decoy.publish(elsewhere))
    view, url = serve(ros, "--attach", node.name, "--allow-hardware")
    page = open_page(ros, browser, url, "unknown: the node is waiting")
    button = page.get_by_text("Target to tip")
    assert not button.is_visible()
    assert arm_pixels(page) == 0

    plant = Plant(ros, UR5E.joint_names, UR5E_HOME, node="unconnected")
    target_to_tip()
    ros.until(lambda: meanwhile(ros, lambda: arm_pixels(page)) > 2000)

    # The node would wait a minute, and meanwhile goes on publishing the old pose.
    node.enable(False)
    plant.silent = True
    shows_nothing(f"unknown: nothing on {shared}")
    plant.move_by_hand(np.add(UR5E_HOME, 0.3))
    plant.silent = False
    target_to_tip()

    stop(node)
    shows_nothing("unknown: the node is silent")
    node = start(tip_link="wrist_3_link")
    shows_nothing("another robot or chain")
    stop(node)
    plant.move_by_hand(UR5E_HOME)
    start()
    target_to_tip()
    assert len(targets) == 3
    assert "Traceback" not in view.log()


def test_view_starts_its_own_arm_and_stops_cleanly(ros):
    view, _ = serve(ros, "planar3")
    view.process.send_signal(signal.SIGINT)
    assert view.process.wait(60) == 0
    assert "Traceback" not in view.log()


def test_meshes_are_drawn_when_found_and_a_skeleton_when_not(tmp_path):
    (tmp_path / "arm_description" / "meshes").mkdir(parents=True)
    trimesh.creation.box((1, 2, 3)).export(tmp_path / "arm_description/meshes/there.stl")
    text = robots.urdf(robots.joint(), robots.joint(xyz=(1, 0, 0)))
    for link, file in (("l1", "gone"), ("l2", "there")):
        mesh = f'<mesh filename="package://arm_description/meshes/{file}.stl" scale="2 2 2"/>'
        text = text.replace(
            f'<link name="{link}"/>',
            f'<link name="{link}"><visual><geometry>{mesh}</geometry></visual></link>',
        )
    (tmp_path / "arm_description/arm.urdf").write_text(text)
    shapes, skeletons = link_shapes(
        Chain.from_urdf(tmp_path / "arm_description/arm.urdf").robot, []
    )
    assert skeletons == 1
    assert shapes["l2"][0][0].extents.tolist() == [2, 4, 6]
    assert shapes["l1"][-1][0].extents[0] == pytest.approx(1)


def test_each_hand_has_a_handle_to_drag(ros, browser, tmp_path):
    node = ros.start(urdf="two_arms", output="simulated", avoid_collisions=True, floor_height=0)
    statuses = [ros.listen(ArmStatus, f"{node.name}/{hand}/status") for hand in HANDS]
    page = open_page(ros, browser, serve(ros, "--attach", node.name)[1])
    homes = TWO_ARMS.forward(TWO_ARMS.home)

    def pixel(pose, along):
        """Of a point on a handle's own x."""
        point = pose[:3, 3] + along * 0.25 * TWO_ARMS.length * pose[:3, 0]
        return on_screen(homes[:, :3, 3].mean(axis=0), point, TWO_ARMS.length)

    def is_red(place):
        red, green, _ = picture(page)[round(place[1]), round(place[0])]
        return red > 200 and green < 90

    for home, own, other in zip(homes, statuses, statuses[::-1], strict=True):
        ros.until(lambda home=home: is_red(pixel(home, 0.87)))
        before = other[-1].target
        page.mouse.move(*pixel(home, 0.87), steps=2)
        page.mouse.down()
        page.mouse.move(*pixel(home, 1.37), steps=3)
        page.mouse.up()
        wanted = home[:3, 3] + 0.5 * 0.25 * TWO_ARMS.length * home[:3, 0]
        ros.until(
            lambda own=own, wanted=wanted: (
                own[-1].state == ArmStatus.REACHED
                and np.linalg.norm(read_pose(own[-1].target)[:3, 3] - wanted) < 0.01
            ),
            lambda own=own: own[-1],
        )
        assert other[-1].target == before
    says(ros, page, "reached the target")
    page.screenshot(path=tmp_path / "both_dragged.png")
