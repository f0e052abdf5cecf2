"""Whatever the user gives as a recording, made ready for the native module."""

import dataclasses
import datetime
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from .. import _native
from .._recording import Recording
from . import arrays, frames, records
from .source import Source

FilePath: TypeAlias = str | os.PathLike[str]
Leads: TypeAlias = int | str | Iterable[int | str] | None

KEYWORDS = ("rate_hz", "unit", "gain_per_mv", "leads", "entry", "lead_names", "name")
"""The keywords of `prepare`."""


def prepare(
    recording: Any,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    gain_per_mv: float | None = None,
    leads: Leads = None,
    entry: str | None = None,
    lead_names: Sequence[str] | None = None,
    name: str | None = None,
) -> _native.Recording:
    """Describe a recording to the native module, without reading or copying its samples."""
    if unit is not None and gain_per_mv is not None:
        raise ValueError("give unit or gain_per_mv, not both")
    settings = {"leads": _selectors(leads), "rate_hz": rate_hz, "gain_per_mv": gain_per_mv}
    if isinstance(recording, str | os.PathLike):
        if lead_names is not None or name is not None:
            raise TypeError("a file has its own lead_names and name")
        # The page reads the file again, perhaps from another working directory.
        return _native.Recording.of_file(
            Path(recording).absolute(), settings | {"entry": entry}, unit
        )
    if entry is not None:
        raise TypeError("entry chooses within a file, but this is none")
    source = _source(recording, rate_hz)
    if lead_names is not None:
        source = _renamed(source, lead_names, unit, gain_per_mv)
    if rate_hz is None and not source.rate_hz:
        raise ValueError("give rate_hz: these samples do not state their rate")
    description = {
        "name": name or source.name or "signal",
        "rate_hz": source.rate_hz or rate_hz,
        "sample_count": source.sample_count,
        "channels": [dataclasses.asdict(channel) for channel in source.channels],
        **_clock(source.start),
    }
    return _native.Recording.of_memory(description, source.fetch_native, settings, unit)


def take_keywords(keywords: dict[str, Any]) -> dict[str, Any]:
    """Remove the keywords that describe a recording, and give them."""
    return {key: keywords.pop(key) for key in KEYWORDS if key in keywords}


def _source(recording: Any, rate_hz: float | None) -> Source:
    def has(*attributes: str) -> bool:
        return all(hasattr(recording, attribute) for attribute in attributes)

    if isinstance(recording, Recording):
        return arrays.of_recording(recording)
    if isinstance(recording, Mapping) or has("columns") or has("name", "to_frame"):
        return frames.of_frame(recording, rate_hz)
    if has("fs", "sig_name", "record_name"):
        return records.of_wfdb(recording)
    if has("info", "n_times", "get_data"):
        return records.of_mne(recording)
    if has("__array__") or isinstance(recording, list | tuple) or has("shape", "dtype"):
        return arrays.of_array(recording)
    raise TypeError(
        "a recording must be a path, an array, a data frame, a wfdb.Record or an MNE Raw, not "
        f"{type(recording).__name__}"
    )


def _renamed(
    source: Source, names: Sequence[str], unit: str | None, gain_per_mv: float | None
) -> Source:
    names = [names] if isinstance(names, str) else list(names)
    if len(names) != len(source.channels):
        raise ValueError(f"there are {len(names)} lead_names for {len(source.channels)} channels")
    # As a voltage, a column is taken for a lead unless its name says otherwise.
    scale: dict[str, Any] = (
        {"unit": "mV", "step": 1 / gain_per_mv} if gain_per_mv else {"unit": unit}
    )
    channels = [
        dataclasses.replace(channel, name=str(name), **({} if channel.unit else scale))
        for channel, name in zip(source.channels, names, strict=True)
    ]
    return dataclasses.replace(source, channels=channels)


def _selectors(leads: Leads) -> list[int | str]:
    if leads is None:
        return []
    chosen = list(leads) if isinstance(leads, Iterable) and not isinstance(leads, str) else [leads]
    if not chosen or not all(isinstance(lead, str) or _is_index(lead) for lead in chosen):
        raise ValueError(f"leads is {leads!r}, but must be names, or indices from 0")
    return chosen


def _is_index(lead: object) -> bool:
    return isinstance(lead, numbers.Integral) and not isinstance(lead, bool) and int(lead) >= 0


def _clock(start: datetime.datetime | datetime.time | None) -> dict[str, Any]:
    if start is None:
        return {}
    time_of_day_s = 3600 * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6
    date = start.timetuple()[:3] if isinstance(start, datetime.datetime) else None
    return {"time_of_day_s": time_of_day_s, "date": date}
