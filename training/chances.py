"""The cues that the decision gets in a clip, sorted by what playing on them would lead to."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from midiconv.dsp.compiler import interpreted
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS
from midiconv.tracking.decoder import decision
from midiconv.tracking.decoder.cues import since_note
from midiconv.tracking.events import END
from midiconv.tracking.network.grid import FRAME_MS, HOP, RATE
from training.labels import Note, notes_of
from training.studio import Clip
from training.validation import EARLY_S, LATE_S, decoder_for

CHANCE_FRAMES = round(1000 * LATE_S / FRAME_MS)
EARLY_FRAMES = round(1000 * EARLY_S / FRAME_MS)
LONGEST_OPTIONAL_S = 0.4
# A note is taken to have been played when its odds, as the cues scale them, first reach a value
# drawn from this range.
PLAYED_ODDS = (-0.2, 1.2)
# In this share of clips, the playing level is still that of the start.
SURPRISES = 0.15
_NEVER = {"last_bias": np.full(decision.VERDICTS, -np.inf, np.float32)}
_since_note = np.vectorize(interpreted(since_note), otypes=[np.float32])


class Chances(NamedTuple):
    """Frames in which a key could be played. After the cues comes the verdict that applies."""

    right: NDArray[np.float16]  # (note, frame from its attack, cue)
    is_open: NDArray[np.bool_]  # (note, frame): playing it then would be a hit
    wrong: NDArray[np.float16]  # (frame, cue): playing then would be a ghost
    begins: NDArray[np.bool_]  # (frame): of those, the first of each ghost


def chances_in(rng: Generator, clips: Iterable[Clip]) -> Chances:
    return _joined(_joined(_by_key(rng, clip)) for clip in clips)


def _joined(parts: Iterable[Chances]) -> Chances:
    return Chances(*map(np.concatenate, zip(*parts, strict=True)))


def _by_key(rng: Generator, clip: Clip) -> Iterator[Chances]:
    instrument, (cues, is_heard) = clip.instrument, _listen(rng, clip)
    notes = sorted(note for sound in clip.sounds for note in notes_of(sound))
    for key in range(instrument.lowest, instrument.highest + 1):
        heard_as = key + instrument.stretch
        own = [note for note in notes if note.key == heard_as]
        yield _sorted(rng, cues[:, heard_as - instrument.register.lowest_key], is_heard, own)


def _listen(rng: Generator, clip: Clip) -> tuple[Samples, NDArray[np.bool_]]:
    """The tracker's own cues, as (frame, key, cue), and the frames in which its gate is open."""
    decoder = decoder_for(clip.instrument, None, _NEVER)
    state, keys, frames = decoder._state, clip.instrument.register.keys, len(clip.audio) // HOP
    if rng.random() > SURPRISES:
        state.playing_level = np.abs(clip.audio).max() * 10 ** rng.uniform(-0.5, 0.1)
    cues = np.zeros((frames, keys, decision.CUES + 1), np.float32)
    is_heard, start, latest = np.zeros(frames, bool), state.period.start, state.period.latest
    planes, places = state.decision.planes.ravel(), np.arange(keys)[:, None] + decision.TAP_STARTS
    for frame in range(frames):
        decoder.process(clip.audio[frame * HOP : (frame + 1) * HOP])
        cues[frame, :, : len(decision.TAPS)] = planes[places]
        cues[frame, :, len(decision.TAPS) : -1] = state.decision.common
        is_heard[frame] = state.scheduler.awake and state.peak >= state.gate_open
        key, age = start.semitone - state.activations.first_semitone, (frame + 1) * HOP - start.time
        if 0 <= key < keys and age < SHORTEST_REPEAT_MS * RATE / 1000 and latest.kind != END:
            # The period tracker's report is judged at once, by the cues of the frame before it.
            cues[max(frame - (age < HOP), 0) : frame + 1, key, -1] = decision.CONFIRMED
    return cues, is_heard


def _sorted(
    rng: Generator, cues: Samples, is_heard: NDArray[np.bool_], notes: list[Note]
) -> Chances:
    """One key's frames. Up to the frame in which a note is played, none of them is wrong."""
    times_ms = FRAME_MS * (1 + np.arange(len(cues)))
    odds = np.maximum(cues[:, decision.STRUCK_ODDS], cues[:, decision.SETTLED_ODDS])
    since_ms, is_wrong = np.full(len(cues), np.inf), is_heard.copy()
    is_blank = (odds < decision.BLANK_ODDS) & (cues[:, -1] == decision.ALONE)
    rights, opens = [], []
    for note, after in zip_longest(notes, notes[1:]):
        first = max(int(1000 * note.onset / FRAME_MS), 0)
        length_s = min(note.end - note.onset, LONGEST_OPTIONAL_S) * note.optional
        span = slice(first, first + int(1000 * length_s / FRAME_MS) + CHANCE_FRAMES)
        if first >= len(cues):
            break
        last = span.stop
        if odds[span].max() > PLAYED_ODDS[0]:
            last = first + int(
                np.argmax(odds[span] >= min(rng.uniform(*PLAYED_ODDS), odds[span].max()))
            )
        if note.optional or span.stop > len(cues):
            is_wrong[span] = False
        else:
            rights.append(_with_since(cues[span], since_ms[span]))
            is_own = times_ms[span] < (1000 * after.onset + FRAME_MS if after else np.inf)
            opens.append(
                (is_heard & ~is_blank)[span] & is_own & (since_ms[span] > SHORTEST_REPEAT_MS)
            )
        is_wrong[max(first - EARLY_FRAMES, 0) : last + 1] = False
        if last < span.stop:
            since_ms[last + 1 :] = times_ms[last + 1 :] - times_ms[last]
    is_wrong &= (since_ms > SHORTEST_REPEAT_MS) & ~is_blank
    return Chances(
        np.array(rights, np.float16).reshape(-1, CHANCE_FRAMES, cues.shape[1]),
        np.array(opens, bool).reshape(-1, CHANCE_FRAMES),
        _with_since(cues[is_wrong], since_ms[is_wrong]),
        _beginnings(np.flatnonzero(is_wrong)),
    )


def _with_since(cues: Samples, since_ms: NDArray[np.float64]) -> NDArray[np.float16]:
    changed = cues.astype(np.float16)
    changed[:, decision.SINCE_NOTE] = _since_note(since_ms)
    return changed


def _beginnings(frames: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Frames that follow closely make one ghost at most, for as long as a note has its chance."""
    places = np.arange(len(frames))
    follows = np.diff(frames, prepend=-np.inf) <= 2
    since_gap = places - np.maximum.accumulate(np.where(follows, 0, places))
    return since_gap % CHANCE_FRAMES == 0  # type: ignore[no-any-return]
