"""A viser server that only its own page, in a browser on this machine, can talk to.

viser checks no origin and has no hook for it. So the check goes into the call with which viser
starts its websockets server.
"""

import contextlib
import io
import re
import sys
from collections.abc import Callable
from http import HTTPStatus
from typing import Any

import viser
import websockets.asyncio.server

from ik_solver_ros.errors import IKError

HOST = "127.0.0.1"
# Any port, since ssh may forward another. No other name, since its owner can point it here.
_LOCAL = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)


class PrivateServer(viser.ViserServer):  # type: ignore[misc]
    """Raises rather than serve unguarded."""

    def __init__(self, port: int) -> None:
        self._reported: set[str] = set()
        serve, guarded = websockets.asyncio.server.serve, []

        def guarded_serve(*arguments: Any, **options: Any) -> Any:
            options["process_request"] = self._guard(options.get("process_request"))
            guarded.append(True)
            return serve(*arguments, **options)

        module: Any = websockets.asyncio.server
        module.serve = guarded_serve
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                super().__init__(HOST, port, label="ik_solver_ros", verbose=False)
        finally:
            module.serve = serve
        if not guarded:
            self.close()
            raise IKError(
                f"with viser {viser.__version__} the view cannot keep other web sites out, so it "
                'will not start: pip install "viser==1.1.1"'
            )

    def request_share_url(self, verbose: bool = True) -> None:
        """Never open a public tunnel, whatever a page asks for."""

    def close(self) -> None:
        """Stop serving."""
        with contextlib.redirect_stdout(io.StringIO()):
            self.stop()

    def _guard(self, answer: Callable[[Any, Any], Any] | None) -> Callable[[Any, Any], Any]:
        def process_request(connection: Any, request: Any) -> Any:
            # First, even for a refusal: it is also what keeps websockets from logging tracebacks.
            response = None if answer is None else answer(connection, request)
            if reason := _objection(request):
                if reason not in self._reported:
                    self._reported.add(reason)
                    print(f"Refused a request: {reason}.", file=sys.stderr, flush=True)
                return connection.respond(HTTPStatus.FORBIDDEN, f"Refused: {reason}.\n")
            if response is not None:
                # In another site's frame, the page would take clicks that were not meant for it.
                response.headers["Content-Security-Policy"] = "frame-ancestors 'none'"
            return response

        return process_request


def _objection(request: Any) -> str:
    host = ",".join(request.headers.get_all("Host"))
    if not _LOCAL.fullmatch(host):
        return "the view answers only as 127.0.0.1 or localhost"
    # A browser always names the page that opens a websocket. Other programs are trusted.
    if request.headers.get_all("Origin") not in ([], [f"http://{host}"]):
        return "it came from a page that is not the view's own"
    # viser's options can make its page load a recording from anywhere, and run scripts in it.
    typed = request.headers.get_all("Sec-Fetch-Site") in (["none"], ["same-origin"])
    if "?" in request.path and not typed:
        return "a link from another site may not set the page's options"
    return ""
