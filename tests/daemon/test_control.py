import contextlib
import socket
import stat
import threading
import time
import types
from concurrent.futures import ThreadPoolExecutor

import pytest

from midiconv import MidiconvError
from midiconv.daemon import control
from midiconv.daemon.control import MAX_CLIENTS, MAX_REQUEST_BYTES, ControlServer, ask
from tests.support.jack_rig import wait_for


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
    "junk",
    [b"\xff\xfe\n", b"[]\n", b'{"command": []}\n', b'{"command": "x"}\n', b"[" * MAX_REQUEST_BYTES],
    ids=lambda junk: repr(junk[:20]),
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


@pytest.fixture
def swamped(path):
    """A server that is not being polled, with its backlog full."""
    commands = {"echo": lambda request: request}
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(contextlib.closing(ControlServer(str(path), commands)))
        with contextlib.suppress(BlockingIOError):
            while True:
                client = stack.enter_context(socket.socket(socket.AF_UNIX))
                client.setblocking(False)
                client.connect(str(path))
        yield server


def test_a_full_backlog_is_waited_out(swamped, path, monkeypatch):
    refused = threading.Event()
    clock = types.SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: refused.set())
    monkeypatch.setattr(control, "time", clock)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(ask, str(path), "echo")
        wait_for(lambda: refused.is_set() or answer.done())
        wait_for(lambda: swamped.poll() or answer.done())
    assert answer.result() == {"command": "echo"}


def test_a_backlog_that_stays_full_is_a_daemon_that_hangs(swamped, path, monkeypatch):
    monkeypatch.setattr(control, "ANSWER_TIMEOUT_S", 0.05)
    with pytest.raises(MidiconvError, match="does not answer"):
        ask(str(path), "echo")
    with pytest.raises(MidiconvError, match="another midiconv"):
        ControlServer(str(path), {})


def test_a_command_that_is_not_ready_is_run_again(path):
    answers = iter([None, None, {"ready": True}])
    server = ControlServer(str(path), {"slow": lambda _: next(answers)})
    with contextlib.closing(server), connect(path) as client:
        client.sendall(b'{"command": "slow"}\n')
        for _ in range(3):
            server.poll()
        assert client.recv(1000) == b'{"ready": true}\n'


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
