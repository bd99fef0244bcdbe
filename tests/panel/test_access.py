"""Who gets in, against the real command. No daemon runs, so a request that passes gives 503."""

import contextlib
import os
import pty
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from midiconv.errors import ConfigError
from midiconv.panel.address import Address, parse_address, reachable_at
from midiconv.panel.connections import MAX_CONNECTIONS
from midiconv.panel.tokens import token_file
from tests.panel.quiet_rig import QuietRig
from tests.panel.serving import PATIENCE_S, Panel
from tests.support.command import MIDICONV, midiconv

NAME = socket.gethostname().partition(".")[0]
ROUTES = "status events schema settings drop preset save panic mute record devices takes".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    with QuietRig(tmp_path_factory.mktemp("rig")) as rig:
        yield rig.panel
        assert rig.panel.token not in rig.panel.stop()


@pytest.mark.parametrize("route", [*ROUTES, "takes/take-1.mid", "unknown", "status/", ""])
def test_every_route_needs_the_token(panel, route):
    for method in ("GET", "POST", "HEAD", "OPTIONS", "DELETE"):
        assert panel.request(method, f"/api/{route}", token=False).status == 401
    for wrong in ("", panel.token[:-1], panel.token + "a", "%C3%A9%FF"):
        assert panel.get(f"/api/{route}?token={wrong}", token=False).status == 401
        assert (
            panel.get(f"/api/{route}", headers={"Authorization": f"Bearer {wrong}"}).status == 401
        )


def test_the_token_goes_in_a_header_or_the_address(panel):
    assert panel.get("/api/schema").status == 200
    assert panel.get(f"/api/schema?token={panel.token}", token=False).status == 200
    assert panel.get("/api/unknown").status == 404
    assert panel.get("/api/panic").status == 405


@pytest.mark.parametrize(
    "path",
    ["/%61pi/schema", "//api/schema", "/x/../api/schema", "/../routes.py", "/%2e%2e/feed.py"],
)
def test_no_other_spelling_leads_to_a_route_or_a_file(panel, path):
    assert panel.get(path, token=False).status in (401, 404)


@pytest.mark.parametrize(
    "host", ["localhost", "192.168.1.20:8440", "[fd00::2]:80", NAME, f"{NAME.upper()}.local.:8440"]
)
def test_the_machines_own_names_are_let_in(panel, host):
    assert (
        panel.post("/api/panic", headers={"Host": host, "Origin": f"http://{host}"}).status == 503
    )


@pytest.mark.parametrize(
    "host", ["evil.test", f"{NAME}.evil.test", "127.0.0.1.evil.test", "a@localhost", "", "[::1"]
)
def test_other_hosts_are_refused(panel, host):
    for path in ("/", "/api/schema"):
        assert panel.get(path, headers={"Host": host}).status == 403


@pytest.mark.parametrize("origin", ["http://evil.test", "null", "http://127.0.0.1:1", ""])
def test_other_origins_are_refused(panel, origin):
    for method, path in (("POST", "/api/panic"), ("GET", "/api/events")):
        assert panel.request(method, path, headers={"Origin": origin}).status == 403


def test_answers_keep_the_token_out_of_referrers_and_caches(panel):
    for answer in (panel.get("/api/schema"), panel.get("/api/status", token=False)):
        assert answer.headers["Referrer-Policy"] == "no-referrer"
        assert answer.headers["Cache-Control"] == "no-store"
        assert "default-src 'self'" in answer.headers["Content-Security-Policy"]


def test_a_large_request_is_refused_whether_or_not_it_gives_its_length(panel):
    assert panel.post("/api/settings", b" " * 20_000).status == 413
    assert panel.post("/api/settings", iter([b" " * 10_000] * 2)).status == 413
    assert panel.post("/api/settings", headers={"Content-Length": str(10**12)}).status == 413


@pytest.mark.parametrize(
    "body", [b"{", b"[]", b"\xff", b"[" * 9000, b'{"name": "\\ud800"}', b"{}", b'{"name": 1}']
)
def test_a_malformed_request_is_explained(panel, body):
    answer = panel.post("/api/save", body)
    assert answer.status == 400
    assert "must be" in answer.json["error"]


def test_silent_connections_are_limited_and_lock_nobody_out(panel):
    with contextlib.ExitStack() as stack:
        events = stack.enter_context(panel.events())
        silent = [
            stack.enter_context(socket.create_connection(("127.0.0.1", panel.port), PATIENCE_S))
            for _ in range(MAX_CONNECTIONS + 5)
        ]
        assert panel.get("/api/schema").status == 200
        silent[0].settimeout(5)  # well before a silent one's time is up
        with contextlib.suppress(ConnectionResetError):
            assert silent[0].recv(1) == b""
        assert [events.read()[0] for _ in range(3)] == ["offline"] * 3


