"""Telling PipeWire what a stream wants. Its ALSA and JACK layers listen only to the environment."""

import contextlib
import json
import os
from collections.abc import Iterator

from midiconv.devices.pipewire.graph import read_graph

# The ALSA device gives surround positions to streams of these widths. Inputs are then joined by
# position and not by number.
_SURROUND_WIDTHS = (1, 2, 4, 5, 6, 8)
# A JACK program locks the size of the server's cycle while it runs, and a mere `node.latency` does
# not move it. Cycles of 1024 frames would overflow an ALSA buffer of four small blocks.
_BLOCK = "node.force-quantum"

Request = contextlib.AbstractContextManager[None]


def unpositioned_width(channels: int) -> int:
    """The narrowest stream that has the first `channels` inputs in their own order."""
    while channels in _SURROUND_WIDTHS:
        channels += 1
    return channels


def stream_request(node: str, capture_block: int) -> Request:
    """While an ALSA stream opens. With no `node`, it follows the desktop's default.

    `capture_block` is in frames at the server's rate, or 0 for a stream that only plays.
    """
    wishes: dict[str, object] = {"application.name": "midiconv"}
    if capture_block:
        wishes |= {"stream.dont-remix": True, _BLOCK: capture_block}
    if node:
        # After an unplug it must stop, and not move to the laptop's microphone or speakers.
        wishes |= {"target.object": node, "node.dont-reconnect": True, "node.dont-fallback": True}
        wishes["state.restore-target"] = False
    # Older versions read only the second.
    variables = {name: _added_to(name, wishes) for name in ("PIPEWIRE_ALSA", "PIPEWIRE_PROPS")}
    return _environment(variables | ({"PIPEWIRE_NODE": node} if node else {}))


def block_request(block_size: int) -> Request:
    """While a client of the JACK layer opens. The user's own, as by `pw-jack -p`, stands."""
    if os.environ.keys() & {"PIPEWIRE_LATENCY", "PIPEWIRE_QUANTUM"} or not (graph := read_graph()):
        return contextlib.nullcontext()
    frames = max(block_size, graph.min_block)
    return _environment(
        {
            "PIPEWIRE_LATENCY": f"{frames}/{graph.sample_rate}",
            "PIPEWIRE_PROPS": _added_to("PIPEWIRE_PROPS", {_BLOCK: frames}),
        }
    )


def _added_to(variable: str, wishes: dict[str, object]) -> str:
    """The user's own properties come last, and so win."""
    theirs = os.environ.get(variable, "").strip().removeprefix("{").removesuffix("}")
    return f"{{ {json.dumps(wishes, ensure_ascii=False)[1:-1]} {theirs} }}"


@contextlib.contextmanager
def _environment(variables: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
