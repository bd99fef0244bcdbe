"""Starting a note: which voice it takes, and how loud and how old it is."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest
from midiconv.tracking.bacf.gestures import SHORTEST_REPEAT_MS, STEP_SEMITONES
from midiconv.tracking.bacf.levels import SLIGHT_RISE
from midiconv.tracking.bacf.reports import report
from midiconv.tracking.decoder.activations import (
    MAY_RING,
    PERIOD_FIRST_MS,
    mark_answered,
    sounding_at,
)
from midiconv.tracking.decoder.cues import PERIOD_FRAMES
from midiconv.tracking.decoder.partials import strength_of, unpitched_share
from midiconv.tracking.decoder.state import DecoderState, newest_spectrum
from midiconv.tracking.decoder.voices import (
    NOBODY,
    Voice,
    count_sounding,
    voice_at,
    voice_on,
)
from midiconv.tracking.events import END, START
from midiconv.tracking.network import grid

# A note that was hard to hear is one of the softer strings of a chord.
LATE_SHARE = 0.4
# A hand reaches this far along one string, with a tap of the other.
SLUR_SEMITONES = 12.5
# A pluck is at its loudest within a period. A swell rises on in every such time, and is still
# below this level when its pitch is known.
SWELL_LEVEL = 0.05


@kernel
def start_note(
    state: DecoderState, voices: Sequence[Voice], key: int, age_ms: float, confirmed_by_period: bool
) -> None:
    activations, period, semitone = (
        state.activations,
        state.period,
        state.activations.first_semitone + key,
    )
    late = age_ms > grid.STRUCK_MS
    hammered = activations.hammered[key] > 0.5 and not late
    if confirmed_by_period and count_sounding(voices) <= 1:
        hammered = period.start.legato
        period_ms = (voices[0].outbox.now - period.start.played) / voices[0].outbox.samples_per_ms
        # It dates a note more finely, but may take an earlier disturbance for the onset.
        age_ms = (
            min(period_ms, age_ms + PERIOD_FIRST_MS) if activations.evidence[key] > 0 else period_ms
        )
    index, same_string = _choose_voice(state, voices, semitone, hammered)
    if index == NOBODY:
        return
    voice = voices[index]
    note, outbox = voice.note, voice.outbox
    note.legato = hammered and same_string and note.semitone != semitone
    if note.sounding:
        report(outbox, END, note, age_ms)

    spectrum = newest_spectrum(state)
    note.sounding, note.semitone, note.pitch, note.age_ms = True, semitone, semitone, int(age_ms)
    note.level = state.peak * _share_of(state, voices, key, age_ms)
    voice.strongest, note.brightness = strength_of(spectrum, semitone)
    note.pick_noise = unpitched_share(spectrum, semitone)
    voice.still_ms, voice.follows_period = 0.0, confirmed_by_period and count_sounding(voices) == 1
    if voice.follows_period:
        note.pitch, note.brightness = period.latest.pitch, period.start.brightness
        note.pick_noise = period.start.pick_noise
        if state.one_note:
            note.level = 10 ** (period.start.level_db / 20)
    # A strum grows too, with each string.
    grows_alone = _is_swelling(state) and not _is_newer_struck(state, key, age_ms)
    is_swell = (age_ms > grid.SETTLED_MS or grows_alone) and count_sounding(voices) == 1
    note.swelled = period.start.swelled if confirmed_by_period else is_swell
    note.peak, voice.first_peak = note.level, state.peak
    period.waiting = period.waiting and not confirmed_by_period
    mark_answered(activations, key)
    report(outbox, START, note, age_ms)


@kernel
def _share_of(state: DecoderState, voices: Sequence[Voice], key: int, age_ms: float) -> float:
    """Of the input's peak. The network leans to the usual, so an accent is measured instead."""
    if age_ms > grid.STRUCK_MS:
        return LATE_SHARE if count_sounding(voices) > 1 else 1.0
    share = float(10 ** min(max(state.activations.share[key], -1.0), 0.2))
    if _is_newer_struck(state, key, age_ms):
        return share
    back = state.delay_frames + int(age_ms / grid.FRAME_MS) + 1
    return max(share, 1 - highest(state.front_end.peaks, PERIOD_FRAMES, back) / state.peak)


@kernel
def _is_newer_struck(state: DecoderState, key: int, age_ms: float) -> bool:
    """Whether another key was struck with this one, or since."""
    for other in range(state.activations.keys):
        is_as_new = state.activations.age_ms[other] < age_ms + grid.FRAME_MS
        if other != key and state.activations.struck[other] > MAY_RING and is_as_new:
            return True
    return False


@kernel
def _is_swelling(state: DecoderState) -> bool:
    """Whether the level has risen twice running; with hindsight, whether it is about to."""
    peaks, span = state.front_end.peaks, max(PERIOD_FRAMES, state.delay_frames // 2)
    first, second = highest(peaks, span, 2 * span), highest(peaks, span, span - 1)
    rises = SLIGHT_RISE * first < second < highest(peaks, span, 0) / SLIGHT_RISE
    return rises and state.peak < SWELL_LEVEL


@kernel
def _choose_voice(
    state: DecoderState, voices: Sequence[Voice], semitone: int, hammered: bool
) -> tuple[int, bool]:
    """The voice for a new note, or NOBODY, and whether its old note was on the same string."""
    index = voice_on(voices, semitone)
    if index == NOBODY:
        index = voice_at(voices, semitone, STEP_SEMITONES)
    if index == NOBODY and hammered:
        index = _slurred_voice(state, voices, semitone)
    if index != NOBODY:
        return (NOBODY if voices[index].outbox.count else index), True
    return _spare_voice(state, voices, semitone), False


@kernel
def _slurred_voice(state: DecoderState, voices: Sequence[Voice], semitone: int) -> int:
    """The note that a hammer-on or a pull-off has stopped: a lone one, or one that is dying."""
    index = voice_at(voices, semitone, SLUR_SEMITONES)
    if index == NOBODY:
        return index
    head_start_ms = (
        voices[index].note.age_ms
        - state.activations.age_ms[semitone - state.activations.first_semitone]
    )
    if count_sounding(voices) == 1 and head_start_ms > SHORTEST_REPEAT_MS:  # or it is a strum
        return index
    return index if sounding_at(state.activations, voices[index].note.pitch) < 0.5 else NOBODY


@kernel
def _spare_voice(state: DecoderState, voices: Sequence[Voice], semitone: int) -> int:
    """The voice that last had this key, so that its reports stay in order, or else the longest
    silent. With all six sounding, one of them has been stopped: the least likely."""
    best, best_rank = NOBODY, (3, 0.0)
    for index in range(len(voices)):
        note, outbox = voices[index].note, voices[index].outbox
        if note.sounding:
            rank = (2, sounding_at(state.activations, note.pitch) + (note.age_ms < grid.STRUCK_MS))
        else:
            rank = (int(note.semitone != semitone), float(outbox.last_played))
        if rank < best_rank and not (note.sounding and outbox.count):
            best, best_rank = index, rank
    return best
