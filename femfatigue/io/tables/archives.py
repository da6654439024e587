"""Tables of text, unpacked as they are read if they are compressed."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any, TextIO

from femfatigue.errors import InputError
from femfatigue.io.text import detect_encoding

_BYTES_FOR_ENCODING = 1 << 16
DAMAGED_ARCHIVE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
GZIP, BZIP2, XZ, ZIP = rb"\x1f\x8b\x08", rb"BZh[1-9]1AY", rb"\xfd7zXZ\x00", rb"PK\x03\x04"


def open_table_text(path: Path) -> TextIO:
    """Text in any encoding, with plain newlines. A stray byte spoils its own cell and no other."""
    with _open_bytes(path) as file:
        encoding = detect_encoding(file.read(_BYTES_FOR_ENCODING))
    return io.TextIOWrapper(_open_bytes(path), encoding=encoding, errors="replace")


def _open_bytes(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(8)
    openers: dict[bytes, Any] = {GZIP: gzip.open, BZIP2: bz2.open, XZ: lzma.open, ZIP: _only_member}
    opener = next((opener for signature, opener in openers.items() if re.match(signature, head)), None)
    return opener(path) if opener else path.open("rb")


def _only_member(path: Path) -> Any:
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not re.search(r"(?:^|/)(?:\.|__MACOSX|$)", name)]
        if len(names) != 1:
            raise InputError(f"holds {len(names)} files. Unpack it, and name one of them or their folder.")
        try:
            return archive.open(names[0])
        except (RuntimeError, NotImplementedError):
            raise InputError("has a password, or a rare kind of compression. Unpack it first.") from None
