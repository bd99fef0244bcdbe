"""Telling from its first bytes whether a file is a phone's recording or a film."""

import io
from typing import NamedTuple


class Container(NamedTuple):
    demuxer: str  # FFmpeg's name
    description: str


MP4 = Container("mov", "an M4A, MP4 or MOV file")
MATROSKA = Container("matroska", "a WebM or Matroska file")
ADTS = Container("aac", "an AAC file")

# Old QuickTime files start with any of these boxes, and all newer ones with the first.
_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")
_EBML = b"\x1a\x45\xdf\xa3"
_ID3_HEADER_BYTES = 10


def find_container(file: io.FileIO) -> Container | None:
    """None leaves the file, rewound, to libsndfile."""
    head = file.read(_ID3_HEADER_BYTES)
    if head.startswith(b"ID3"):  # its size has seven bits to a byte
        file.seek(len(head) + sum(byte << 7 * n for n, byte in enumerate(head[:5:-1])))
        head = file.read(_ID3_HEADER_BYTES)
    file.seek(0)
    if head[4:8] in _FIRST_BOXES:
        return MP4
    if head.startswith(_EBML):
        return MATROSKA
    # Twelve sync bits, and the layer that no MP3 has.
    return ADTS if int.from_bytes(head[:2]) & 0xFFF6 == 0xFFF0 else None
