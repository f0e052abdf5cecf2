"""The live monitor."""

import json
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._inputs import FilePath
from ._inputs.source import check_real
from ._method import method
from ._warnings import warn

# A long push is made in pieces, between which Ctrl-C is heard.
_PIECE_SAMPLES = 1 << 14


class Monitor:
    """Watches a live ECG, and tells warnings and the starts and ends of episodes.

    It uses nothing later than what has been pushed, and does not depend on how the signal is cut.
    Faults of the recorder and lost leads are told as a `SignalWarning`.

    Args:
        rate_hz: The sampling rate.
        lead_count: The number of leads, from 1 to 16.
        unit: The unit of the values, "uV", "mV" or "V".
        gain_per_mv: The counts in one millivolt, instead of `unit`.
        model: A warning model from `stwatch train`.
        state: What `state` gave, to go on where an earlier monitor stopped.
        **settings: Those of `analyze`. With `monitor={"details": True}`, events also tell kinds,
            shifts and each lead's status.
    """

    __module__ = "stwatch"

    def __init__(
        self,
        *,
        rate_hz: float,
        lead_count: int,
        unit: str | None = None,
        gain_per_mv: float | None = None,
        model: FilePath | None = None,
        state: str | None = None,
        **settings: Any,
    ) -> None:
        if unit is not None and gain_per_mv is None:
            self._unit_uv = _native.microvolts_in(unit)
        elif unit is None and gain_per_mv is not None and 0 < gain_per_mv < math.inf:
            self._unit_uv = 1000 / gain_per_mv
        else:
            raise ValueError("give either the unit or a positive gain_per_mv")
        if "beats" in settings:
            raise TypeError("a monitor detects its own beats")
        self._monitor = _native.Monitor(rate_hz, lead_count, method(**settings), model, state)
        self._lead_count = lead_count
        self._events: list[dict[str, Any]] = []
        self._notes: list[str] = []

    def push(self, samples: ArrayLike) -> list[dict[str, Any]]:
        """Take the next samples, and give the events that can now be told.

        Give samples by leads, one row, or the samples of a single lead. NaN is a missing sample.
        Each event is a line of `stwatch monitor`, with `event`, `lead`, `time_s` and `at_s`.
        """
        rows = np.asanyarray(samples)
        check_real(rows.dtype)
        if rows.ndim < 2 and (self._lead_count == 1 or rows.size in (0, self._lead_count)):
            rows = rows.reshape(-1, self._lead_count)
        if rows.shape[1:] != (self._lead_count,):
            raise ValueError(f"samples have shape {rows.shape}, not {self._lead_count} leads a row")
        for start in range(0, len(rows), _PIECE_SAMPLES):
            piece = np.ma.filled(rows[start : start + _PIECE_SAMPLES].astype(np.float64), np.nan)
            with np.errstate(over="ignore"):
                piece_uv = (piece * self._unit_uv).astype(np.float32)
            piece_uv[np.isinf(piece_uv)] = np.nan
            self._keep(*self._monitor.push(piece_uv))
        return self._tell()

    def finish(self) -> list[dict[str, Any]]:
        """End the signal, and give the last events, such as the end of an episode under way."""
        self._keep(*self._monitor.finish())
        return self._tell()

    def state(self) -> str:
        """What a later monitor needs to go on, as the text of the command's state file."""
        return self._monitor.state()

    def _keep(self, events: str, notes: list[str]) -> None:
        self._events += json.loads(events)
        self._notes += notes

    def _tell(self) -> list[dict[str, Any]]:
        # If a warning is raised as an error, the events wait for the next call.
        while self._notes:
            warn("monitor", [self._notes.pop(0)])
        events, self._events = self._events, []
        return events
