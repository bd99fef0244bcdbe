import pytest

from midiconv import MidiconvError
from midiconv.devices.portaudio.device import Device
from midiconv.devices.portaudio.listing import choose_input


def inputs(*rows):
    return [
        Device(index, name, system, 2, 48_000, latency_s, name == "default")
        for index, (name, system, latency_s) in enumerate(rows)
    ]


LINUX = inputs(
    ("Scarlett 2i2 USB: Audio (hw:1,0)", "ALSA", 0.008),
    ("Webcam USB: Audio (hw:2,0)", "ALSA", 0.008),
    ("sysdefault", "ALSA", 0.02),
    ("default", "ALSA", 0.02),
)


@pytest.mark.parametrize(
    ("wanted", "index"), [("scarlett", 0), ("hw:2", 1), ("default", 3), ("", 3)]
)
def test_an_input_is_chosen_by_part_of_its_name(wanted, index):
    assert choose_input(wanted, LINUX).index == index


def test_with_no_default_the_first_input_is_used():
    assert choose_input("", LINUX[:2]).index == 0


def test_of_one_interface_under_several_drivers_the_quickest_is_used():
    windows = inputs(("Line (Scarlett 2i", "MME", 0.09), ("Line (Scarlett 2i2)", "WASAPI", 0.003))
    assert choose_input("scarlett", windows).system == "WASAPI"


def test_an_ambiguous_name_is_not_guessed():
    with pytest.raises(MidiconvError, match=r"several inputs.*Scarlett.*Webcam"):
        choose_input("usb", LINUX)


def test_no_sound_card_names_the_way_out():
    with pytest.raises(MidiconvError, match="plug in an interface"):
        choose_input("", [])
