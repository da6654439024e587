"""Pixels as a PNG file.

Pillow tries five filters on every row. A chart's plain colours need none: without them, its file is as small
and is written in a third of the time.
"""

import struct
import zlib

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGB, _EFFORT = 8, 2, 4


def png_of(pixels: np.ndarray) -> bytes:
    """From (rows, columns, 3 or 4) bytes. Opacity is dropped."""
    height, width = pixels.shape[:2]
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # a row starts with its filter, and 0 is none
    for colour in range(3):
        rows[:, 1 + colour :: 3] = pixels[..., colour]
    header = struct.pack(">IIBBxxx", width, height, _BITS, _RGB)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, _EFFORT), b"IEND")
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
