"""Running the network only when it has work: not in silence, and on demand not on clean notes."""

from collections.abc import Sequence

from midiconv.dsp.compiler import kernel
from midiconv.dsp.history import HISTORY_LENGTH, past
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.bacf.untidiness import SLOW
from midiconv.tracking.chords.faintness import LEVEL_RATE
from midiconv.tracking.chords.grid import FRAME_MS, HOP, KEYS, LOWEST_KEY, SETTLED_MS
from midiconv.tracking.chords.keys import forget, mark_answered
from midiconv.tracking.chords.planes import analyse_views, fade
from midiconv.tracking.chords.spectrum import KEPT_FRAMES, LONGEST
from midiconv.tracking.chords.state import Hearing
from midiconv.tracking.chords.voices import Voice, count_sounding
from midiconv.tracking.events import END, START

# By this time below the gate, the longest window holds nothing of the last note, and hindsight
# has given its verdict.
QUIET_MS = 200
# Several strings that ring are reported as untidy far more often than this.
TIDY_MS = 200
# Strings that have been left ringing once will soon be again.
CROWDED_MS = 1000
# A network that is woken starts this long before the last onset, as far as the wave is kept.
BEFORE_MS = 10
MOST_REPLAYED = (HISTORY_LENGTH - LONGEST) // HOP - KEPT_FRAMES - 1
# It catches up by hearing this many frames in each millisecond, so that no block takes long.
CATCH_UP_FRAMES = 2
# While an attack is slow, it listens but has no say: it would play a pick's touch. If the note
# is then doubted, it has nothing to catch up. It sleeps again this long after the last report.
STANDBY_MS = 3 * FRAME_MS


@kernel
def keep_vigil(hearing: Hearing, voices: Sequence[Voice]) -> None:
    """Call once a frame. If the network is to hear it, it joins the backlog."""
    vigil, sounding = hearing.vigil, count_sounding(voices)
    is_quiet = past(hearing.intake.peaks, 0) < hearing.gate_open and sounding == 0
    vigil.quiet_ms = vigil.quiet_ms + FRAME_MS if is_quiet else 0.0
    vigil.tidy_ms += FRAME_MS
    vigil.crowded |= _count_settled(voices) > 1
    if not vigil.on_demand:
        vigil.awake = vigil.quiet_ms <= QUIET_MS
    elif vigil.standby_ms:
        vigil.standby_ms -= FRAME_MS
        if vigil.standby_ms == 0:
            _fall_asleep(hearing)
    elif vigil.awake and vigil.tidy_ms > (CROWDED_MS if vigil.crowded else TIDY_MS):
        _hand_back(hearing, voices, sounding)
    if vigil.awake:
        vigil.backlog += 1
    else:
        fade(hearing.describer)
        hearing.voiced_ms.fill(0)


@kernel
def is_alert(hearing: Hearing) -> bool:
    """Whether the network has the say. If not, the period tracker has it alone."""
    vigil = hearing.vigil
    return not vigil.on_demand or (vigil.awake and not (vigil.backlog or vigil.standby_ms))


@kernel
def trust_lead(hearing: Hearing, voices: Sequence[Voice], told: Report) -> None:
    """Pass on a report of the period tracker's as it is, and keep its voice in step."""
    voice = voices[hearing.lead.voice]
    note, outbox = voice.note, voice.outbox
    if told.kind == START:
        note.semitone, note.age_ms, voice.strongest = told.semitone, 0, 0.0
        note.peak = 10 ** (told.level_db / 20)
        hearing.lead.waiting, voice.first_peak = False, 0.0
        hearing.playing_level *= (note.peak / hearing.playing_level) ** LEVEL_RATE
        _note_has_its_stroke(hearing, voice)
        if hearing.vigil.standby_ms:
            _fall_asleep(hearing)
    elif not note.sounding:
        return
    note.sounding = voice.led = told.kind != END
    note.pitch, note.level, voice.still_ms = told.pitch, 10 ** (told.level_db / 20), 0.0
    outbox.first, outbox.count, outbox.last_played = told, 1, told.played
    outbox.first.string, outbox.first.semitone = outbox.string, note.semitone


@kernel
def rouse(hearing: Hearing, voices: Sequence[Voice], told: Report) -> None:
    """Take the period tracker's word that the wave is untidy, or that an attack is slow."""
    vigil, voice = hearing.vigil, voices[hearing.lead.voice]
    if told.kind != SLOW:
        vigil.tidy_ms = vigil.standby_ms = 0.0
    elif vigil.standby_ms or not vigil.awake:
        vigil.standby_ms = STANDBY_MS
    if vigil.awake:
        return
    onset, start = told.played, hearing.lead.start.played
    if told.time - start < MOST_REPLAYED * FRAME_MS * voice.outbox.samples_per_ms:
        onset = min(onset, start)
    ago_ms = (told.time - onset) / voice.outbox.samples_per_ms + BEFORE_MS
    vigil.awake, vigil.backlog = True, min(int(ago_ms / FRAME_MS), MOST_REPLAYED)
    for back in range(vigil.backlog + KEPT_FRAMES - 1, vigil.backlog - 1, -1):
        analyse_views(hearing.describer, hearing.intake.wave, back * HOP + hearing.intake.filled)
    hearing.network.memories.fill(0)
    hearing.calm_frames, vigil.crowded = 0, False
    forget(hearing.keys)
    if voice.note.sounding:
        age_ms = (voice.outbox.now - hearing.lead.start.played) / voice.outbox.samples_per_ms
        voice.note.age_ms = int(age_ms)
        _note_has_its_stroke(hearing, voice)


@kernel
def _count_settled(voices: Sequence[Voice]) -> int:
    count = 0
    for index in range(len(voices)):
        count += voices[index].note.sounding and voices[index].note.age_ms > SETTLED_MS
    return count


@kernel
def _note_has_its_stroke(hearing: Hearing, voice: Voice) -> None:
    """The network, which is behind, must not take the stroke of this note for another."""
    key = min(max(voice.note.semitone - LOWEST_KEY, 0), KEYS - 1)
    mark_answered(hearing.keys, key)
    hearing.keys.since_stroke_ms[key] = voice.note.age_ms - hearing.vigil.backlog * FRAME_MS


@kernel
def _hand_back(hearing: Hearing, voices: Sequence[Voice], sounding: int) -> None:
    """Sleep, unless a note sounds that the period tracker does not have."""
    if sounding == 0:
        _fall_asleep(hearing)
    for index in range(len(voices)):
        if voices[index].led:
            hearing.lead.voice = index
            _fall_asleep(hearing)


@kernel
def _fall_asleep(hearing: Hearing) -> None:
    """A stroke that it last heard coming must not hold up the period tracker's notes."""
    hearing.vigil.awake, hearing.vigil.standby_ms, hearing.vigil.backlog = False, 0.0, 0
    hearing.keys.struck.fill(0)
