"""Labels, and scores against them by the rules of ANSI/AAMI EC57."""

import json
from dataclasses import dataclass
from typing import Any

from . import _native
from ._inputs import FilePath
from ._tables import Numbers, Table, beat_columns, episode_rows
from ._warnings import warn


@dataclass(frozen=True, eq=False, kw_only=True)
class Labels:
    """What is known to be in a recording, in tables like those of a `Result`."""

    __module__ = "stwatch"

    rate_hz: float
    duration_s: float
    beats: Table
    episodes: Table
    events: Table


def read_annotations(record: FilePath, extension: str, *, rate_hz: float | None = None) -> Labels:
    """Read the annotation file with this extension, such as "atr", beside a recording.

    Of a WFDB record only the header is needed. `rate_hz` replaces the recording's own.
    """
    own_rate_hz, duration_s, beats, episodes, events = _native.read_annotations(
        record, extension.lstrip("."), rate_hz
    )
    return Labels(
        rate_hz=own_rate_hz, duration_s=duration_s, beats=beats, episodes=episodes, events=events
    )


def score_episodes(
    reference: Any, test: Any, *, duration_s: float, from_s: float = 300, lead: int | None = None
) -> dict[str, Any]:
    """Compare two tables of episodes as WFDB's epicmp does, in one lead or with all merged.

    The result has the counts `se_tp`, `fn`, `pp_tp` and `fp`, and the times `ref_duration_s`,
    `test_duration_s` and `overlap_s`. It also has the shares `episode_se`, `episode_pp`,
    `duration_se` and `duration_pp`, which are None where there is nothing to divide by.
    """
    sides = episode_rows(reference, "the reference"), episode_rows(test, "the test")
    if late := sum(row["start_s"] > duration_s for side in sides for row in side):
        warn("the score", [f"{late} episodes start after the end and do not count; give seconds"])
    return _joined(_native.score_episodes(*sides, duration_s, {"from_s": from_s, "lead": lead}))


def score_beats(
    reference: Any, test: Any, *, rate_hz: float, duration_s: float, from_s: float = 300
) -> dict[str, Any]:
    """Pair two tables of beats, or lists of times in seconds, within 150 ms as WFDB's bxb does.

    The result has the counts `tp`, `fn` and `fp`, and the shares `se` and `pp`.
    """
    return _joined(
        _native.score_beats(_classed(reference), _classed(test), rate_hz, duration_s, from_s)
    )


def _classed(beats: Any) -> tuple[Numbers, list[str]]:
    times_s, classes = beat_columns(beats)
    return times_s, classes or ["N"] * len(times_s)


def _joined(counts_and_shares: str) -> dict[str, Any]:
    counts, shares = json.loads(counts_and_shares)
    return {**counts, **shares}
