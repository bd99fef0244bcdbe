"""Starting notes: which voice a struck key takes, and how loud and how old its note is."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import highest
from midiconv.tracking.bacf.reports import report
from midiconv.tracking.chords import grid
from midiconv.tracking.chords.grid import LOWEST_KEY
from midiconv.tracking.chords.keys import (
    MAY_RING,
    RINGING,
    is_struck,
    mark_answered,
    sounding_at,
    was_struck,
)
from midiconv.tracking.chords.partials import strength_of, unpitched_share
from midiconv.tracking.chords.state import Hearing, newest_spectrum
from midiconv.tracking.chords.voices import (
    NOBODY,
    SAME_KEY_SEMITONES,
    Voice,
    count_sounding,
    voice_at,
)
from midiconv.tracking.events import END, START

# The period tracker's word on a key stands for as long as the network may still agree.
LEAD_WAITS_MS = 40
# Several strings that ring are reported as untidy far more often than this.
TRUSTED_AFTER_MS = 200
# Even then, once the network has had time to hear a note, so low a chance of it is a veto.
UNHEARD_MS = 15
DENIED = 0.05
# A pluck is at its loudest within a period. A swell rises on by this much in every such time,
# and is still below this level when its pitch is known.
SWELL_FRAMES = 3
SWELL_RISE = 1.25
SWELL_LEVEL = 0.05
# A note that was hard to hear is one of the softer strings of a chord.
LATE_SHARE = 0.4
# A hand reaches this far along one string, with a tap of the other.
SLUR_SEMITONES = 12.5
# A key that was missed at its stroke, or had none, is played once it has rung for this long.
SECOND_CHANCE_MS = 100
# A note this near to such a key is what rings there, bent.
BESIDE_SEMITONES = 1.2


@kernel
def start_struck_notes(hearing: Hearing, voices: Sequence[Voice]) -> None:
    if hearing.peak < hearing.gate_open:
        return
    for key in range(hearing.lowest, hearing.highest + 1):
        seconded = _is_seconded(hearing, voices, key)
        if is_struck(hearing.keys, key, seconded) or (
            seconded and _needs_no_stroke(hearing, voices, key)
        ):
            _start(hearing, voices, key, hearing.keys.age_ms[key], seconded)
        elif was_struck(hearing.keys, key) and not (hearing.one_note and _has_note(voices, key)):
            _start(hearing, voices, key, grid.STRUCK_MS + grid.FRAME_MS, False)
        elif hearing.keys.ringing_ms[key] > SECOND_CHANCE_MS and _was_missed(hearing, voices, key):
            _start(hearing, voices, key, SECOND_CHANCE_MS + grid.STRUCK_MS / 2, False)


@kernel
def _is_seconded(hearing: Hearing, voices: Sequence[Voice], key: int) -> bool:
    lead, outbox = hearing.lead, voices[0].outbox
    if not lead.waiting or lead.start.semitone != LOWEST_KEY + key:
        return False
    return outbox.now - lead.start.time < LEAD_WAITS_MS * outbox.samples_per_ms


@kernel
def _needs_no_stroke(hearing: Hearing, voices: Sequence[Voice], key: int) -> bool:
    """Whether the period tracker's note stands though the network has heard no stroke."""
    vigil, start = hearing.vigil, hearing.lead.start
    if vigil.on_demand and vigil.tidy_ms > TRUSTED_AFTER_MS:  # the network is only kept awake
        is_young = start.time - start.played < UNHEARD_MS * voices[0].outbox.samples_per_ms
        is_denied = hearing.keys.struck[key] < DENIED and not is_young
        return not (hearing.keys.answered[key] or is_denied)
    # A swell has none, and neither has the fret where a slide stops.
    if count_sounding(voices) > 1 or not (start.swelled or start.legato):
        return False
    for index in range(len(voices)):
        if voices[index].note.sounding and voices[index].note.semitone == start.semitone:
            return False
    return bool(hearing.keys.sounding[key] > (MAY_RING if start.swelled else RINGING))


@kernel
def _has_note(voices: Sequence[Voice], key: int) -> bool:
    return voice_at(voices, LOWEST_KEY + key, SAME_KEY_SEMITONES) != NOBODY


@kernel
def _was_missed(hearing: Hearing, voices: Sequence[Voice], key: int) -> bool:
    """A late note is worth its lateness only if the chord lacks it in every octave."""
    if hearing.voiced_ms[key] > 0 or voice_at(voices, LOWEST_KEY + key, BESIDE_SEMITONES) != NOBODY:
        return False
    if hearing.keys.sounding[key] < (MAY_RING if count_sounding(voices) > 1 else RINGING):
        return False
    for index in range(len(voices)):
        note = voices[index].note
        if note.sounding and (round(note.pitch) - LOWEST_KEY - key) % 12 == 0:
            return False
    return True


