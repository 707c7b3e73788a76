"""Which pages in a real Chromium may talk to the view's server."""

import functools
import http.server
import threading
from types import SimpleNamespace

import pytest

pytest.importorskip("viser", reason="the view's dependencies are not installed")

import viser
import websockets.asyncio.server

from ik_solver_ros.errors import IKError
from ik_solver_ros.viewer.server import PrivateServer
from support.forward import Forward

OPENS = """([url, protocol]) => new Promise(resolve => {
    const socket = new WebSocket(url, [protocol]);
    socket.onopen = () => { resolve(true); socket.close(); };
    socket.onerror = () => resolve(false);
})"""


@pytest.fixture(scope="module")
def port():
    server = PrivateServer(0)
    yield server.get_port()
    server.close()


@pytest.fixture(scope="module")
def other_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "index.html").write_text("<iframe sandbox=allow-scripts srcdoc=nameless></iframe>")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, args=(0.02,), daemon=True).start()
        yield site.server_port
        site.shutdown()


@pytest.fixture(scope="module")
def page(browser, port):
    page = browser.new_page()
    yield page
    page.close()


def opens(frame, host):
    return frame.evaluate(OPENS, [f"ws://{host}", f"viser-v{viser.__version__}"])


def test_h4_another_site_cannot_open_the_websocket(page, port, other_site, capfd):
    for name in ("127.0.0.1", "localhost"):
        page.goto(f"http://{name}:{other_site}")
        assert not opens(page, f"127.0.0.1:{port}")
        assert not opens(page, f"localhost:{port}")
    assert page.frames[1].evaluate("origin") == "null"
    assert not opens(page.frames[1], f"127.0.0.1:{port}")
    printed = capfd.readouterr().err
    assert printed.count("a page that is not the view's own") == 1
    assert "Traceback" not in printed


def test_h4_a_name_that_is_rebound_to_this_machine_gets_nothing(page, port):
    assert page.goto(f"http://rebound.test:{port}").status == 403
    assert page.evaluate("origin") == f"http://rebound.test:{port}"
    assert not opens(page, f"rebound.test:{port}")


def test_h4_another_site_cannot_frame_the_page_or_set_its_options(page, port, other_site):
    page.goto(f"http://127.0.0.1:{other_site}")
    with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
        page.evaluate(
            "url => { document.body.innerHTML = `<iframe src=${url}></iframe>`; }",
            f"http://127.0.0.1:{port}",
        )
    link = f"http://127.0.0.1:{port}/?playbackPath=http://127.0.0.1:{other_site}/recording"
    with page.expect_navigation() as followed:
        page.evaluate("url => { location = url; }", link)
    assert followed.value.status == 403


def test_h4_the_views_own_pages_connect_also_through_a_forwarded_port(page, port):
    with Forward(port) as forward:
        for host in (f"127.0.0.1:{port}", f"localhost:{port}", f"localhost:{forward.port}"):
            assert page.goto(f"http://{host}/?darkMode", wait_until="commit").status == 200
            assert opens(page, host)


def test_h4_a_viser_that_slips_past_the_check_is_not_served(monkeypatch):
    bound_early = SimpleNamespace(server=SimpleNamespace(serve=websockets.asyncio.server.serve))
    monkeypatch.setattr("viser.infra._infra.websockets", SimpleNamespace(asyncio=bound_early))
    with pytest.raises(IKError, match="cannot keep other web sites out"):
        PrivateServer(0)
