"""The panel's unit beside the daemon's. It runs as root inside the guest, and nowhere else."""

import http.client
import json
import os
import re
import subprocess
from pathlib import Path

from tests.guest.scenario import (
    MIDICONV,
    SETTINGS,
    TAKES,
    UNIT,
    in_the_guest,
    prepare,
    run,
    tell,
    unit,
)

PORT = 8441
TOKEN = Path("/var/lib/midiconv-panel/panel-token")
FOLDERS = ["/etc/midiconv", "/etc", "/var/lib/midiconv", "/var/lib/midiconv-panel", "/run/midiconv"]
ONE_TAKE = "take-2026-01-01_00-00-00.mid"


def call(token, path, body=None):
    connection = http.client.HTTPConnection("127.0.0.1", PORT, timeout=120)
    method, data = ("GET", None) if body is None else ("POST", json.dumps(body))
    connection.request(method, f"/api/{path}", data, {"Authorization": f"Bearer {token}"})
    response = connection.getresponse()
    return response.status, response.read().decode()


def service(*arguments):
    """The token that the command prints."""
    printed = run(*MIDICONV, "service", *arguments)
    print(printed)
    return re.search(rf"http://\S+:{PORT}/\?token=(\S+)", printed)[1]


def panel_pid():
    return run("systemctl", "show", "--value", "-p", "MainPID", "midiconv-panel").strip()


def mounted_writable(pid):
    return [f for f in FOLDERS if not os.statvfs(f"/proc/{pid}/root{f}").f_flag & os.ST_RDONLY]


def save_a_preset(token):
    call(token, "settings", {"midi.transpose": 7})
    tell("saved", call(token, "save", {"name": "stage", "start": True}))
    tell("file", SETTINGS.read_text())
    tell("file mode", oct(SETTINGS.stat().st_mode & 0o777))


def restart_the_daemon(token):
    pid = panel_pid()
    run("systemctl", "stop", "midiconv")
    tell("with no daemon", call(token, "status")[0])
    run("systemctl", "start", "midiconv")
    tell("after a restart", json.loads(call(token, "settings")[1]))
    tell("same panel", panel_pid() == pid)


def read_a_take(token):
    """Left with the daemon's own account and mask."""
    account = {"user": "midiconv", "group": "audio", "umask": int(unit("UMask"), 8)}
    run("sh", "-c", f"mkdir -p {TAKES} && printf MThd >{TAKES / ONE_TAKE}", **account)
    tell("take", call(token, f"takes/{ONE_TAKE}"))


def main():
    prepare()
    token = service("install", "--panel", "--listen", f"0.0.0.0:{PORT}")
    tell("without the token", call("", "status")[0])
    tell("token mode", oct(TOKEN.stat().st_mode & 0o777))
    pids = {"daemon": unit("MainPID"), "panel": panel_pid()}
    tell("writable", {name: mounted_writable(pid) for name, pid in pids.items()})
    tell("uids", [Path(f"/proc/{pid}").stat().st_uid for pid in pids.values()])
    networks = [Path(f"/proc/{pid}/ns/net").readlink() for pid in (1, pids["daemon"])]
    tell("daemon shares the network", networks[0] == networks[1])
    save_a_preset(token)
    restart_the_daemon(token)
    read_a_take(token)
    os.chown(SETTINGS, 0, 0)
    tell("saving root's file", call(token, "save", {"name": "other"}))
    tell("same token", service("address") == token)
    renewed = service("address", "--new-token")
    tell("old and new token", [call(each, "status")[0] for each in (token, renewed)])
    journal = run("journalctl", "-o", "cat", "-t", "midiconv-panel")
    tell("journal", journal)
    tell("token in the journal", token in journal or renewed in journal)
    print(run(*MIDICONV, "service", "uninstall"))
    tell("units left", [path.name for path in UNIT.parent.rglob("midiconv*.service")])
    tell("panel at the end", panel_pid())


if __name__ == "__main__":
    try:
        in_the_guest(main)
    finally:
        subprocess.run(["journalctl", "--no-pager", "-u", "midiconv-panel"], check=False)
