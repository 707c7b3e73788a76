"""The docs' examples run, and say what the product does."""

import json
import re

import pytest
import yaml

from ik_solver_ros.ros.client.isolation import node_command
from ik_solver_ros.ros.parameters.table import DEFAULTS, SPECS, checked
from support.examples import assert_commands_print_what_they_show, assert_python_prints_its_comments
from support.robots import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/robots.md", "docs/collisions.md", "docs/trees.md"]
)
def test_python_examples_print_what_their_comments_say(page, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert_python_prints_its_comments(ROOT / page, capsys)


@pytest.mark.parametrize("page", ["README.md", "docs/cli.md"])
def test_command_examples_print_what_they_show(page, capsys):
    assert_commands_print_what_they_show(ROOT / page, capsys)


def test_documented_parameters_are_the_declared_ones():
    text = (ROOT / "docs/ros-interface.md").read_text().split("## Parameters")[1]
    for part, live in zip(text.split("while the node runs"), (False, True), strict=True):
        declared = []
        for name, spec in SPECS.items():
            allowed = ", ".join(f"`{choice}`" for choice in spec.choices)
            allowed = "{:g} to {:g}".format(*spec.limits) if spec.limits else allowed
            if spec.live is live:
                declared.append(
                    (name, json.dumps(getattr(DEFAULTS, name)), allowed, spec.description)
                )
        assert re.findall(r"^\| `(\w+)` \| `(.*?)` \| (.*?) \| (.*) \|$", part, re.M) == declared


def test_the_parameter_file_lists_every_parameter_at_its_default():
    text = (ROOT / "config/ik_solver.yaml").read_text()
    assert [
        name for name in re.findall(r"^    (?:# )?(\w+): ", text, re.M) if name in SPECS
    ] == list(SPECS)
    for name, value in yaml.safe_load(text)["/**/ik_solver"]["ros__parameters"].items():
        assert checked(name, value) == getattr(DEFAULTS, name)


@pytest.mark.parametrize(
    ("file", "output"),
    [("ik_solver.yaml", "joint_state"), ("ros2_control.yaml", "joint_trajectory")],
)
def test_the_node_starts_with_each_parameter_file(ros, file, output):
    command = node_command({"urdf": "ur5e"}, [f"__ns:={ros.namespace}"])
    node = ros.run([*command, "--params-file", str(ROOT / "config" / file)])
    assert node.statuses[-1].output == output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert page.read_text().startswith("# ")
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
