"""Stage 3, continued: three views of the wave are searched, and one candidate comes of them.

`bright` leads. `smooth` backs it up, or stands in when fret buzz drowns it. `residue` is the
bright wave with the old note cancelled, in which a new note shows while that one still rings.
"""

from typing import Annotated

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import cancel_period
from midiconv.dsp.correlogram import MAX_HOP, add_hop, recent_rms, restart
from midiconv.dsp.history import recent
from midiconv.dsp.notches import Candidate
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.listener import Listener
from midiconv.tracking.bacf.mismatch import BETTER, FAR_BETTER, GOOD_MISMATCH, USELESS_MISMATCH
from midiconv.tracking.bacf.onsets import MIN_RESIDUE
from midiconv.tracking.bacf.scale import Scale, is_multiple, is_same_note
from midiconv.tracking.bacf.search import Search, find_period

# When the two agree, this much of the result is the smooth view's. Stiffness puts the high
# partials out of tune, so that one is the truer.
SMOOTH_SHARE = 0.68
# Two notes that ring together repeat at a common multiple of their periods. Against such a
# blend the residue wins even if it matches worse by this much.
BLEND_MARGIN = 0.1
# Room for the neighbours of the longest lag.
SPARE_LAGS = 5


class Views:
    one_string: bool  # so two notes never ring together
    old_period: float  # what rang before the onset, or 0
    in_residue: bool  # the last candidate showed only once the old note was cancelled
    bright: Search
    smooth: Search
    residue: Search
    cancelled: Annotated[Samples, MAX_HOP]


@kernel
def restart_views(views: Views, scale: Scale, old_period: float) -> None:
    views.old_period = old_period
    for search in (views.bright, views.smooth, views.residue):
        restart(search.gram, scale.hop, scale.longest + SPARE_LAGS)


@kernel
def feed_views(views: Views, ear: Listener, scale: Scale) -> None:
    add_hop(views.bright.gram, recent(ear.bright, scale.hop, 0))
    add_hop(views.smooth.gram, recent(ear.smooth, scale.hop, 0))
    if views.old_period:
        cancelled = views.cancelled[: scale.hop]
        wave = recent(ear.bright, scale.hop + int(views.old_period) + 3, 0)
        cancel_period(wave, views.old_period, cancelled)
        add_hop(views.residue.gram, cancelled)


@kernel
def best_candidate(views: Views, scale: Scale, elapsed: int) -> Candidate:
    best = find_period(views.bright, scale, elapsed)
    if best.mismatch > GOOD_MISMATCH:
        best = _with_second_opinion(best, find_period(views.smooth, scale, elapsed))
    views.in_residue = False
    if views.old_period == 0 or views.one_string or not _has_residue(views, elapsed // 2):
        return best
    new = find_period(views.residue, scale, elapsed)
    is_blend = is_multiple(best.period, views.old_period)
    beats_blend = is_blend and new.mismatch < best.mismatch + BLEND_MARGIN
    if new.period and (beats_blend or BETTER * new.mismatch < best.mismatch):
        views.in_residue = not is_same_note(new.period, best.period)
        return new
    return best


@kernel
def _with_second_opinion(bright: Candidate, smooth: Candidate) -> Candidate:
    if smooth.mismatch >= bright.mismatch:
        return bright
    if is_same_note(bright.period, smooth.period):
        period = bright.period + SMOOTH_SHARE * (smooth.period - bright.period)
        mismatch = bright.mismatch * (smooth.mismatch / bright.mismatch) ** SMOOTH_SHARE
        return Candidate(period, mismatch, bright.rival)
    if bright.mismatch < USELESS_MISMATCH and is_multiple(smooth.period, bright.period):
        return bright  # the multiple is a lower string's doing
    # The smooth view also hears the body.
    return smooth if FAR_BETTER * smooth.mismatch < bright.mismatch else bright


@kernel
def _has_residue(views: Views, count: int) -> bool:
    least = MIN_RESIDUE * recent_rms(views.bright.gram, count)
    return recent_rms(views.residue.gram, count) >= least
