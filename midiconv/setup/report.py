"""What calibration measured, in words, with advice."""

import statistics
from collections.abc import Iterator

from midiconv.analysis.levels import SILENCE_DB
from midiconv.setup.calibration import Measured

# Hum this near the soft plucks cuts their decay short and competes with the low strings.
TROUBLING_HUM_DB = 30.0
# A peak below this leaves most of the converter's range unused.
LOW_PEAK_DB = -24.0


def facts(measured: Measured) -> dict[str, str]:
    hum, noise = measured.hum, measured.noise_db
    clipping = f"{measured.clipped} samples" if measured.clipped else "none"
    return {
        "Input": str(measured.channel),
        "Noise": f"{noise:.0f} dB" if noise > SILENCE_DB else "none (digital silence)",
        "Hum": f"{hum.mains_hz} Hz at {hum.level_db:.0f} dB" if hum else "none",
        "Soft": _plucks(measured.soft_db),
        "Hard": _plucks(measured.hard_db),
        "Clipping": clipping,
    }


def advice(measured: Measured) -> Iterator[str]:
    if measured.clipped:
        yield "The input clips: turn the interface's gain down, then calibrate again."
    elif measured.hard_db and measured.peak_db < LOW_PEAK_DB:
        yield (
            f"The loudest pluck reached only {measured.peak_db:.0f} dB: use the instrument "
            "(Hi-Z) input or turn the gain up, then calibrate again."
        )
    if measured.hum and measured.soft_db:
        margin = statistics.median(measured.soft_db) - measured.hum.level_db
        if margin < TROUBLING_HUM_DB:
            yield (
                f"The hum is only {margin:.0f} dB below your soft plucks: move away from power "
                "supplies and dimmers, try a humbucker or another cable, and power everything "
                "from one outlet."
            )


def _plucks(levels_db: list[float]) -> str:
    if not levels_db:
        return "none heard"
    return f"{statistics.median(levels_db):.0f} dB, the median of {len(levels_db)}"
