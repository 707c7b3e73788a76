"""Run the examples on a Markdown page."""

import re
import shlex

from ik_solver_ros.cli.main import main


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


def assert_python_prints_its_comments(page, capsys):
    code = "\n".join(blocks(page, "python"))
    exec(code, {})
    expected = re.findall(r"^print\(.*\)  # (.*)$", code, re.M)
    assert expected
    assert capsys.readouterr().out.splitlines() == expected


def assert_commands_print_what_they_show(page, capsys):
    examples = re.findall(r"^\$ \./run (.*)\n([^$]*)", "".join(blocks(page, "console")), re.M)
    assert examples
    for command, shown in examples:
        main(shlex.split(command))
        printed, (start, dots, _) = capsys.readouterr().out, shown.partition("...\n")
        assert (printed[: len(start)] if dots else printed) == start
