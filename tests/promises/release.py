"""The files kept from a release, and comparing with them. They are never edited."""

import json
from pathlib import Path

RELEASE = Path(__file__).with_name("0.1.0")
# The default guitar has gained two notes, from drop D down to drop C, and lost none.
WIDENED = {("tracking.lowest_note", 38): 36}


def kept(name):
    return json.loads((RELEASE / name).read_text())


def losses(promised, present, path=""):
    """What `present` has dropped or changed. Tables may grow, but not by anything required."""
    if not (isinstance(promised, dict) and isinstance(present, dict)):
        if isinstance(promised, int) and path.startswith(("/tracking.", "/settings/")):
            promised = WIDENED.get((path.rpartition("/")[2], promised), promised)
        return [] if promised == present else [f"{path} was {promised!r} and is {present!r}"]
    lost = [f"{path}/{name} is gone" for name in promised if name not in present]
    for name, value in present.items():
        if name in promised:
            lost += losses(promised[name], value, f"{path}/{name}")
        elif name == "required" or (isinstance(value, dict) and value.get("required")):
            lost.append(f"{path}/{name} is newly required")
    return lost


def key_paths(value, path=""):
    """Every key in a JSON value, such as "notes.key"."""
    if isinstance(value, list):
        return {found for each in value for found in key_paths(each, path)}
    if not isinstance(value, dict):
        return set()
    inner = {found for key, each in value.items() for found in key_paths(each, f"{path}{key}.")}
    return inner | {path + key for key in value}
