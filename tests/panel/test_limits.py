"""What a silent or stalled browser, or a stalled daemon, may keep hold of."""

import asyncio
import contextlib
import socket
import threading

import pytest
import uvicorn
from starlette.responses import StreamingResponse

from midiconv.daemon.control import NotRunning
from midiconv.panel import connections
from midiconv.panel.link import MAX_WAITING, Link, Overloaded
from tests.panel.serving import PATIENCE_S
from tests.support.jack_rig import wait_for


async def flood(scope, receive, send):
    async def chunks():
        while True:
            yield bytes(4096)
            await asyncio.sleep(0)

    await StreamingResponse(chunks())(scope, receive, send)


@pytest.fixture
def browser(monkeypatch, request):
    """A connection to a server that soon loses patience, and those that the server still has.

    Its first bytes are sent before the server starts, so that a busy machine cannot make them late.
    """
    monkeypatch.setattr(connections, "PATIENCE_S", 0.3)
    options = {"http": connections.Connection, "lifespan": "off", "ws": "none", "log_config": None}
    server = uvicorn.Server(uvicorn.Config(flood, **options))
    listener = socket.create_server(("127.0.0.1", 0))
    thread = threading.Thread(target=server.run, args=([listener],))
    with socket.create_connection(listener.getsockname(), PATIENCE_S) as client:
        client.sendall(request.param)
        thread.start()
        yield client, server.server_state.connections
    server.should_exit = True
    thread.join()


def sending(data):
    return pytest.mark.parametrize("browser", [data], indirect=True, ids=[""])


@sending(b"GET / HTTP/1.1\r\n")
def test_a_request_that_never_ends_is_dropped(browser):
    client, _ = browser
    with contextlib.suppress(ConnectionResetError):
        assert client.recv(1) == b""


@sending(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
def test_a_browser_that_stops_reading_is_dropped(browser):
    client, still_open = browser
    assert client.recv(1) == b"H"
    wait_for(lambda: not still_open)


def test_requests_to_a_stalled_daemon_do_not_pile_up(config_home):
    path = str(config_home / "stalled.sock")

    async def ask_too_often(daemon):
        link = Link(path)
        waiting = [asyncio.create_task(link.ask("status")) for _ in range(MAX_WAITING)]
        await asyncio.sleep(0)
        with pytest.raises(Overloaded):
            await link.ask("status")
        daemon.close()
        await asyncio.gather(*waiting, return_exceptions=True)
        with pytest.raises(NotRunning):  # so the places are free again
            await link.ask("status")

    with socket.create_server(path, family=socket.AF_UNIX) as daemon:
        asyncio.run(ask_too_often(daemon))
