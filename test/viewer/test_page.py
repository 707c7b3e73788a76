"""The browser view in a real headless Chromium."""

import io
import re
import signal
import sys

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")
pytest.importorskip("viser", reason="the view's dependencies are not installed")

import trimesh
from sensor_msgs.msg import JointState

from ik_solver_ros import Chain
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.viewer.shapes import link_shapes
from support import robots
from support.graph import UR5E_HOME
from support.plant import Plant

UR5E = Chain.from_urdf("ur5e")
MIDDLE = np.array([500, 300])


def serve(ros, *arguments):
    view = ros.run(
        [sys.executable, "-m", "ik_solver_ros", "view", "--port", "0", *arguments], False
    )
    url = ros.until(lambda: re.search(r"http://127\.0\.0\.1:\d+", view.log()), view.log)[0]
    return view, url


def open_page(ros, browser, url):
    page = browser.new_page(viewport={"width": 1000, "height": 600})
    ros.callback(page.close)
    page.goto(url)
    ros.until(lambda: any("idle" in text for text in fields(page)))
    return page


def fields(page):
    return page.eval_on_selector_all("input, textarea", "all => all.map(each => each.value)")


def blue_arrow(page):
    """From the middle of the page, where the handle is, down to the head of its z arrow."""
    from PIL import Image

    picture = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), int)
    red, _, blue = picture[MIDDLE[1] : MIDDLE[1] + 200, MIDDLE[0]].T
    below = np.flatnonzero((red < 90) & (blue > 200))
    return [0, below[-1] - 10] if len(below) and below[-1] > 70 else None


def test_dragging_the_target_moves_the_arm(ros, browser):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    page = open_page(ros, browser, serve(ros, "--attach", node.name)[1])
    arrow = np.array(ros.until(lambda: blue_arrow(page)), float)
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

    page = open_page(ros, browser, serve(ros, "--attach", node.name, "--allow-hardware")[1])
    page.get_by_text("Target to tip").click()
    ros.until(lambda: plant.commands)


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
