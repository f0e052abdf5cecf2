"""Data frames and series of pandas and Polars, and mappings of columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._warnings import warn
from .source import Channel, Source

_TIME_HEADING = re.compile(
    r"(?:elapsed[ _]?)?(?:time(?:stamp)?s?|t|(?=seconds))[ _(\[/]*(?P<unit>[a-zµ]*)[)\]]?"
)
_SECONDS_IN = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
# Few enough rows that checking their times takes no memory to speak of.
_PIECE_ROWS = 1 << 18


@dataclass(frozen=True)
class _Column:
    heading: str
    values: Any

    def piece(self, start: int, stop: int) -> NDArray[Any]:
        part = getattr(self.values, "iloc", self.values)[start:stop]
        dtype = getattr(part, "dtype", None)
        # These are the types of pandas that have a missing value or a time zone of their own.
        if not isinstance(dtype, np.dtype) and getattr(dtype, "kind", "O") in "iufM":
            is_time = part.dtype.kind == "M"
            plain = part.to_numpy("M8[ns]") if is_time else part.to_numpy(float, na_value=np.nan)
            return np.asarray(plain)
        values: NDArray[Any] = np.asanyarray(part)
        return values

    @property
    def kind(self) -> str:
        return self.piece(0, 1).dtype.kind

    @property
    def time_unit(self) -> str | None:
        """Empty for times in an unknown unit, and None if these are no times."""
        if self.kind in "mM":
            return "s"
        named = _TIME_HEADING.fullmatch(self.heading.strip().lower())
        if named is None or (named["unit"] and named["unit"] not in _SECONDS_IN):
            return None
        return named["unit"] if self.kind in "iuf" else ""

    def elapsed_s(self, start: int, stop: int) -> NDArray[np.float64]:
        piece, first = self.piece(start, stop), self.piece(0, 1)
        if self.kind in "mM":
            return np.asarray((piece - first) / np.timedelta64(1, "s"))
        return (piece.astype(np.float64) - float(first[0])) * _SECONDS_IN[self.time_unit or "s"]


def of_frame(frame: Any, rate_hz: float | None) -> Source:
    """Columns of times, or an index of them, give the rate and count as no channel."""
    columns = _columns(frame)
    lengths = {len(column.values) for column in columns}
    if len(lengths) != 1:
        raise ValueError("a table of samples needs columns, all of one length")
    (count,) = lengths
    signals = [column for column in columns if column.time_unit is None]
    index = getattr(frame, "index", None)
    indices = [_Column(str(index.name), index)] if index is not None and _is_index(index) else []
    times = next((column for column in columns + indices if column.time_unit), None)
    # Times in an unknown unit give no rate, but still show absent rows.
    bare = [own for own in columns if own.time_unit == "" and own.kind in "iuf"]
    bare += [own for own in indices if own.kind == "f"]
    if times is None and bare and count > 1:
        _rate_hz(bare[0], count, None)
    elif times is None and indices and indices[0].kind in "iu":
        _check_numbering(indices[0], count)
    channels = [
        Channel(column.heading, is_ecg=None if column.kind in "iuf" else False)
        for column in signals
    ]

    def fetch(chosen: list[int], start: int, stop: int) -> list[NDArray[Any]]:
        return [signals[channel].piece(start, stop) for channel in chosen]

    own_rate_hz = _rate_hz(times, count, rate_hz) if times and count > 1 else None
    return Source(channels, count, fetch, own_rate_hz)


def _is_index(index: object) -> bool:
    return getattr(index, "nlevels", None) == 1


def _columns(frame: Any) -> list[_Column]:
    if isinstance(frame, Mapping) or (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        return [_Column(str(name), values) for name, values in frame.items()]
    if hasattr(frame, "columns"):
        return [_Column(str(name), frame[name]) for name in frame.columns]
    return [_Column("" if frame.name is None else str(frame.name), frame)]


def _check_numbering(index: _Column, count: int) -> None:
    """Rows that were dropped would shift every later time."""
    step = np.diff(index.piece(0, 2))
    pieces = (index.piece(start, start + _PIECE_ROWS + 1) for start in range(0, count, _PIECE_ROWS))
    if any(np.any(np.diff(piece) != step) for piece in pieces):
        warn("the table", ["its index has jumps; if rows were dropped, put them back as NaN"])


def _rate_hz(times: _Column, count: int, given_hz: float | None) -> float:
    """The rate of evenly spaced times. The given or a whole one is preferred, if it fits."""
    span_s = float(times.elapsed_s(count - 1, count)[0])
    if not span_s > 0:
        raise ValueError("the table's times do not rise")
    mean_hz = (count - 1) / span_s
    candidates = (given_hz, float(round(mean_hz)))
    rate_hz = next((hz for hz in candidates if hz and abs(span_s * hz - count + 1) < 0.5), mean_hz)
    for start in range(0, count, _PIECE_ROWS):
        places = times.elapsed_s(start, start + _PIECE_ROWS + 1) * rate_hz - start
        # Times may be rounded, but no row may be absent or stand twice.
        steps_off = ~(np.abs(np.diff(places) - 1) <= 0.55)
        uneven = steps_off if steps_off.any() else np.abs(places - np.arange(len(places))) > 1
        if uneven.any():
            raise ValueError(
                f"the table's times are not evenly spaced at row {start + int(uneven.argmax())}; "
                "put absent rows in as NaN, or leave the times out and give rate_hz"
            )
    return rate_hz
