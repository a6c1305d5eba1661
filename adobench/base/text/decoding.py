"""From bytes to text, whichever encoding an editor or a spreadsheet chose."""

import codecs
import re
from pathlib import Path

from adobench.base.errors import InputError
from adobench.base.text.compression import open_unpacked

MAX_TEXT_BYTES = 256 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"\x1f\x8b": "compressed with gzip",
    b"MATLAB 5": "a MATLAB file",
    b"\x93NUMPY": "a NumPy array",
}


def read_bytes(path: str | Path, limit: int) -> bytes:
    """The content of a file, inflated if it is compressed, and refused if longer than `limit` bytes."""
    with open_unpacked(path) as file:
        too_long = Path(path).stat().st_size > limit
        data = b"" if too_long else file.read(limit + 1)
    if too_long or len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 2**20:g} MiB")
    return data


def read_text(path: str | Path, *, limit: int = MAX_TEXT_BYTES) -> str:
    """The text of a file, with no byte-order mark and with line feeds for line ends."""
    data = read_bytes(path, limit)
    for magic, kind in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"{path} is {kind}, not text; save it as plain text")
    text = _decode(data, path).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path} is not a text file: it holds zero bytes")
    return re.sub(r"\r+\n|\r", "\n", text)


def read_start(path: str | Path, size: int = 4096) -> str:
    """About the first `size` bytes of any file as text, by which to tell its format."""
    with open_unpacked(path) as file:
        data = file.read(size)
    text = data.decode(marked_encoding(data) or "utf-8", errors="replace")
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", ""))


def _decode(data: bytes, path: str | Path) -> str:
    encoding = marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{path} begins as {encoding} text but is cut short or damaged at byte {error.start}"
            ) from None
    # Code pages agree on digits and on the ASCII names that we look for. An unknown unit is refused later.
    return data.decode("cp1252", errors="replace")


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if high.count(0) > len(high) / 2 > 10 * low.count(0):
            return encoding
    return None
