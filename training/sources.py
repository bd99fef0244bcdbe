"""Gathering the material for training, and other material for validation."""

from pathlib import Path

import numpy as np

from training.material import Material, read_guitars, read_noises, read_scores
from training.modelled import model_guitar, plain_guitar
from training.soundfonts import sample_guitars

MODELLED_GUITARS = {False: 90, True: 12}


def gather(folder: Path, soundfont: Path | None, validation: bool) -> Material:
    rng = np.random.default_rng(int(validation))
    return Material(
        recorded=read_guitars(folder, validation),
        sampled=sample_guitars(soundfont) if soundfont else [],
        modelled=[model_guitar(rng) for _ in range(MODELLED_GUITARS[validation])],
        plain=[plain_guitar(rng) for _ in range(MODELLED_GUITARS[validation] // 2 + 1)],
        noises=read_noises(folder),
        scores=read_scores(folder, validation),
    )
