"""Turns text in any encoding, with any line ends, into UTF-8 with line feeds."""

import codecs
import re

from .._errors import InputError
from .._model_file import MAGIC
from ._limits import check_size

# UTF-32 comes first, because its mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    MAGIC: "is a model, not a table. Give a model by its file name, where one is taken.",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted workbook. Save it as .xlsx or CSV.",
}
# From the stand-ins that "surrogateescape" leaves for bytes which are not UTF-8.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if 3 * abs(even - odd) > len(data[:200]):  # UTF-16 without a mark
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _recode(data: bytes, name: str, encoding: str | None) -> tuple[bytes, bool]:
    if encoding := encoding or _evident_encoding(data):
        try:
            return data.decode(encoding).encode(), False
        except LookupError:
            raise InputError(f'{encoding!r} is not an encoding. Give one like "cp1251".') from None
        except ValueError:
            raise InputError(
                f"{name} is damaged, or is not {encoding} text. Save it again, or pass encoding=."
            ) from None
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:  # Numbers read the same in every legacy code page.
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252).encode(), True
    return data, False


def as_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, bool]:
    """The text, and whether its code page was a guess."""
    for magic, problem in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"{name} {problem}")
    text, guessed = _recode(data, name, encoding)
    start = text[:4096]
    if len(_CONTROL.findall(start)) > 2 + len(start) // 25:
        raise InputError(f"{name} is not a text table. Save it as CSV, .xlsx or .npy.")
    if b"\xef" in text:
        text = text.replace(codecs.BOM_UTF8, b"")  # Files that were joined have several.
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    check_size(len(text), name)
    return text.rstrip(b"\x1a"), guessed
