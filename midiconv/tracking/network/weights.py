"""The weights that ship, as `make train` wrote them."""

from pathlib import Path

import numpy as np

from midiconv.dsp.records import Samples
from midiconv.errors import MidiconvError
from midiconv.tracking.network.register import GUITAR, Register

WEIGHTS = Path(__file__).with_name("weights.npz")
# The same, trained on with basses and extended guitars, and pruned. They miss more of a strum.
LOW_WEIGHTS = WEIGHTS.with_name("low-weights.npz")
DECISION_WEIGHTS = WEIGHTS.with_name("decision-weights.npz")


def shipped_weights(register: Register = GUITAR) -> dict[str, Samples]:
    return read_weights(WEIGHTS if register == GUITAR else LOW_WEIGHTS)


def read_weights(path: Path) -> dict[str, Samples]:
    try:
        with np.load(path, allow_pickle=False) as stored:
            return dict(stored)
    except Exception as error:  # a damaged archive can fail to open in many ways
        raise MidiconvError(
            f"Cannot read the network's weights, {path}. Install midiconv again."
        ) from error
