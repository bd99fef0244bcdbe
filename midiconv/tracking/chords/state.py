"""Everything that the chord tracker knows, but for its voices."""

from typing import Annotated

from midiconv.dsp.records import Samples
from midiconv.tracking.bacf.reports import Report
from midiconv.tracking.chords.grid import KEYS
from midiconv.tracking.chords.intake import Intake
from midiconv.tracking.chords.keys import Keys
from midiconv.tracking.chords.network import Network
from midiconv.tracking.chords.planes import Describer
from midiconv.tracking.chords.spectrum import Spectrum


class Lead:
    """What the period tracker says. It is quicker and finer, as long as one string sounds."""

    start: Report  # of its latest note
    latest: Report
    waiting: bool  # that note has no voice yet


class Hearing:
    intake: Intake
    describer: Describer
    network: Network
    calm: Spectrum  # for the pitches of a chord's notes
    calm_frames: int  # in a row for which it has been analysed
    keys: Keys
    lead: Lead
    voiced_ms: Annotated[Samples, KEYS]  # how much longer a key counts as having had its note
    lowest: int  # the range, counted from the grid's lowest key
    highest: int
    gate_open: float
    gate_close: float
    peak: float  # of the input, of late
    quiet_ms: float
    samples: int
