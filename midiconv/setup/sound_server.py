"""The doctor's check of PipeWire. It says nothing where none runs."""

from collections.abc import Iterator

from midiconv.config.schema import Config
from midiconv.devices.jack.library import is_pipewire
from midiconv.devices.pipewire.graph import read_graph
from midiconv.devices.portaudio.device import PIPEWIRE
from midiconv.devices.portaudio.listing import list_inputs
from midiconv.setup.findings import Finding


def pipewire(config: Config) -> Iterator[Finding]:
    if not (graph := read_graph()):
        return
    server, block_size = f"PipeWire {graph.version}", config.audio.block_size
    if config.audio.backend == "jack" and not is_pipewire():
        yield Finding(
            "warn",
            f"{server} is running, but the JACK library is not its own: put `pw-jack` before "
            "the command (Debian: sudo apt install pipewire-jack), unless you run jackd too.",
        )
    elif not any(node.direction == "input" for node in graph.nodes):
        yield Finding(
            "warn",
            f"{server} has no input: plug in an interface, and in the sound settings give it "
            "a profile with inputs, such as Pro Audio.",
        )
    elif config.audio.backend != "jack" and not any(d.system == PIPEWIRE for d in list_inputs()):
        yield Finding(
            "warn",
            f"{server} is running, but its ALSA device is missing, so inputs may come mixed "
            "and late: install it (Debian: sudo apt install pipewire-alsa).",
        )
    elif graph.min_block > block_size:
        yield Finding(
            "warn",
            f"{server} allows no block under {graph.min_block} frames "
            f"({1e3 * graph.min_block / graph.sample_rate:.0f} ms), so notes come late: run "
            f"`pw-metadata -n settings 0 clock.force-quantum {block_size}`.",
        )
    else:
        yield Finding("ok", f"{server} at {graph.sample_rate} Hz allows {block_size}-frame blocks")
