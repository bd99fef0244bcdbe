"""`midiconv panel` as a subprocess, and a small client for it."""

import contextlib
import http.client
import json
import re
import signal
import subprocess
import tempfile
import time
from typing import NamedTuple
from urllib.parse import urlsplit

from tests.support.command import MIDICONV

# Only a guard against a hang.
PATIENCE_S = 60


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def json(self):
        return json.loads(self.content)


class Panel:
    """Starts at once. After `stop`, `start` brings it back on the same port."""

    def __init__(self, *arguments, host="127.0.0.1", env=None):
        self._arguments, self._listen, self._env = arguments, host, env
        self.port, self.process = 0, None
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self, *arguments):
        if self.process and self.process.poll() is None:
            return self
        listen = ("--listen", f"{self._listen}:{self.port}")
        self._errors = tempfile.TemporaryFile("w+")  # noqa: SIM115
        self.process = subprocess.Popen(
            [*MIDICONV, "panel", *listen, *map(str, (*self._arguments, *arguments))],
            stdout=subprocess.PIPE,
            stderr=self._errors,
            text=True,
            env=self._env,
        )
        found = re.search(r"(http://\S+)/\?token=(\S+)", self.process.stdout.readline())
        assert found, self.stop()
        self.url, self.base, self.token = found[0], found[1], found[2]
        self.port = urlsplit(self.url).port
        return self

    def stop(self, how=signal.SIGTERM):
        """Gives what it printed after its address."""
        if self._errors.closed:
            return ""
        self.process.send_signal(how)
        try:
            self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
        with self._errors, self.process.stdout:
            self._errors.seek(0)
            printed = self.process.stdout.read() + self._errors.read()
        assert "Traceback" not in printed, printed
        return printed

    def connect(self):
        host = "::1" if self._listen == "[::1]" else "127.0.0.1"
        return http.client.HTTPConnection(host, self.port, timeout=PATIENCE_S)

    def request(self, method, path, body=None, headers=(), token=True):
        """A dict or a list is sent as JSON."""
        own = {"Authorization": f"Bearer {self.token}"} if token else {}
        data = json.dumps(body) if isinstance(body, dict | list) else body
        with contextlib.closing(self.connect()) as connection:
            connection.request(method, path, data, own | dict(headers))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.request("POST", path, body, **options)

    def events(self):
        return Events(self)


class Events:
    """An open /api/events."""

    def __init__(self, panel):
        self._connection = panel.connect()
        self._connection.request("GET", f"/api/events?token={panel.token}")
        self._response = self._connection.getresponse()
        self.status = self._response.status

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._response.close()
        self._connection.close()

    def read(self):
        kind, data, _ = (self._response.readline().decode().partition(": ")[2] for _ in range(3))
        return kind.strip(), json.loads(data)

    def until(self, kind, condition=lambda _: True):
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            found, content = self.read()
            if found == kind and condition(content):
                return content
        raise TimeoutError(f"no such {kind} event")
