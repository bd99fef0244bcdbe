"""`midiconv samples`."""

import click

from midiconv.cli.samples.align import align
from midiconv.cli.samples.build import build
from midiconv.cli.samples.match import match
from midiconv.cli.samples.retune import retune


@click.group(commands=[build, retune, align, match], short_help="Make a sampled instrument.")
def samples() -> None:
    """Turn dry recordings into an instrument that swells with the guitar, and does not phase.

    `build` does it all. The others are its steps, and a way to make more layers.
    """
