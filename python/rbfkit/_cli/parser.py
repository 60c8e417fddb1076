"""The parser of the command line."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from .._arguments import as_array
from .._errors import InputError
from .messages import say


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )

    def error(self, message: str) -> NoReturn:
        say("error", f"{message}. See {self.prog} --help.")
        raise SystemExit(2)


def join_numbers(arguments: Sequence[str]) -> list[str]:
    """Bind -5,5 or -1e-3 to the flag before it, where argparse would see another flag.

    The numbers of a region may also come as separate words.
    """
    joined: list[str] = []
    for word in arguments:
        last = joined[-1] if joined else ""
        numbers = re.fullmatch(r"[-+]?\.?\d[-+\d.,/eE]*|,", word)
        if numbers and re.fullmatch(r"--\w[\w-]*", last) and (word[0] == "-" or last == "--region"):
            joined[-1] += f"={word}"
        elif numbers and last.startswith("--region="):
            joined[-1] += f",{word}"
        else:
            joined.append(word)
    return joined


def number(text: str | None, flag: str, extended: bool) -> Any:
    if text is None or text == "auto":
        return text
    exact = as_array(text, flag)
    return exact if extended else float(exact)


def number_list(text: str | None, flag: str, separators: str = ",/") -> list[float] | None:
    if text is None:
        return None
    try:
        return [float(part) for part in re.split(rf"[\s{separators}]+", text.strip())]
    except ValueError:
        raise InputError(
            f"{flag} takes numbers with {separators[0]!r} between them, not {text!r}."
        ) from None
