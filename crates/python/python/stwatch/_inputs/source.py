"""What every kind of input in memory is turned into."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._recording import HighPass

Fetch: TypeAlias = Callable[[list[int], int, int], Sequence[NDArray[Any]]]
"""Gives each of some channels from one sample up to another."""

# The native module reads these in place.
_NATIVE_DTYPES = (np.dtype(np.float64), np.dtype(np.float32), np.dtype(np.int16))


@dataclass(frozen=True)
class Channel:
    """One column of samples."""

    name: str = ""
    unit: str | None = None
    """None if the name is a heading, which may hold the unit."""
    is_ecg: bool | None = None
    step: float | None = None
    """The size of a raw count in the unit."""
    high_pass: HighPass | None = None


@dataclass(frozen=True)
class Source:
    """Channels of equal length, of which pieces are fetched."""

    channels: Sequence[Channel]
    sample_count: int
    fetch: Fetch
    rate_hz: float | None = None
    name: str | None = None
    start: datetime.datetime | datetime.time | None = None

    def fetch_native(self, channels: list[int], start: int, stop: int) -> list[NDArray[Any]]:
        """The same pieces, in a form that the native module reads."""
        return [_readable(piece) for piece in self.fetch(channels, start, stop)]


def check_real(dtype: np.dtype[Any]) -> None:
    """Refuse values that would lose their meaning as floats."""
    if dtype.kind not in "iuf":
        raise TypeError(f"samples must be real numbers, but are {dtype}")


def _readable(piece: NDArray[Any]) -> NDArray[Any]:
    check_real(piece.dtype)
    if isinstance(piece, np.ma.MaskedArray):
        return np.ma.filled(piece.astype(np.float64), np.nan)
    is_readable = piece.dtype in _NATIVE_DTYPES and piece.flags.aligned
    return piece if is_readable else piece.astype(np.float64)
