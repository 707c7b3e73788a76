import json
import subprocess
import sys

import pytest

from ik_solver_ros.cli.main import main
from support.logs import own_words


@pytest.fixture
def run(capsys):
    def call(line, code=0):
        assert main(line.split()) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else out + err

    return call


@pytest.fixture
def process(tmp_path):
    def call(line, code=0):
        command = [sys.executable, "-m", "ik_solver_ros", *line.split()]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=180)
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout + own_words(done.stderr)

    return call


@pytest.fixture
def streams(capsys):
    def call(line, code=0):
        assert main(line.split()) == code
        return capsys.readouterr()

    return call


@pytest.fixture
def save(tmp_path):
    def write(text):
        (tmp_path / "arm.urdf").write_text(text)
        return tmp_path / "arm.urdf"

    return write