@kernel
def _start(
    hearing: Hearing, voices: Sequence[Voice], key: int, age_ms: float, seconded: bool
) -> None:
    keys, lead, semitone = hearing.keys, hearing.lead, LOWEST_KEY + key
    late = age_ms > grid.STRUCK_MS
    hammered = keys.hammered[key] > 0.5 and not late
    if seconded and count_sounding(voices) <= 1:
        hammered = lead.start.legato
        age_ms = (voices[0].outbox.now - lead.start.played) / voices[0].outbox.samples_per_ms
    index, same_string = _choose_voice(hearing, voices, semitone, hammered)
    if index == NOBODY:
        return
    voice = voices[index]
    note, outbox = voice.note, voice.outbox
    note.legato = hammered and same_string and note.semitone != semitone
    if note.sounding:
        report(outbox, END, note, age_ms)

    spectrum = newest_spectrum(hearing)
    note.sounding, note.semitone, note.pitch, note.age_ms = True, semitone, semitone, int(age_ms)
    share = 10 ** min(max(keys.share[key], -1.0), 0.2)
    if late:
        share = LATE_SHARE if count_sounding(voices) > 1 else 1.0
    note.level = hearing.peak * share
    voice.strongest, note.brightness = strength_of(spectrum, semitone)
    note.pick_noise = unpitched_share(spectrum, semitone)
    voice.still_ms, voice.led = 0.0, seconded and count_sounding(voices) == 1
    if voice.led:
        note.pitch, note.brightness = lead.latest.pitch, lead.start.brightness
        note.pick_noise = lead.start.pick_noise
        if hearing.one_note:
            note.level = 10 ** (lead.start.level_db / 20)
    is_swell = (age_ms > grid.SETTLED_MS or _is_swelling(hearing)) and count_sounding(voices) == 1
    note.swelled = lead.start.swelled if seconded else is_swell
    note.peak = note.level
    lead.waiting = lead.waiting and not seconded
    mark_answered(keys, key)
    report(outbox, START, note, age_ms)


@kernel
def _is_swelling(hearing: Hearing) -> bool:
    """Whether the level has risen twice running; with hindsight, whether it is about to."""
    peaks, span = hearing.intake.peaks, max(SWELL_FRAMES, hearing.delay_frames // 2)
    first, second = highest(peaks, span, 2 * span), highest(peaks, span, span - 1)
    rises = SWELL_RISE * first < second < highest(peaks, span, 0) / SWELL_RISE
    return rises and hearing.peak < SWELL_LEVEL


@kernel
def _choose_voice(
    hearing: Hearing, voices: Sequence[Voice], semitone: int, hammered: bool
) -> tuple[int, bool]:
    """The voice for a new note, or NOBODY, and whether its old note was on the same string."""
    index = voice_at(voices, semitone, SAME_KEY_SEMITONES)
    for other in range(len(voices)):
        if voices[other].note.sounding and voices[other].note.semitone == semitone:
            index = other
    if index == NOBODY and hammered:
        index = _slurred_voice(hearing, voices, semitone)
    if index != NOBODY:
        return (NOBODY if voices[index].outbox.count else index), True
    return _spare_voice(hearing, voices, semitone), False


@kernel
def _slurred_voice(hearing: Hearing, voices: Sequence[Voice], semitone: int) -> int:
    """The note that a hammer-on or a pull-off has stopped: a lone one, or one that is dying."""
    index = voice_at(voices, semitone, SLUR_SEMITONES)
    if index == NOBODY or count_sounding(voices) == 1:
        return index
    return index if sounding_at(hearing.keys, voices[index].note.pitch) < 0.5 else NOBODY


@kernel
def _spare_voice(hearing: Hearing, voices: Sequence[Voice], semitone: int) -> int:
    """The voice that last had this key, so that its reports stay in order, or else the longest
    silent. With all six sounding, one of them has been stopped: the least likely."""
    best, best_rank = NOBODY, (3, 0.0)
    for index in range(len(voices)):
        note, outbox = voices[index].note, voices[index].outbox
        if note.sounding:
            rank = (2, sounding_at(hearing.keys, note.pitch) + (note.age_ms < grid.STRUCK_MS))
        else:
            rank = (int(note.semitone != semitone), float(outbox.last_played))
        if rank < best_rank and not (note.sounding and outbox.count):
            best, best_rank = index, rank
    return best
