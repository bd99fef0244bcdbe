import numpy as np
import pytest

from midiconv.demo.string import render
from midiconv.tracking.decoder import decision
from midiconv.tracking.network.weights import DECISION_WEIGHTS, read_weights
from tests.support.takes import RATE
from tests.tracking.decoder.hearing import OPEN_G, hear, strum, tracker_for

CHORD = render(strum(OPEN_G), RATE)


@pytest.mark.parametrize("span", [(36, 88), (28, 88)])
def test_the_verdicts_are_those_of_the_weights_for_each_keys_own_cues(span):
    tracker = tracker_for(span=span)
    tracker.process(CHORD[: round(0.36 * RATE)])
    state, weights = tracker.source._state, read_weights(DECISION_WEIGHTS)
    keys, planes = state.activations.keys, state.decision.planes
    rows = [planes[plane, decision.MARGIN + step :][:keys] for plane, step in decision.TAPS]
    units = np.vstack([*rows, np.tile(state.decision.common[:, None], keys)])
    for name in ("first", "second"):
        units = np.maximum(weights[name] @ units + weights[f"{name}_bias"][:, None], 0)
    verdicts = weights["last"] @ units + weights["last_bias"][:, None]
    assert np.ptp(verdicts) > 5
    record = tracker.source._states[0]["decision"]
    decided = [[decision.decide(record, key, verdict) for key in range(keys)] for verdict in (0, 1)]
    assert np.array(decided) == pytest.approx(verdicts, abs=1e-3)


def test_the_response_moves_the_notes_of_a_chord():
    fast, balanced, careful = (
        np.mean([note.start_s for note in hear(CHORD, response=response)])
        for response in ("fast", "balanced", "careful")
    )
    assert fast < balanced < careful
