"""What users wrote and stored for the first release still works, unchanged."""

from pathlib import Path

import pytest
import yaml

from ik_solver_ros.ros.client.isolation import node_command
from ik_solver_ros.ros.parameters.table import DEFAULTS, checked
from support.examples import assert_commands_print_what_they_show, assert_python_prints_its_comments

FOLDER = Path(__file__).parent / "version_1"


def stored(file):
    return yaml.safe_load((FOLDER / file).read_text())["/**/ik_solver"]["ros__parameters"]


def test_the_examples(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert_python_prints_its_comments(FOLDER / "examples.md", capsys)
    assert_commands_print_what_they_show(FOLDER / "examples.md", capsys)


def test_the_defaults_have_stayed():
    for name, value in stored("ik_solver.yaml").items():
        assert checked(name, value) == getattr(DEFAULTS, name)


@pytest.mark.parametrize("file", ["ik_solver.yaml", "ros2_control.yaml"])
def test_the_node_takes_every_value_of_a_parameter_file(ros, file):
    command = node_command({"urdf": "ur5e"}, [f"__ns:={ros.namespace}"])
    node = ros.run([*command, "--params-file", str(FOLDER / file)])
    assert node.get(*stored(file)) == list(stored(file).values())
