"""Moving one numeric setting of a finished configuration, as a pedal does."""

from operator import attrgetter
from typing import Any

from midiconv.config.schema import ORDERED_PAIRS, SETTINGS, Config, beyond_chords

# The rest are about devices and ports, which a pedal has no business reopening.
MOVABLE_SECTIONS = ("tracking", "midi", "controllers", "monitor")


def limits(key: str) -> tuple[float, float] | None:
    """The range of a setting that can be moved, or None for any other."""
    if key not in SETTINGS or key.partition(".")[0] not in MOVABLE_SECTIONS:
        return None
    bounds = [getattr(rule, side, None) for rule in SETTINGS[key].metadata for side in ("ge", "le")]
    found = [bound for bound in bounds if bound is not None]
    return (min(found), max(found)) if found else None


def with_setting(
    config: Config, key: str, share: float, low: float | None = None, high: float | None = None
) -> Config:
    """The setting at `share` of the way from `low` to `high`, by default its own limits.

    A move that would put two settings out of order, or the range beyond chords, is not made.
    """
    bounds = limits(key)
    assert bounds, "checked when the configuration is loaded"
    low, high = bounds[0] if low is None else low, bounds[1] if high is None else high
    if key.endswith("_hz") and min(low, high) > 0:  # the ear hears ratios
        value = low * (high / low) ** share
    else:
        value = low + share * (high - low)
    value = min(max(value, bounds[0]), bounds[1])
    is_real = SETTINGS[key].annotation is float
    changed: Config = _replace(config, key, float(value) if is_real else round(value))
    in_order = all(attrgetter(a)(changed) < attrgetter(b)(changed) for a, b in ORDERED_PAIRS)
    return changed if in_order and not beyond_chords(changed.tracking) else config


def with_monitor(config: Config, *, enabled: bool) -> Config:
    changed: Config = _replace(config, "monitor.enabled", enabled)
    return changed


def _replace(section: Any, key: str, value: float) -> Any:
    name, _, rest = key.partition(".")
    inner = _replace(getattr(section, name), rest, value) if rest else value
    return section.model_copy(update={name: inner})
