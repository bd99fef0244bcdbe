"""Keeping the host's delays out of the guest's clock.

QEMU counts that clock in instructions only while the guest is busy. While it idles, the host's time
is added, so a host that is held up for 100 ms would make it drop audio.
"""

import ctypes
import mmap
import os

# The emulator counts these for nothing. With this many, the clock runs at about the host's pace,
# so reading the host's files takes the guest no longer than it would.
NO_OPERATIONS = 15
_NOP, _JUMP = 0x90, 0xEB


def never_idle():
    """Start a process that spins whenever nothing else wants the processor."""
    if os.fork():
        return
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    loop = mmap.mmap(-1, mmap.PAGESIZE, prot=mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC)
    loop.write(bytes([*[_NOP] * NO_OPERATIONS, _JUMP, 256 - NO_OPERATIONS - 2]))
    ctypes.CFUNCTYPE(None)(ctypes.addressof(ctypes.c_char.from_buffer(loop)))()
