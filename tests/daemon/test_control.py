import contextlib
import socket
import stat
import threading

import pytest

from midiconv import MidiconvError
from midiconv.daemon.control import MAX_CLIENTS, ControlServer, ask


def refuse(_request):
    raise MidiconvError("No such preset.")


@pytest.fixture
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("s") / "c.sock"  # a socket's path must be short


@pytest.fixture
def server(path):
    server = ControlServer(str(path), {"echo": lambda request: request, "refuse": refuse})
    done = threading.Event()

    def loop():
        while not done.wait(0.005):
            server.poll()

    thread = threading.Thread(target=loop)
    thread.start()
    yield server
    assert thread.is_alive()
    done.set()
    thread.join()
    server.close()


def connect(path):
    client = socket.socket(socket.AF_UNIX)
    client.connect(str(path))
    return client


def test_a_command_is_answered_on_a_socket_closed_to_others(server, path):
    assert ask(str(path), "echo", name="lead") == {"command": "echo", "name": "lead"}
    assert stat.S_IMODE(path.stat().st_mode) == 0o660
    with pytest.raises(MidiconvError, match="No such preset"):
        ask(str(path), "refuse")


@pytest.mark.parametrize(
    "junk", [b"\xff\xfe\n", b"[]\n", b'{"command": []}\n', b'{"command": "x"}\n', b"[" * 1024]
)
def test_a_garbled_request_gets_an_error(junk, server, path):
    with connect(path) as client:
        client.sendall(junk)
        assert b"takes only the commands" in client.recv(1000)


def test_silent_clients_keep_nobody_waiting(server, path):
    with contextlib.ExitStack() as clients:
        for _ in range(3 * MAX_CLIENTS):
            clients.enter_context(connect(path)).send(b'{"comm')
        assert ask(str(path), "echo") == {"command": "echo"}


def test_a_live_daemon_keeps_its_socket(server, path):
    with pytest.raises(MidiconvError, match="another midiconv"):
        ControlServer(str(path), {})
    assert ask(str(path), "echo")


def test_a_dead_daemons_socket_is_taken_over_but_no_other_file(path):
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(path))
    with pytest.raises(MidiconvError, match="not running"):
        ask(str(path), "status")
    ControlServer(str(path), {}).close()
    path.write_text("mine")
    with pytest.raises(MidiconvError, match="in the way"):
        ControlServer(str(path), {})
    assert path.read_text() == "mine"
