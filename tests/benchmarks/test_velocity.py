import numpy as np
import soundfile

from tests.benchmarks.accuracy import score_takes
from tests.benchmarks.takes import find_sets
from tests.support.takes import corpus_take

ATTACK_S = 0.1


def test_velocity_rises_with_the_level_of_real_plucks_and_spans_most_of_its_range():
    levels, velocities = [], []
    for take, score in score_takes(find_sets(corpus_take("plucks"))[0]).items():
        audio, rate = soundfile.read(take)
        for label, note in score.hits:
            attack = audio[round(label.onset_s * rate) :][: round(ATTACK_S * rate)]
            levels.append(20 * np.log10(np.abs(attack).max()))
            velocities.append(note.velocity)
    assert np.corrcoef(levels, velocities)[0, 1] > 0.95
    assert min(velocities) <= 32
    assert max(velocities) >= 120
