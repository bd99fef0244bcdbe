"""The compiled loop: every stage in order, for each frame and each report of a period."""

from collections.abc import Sequence

from midiconv.dsp.compiler import entry_point, kernel
from midiconv.dsp.history import highest
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.aperiodicity import APERIODIC, DOUBTED, SLOW
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.decoder.activations import take_answers
from midiconv.tracking.decoder.cues import decades, gather_cues
from midiconv.tracking.decoder.hindsight import weigh_ahead
from midiconv.tracking.decoder.monophonic import post_one_voice
from midiconv.tracking.decoder.onsets import forget_touches, start_struck_notes
from midiconv.tracking.decoder.pitch_tracking import (
    end_still_notes,
    follow_notes,
    follow_period,
    follow_tuning,
)
from midiconv.tracking.decoder.scheduler import (
    has_the_say,
    pass_through,
    schedule,
    wake,
)
from midiconv.tracking.decoder.state import DecoderState
from midiconv.tracking.decoder.voices import Voice, post, set_clock
from midiconv.tracking.events import START, UPDATE
from midiconv.tracking.network import grid
from midiconv.tracking.network.features import extract_features
from midiconv.tracking.network.forward import forward
from midiconv.tracking.network.front_end import take_in
from midiconv.tracking.network.grid import STRUCK_FRAMES
from midiconv.tracking.network.spectrum import analyse


@entry_point
def track(
    states: Sequence[DecoderState],
    voices: Sequence[Voice],
    mono: Samples,
    count: int,
    heard: Sequence[Report],
    report_count: int,
    reports: list[Report],
    tuning: float,
) -> int:
    """Take `count` samples, and what the period tracker has `heard`, in order of time.

    Gives the number of reports written. With hindsight, some of `heard` are not yet due.
    """
    state, done, written = states[0], 0, 0
    start = state.samples - state.delay_samples  # by the notes' clock
    for index in range(report_count + 1):
        is_due = index < report_count and heard[index].time <= start + count
        until = heard[index].time - start if is_due else count
        complete = True
        while complete:
            taken, complete = take_in(state.front_end, mono[done:until])
            done += taken
            if complete and state.front_end.filled == 0:
                follow_tuning(state, tuning)
                schedule(state, voices)
            if complete and state.scheduler.backlog:
                set_clock(voices, start + done)
                _track_frame(state, voices)
                written = _post(state, voices, reports, written)
        set_clock(voices, start + done)
        if not is_due:
            state.heard_reports = index
            break
        _take_period_report(state, voices, heard[index])
        written = _post(state, voices, reports, written)
    state.samples += count
    return written


@kernel
def _track_frame(state: DecoderState, voices: Sequence[Voice]) -> None:
    """Hear the next frame. A woken network catches up by one a tick, so no block takes long."""
    front_end, scheduler, answers = state.front_end, state.scheduler, state.network.answers
    last_peak, state.peak = state.peak, highest(front_end.peaks, STRUCK_FRAMES, state.delay_frames)
    scheduler.backlog -= 1
    extract_features(
        state.features, front_end.wave, scheduler.backlog * grid.HOP + front_end.filled
    )
    forward(state.network, state.features.planes)
    if state.delay_frames:
        weigh_ahead(state.future, answers, state.activations)
        analyse(state.features.delayed, front_end.wave, state.delay_frames * grid.HOP)
    else:
        forget_touches(state, voices)
        take_answers(state.activations, answers, decades(state.peak, last_peak))
        gather_cues(state, answers)
    if not (scheduler.backlog or scheduler.standby_ms):
        end_still_notes(state, voices)
        start_struck_notes(state, voices)
        follow_notes(state, voices)


@kernel
def _take_period_report(state: DecoderState, voices: Sequence[Voice], heard: Report) -> None:
    period = state.period
    if heard.kind in (SLOW, APERIODIC, DOUBTED):
        period.doubted = heard.kind == DOUBTED
        wake(state, voices, heard)
        return
    heard.pitch -= state.tuning
    period.latest = heard
    period.waiting = heard.kind == START or (period.waiting and heard.kind == UPDATE)
    is_doubted = period.doubted and heard.kind == START
    if heard.kind == START:
        period.start, period.doubted = heard, False
    if has_the_say(state):
        follow_period(state.activations, voices, heard)
        if heard.kind == START and state.scheduler.awake:
            start_struck_notes(state, voices)
    elif not is_doubted:
        pass_through(state, voices, heard)


@kernel
def _post(state: DecoderState, voices: Sequence[Voice], reports: list[Report], written: int) -> int:
    if state.one_note:
        total = post_one_voice(state.line, state.activations, voices, reports, written)
    else:
        total = post(voices, reports, written)
    for index in range(written, total):
        reports[index].pitch += state.tuning
    return total
