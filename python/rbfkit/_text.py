"""Reads a text file however it was compressed and encoded."""

import bz2
import codecs
import gzip
import lzma
import sys
import zlib
from collections.abc import Callable
from pathlib import Path

from ._errors import InputError

# By content, since a file's name may say nothing or be wrong.
_DECOMPRESSORS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh": bz2.decompress,
    b"\xfd7zXZ\x00": lzma.decompress,
}
# UTF-32 comes first, because its mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    start = data[:200]
    if 3 * start.count(0) > len(start):  # UTF-16 without a mark
        return data.decode(
            "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        )
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:  # Numbers read the same in every legacy code page.
        return data.decode("cp1252", errors="replace")


def read_lines(path: str) -> list[str]:
    """The lines of a file, or of standard input for "-"."""
    if path == "-" and sys.stdin is None:
        raise InputError("Standard input is closed. Give the name of a file.")
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    try:
        for magic, decompress in _DECOMPRESSORS.items():
            if data.startswith(magic):
                data = decompress(data)
        text = _decode(data)
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path} is damaged, or is not text: {error}.") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text table. Save it as CSV.")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
