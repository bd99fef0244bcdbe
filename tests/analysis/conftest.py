import itertools

import pytest
import soundfile

from midiconv.analysis.take import analyze_file
from midiconv.config.schema import Config
from tests.support.takes import RATE


@pytest.fixture
def analyzed(tmp_path):
    numbers = itertools.count()

    def analyze(wave, rate=RATE, interval=0.0, **settings):
        path = tmp_path / f"take-{next(numbers)}.wav"
        soundfile.write(path, wave, rate, subtype="FLOAT")
        return analyze_file(path, Config.model_validate(settings), interval)

    return analyze
