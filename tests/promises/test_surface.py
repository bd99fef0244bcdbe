"""A release may add to the commands, settings and Python names, and may take nothing away."""

import pytest

from midiconv import load_config
from tests.promises.release import kept, losses
from tests.promises.surface import surface

PROMISED = kept("surface.json")


@pytest.mark.parametrize("part", sorted(PROMISED.keys() - {"accepted"}))
def test_nothing_is_lost(part):
    assert losses(PROMISED[part], surface()[part]) == []


def test_every_value_that_was_accepted_still_is():
    for key, values in PROMISED["accepted"].items():
        for value in values:
            assert load_config(overrides={key: value})


def test_a_loss_a_change_and_a_new_demand_are_all_noticed():
    promised = {"--a": {"default": 1}, "--b": {}, "--c": {}}
    present = {
        "--a": {"default": 2},
        "--c": {"required": True},
        "--d": {"required": True},
        "-e": {},
    }
    assert losses(promised, present) == [
        "/--b is gone",
        "/--a/default was 1 and is 2",
        "/--c/required is newly required",
        "/--d is newly required",
    ]