def test_the_token_is_private_and_lasts_until_it_is_replaced():
    with Panel() as panel:
        first = panel.token
        assert token_file().stat().st_mode & 0o777 == 0o600
        busy = midiconv("panel", "--listen", f"127.0.0.1:{panel.port}", "--new-token")
        assert (busy.returncode, "another port" in busy.stderr) == (1, True)
        panel.stop()
        token_file().chmod(0o644)
        assert panel.start().token == first
        assert token_file().stat().st_mode & 0o777 == 0o600
        panel.stop()
        assert panel.start("--new-token").token != first
        assert panel.get(f"/api/schema?token={first}", token=False).status == 401


def test_an_emptied_token_file_opens_nothing():
    token_file().parent.mkdir()
    token_file().touch()
    with Panel() as panel:
        assert panel.get("/api/schema?token=", token=False).status == 401


def test_a_terminal_gets_a_qr_code():
    ours, theirs = pty.openpty()
    command = [*MIDICONV, "panel", "--listen", "0"]
    with subprocess.Popen(command, stdout=theirs, env=os.environ | {"PYTHONUTF8": "1"}) as process:
        os.close(theirs)
        lines = []
        try:
            with os.fdopen(ours, encoding="utf-8") as terminal:
                while "For a phone" not in (line := terminal.readline()):
                    lines.append(line)
        finally:
            process.terminate()
    assert "http://127.0.0.1:" in lines[0]
    assert sum("█" in line for line in lines) > 12


def test_the_journal_does_not_get_the_token():
    ours, theirs = os.pipe()
    journal = {"JOURNAL_STREAM": f"{os.fstat(theirs).st_dev}:{os.fstat(theirs).st_ino}"}
    command = [*MIDICONV, "panel", "--listen", "0"]
    with subprocess.Popen(command, stdout=theirs, env=os.environ | journal) as process:
        os.close(theirs)
        with os.fdopen(ours) as output:
            printed = output.readline()
            process.terminate()
            printed += output.read()
    assert "service address" in printed
    assert token_file().read_text().strip() not in printed


STOPPED_EARLY = """
import signal, socket, sys, weakref
from midiconv.panel.server import serve

def ready():  # An exception that a signal raises in a finalizer is lost, as it is in an import.
    weakref.finalize(set(), signal.raise_signal, int(sys.argv[1]))

signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
serve(socket.create_server(("127.0.0.1", 0)), "127.0.0.1", "token", "", ready)
"""


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_stop_while_the_server_is_starting_ends_it_quietly(how):
    command = [sys.executable, "-c", STOPPED_EARLY, str(int(how))]
    result = subprocess.run(command, capture_output=True, timeout=PATIENCE_S, check=False)
    assert (result.returncode, result.stderr) == (0, b"")


def test_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    with Panel(host="[::1]") as panel:
        assert panel.base == f"http://[::1]:{panel.port}"
        assert panel.get("/api/schema").status == 200


def test_a_wildcard_is_shown_as_addresses_that_a_phone_can_open(monkeypatch):
    own = ["127.0.0.1", ("fe80::1", 0, 2), ("fd00::2", 0, 0), "172.17.0.1", "192.168.1.20"]
    adapter = SimpleNamespace(ips=[SimpleNamespace(ip=ip) for ip in own])
    monkeypatch.setattr("ifaddr.get_adapters", lambda: [adapter])
    monkeypatch.setattr(socket, "gethostname", lambda: "Pi")
    four, six = ([*map(str, reachable_at(Address(host, 80)))] for host in ("0.0.0.0", "::"))
    assert four == ["192.168.1.20:80", "172.17.0.1:80", "pi.local:80"]
    assert six == [*four[:2], "[fd00::2]:80", "pi.local:80"]


def test_addresses_default_to_the_loopback():
    assert parse_address("9000") == parse_address(":9000") == ("127.0.0.1", 9000)
    assert parse_address("[::]") == ("::", 8440)
    for wrong in ("a:b", "host:70000", "::1", "a b:1", "a\n:1", "%h:1"):
        with pytest.raises(ConfigError, match="HOST:PORT"):
            parse_address(wrong)


def test_help_needs_no_extra_and_a_missing_one_is_explained():
    script = "import sys; sys.modules.update(uvicorn=None, starlette=None, pydantic=None)\n"
    script += "from midiconv.cli.main import main; main()"
    helped, refused = (
        subprocess.run([sys.executable, "-c", script, "panel", *flag], capture_output=True)
        for flag in (["--help"], [])
    )
    assert b"127.0.0.1:8440" in helped.stdout
    assert (refused.returncode, b"midiconv[panel]" in refused.stderr) == (1, True)
