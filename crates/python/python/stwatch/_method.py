"""Keywords as the settings of an analysis."""

import os
from pathlib import Path
from typing import Any

from . import _native
from ._inputs import FilePath
from ._tables import beat_columns


def method(
    *,
    config: FilePath | None = None,
    threads: int | None = None,
    beats: Any = None,
    st_reference: str | None = None,
    **settings: Any,
) -> _native.Method:
    """The defaults, then the file, then the keywords. A keyword that is None changes nothing."""
    if threads is not None and threads < 1:
        raise ValueError(f"threads is {threads}, but must be 1 or more")
    changes: dict[str, Any] = {
        key: value.lower() if isinstance(value, str) else value
        for key, value in settings.items()
        if value is not None
    }
    if "protocol" in changes:
        changes.setdefault("custom_protocol", None)
    if st_reference is not None:
        changes["deviation"] = {**changes.get("deviation", {}), "reference": st_reference.lower()}
    return _with_beats(_native.Method(config, changes, threads or 0), beats)


def _with_beats(chosen: _native.Method, beats: Any) -> _native.Method:
    if beats is None:
        return chosen
    if isinstance(beats, str | os.PathLike):
        return chosen.with_beats_file(Path(beats))
    times_s, classes = beat_columns(beats)
    if not len(times_s):
        raise ValueError("beats is empty; leave it out to have them detected")
    return chosen.with_beats((times_s, classes)) if classes else chosen.with_beat_times(times_s)
