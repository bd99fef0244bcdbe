"""Judging strokes with a look ahead, for files: the notes run AHEAD_FRAMES behind the network.

Every frame that hears a stroke votes for the time at which it began. A peak of votes is a
stroke if the network's second look, when the note has settled, agrees.
"""

import math
from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples
from midiconv.tracking.decoder.activations import (
    GONE,
    PERIOD_FIRST_MS,
    Activations,
    chance,
    pass_time,
)
from midiconv.tracking.network import grid
from midiconv.tracking.network.grid import FRAME_MS, KEYS, STRUCK_FRAMES

AHEAD_FRAMES = int(grid.SETTLED_MS / FRAME_MS) + 1
# A vote is spread over this many frames to each side: about the error of the network's ages.
BLUR_FRAMES = 4
# No hand strikes a string twice within this many frames.
APART_FRAMES = 7
RING_FRAMES = 64
# A stroke's score is its votes and its second look, from 0 to 1. These were chosen on the
# validation clips of `training/`.
SETTLED_SHARE = 0.8
SCORE_THRESHOLD = 0.44
# A key on an overtone of another note has no partial of its own, and needs this much more.
OVERTONE_DOUBT = 0.22
# SOUNDING follows the string this late.
LAG_FRAMES = 2


class Future:
    chances: Annotated[Samples, RING_FRAMES, grid.ANSWERS, KEYS]  # AGE and SHARE as they are
    votes: Annotated[Samples, RING_FRAMES, KEYS]
    score: Annotated[Samples, KEYS]  # of each key's latest stroke, as of the notes' time
    age_ms: Annotated[Samples, KEYS]
    frame: int  # the newest


@kernel
def weigh_ahead(future: Future, answers: Samples, activations: Activations) -> None:
    """Call once a frame, in place of `take_answers`."""
    future.frame += 1
    _vote(future, answers, activations.keys)
    now = future.frame - AHEAD_FRAMES
    for key in range(activations.keys):
        future.age_ms[key] += FRAME_MS
        if _is_peak(future.votes, now + 1, key):
            _judge_stroke(future, activations, now + 1, key)
        score, age_ms = (
            future.score[key] * (future.age_ms[key] < grid.STRUCK_MS),
            future.age_ms[key],
        )
        activations.struck[key], activations.age_ms[key] = score, max(age_ms, 0.0)
        activations.evidence[key] = score > SCORE_THRESHOLD and not activations.answered[key]
        activations.sounding[key] = future.chances[
            (now + LAG_FRAMES) % RING_FRAMES, grid.SOUNDING, key
        ]
    pass_time(activations)


@kernel
def is_stroke(activations: Activations, key: int, is_confirmed: bool, is_overtone: bool) -> bool:
    """In place of the decision. `is_confirmed` if the period tracker names the same key."""
    has_waited = is_confirmed or activations.age_ms[key] >= PERIOD_FIRST_MS
    least = SCORE_THRESHOLD + OVERTONE_DOUBT * is_overtone
    return bool(has_waited and activations.struck[key] > least)


@kernel
def _vote(future: Future, answers: Samples, keys: int) -> None:
    chances = future.chances[future.frame % RING_FRAMES]
    future.votes[(future.frame + BLUR_FRAMES) % RING_FRAMES].fill(0)
    for key in range(keys):
        for answer in range(grid.ANSWERS):
            value = answers[answer, key]
            chances[answer, key] = chance(value) if answer < grid.AGE else value
        if chances[grid.STRUCK, key] > GONE:
            onset = future.frame - min(max(answers[grid.AGE, key], 0.0), 1.0) * STRUCK_FRAMES
            for frame in range(math.floor(onset) - BLUR_FRAMES + 1, math.ceil(onset) + BLUR_FRAMES):
                nearness = 1 - abs(frame - onset) / BLUR_FRAMES
                vote = nearness * chances[grid.STRUCK, key] / (STRUCK_FRAMES - 1)
                future.votes[frame % RING_FRAMES, key] += vote


@kernel
def _is_peak(votes: Samples, frame: int, key: int) -> bool:
    here = votes[frame % RING_FRAMES, key]
    if here < GONE:
        return False
    for step in range(1, APART_FRAMES + 1):
        earlier, later = (frame - step) % RING_FRAMES, (frame + step) % RING_FRAMES
        if votes[earlier, key] >= here or votes[later, key] > here:
            return False
    return True


@kernel
def _judge_stroke(future: Future, activations: Activations, onset: int, key: int) -> None:
    settled = _mean(future, grid.SETTLED, key, onset + STRUCK_FRAMES + 1, STRUCK_FRAMES - 2)
    votes = future.votes[onset % RING_FRAMES, key]
    if future.score[key] > SCORE_THRESHOLD and future.age_ms[key] < grid.SETTLED_MS:
        settled = min(settled, 2 * votes)  # it may be the second look at the stroke before
    future.score[key] = SETTLED_SHARE * settled + (1 - SETTLED_SHARE) * votes
    before = future.votes[(onset - 1) % RING_FRAMES, key]
    after = future.votes[(onset + 1) % RING_FRAMES, key]
    future.age_ms[key] = FRAME_MS * (0.5 * (before - after) / (2 * votes - before - after) - 1)
    # SHARE is against the input's peak, so it is read when the note is as old as at its start.
    activations.share[key] = _mean(
        future, grid.SHARE, key, onset + int(PERIOD_FIRST_MS / FRAME_MS) - 1, 3
    )
    activations.hammered[key] = _mean(future, grid.HAMMERED, key, onset + 4, STRUCK_FRAMES - 4)
    activations.answered[key] = 0


@kernel
def _mean(future: Future, answer: int, key: int, first: int, count: int) -> float:
    total = 0.0
    for frame in range(first, first + count):
        total += future.chances[frame % RING_FRAMES, answer, key]
    return total / count
