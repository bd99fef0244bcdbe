"""Layers of settings, each from one source, and checking what they add up to."""

import json
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from operator import attrgetter
from typing import Any, NamedTuple

from pydantic import ValidationError

from midiconv.config.profiles import PROFILES
from midiconv.config.schema import ORDERED_PAIRS, SETTINGS, Config
from midiconv.config.values import AUTO, fold
from midiconv.errors import ConfigError
from midiconv.notes import note_name


class Layer(NamedTuple):
    """Settings by dotted key, and the file or flag that they came from."""

    source: str
    settings: Mapping[str, object]


class Resolved(NamedTuple):
    config: Config
    sources: dict[str, str]  # of each setting that is not a plain default


def make_layer(source: str, tables: Mapping[str, object]) -> Layer:
    """A layer from nested tables or dotted keys, in any letter case."""
    settings: dict[str, object] = {}
    for key, value in _flatten(tables):
        if key in settings:
            raise ConfigError(f"{source}: {key} is given twice. Remove one.")
        settings[key] = value
    return Layer(source, settings)


def resolve(layers: Iterable[Layer]) -> Resolved:
    """Apply the layers in order, on top of the defaults and the instrument's profile."""
    given = list(layers)
    instrument = _validate(given).config.instrument
    resolved = _validate([Layer(f"the {instrument} profile", PROFILES[instrument]), *given])
    _refuse(_misordered(resolved))
    return resolved


def spelled(config: Config, key: str) -> str:
    """A setting's value as it would be written in the file."""
    value = attrgetter(key)(config)
    if key.endswith("_note"):
        value = note_name(value)
    return _toml(AUTO if value is None else value)


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _flatten(tables: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in tables.items():
        key = prefix + fold(name).replace("-", "_")
        if isinstance(value, Mapping) and key not in SETTINGS and (value or _keys_in(key)):
            yield from _flatten(value, f"{key}.")
        else:
            yield key, value


def _keys_in(section: str) -> list[str]:
    return [key for key in SETTINGS if key.startswith(f"{section}.")]


def _validate(layers: list[Layer]) -> Resolved:
    settings = {key: value for layer in layers for key, value in layer.settings.items()}
    sources = {key: layer.source for layer in layers for key in layer.settings}
    problems = [f"{sources[key]}: {_unknown(key)}" for key in settings if key not in SETTINGS]
    try:
        config = Config.model_validate(_nest({k: v for k, v in settings.items() if k in SETTINGS}))
    except ValidationError as error:
        for detail in error.errors():
            key = ".".join(map(str, detail["loc"]))
            problems.append(f"{sources[key]}: {_wrong_value(key, settings[key])}")
    _refuse(problems)
    return Resolved(config, sources)


def _refuse(problems: Iterable[str]) -> None:
    if message := "\n".join(problems):
        raise ConfigError(message)


def _nest(settings: Mapping[str, object]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for key, value in settings.items():
        *sections, name = key.split(".")
        table = tables
        for section in sections:
            table = table.setdefault(section, {})
        table[name] = value
    return tables


def _unknown(key: str) -> str:
    if inside := _keys_in(key):
        return f"{key} is a section, not a setting. It holds {', '.join(inside)}."
    section, _, name = key.rpartition(".")
    if name in SETTINGS:
        return f"{key} is not a setting: {name} goes above the first [section]."
    misplaced = [known for known in SETTINGS if known.rpartition(".")[2] == name]
    nearest = get_close_matches(key, misplaced or SETTINGS, n=1, cutoff=0 if misplaced else 0.7)
    guess = f" Did you mean {nearest[0]}?" if nearest else ""
    if siblings := _keys_in(section):
        names = ", ".join(sibling.removeprefix(f"{section}.") for sibling in siblings)
        return f"{key} is not a setting.{guess} [{section}] takes {names}."
    top = (f"[{name}]" if _keys_in(name) else name for name in Config.model_fields)
    return f"{key} is not a setting.{guess} The top level takes {', '.join(top)}."


def _wrong_value(key: str, value: object) -> str:
    field = SETTINGS[key]
    nearest = get_close_matches(fold(str(value)), field.examples or [], n=1)
    guess = f' Did you mean "{nearest[0]}"?' if nearest else ""
    return f"{key} cannot be {_toml(value)}. It must be {field.description}.{guess}"


def _misordered(resolved: Resolved) -> Iterator[str]:
    config, sources = resolved

    def describe(key: str) -> str:
        return f"{key} ({spelled(config, key)}, from {sources.get(key, 'the defaults')})"

    for low, high in ORDERED_PAIRS:
        if attrgetter(low)(config) >= attrgetter(high)(config):
            yield f"{describe(low)} must be below {describe(high)}."
