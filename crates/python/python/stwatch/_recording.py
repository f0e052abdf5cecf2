"""A recording in memory."""

import datetime
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class HighPass:
    """A recorder's high-pass filter. The cutoff is None if the file's words cannot be read."""

    __module__ = "stwatch"

    cutoff_hz: float | None
    is_first_order: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """ECG leads with all that an analysis needs to know. Every function that takes a path takes it.

    Its leads are numbered by their columns, whatever their indices were in a file.
    """

    __module__ = "stwatch"

    samples_uv: NDArray[np.float32] = field(repr=False)
    """Samples by leads, with NaN for a missing sample."""
    rate_hz: float
    lead_names: tuple[str, ...]
    name: str = "signal"
    start: datetime.datetime | datetime.time | None = None
    """The clock time of the first sample, if it is known."""
    high_pass: tuple[HighPass | None, ...] = ()
    """The filter that the file states for each lead. The samples are as they were stored."""

    @property
    def duration_s(self) -> float:
        """The length of the recording."""
        return len(self.samples_uv) / self.rate_hz
