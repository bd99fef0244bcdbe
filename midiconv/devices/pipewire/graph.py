"""Asking a PipeWire server for its devices, with its own program `pw-dump`."""

import json
import os
import subprocess
from collections import Counter
from dataclasses import dataclass
from typing import Any

# It answers in a few hundredths of a second, unless the server is frozen.
ANSWER_TIMEOUT_S = 3.0
# A node's class, our direction, and the direction of the ports that we would join.
_CLASSES = {
    "Audio/Source": ("input", "output"),
    "Audio/Source/Virtual": ("input", "output"),
    "Audio/Sink": ("output", "input"),
}
_DEFAULTS = {"input": "default.audio.source", "output": "default.audio.sink"}


@dataclass(frozen=True)
class Node:
    name: str
    description: str  # what the desktop calls it
    direction: str  # "input" or "output"
    channels: int
    card: str  # shared by the inputs and outputs of one interface; "" for a virtual device
    is_default: bool


@dataclass(frozen=True)
class Graph:
    version: str
    sample_rate: int
    min_block: int  # in frames: the server delivers no less at a time
    nodes: tuple[Node, ...]


def read_graph() -> Graph | None:
    """None if no server answers, or if `pw-dump` is missing."""
    try:
        dump = subprocess.run(
            ["pw-dump", "--no-colors"], capture_output=True, timeout=ANSWER_TIMEOUT_S, check=True
        )
        # If the graph changes meanwhile, further lists follow the first.
        objects, _ = json.JSONDecoder().raw_decode(dump.stdout.decode(errors="replace"))
        return parse_graph(objects)
    except (OSError, subprocess.SubprocessError, ValueError, LookupError, TypeError):
        return None


def parse_graph(objects: list[dict[str, Any]]) -> Graph:
    settings = {
        entry["key"]: entry.get("value")
        for each in objects
        for entry in each.get("metadata") or ()
        if entry.get("subject") == 0
    }
    return Graph(
        version=next((info["version"] for _, info in _of_type(objects, "Core")), ""),
        sample_rate=int(settings.get("clock.force-rate") or settings.get("clock.rate") or 48_000),
        min_block=int(
            settings.get("clock.force-quantum") or settings.get("clock.min-quantum") or 0
        ),
        nodes=_nodes(objects, settings),
    )


def _nodes(objects: list[dict[str, Any]], settings: dict[str, Any]) -> tuple[Node, ...]:
    ports = Counter(
        (int(info["props"].get("node.id", -1)), info["direction"])
        for _, info in _of_type(objects, "Port")
        if "audio" in info["props"].get("format.dsp", "")
    )
    nodes = []
    for number, info in _of_type(objects, "Node"):
        props = info["props"]
        direction, side = _CLASSES.get(props.get("media.class"), ("", ""))
        if not ports[number, side] or "node.name" not in props:
            continue
        name, default = str(props["node.name"]), settings.get(_DEFAULTS[direction])
        is_default = isinstance(default, dict) and default.get("name") == name
        if target := os.environ.get("PIPEWIRE_NODE"):  # PipeWire's own way to choose
            is_default = target in (name, str(props.get("object.serial")))
        nodes.append(
            Node(
                name=name,
                description=str(props.get("node.description") or name),
                direction=direction,
                channels=ports[number, side],
                card=str(props.get("device.id", "")),
                is_default=is_default,
            )
        )
    return tuple(nodes)


def _of_type(objects: list[dict[str, Any]], kind: str) -> list[tuple[int, dict[str, Any]]]:
    wanted = f"PipeWire:Interface:{kind}"
    return [(o["id"], o["info"]) for o in objects if o.get("type") == wanted and o.get("info")]
