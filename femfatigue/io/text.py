"""Text files in whichever encoding they were saved."""

import codecs
import re
from pathlib import Path

from femfatigue.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The symbols and the everyday syllables of KS X 1001.
_COMMON_KOREAN = re.compile(rb"[\xa1-\xc8][\xa1-\xfe]")


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that starts with `head`."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) // 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """A table has too few letters for statistics, which take the µm of cp1252 for a Korean syllable."""
    accented = b"".join(re.findall(rb"[\x80-\xff]+", head))
    if 5 * len(b"".join(_COMMON_KOREAN.findall(head))) >= 4 * len(accented):
        return "cp949"
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in head.splitlines() if not line.isascii())
    guess = from_bytes(lines, cp_isolation=["cp1252", "cp949", "cp932", "gbk", "cp1251"]).best()
    return guess.encoding if guess else "cp1252"


def read_text(path: Path, most_bytes: int) -> str:
    """The whole of a small text file, with plain newlines."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > most_bytes:
        raise InputError(f"{path}: is larger than the limit of {most_bytes / 1e6:g} MB for such a file.")
    try:
        text = data.decode(detect_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not text in a known encoding. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
