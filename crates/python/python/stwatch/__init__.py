"""Finds, measures, classifies and predicts transient ST episodes in long ECG recordings.

>>> import stwatch
>>> ecg = stwatch.simulate(900, episodes=[{"start_s": 400, "end_s": 600, "peak_uv": -200}])
>>> result = stwatch.analyze(ecg.samples_uv, rate_hz=250, unit="uV")
>>> result.episodes["lead"].tolist()
[0, 1]

A table is a dictionary of NumPy arrays, which pandas and Polars take directly. Times are seconds
from the first sample, amplitudes are microvolts, and an unknown value is NaN.

This is research software, not a medical device.
"""

from ._analyze import analyze, analyze_trend, settings_toml
from ._basis import Basis
from ._monitor import Monitor
from ._native import VERSION
from ._recording import HighPass, Recording
from ._result import Result
from ._score import Labels, read_annotations, score_beats, score_episodes
from ._simulate import Simulated, simulate
from ._stages import find_beats, find_episodes, kl_series, measure_st, read
from ._tables import Table
from ._warnings import SignalWarning

__version__: str = VERSION

__all__ = [
    "Basis",
    "HighPass",
    "Labels",
    "Monitor",
    "Recording",
    "Result",
    "SignalWarning",
    "Simulated",
    "Table",
    "analyze",
    "analyze_trend",
    "find_beats",
    "find_episodes",
    "kl_series",
    "measure_st",
    "read",
    "read_annotations",
    "score_beats",
    "score_episodes",
    "settings_toml",
    "simulate",
]
