"""Everything that the chord tracker knows, but for its voices."""

from typing import Annotated

from midiconv.dsp.compiler import inlined
from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.chords.grid import KEYS
from midiconv.tracking.chords.hindsight import Future
from midiconv.tracking.chords.intake import Intake
from midiconv.tracking.chords.keys import Keys
from midiconv.tracking.chords.network import Network
from midiconv.tracking.chords.planes import Describer
from midiconv.tracking.chords.solo import Solo
from midiconv.tracking.chords.spectrum import Spectrum


class Lead:
    """What the period tracker says. It is quicker and finer, as long as one string sounds."""

    start: Report  # of its latest note
    latest: Report
    waiting: bool  # that note has no voice yet
    doubted: bool  # it doubts the note that it is about to report
    voice: int  # the one that takes its reports as they are, while the network sleeps


class Vigil:
    """When the network runs."""

    on_demand: bool  # only while the period tracker finds the wave untidy
    awake: bool
    standby_ms: float  # for which it still listens without having the say
    backlog: int  # frames that it has yet to hear
    quiet_ms: float
    tidy_ms: float
    crowded: bool  # it has heard strings ring together since it woke


class Hearing:
    intake: Intake
    describer: Describer
    network: Network
    vigil: Vigil
    keys: Keys
    lead: Lead
    one_note: bool
    solo: Solo
    delay_frames: int  # by which the notes run behind the network; 0 live
    delay_samples: int
    future: Future
    delayed: Spectrum
    calm: Spectrum  # for the pitches of a chord's notes
    calm_frames: int  # in a row for which it has been analysed
    voiced_ms: Annotated[Samples, KEYS]  # how much longer a key counts as having had its note
    lowest: int  # the range, counted from the grid's lowest key
    highest: int
    gate_open: float
    gate_close: float
    peak: float  # of the input, of late
    playing_level: float  # the usual one
    samples: int
    heard_reports: int  # of the period tracker's, in the last call


@inlined
def newest_spectrum(hearing: Hearing) -> Spectrum:
    """The medium window's, at the notes' time."""
    return hearing.delayed if hearing.delay_frames else hearing.describer.medium.spectrum
