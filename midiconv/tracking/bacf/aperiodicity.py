"""Knowing when the wave is not one clean period, so that the network is worth asking."""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.correlation import fundamental, rms
from midiconv.dsp.history import past, recent
from midiconv.tracking.bacf.levels import FAINT_SHARE
from midiconv.tracking.bacf.mismatch import ROUGH_MISMATCH
from midiconv.tracking.bacf.scale import GUITAR_PERIOD_MS
from midiconv.tracking.bacf.state import String
from midiconv.tracking.events import START

# Kinds of report that are no note events. Their `played` is the onset of the last attack.
PERIODIC = 0
APERIODIC = -1  # and has been for APERIODIC_MS
DOUBTED = -2  # the note that starts now may be a blend of several strings
SLOW = -3  # an attack is still so rough that its note would be doubted

# One string has a note by this time, and is no longer rough.
APERIODIC_MS = 40
# What is left when a note has ended, or a hand touches the strings, is softer than this.
LOUD_SHARE = 0.15
# Fret buzz makes an attack rough, but seldom as rough as a second string does.
DOUBTED_MISMATCH = 0.17
# Two strings can mimic a third period for a moment, which then explains little of their start.
CHANCE_NOISE = 0.7
# By this age all but a guitar's lowest strings have shown a clean period, if they have one.
SLOW_MS = round(GUITAR_PERIOD_MS)


@kernel
def judge_periodicity(string: String) -> int:
    """Call after each hop. Gives APERIODIC once in every APERIODIC_MS that it lasts."""
    note, outbox = string.note, string.outbox
    if outbox.count and (outbox.second if outbox.count > 1 else outbox.first).kind == START:
        is_rough = not note.legato and string.attack.mismatch > DOUBTED_MISMATCH
        matches_by_chance = note.old_period == 0 and note.pick_noise > CHANCE_NOISE
        if is_rough or matches_by_chance or _lacks_fundamental(string):
            return DOUBTED
    least = max(string.threshold, LOUD_SHARE * string.background.playing_level)
    is_explained = note.sounding and string.follower.mismatch < ROUGH_MISMATCH
    if is_explained or past(string.levels, 0) < least:
        # Strings that beat are tidy now and then.
        string.aperiodic_ms = max(string.aperiodic_ms - 2, 0)
        return PERIODIC
    string.aperiodic_ms = (string.aperiodic_ms + 1) % APERIODIC_MS
    if string.aperiodic_ms == 0:
        return APERIODIC
    attack = string.attack
    is_slow = attack.open and attack.age_ms >= SLOW_MS and attack.mismatch > DOUBTED_MISMATCH
    return SLOW if is_slow else PERIODIC


@kernel
def _lacks_fundamental(string: String) -> bool:
    """Two strings repeat together at a period whose fundamental neither of them sounds."""
    wave = recent(string.ear.smooth, int(string.follower.period + 0.5), 0)
    return fundamental(wave) < FAINT_SHARE * rms(wave)
