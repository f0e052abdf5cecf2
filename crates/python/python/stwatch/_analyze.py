"""Whole analyses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._basis import Basis
from ._inputs import FilePath, Leads, prepare
from ._method import method
from ._result import Result
from ._tables import doubts, lead_series
from ._warnings import warn


def analyze(
    recording: Any,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    gain_per_mv: float | None = None,
    leads: Leads = None,
    entry: str | None = None,
    lead_names: Sequence[str] | None = None,
    name: str | None = None,
    beats: Any = None,
    t_waves: bool = False,
    edits: FilePath | None = None,
    basis: Basis | None = None,
    config: FilePath | None = None,
    threads: int | None = None,
    **settings: Any,
) -> Result:
    """Find, measure and classify the ST episodes of a recording.

    Args:
        recording: A path; an array of samples by leads, or of one lead; a data frame; a
            `wfdb.Record`; an MNE `Raw`; or a `Recording`. It is read in pieces, and never changed.
            It must not have been high-pass filtered, which falsifies the ST level.
        rate_hz: The sampling rate, if the recording states none or a wrong one.
        unit: The unit of the values, "uV", "mV" or "V". A scale is never guessed.
        gain_per_mv: The counts in one millivolt, for raw counts. Give it instead of `unit`.
        leads: The channels to analyse, by name or by index from 0. The default is all ECG leads.
        entry: The variable, array, sheet or member to read, of a file that holds several.
        lead_names: A name for each column of an array.
        name: What the summary, the page and the files call samples in memory.
        beats: Your own beats: their times in seconds, which are then classified; a table with
            `time_s` and `class`, whose WFDB mnemonics are trusted; or an annotation file.
        t_waves: Whether to find T-wave episodes too, for `Result.t_episodes`.
        edits: A file of edits from the review page.
        basis: The basis for `detector="kl"`.
        config: A settings file, which keywords overrule.
        threads: The most threads to use. The default is one for each processor.
        **settings: `detector`, `protocol`, `st_reference`, `high_pass_hz`, or any table of
            `settings_toml()` as a dictionary, such as `front_end={"low_pass": {"cutoff_hz": 40}}`.

    Raises:
        OSError: A file cannot be read.
        ValueError: The content or a value cannot be used, or the rate or scale is not known.
        TypeError: An argument has the wrong type, or a setting does not exist.

    Warns:
        SignalWarning: For each of the summary's warnings, and so whenever the signal cannot tell.
    """
    chosen = method(config=config, threads=threads, beats=beats, **settings)
    if t_waves:
        chosen = chosen.with_t_waves()
    if edits is not None:
        chosen = chosen.with_edits(edits)
    if basis is not None:
        chosen = chosen.with_basis(basis.to_json())
    prepared = prepare(
        recording,
        rate_hz=rate_hz,
        unit=unit,
        gain_per_mv=gain_per_mv,
        leads=leads,
        entry=entry,
        lead_names=lead_names,
        name=name,
    )
    return _with_warnings(Result(_native.analyze(prepared, chosen), rate_hz))


def analyze_trend(
    time_s: ArrayLike,
    st_level_uv: ArrayLike,
    *,
    heart_rate_bpm: ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """Find the reference, drift and episodes in ST levels that you have measured yourself.

    Give a level, or a row with a level for each lead, at each time. They are interpolated to steps
    of 2 s, except across gaps. Levels alone cannot tell a shift from an episode, and a warning
    says so. The settings are those of `analyze`.
    """
    levels_uv = lead_series(time_s, st_level_uv, "st_level_uv")
    warn("st_level_uv", doubts(levels_uv))
    rates_bpm = np.full(np.shape(time_s), np.nan) if heart_rate_bpm is None else heart_rate_bpm
    rate_bpm, *others = lead_series(time_s, rates_bpm, "heart_rate_bpm")
    if others:
        raise ValueError("heart_rate_bpm must have one value for each of time_s")
    return _with_warnings(Result(_native.analyze_trend(levels_uv, rate_bpm, method(**settings))))


def settings_toml(**settings: Any) -> str:
    """Every setting, after any changes given as for `analyze`, as the text of a settings file."""
    return _native.settings_toml(method(**settings))


def _with_warnings(result: Result) -> Result:
    warn(result.name, result.summary["warnings"])
    return result
