"""What the network sees and says. Training and tracking both read it from here.

A frame describes the newest audio as *planes*: rows of one value a semitone, from far below the
lowest key to the top of the spectrum. A key reads the planes at fixed intervals from itself, its
*taps*, so every key is described in the same terms and one network serves them all.
"""

from typing import NamedTuple

RATE = 16_000  # working samples a second for a guitar at 440 Hz; it scales with the pitch
HOP = 80
FRAME_MS = 1000 * HOP / RATE

# Nine vectors of eight. Most instruments need only seven of them: see `register.py`.
LOWEST_KEY = 29
KEYS = 72
USUAL_KEYS = 56
LOWEST_BAND = 10
BANDS = 128
# Above this a string has little but pick noise.
TOP_HZ = 5800


class Window(NamedTuple):
    length: int  # in samples
    fall: int  # the last samples, over which it closes: few, so that it hears an attack at once
    lag: int  # frames over which it looks for change


# The short window gives the time, and the long one tells low keys apart.
WINDOWS = (Window(320, 48, 2), Window(768, 112, 3), Window(2048, 256, 4))
# Those close steeply and so leak. This one, for measuring pitches, is symmetrical and slower.
CALM_WINDOW = Window(1024, 512, 1)

# Each window has these planes.
LEVEL = 0  # of the band's strongest bin, on a logarithmic scale
DETUNING = 1  # of what sounds there from the band's centre, by the advance of its phase
IN_TUNE = 2  # the level, as far as it belongs to this band and not to a neighbour
RISE = 3  # of the level
FRESH = 4  # the level of what does not continue the earlier sound, such as a second stroke
COMB = 5  # how well the spectrum fits the key's harmonics
FRESH_COMB = 6  # the same, of what is fresh
WINDOW_PLANES = 7
# These follow the windows' planes.
REPEAT = len(WINDOWS) * WINDOW_PLANES  # how like the key's last period is to the one before
LOUDNESS = REPEAT + 1  # against full scale
STRENGTH = REPEAT + 2  # against how the player has been playing
FADE = REPEAT + 3  # against the last moments
REGISTER = REPEAT + 4
PLANES = REPEAT + 5

PARTIALS = (0, 12, 19, 24, 28, 31, 34, 36)
# Sound here shows that the key is only an overtone, of the note an octave or a twelfth below.
BETWEEN = (-12, 7, 16, -19)
_FLANKS = (-1, 1, 11, 13, 18, 20)
_OCTAVES = (-12, 0, 12)
_RIVALS = (*_OCTAVES, -1, 1)
_WINDOW_TAPS = (
    {
        LEVEL: PARTIALS + BETWEEN[:3],
        DETUNING: PARTIALS[:4],
        IN_TUNE: PARTIALS[:6],
        RISE: PARTIALS,
        FRESH: PARTIALS,
        COMB: _RIVALS,
        FRESH_COMB: _OCTAVES,
    },
    {
        LEVEL: PARTIALS + BETWEEN + _FLANKS,
        DETUNING: PARTIALS[:6],
        IN_TUNE: PARTIALS + BETWEEN[:2],
        RISE: PARTIALS,
        FRESH: PARTIALS + BETWEEN[:3],
        COMB: _RIVALS,
        FRESH_COMB: _OCTAVES,
    },
    {
        LEVEL: PARTIALS + BETWEEN + _FLANKS[:2],
        DETUNING: PARTIALS[:5],
        IN_TUNE: PARTIALS + BETWEEN[:2],
        RISE: PARTIALS[:6],
        FRESH: PARTIALS + BETWEEN[:2],
        COMB: _OCTAVES,
        FRESH_COMB: _OCTAVES,
    },
)
# Pairs of a plane and an interval in semitones.
TAPS = (
    *(
        (window * WINDOW_PLANES + plane, interval)
        for window, planes in enumerate(_WINDOW_TAPS)
        for plane, intervals in planes.items()
        for interval in intervals
    ),
    *((REPEAT, interval) for interval in (*_RIVALS, 19)),
    *((plane, 0) for plane in (LOUDNESS, STRENGTH, FADE, REGISTER)),
)

# The network's size. In each block the first TOLD units are passed between keys, and MEMORIES
# more are carried from frame to frame.
WIDTH = 48
TOLD = 24
MEMORIES = 16
BLOCKS = 3

# What it says of each key. The first four are log odds.
STRUCK = 0  # a note began within the last STRUCK_MS
SOUNDING = 1  # a string sounds nearer to this key than to any other
SETTLED = 2  # a note began between STRUCK_MS and SETTLED_MS ago: a second look at STRUCK
HAMMERED = 3  # the note that began was not plucked
AGE = 4  # of that note, as a share of STRUCK_MS
SHARE = 5  # its peak against the input's over STRUCK_MS, in units of 20 dB
ANSWERS = 6
STRUCK_MS = 60
SETTLED_MS = 120
STRUCK_FRAMES = int(STRUCK_MS / FRAME_MS)
