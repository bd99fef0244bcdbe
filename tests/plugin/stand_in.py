"""A worker that starts at once. It answers each block with its flags, as controller 1's value.

It stops answering for good at a controller from the host, but keeps up its sign of life.
"""

import contextlib
import os
import select
import socket
import struct
import threading
import time


def beat():
    with contextlib.suppress(OSError):
        os.write(1, b"#1\n")
        while not select.select([1], [], [], 0.1)[0] or os.read(1, 1 << 16):
            os.write(1, b"\n")
    os._exit(0)


threading.Thread(target=beat).start()
blocks = socket.socket(fileno=0)
while packet := blocks.recv(1 << 16):
    end, _, events, flags = struct.unpack_from("=Q3I", packet)
    if events:
        time.sleep(3600)
    if delay := os.environ.get("ANSWER_AFTER_S"):
        time.sleep(float(delay))
    blocks.send(struct.pack("=Q3I4p", end, 1, 0, 0, bytes([0xB0, 1, flags])))
