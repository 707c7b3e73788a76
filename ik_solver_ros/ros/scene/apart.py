"""Run functions in a process of their own.

Assimp and the conversion of a large message hold the GIL for long, so no thread will do.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from ik_solver_ros.errors import IKError

_T = TypeVar("_T")


class Apart:
    """For one thread. The process starts when first needed, and ends with this one."""

    def __init__(self) -> None:
        self._process: Any = None

    def call(self, function: Callable[..., _T], *arguments: object) -> _T:
        """The result of a module's function. What it raises comes as an `IKError`."""
        if self._process is None or self._process.poll() is not None:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # `-m` searches the working folder first, which may hold the unbuilt source.
                cwd=os.path.dirname(sys.executable),
                # Ctrl-C is for the node.
                start_new_session=True,
            )
        try:
            pickle.dump((function, arguments), self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()
            outcome: tuple[_T, str] = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            raise IKError("the process that was reading it died") from None
        result, fault = outcome
        if fault:
            raise IKError(fault)
        return result

    def close(self) -> None:
        """End the process, and with it any call in hand. Any thread may do this."""
        if process := self._process:
            process.kill()
            process.wait()


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A library may print.
    os.nice(5)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            try:
                outcome = function(*arguments), ""
            except Exception as error:
                outcome = None, str(error) or repr(error)
            pickle.dump(outcome, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()


if __name__ == "__main__":
    _serve()
