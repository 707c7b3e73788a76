"""Parse the command line and run one command."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ik_solver_ros.cli.arguments import parse
from ik_solver_ros.errors import IKError, NoAnswerError

BAD_INPUT, NO_ANSWER, INTERRUPTED = 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    """The exit code: 0 done, 1 not solved, 2 bad input, 3 no answer from the node."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    # Each command imports only what it needs, so most work without ROS or matplotlib.
    module, _, function = arguments.run.partition(":")
    try:
        code: int = getattr(import_module(f"ik_solver_ros.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except IKError as error:
        print(f"ik-solver: {error}", file=sys.stderr)
        return NO_ANSWER if isinstance(error, NoAnswerError) else BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return code
