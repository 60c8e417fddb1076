"""Turns the `progress` argument into a function that the core can call."""

import contextlib
import sys
import time
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from ._errors import InputError

Callback: TypeAlias = Callable[[str, float], object]
Result = TypeVar("Result")


class _Bar:
    """A bar on standard error that appears once the work has taken `delay` seconds."""

    def __init__(self, delay: float) -> None:
        self._due = time.monotonic() + delay
        self._stage = ""
        self._bar: Any = None

    def __call__(self, stage: str, fraction: float) -> None:
        if time.monotonic() < self._due:
            return
        if stage != self._stage:
            from tqdm import tqdm

            self.close()
            self._stage = stage
            layout = "{l_bar}{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(desc=stage, total=1, initial=fraction, leave=False, bar_format=layout)
        self._bar.update(min(fraction, 1) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def watched(progress: bool | Callback | None, work: Callable[[Callback | None], Result]) -> Result:
    """Run `work` with the function that it should report to, if any."""
    if callable(progress):
        result = work(progress)
        progress("done", 1.0)
        return result
    if progress not in (None, True, False):
        raise InputError(f"progress must be None, True, False or a function, not {progress!r}.")
    if progress or (progress is None and sys.stderr is not None and sys.stderr.isatty()):
        with contextlib.closing(_Bar(0 if progress else 1)) as bar:
            return work(bar)
    return work(None)
