"""The machine code around JACK's callbacks. `test_closing.py` shows what it is for."""

import ctypes
import sys

import cffi
import pytest

from midiconv.devices.jack.shield import Shield

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the shield")


def can_be_cancelled():
    state, set_state = ctypes.c_int(), ctypes.CDLL(None).pthread_setcancelstate
    set_state(0, ctypes.byref(state))
    set_state(state, None)
    return state.value == 0


def test_cancellation_is_put_off_only_during_the_call():
    ffi, inside = cffi.FFI(), []
    shield = Shield(ffi, ffi.callback("void(void)", lambda: inside.append(can_be_cancelled())))
    shield.pointer()
    assert inside == [False] and can_be_cancelled()


def test_arguments_and_the_result_pass_through():
    ffi, got = cffi.FFI(), []

    def callback(*arguments):
        got.extend(arguments)
        return -3

    shield = Shield(ffi, ffi.callback("int(uint32_t, int, char *)", callback))
    text = ffi.new("char[]", b"port")
    assert shield.pointer(2**32 - 1, -2, text) == -3
    assert got == [2**32 - 1, -2, text]
