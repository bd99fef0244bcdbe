"""PipeWire's own devices, in place of the one ALSA device that leads to them all."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from midiconv.devices.pipewire.graph import Graph
from midiconv.devices.portaudio.device import PIPEWIRE, Device, Direction


def find_gateway(devices: Sequence[Device]) -> Device | None:
    """It is listed only while a server runs."""
    return next((d for d in devices if (d.name, d.system) == ("pipewire", "ALSA")), None)


def with_nodes(
    devices: Sequence[Device], gateway: Device, graph: Graph, direction: Direction
) -> list[Device]:
    # ALSA does not say where its default leads. A card or another server has another width.
    twins = [d for d in devices if (d.name, d.channels) == ("default", gateway.channels)]
    others = [device for device in devices if device not in (gateway, *twins)]
    has_the_default = not any(device.is_default and device.name == "default" for device in others)
    nodes = [node for node in graph.nodes if node.direction == direction]
    nodes.sort(key=lambda node: not node.is_default)
    namesakes = Counter(node.description for node in nodes)
    found = [
        replace(
            gateway,
            name=node.description + (f" [{node.name}]" if namesakes[node.description] > 1 else ""),
            system=PIPEWIRE,
            channels=min(node.channels, gateway.channels),
            sample_rate=graph.sample_rate,
            is_default=node.is_default and has_the_default,
            node=node.name,
            card=node.card,
            aliases=tuple(d.name for d in (gateway, *twins)) if node is nodes[0] else (),
            min_block=graph.min_block,
        )
        for node in nodes
    ]
    if found and has_the_default:
        others = [replace(device, is_default=False) for device in others]
    return found + others
