"""What to do about a take, in plain words."""

import statistics
from collections.abc import Iterator

from midiconv.analysis.harmonics import relative
from midiconv.analysis.note import SLOW_SETTLING_MS
from midiconv.analysis.take import Take

# Below this peak, soft notes and the ends of long ones fall under the default gate.
QUIET_PEAK_DB = -30.0
# Soft notes lie some 25 dB under the peak, and need 15 dB over the noise.
LEAST_CLEARANCE_DB = 40.0
# Hum further under the peak than this is below every note's tail.
HARMLESS_HUM_DB = 60.0
# Heard against a synth that is in tune.
OUT_OF_TUNE_CENTS = 10.0
# A fundamental with under a twentieth of the power leaves the octave in doubt.
WEAK_FUNDAMENTAL_DB = -13.0
# Any take has a few hard notes; more than this share is a pattern.
MANY_NOTES = 0.1
GOOD_STABILITY = 0.9


def advise(take: Take) -> list[str]:
    advice = [*_on_the_signal(take), *(_on_the_notes(take) if take.notes else ())]
    return advice or ["Nothing to mend: this take tracks well."]


def _on_the_signal(take: Take) -> Iterator[str]:
    recording, heard = take.recording, take.background
    if recording.cut_off:
        yield f"The file is cut off or damaged; the first {recording.duration_s:.1f} s were read."
    if not take.notes:
        yield "No notes were found. Check the level, --instrument and --channel."
    if heard.clipped_samples:
        yield "The wave clips. Turn down the gain, and any pedal or preamp ahead of the input."
    if take.notes and heard.peak_db < QUIET_PEAK_DB:
        yield "The take is quiet. Turn the gain up, or run `midiconv calibrate`."
    if heard.hum and heard.peak_db - heard.hum.level_db < HARMLESS_HUM_DB:
        yield (
            f"There is {heard.hum.mains_hz} Hz mains hum. Try a humbucking pickup, another cable, "
            "or more distance from power supplies."
        )
    noise_db = heard.noise_floor_db
    if take.notes and noise_db is not None and heard.peak_db - noise_db < LEAST_CLEARANCE_DB:
        yield (
            f"The noise is only {heard.peak_db - noise_db:.0f} dB under the peak. Turn the "
            "instrument's volume up, then run `midiconv calibrate` to set the gate."
        )


def _on_the_notes(take: Take) -> Iterator[str]:
    tuning = take.tuning_cents or 0.0
    if abs(tuning) > OUT_OF_TUNE_CENTS:
        pitch_hz = take.config.tracking.concert_pitch_hz * 2 ** (tuning / 1200)
        yield (
            f"The instrument is {abs(tuning):.0f} cents {'sharp' if tuning > 0 else 'flat'}. Tune "
            f"it with `midiconv tune`, or set tracking.concert_pitch_hz to {pitch_hz:.1f}."
        )
    alone = [relative(note.harmonics_db)[0] or 0.0 for note in take.notes if not note.in_chord]
    fundamental_db = statistics.median(alone or [0.0])
    chords = take.config.tracking.chords
    errors = [error for note in take.notes for error in note.octave_errors]
    if any(error.tracked for error in errors):
        yield "Some notes jump an octave. Try the neck pickup, with any effects switched off."
    elif errors:
        yield "The sound of some notes jumps an octave, but the tracker held on to the note."
    if fundamental_db < WEAK_FUNDAMENTAL_DB:
        yield "The fundamentals are weak. The neck pickup, or less treble, is easier to track."
    if take.slow_notes > MANY_NOTES * len(take.notes):
        cure = "Strike every string cleanly" if chords else "Pluck more lightly"
        yield (
            f"{take.slow_notes} of {len(take.notes)} notes took over {SLOW_SETTLING_MS:g} ms to "
            f"settle. {cure}, and mute the strings that you are not playing."
        )
    if (take.stability or 0.0) < GOOD_STABILITY and not errors:
        cure = "Play" if chords else "Play one note at a time,"
        yield f"The pitch is unsteady. {cure} with no chorus, delay or reverb."
