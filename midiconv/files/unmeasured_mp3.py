"""Reading all of an MP3 file that has no Xing header to state its length."""

import io
import os
from typing import Any


class UnmeasuredMp3(io.FileIO):
    """The file, with its size kept from the decoder.

    libsndfile stops at the length that mpg123 guesses from the size and the first frame, which at
    a variable bit rate can be a fraction of the truth. Given no guess, it has the frames counted.
    libsndfile asks for the size before it reads anything, and mpg123 afterwards.
    """

    _was_read = False

    def readinto(self, buffer: Any, /) -> int | None:
        self._was_read = True
        return super().readinto(buffer)

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        if whence == os.SEEK_END and self._was_read:
            return super().seek(0)
        return super().seek(offset, whence)
