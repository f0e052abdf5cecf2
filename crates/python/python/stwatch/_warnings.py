"""The library's warnings as Python's."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class SignalWarning(UserWarning):
    """Something that you should know about a recording before you trust its result."""

    __module__ = "stwatch"


def warn(name: str, sentences: Iterable[str]) -> None:
    """Warn at the caller's line. The name keeps Python from hiding a repeat for another file."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    shown = name if name.isprintable() else repr(name)
    for sentence in sentences:
        warnings.warn(f"{shown}: {sentence}", SignalWarning, stacklevel=level)
