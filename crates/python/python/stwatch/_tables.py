"""Tables from the user, in whichever form they come."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Table: TypeAlias = dict[str, NDArray[Any]]
"""Columns by name, of equal length."""

Numbers: TypeAlias = NDArray[np.float64]
Row: TypeAlias = dict[str, Any]

# The Long-Term ST Database averages beats over 16 s, so a shorter gap hides no episode.
_BRIDGED_GAP_S = 10.0
_SHORTEST_EPISODE_S = 30.0
# A measured ST level always varies by more, and one in millivolts hardly ever does.
_LEAST_RANGE_UV = 2.0


def headings(table: Any) -> list[Any] | None:
    """The columns of a mapping, a data frame or a structured array; None for anything else."""
    if isinstance(table, Mapping):
        return list(table)
    names = table.dtype.names if isinstance(table, np.ndarray) else getattr(table, "columns", None)
    return None if names is None else list(names)


def rows(table: Any, what: str) -> list[Row]:
    """The rows of a table, of a list of mappings, or of a list of (start_s, end_s).

    Unknown values are left out.
    """
    names = headings(table)
    if names is not None:
        columns = [np.asarray(table[name]).tolist() for name in names]
        if not all(isinstance(own, list) and len(own) == len(columns[0]) for own in columns):
            raise ValueError(f"the columns of {what} must be sequences of one length")
        table = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    return [_known_cells(row, what) for row in table]


def _known_cells(row: Any, what: str) -> Row:
    if not isinstance(row, Mapping):
        if np.shape(row) != (2,):
            raise TypeError(f"{what} must be a table, or pairs of start_s and end_s")
        row = {"start_s": row[0], "end_s": row[1]}
    known = {name: value for name, value in row.items() if not _is_unknown(value)}
    if "lead" in known:
        known["lead"] = _lead_number(known["lead"], what)
    return known


def _is_unknown(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ == "NAType"


def _lead_number(lead: Any, what: str) -> int:
    if isinstance(lead, str) or not float(lead).is_integer() or lead < 0:
        raise ValueError(f"a lead in {what} is {lead!r}, but must be an index from 0")
    return int(lead)


def _part(given: Any, name: str) -> Any:
    """The table of this name, if labels or a result are given whole."""
    return getattr(given, name, given) if headings(given) is None else given


def episode_rows(table: Any, what: str) -> list[Row]:
    """Episodes, of which only the start and the end must be known."""
    fields = ("lead", "kind", "start_s", "peak_s", "end_s", "peak_uv")
    episodes = []
    for row in rows(_part(table, "episodes"), what):
        if "start_s" not in row or "end_s" not in row:
            raise ValueError(f"each of {what} needs a start_s and an end_s")
        episodes.append({"kind": "unclassified"} | {key: row[key] for key in fields if key in row})
    return episodes


def beat_columns(beats: Any) -> tuple[Numbers, list[str] | None]:
    """The times of beats in order, and their classes if the table has those."""
    beats = _part(beats, "beats")
    names = headings(beats)
    if names is not None and "time_s" not in names:
        raise ValueError("a table of beats needs the column time_s")
    given = np.asarray(beats if names is None else beats["time_s"])
    if names is None and given.size and given.dtype.kind != "f":
        raise TypeError(
            f"beats must be times in seconds, as floats, but are {given.dtype}; divide sample "
            "numbers by the rate"
        )
    times_s = given.astype(np.float64)
    if times_s.ndim != 1 or not np.all(np.isfinite(times_s) & (times_s >= 0)):
        raise ValueError("beats must be one list of times from 0 s on")
    in_order, order = np.unique(times_s, return_index=True)
    if names is None or "class" not in names:
        return in_order, None
    classes = np.asarray(beats["class"], dtype=str)
    if classes.shape != times_s.shape:
        raise ValueError("the columns of the beats must have one length")
    return in_order, classes[order].tolist()


def doubts(leads: list[tuple[Numbers, Numbers, float]]) -> list[str]:
    """Why finding no episode in these series of microvolts would mean nothing."""
    told = []
    for lead, (times_s, values_uv, _) in enumerate(leads):
        known = np.isfinite(values_uv)
        if not known.any() or np.ptp(times_s[known]) < _SHORTEST_EPISODE_S:
            told.append(
                f"lead {lead} has values for less than an episode's time, so it cannot tell"
            )
        elif 0 < np.ptp(values_uv[known]) < _LEAST_RANGE_UV:
            told.append(f"lead {lead} varies by under {_LEAST_RANGE_UV:g} µV; is it in millivolts?")
    return told


def lead_series(
    time_s: ArrayLike, values: ArrayLike, what: str
) -> list[tuple[Numbers, Numbers, float]]:
    """For each lead: its times, its values, and the longest gap between them that is bridged."""
    if np.asarray(time_s).dtype.kind not in "iuf":
        raise TypeError("time_s must be numbers of seconds")
    times_s = np.array(time_s, dtype=np.float64)
    leads = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    if times_s.ndim != 1 or leads.ndim not in (1, 2) or len(leads) != len(times_s):
        raise ValueError(f"{what} must have a value, or a row of leads, for each of time_s")
    steps_s = np.diff(times_s)
    if len(times_s) < 2 or not np.all((steps_s > 0) & np.isfinite(steps_s)):
        raise ValueError("time_s must be two or more rising times; give each lead its own column")
    # A series with long steps is not all gaps.
    max_gap_s = max(_BRIDGED_GAP_S, 1.5 * float(np.median(steps_s)))
    return [(times_s, np.array(lead), max_gap_s) for lead in leads.reshape(len(times_s), -1).T]
