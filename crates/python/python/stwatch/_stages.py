"""The stages alone. Each gives what it gives within an analysis."""

import datetime
import json
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._basis import Basis
from ._inputs import prepare, take_keywords
from ._method import method
from ._recording import HighPass, Recording
from ._tables import Table, doubts, lead_series
from ._warnings import warn

_Stage = Callable[[_native.Recording, _native.Method], tuple[str, list[str], Table]]


def read(
    recording: Any, *, start_s: float = 0, end_s: float | None = None, **reading: Any
) -> Recording:
    """Read the ECG leads of a recording, or of a stretch of it, into memory.

    It also takes `rate_hz`, `unit`, `gain_per_mv`, `leads` and `entry`, as `analyze` does.
    """
    described, warnings, samples_uv = _native.read(prepare(recording, **reading), start_s, end_s)
    info = json.loads(described)
    warn(info["name"], warnings)
    filters = [lead["high_pass"] for lead in info["leads"]]
    return Recording(
        samples_uv=samples_uv,
        rate_hz=info["rate"],
        lead_names=tuple(lead["name"] for lead in info["leads"]),
        name=info["name"],
        start=info["start"] and _clock_time(info["start"], start_s),
        high_pass=tuple(HighPass(**own) if own else None for own in filters),
    )


def find_beats(recording: Any, **keywords: Any) -> Table:
    """Detect and classify the beats, with the keywords of `analyze`.

    The columns are `time_s` and `class`, which is N, S, V, / (paced) or Q (unknown).
    """
    return _run(_native.find_beats, recording, keywords)


def measure_st(recording: Any, beats: Any = None, **keywords: Any) -> Table:
    """Measure the ST segment at your beats or at detected ones, with the keywords of `analyze`.

    There is a row for each clean lead of each normal beat, measured on the average of the beats
    around it. The columns are `time_s`, `lead`, `heart_rate_bpm`, the measuring points `iso_s`,
    `j_s` and `st_s`, then `st_level_uv`, `st_slope_uv_per_s`, `noise_uv`, `family`, and the
    amplitudes `j_0_uv`, `j_20_uv` up to `j_120_uv`. Levels are comparable only within a family.
    """
    return _run(_native.measure_st, recording, {"beats": beats, **keywords})


def kl_series(recording: Any, basis: Basis | None = None, **keywords: Any) -> Table:
    """The Karhunen-Loève coefficients of each clean beat, with the keywords of `analyze`.

    The default basis is the built-in one of the ST-T complex. The columns are `time_s`, `lead`,
    `order`, `direct_uv`, and `adaptive_uv`, which is smoothed from beat to beat.
    """
    return _run(_native.kl_series, recording, keywords, basis)


def find_episodes(time_s: ArrayLike, deviation_uv: ArrayLike, **settings: Any) -> Table:
    """Apply a `protocol` or `custom_protocol` to ST deviations, and give a table of episodes.

    Give a deviation, or a row with one for each lead, at each time. For levels from which no
    reference has been taken yet, use `analyze_trend`.

    >>> time_s = range(0, 600, 2)
    >>> found = find_episodes(time_s, [-120 * (200 <= now_s < 280) for now_s in time_s])
    >>> found["start_s"].tolist(), found["end_s"].tolist()
    ([200.0], [280.0])
    """
    if unused := sorted(set(settings) - {"protocol", "custom_protocol", "config"}):
        raise TypeError(f"find_episodes takes no {', '.join(unused)}")
    leads = lead_series(time_s, deviation_uv, "deviation_uv")
    warn("deviation_uv", doubts(leads))
    return _native.find_episodes(leads, method(**settings))


def _run(
    stage: _Stage, recording: Any, keywords: dict[str, Any], basis: Basis | None = None
) -> Table:
    prepared = prepare(recording, **take_keywords(keywords))
    chosen = method(**keywords)
    name, warnings, table = stage(prepared, chosen.with_basis(basis.to_json()) if basis else chosen)
    warn(name, warnings)
    return table


def _clock_time(start: dict[str, Any], later_s: float) -> datetime.datetime | datetime.time:
    day = datetime.datetime(**(start["date"] or {"year": 2000, "month": 1, "day": 1}))
    moment = day + datetime.timedelta(seconds=start["time_of_day_s"] + later_s)
    return moment if start["date"] else moment.time()
