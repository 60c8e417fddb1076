"""The exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

import numpy as np

from . import _core


class InputError(ValueError):
    """An argument is wrong. The message names it and says what to do."""

    __module__ = "rbfkit"


class SolveError(np.linalg.LinAlgError):
    """A linear system could not be solved."""

    __module__ = "rbfkit"


class AccuracyWarning(UserWarning):
    """A result was returned, but should not be trusted."""

    __module__ = "rbfkit"


class DataWarning(UserWarning):
    """The data were changed to get a result."""

    __module__ = "rbfkit"


def as_warning(notice: _core.Notice) -> UserWarning:
    return DataWarning(notice.message) if notice.data else AccuracyWarning(notice.message)


def _is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__package__")).partition(".")[0] == __package__


def warn(notices: Iterable[_core.Notice]) -> None:
    """Issue the core's warnings from the first line that is outside this package."""
    for notice in notices:
        level = 1
        frame = sys._getframe()
        while frame.f_back is not None and _is_ours(frame):
            frame = frame.f_back
            level += 1
        warnings.warn(as_warning(notice), stacklevel=level)
