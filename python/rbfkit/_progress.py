"""Turns the `progress` argument into a function that the core can call."""

import contextlib
import sys
import time
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from ._errors import InputError

Callback: TypeAlias = Callable[[str, float], object]
Progress: TypeAlias = bool | Callback | None
Result = TypeVar("Result")


def _in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def _new_bar(stage: str, fraction: float) -> Any:
    """A widget where a notebook can show one. Otherwise text, which a notebook shows too."""
    from importlib.util import find_spec

    kind: Any
    if _in_notebook() and find_spec("ipywidgets") is not None:
        from tqdm.notebook import tqdm as kind
    else:
        from tqdm import tqdm as kind
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return kind(desc=stage, total=1, initial=fraction, leave=False, bar_format=layout)


def _has_audience() -> bool:
    try:
        return sys.stderr.isatty() or _in_notebook()
    except (AttributeError, ValueError):  # There is no such stream, or it is closed.
        return False


class _Bar:
    """A bar that appears once the work has taken `delay` seconds."""

    def __init__(self, delay: float) -> None:
        self._due = time.monotonic() + delay
        self._stage = ""
        self._bar: Any = None

    def __call__(self, stage: str, fraction: float) -> None:
        if time.monotonic() < self._due:
            return
        if stage != self._stage:
            self.close()
            self._stage, self._bar = stage, _new_bar(stage, fraction)
        self._bar.update(min(fraction, 1) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def share_of(report: Callback | None, start: float = 0, end: float = 1) -> Progress:
    """The `progress` of a call that is that part of larger work, and has no bar of its own."""
    if report is None:
        return False

    def relay(stage: str, fraction: float) -> None:
        if stage != "done":
            report(stage, start + fraction * (end - start))

    return relay


def watched(progress: Progress, work: Callable[[Callback | None], Result]) -> Result:
    """Run `work` with the function that it should report to, if any."""
    if callable(progress):
        result = work(progress)
        progress("done", 1.0)
        return result
    if progress not in (None, True, False):
        raise InputError(f"progress must be None, True, False or a function, not {progress!r}.")
    if progress or (progress is None and _has_audience()):
        with contextlib.closing(_Bar(0 if progress else 1)) as bar:
            return work(bar)
    return work(None)
