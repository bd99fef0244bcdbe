"""The compiled loop: every stage in order, for each frame and each of the lead's reports."""

from collections.abc import Sequence

from midiconv.dsp.compiler import entry_point, kernel
from midiconv.dsp.history import highest
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.bacf.untidiness import DOUBTED, SLOW, UNTIDY
from midiconv.tracking.chords import grid
from midiconv.tracking.chords.faintness import faintness, watch_levels
from midiconv.tracking.chords.following import end_still_notes, follow_lead, follow_notes
from midiconv.tracking.chords.hindsight import weigh_ahead
from midiconv.tracking.chords.intake import take_in
from midiconv.tracking.chords.keys import weigh
from midiconv.tracking.chords.network import answer
from midiconv.tracking.chords.planes import describe
from midiconv.tracking.chords.solo import post_solo
from midiconv.tracking.chords.spectrum import analyse
from midiconv.tracking.chords.state import Hearing
from midiconv.tracking.chords.strokes import start_struck_notes
from midiconv.tracking.chords.vigil import CATCH_UP_FRAMES, is_alert, keep_vigil, rouse, trust_lead
from midiconv.tracking.chords.voices import Voice, post, set_clock
from midiconv.tracking.events import START, UPDATE

PEAK_FRAMES = int(grid.PEAK_MS / grid.FRAME_MS)


@entry_point
def track(
    hearings: Sequence[Hearing],
    voices: Sequence[Voice],
    mono: Samples,
    count: int,
    told: Sequence[Report],
    told_count: int,
    reports: list[Report],
) -> int:
    """Take `count` samples, and what the period tracker `told`, in order of time.

    Gives the number of reports written. With hindsight, some of `told` are not yet due.
    """
    hearing, done, written = hearings[0], 0, 0
    start = hearing.samples - hearing.delay_samples  # by the notes' clock
    for index in range(told_count + 1):
        is_due = index < told_count and told[index].time <= start + count
        until = told[index].time - start if is_due else count
        complete = True
        while complete:
            taken, complete = take_in(hearing.intake, mono[done:until])
            done += taken
            if complete and hearing.intake.filled == 0:
                keep_vigil(hearing, voices)
            if complete and hearing.vigil.backlog:
                set_clock(voices, start + done)
                _track_frames(hearing, voices)
                written = _post(hearing, voices, reports, written)
        set_clock(voices, start + done)
        if not is_due:
            hearing.heard_reports = index
            break
        _hear_lead(hearing, voices, told[index])
        written = _post(hearing, voices, reports, written)
    hearing.samples += count
    return written


@kernel
def _track_frames(hearing: Hearing, voices: Sequence[Voice]) -> None:
    """Hear the frame that is due, or a tick's share of those that a woken network has missed."""
    intake, vigil, answers = hearing.intake, hearing.vigil, hearing.network.answers
    hearing.peak = highest(intake.peaks, PEAK_FRAMES, hearing.delay_frames)
    for _ in range(min(vigil.backlog, CATCH_UP_FRAMES)):
        vigil.backlog -= 1
        describe(hearing.describer, intake.wave, vigil.backlog * grid.HOP + intake.filled)
        answer(hearing.network, hearing.describer.planes)
        if hearing.delay_frames:
            weigh_ahead(hearing.future, answers, hearing.keys)
            analyse(hearing.delayed, intake.wave, hearing.delay_frames * grid.HOP)
        else:
            watch_levels(hearing, voices)
            weigh(hearing.keys, answers, faintness(hearing))
    if not (vigil.backlog or vigil.standby_ms):
        end_still_notes(hearing, voices)
        start_struck_notes(hearing, voices)
        follow_notes(hearing, voices)


@kernel
def _hear_lead(hearing: Hearing, voices: Sequence[Voice], told: Report) -> None:
    lead = hearing.lead
    if told.kind in (SLOW, UNTIDY, DOUBTED):
        lead.doubted = told.kind == DOUBTED
        rouse(hearing, voices, told)
        return
    lead.latest = told
    lead.waiting = told.kind == START or (lead.waiting and told.kind == UPDATE)
    is_doubted = lead.doubted and told.kind == START
    if told.kind == START:
        lead.start, lead.doubted = told, False
    if is_alert(hearing):
        follow_lead(hearing.keys, voices, told)
        if told.kind == START and hearing.vigil.awake:
            start_struck_notes(hearing, voices)
    elif not is_doubted:
        trust_lead(hearing, voices, told)


@kernel
def _post(hearing: Hearing, voices: Sequence[Voice], reports: list[Report], written: int) -> int:
    if hearing.one_note:
        return post_solo(hearing.solo, hearing.keys, voices, reports, written)
    return post(voices, reports, written)
