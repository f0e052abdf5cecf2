"""The records of the packages wfdb and MNE, which are known by their attributes alone."""

import datetime
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._recording import HighPass
from .source import Channel, Source

# The bits of a sample in each format of signal(5). The lowest value marks a missing sample.
_WFDB_BITS = {
    **dict.fromkeys(["80", "508"], 8),
    **dict.fromkeys(["310", "311"], 10),
    **dict.fromkeys(["212"], 12),
    **dict.fromkeys(["16", "61", "160", "516"], 16),
    **dict.fromkeys(["24", "524"], 24),
    **dict.fromkeys(["32"], 32),
}
_FIFF_UNIT_V = 107


def of_wfdb(record: Any) -> Source:
    """Physical values if the record has them, and else its counts."""
    physical, counts = getattr(record, "p_signal", None), getattr(record, "d_signal", None)
    signal = counts if physical is None else physical
    if signal is None:
        raise ValueError(
            "the wfdb record has neither p_signal nor d_signal; read it with the defaults of "
            "rdrecord, or give its path"
        )
    unknown = [None] * signal.shape[1]
    gains, units = record.adc_gain or unknown, record.units or unknown
    if physical is None and not (all(gains) and record.baseline):
        gains, units = unknown, unknown
    channels = [
        Channel(name or "", unit or "", step=1 / gain if gain else None)
        for name, unit, gain in zip(record.sig_name or unknown, units, gains, strict=True)
    ]

    def calibrated(channel: int, piece: NDArray[Any]) -> NDArray[Any]:
        if physical is not None:
            return piece
        values = piece.astype(np.float64)
        bits = _WFDB_BITS.get((record.fmt or unknown)[channel] or "")
        if bits:
            values[values == -(2 ** (bits - 1))] = np.nan
        gain = gains[channel]
        return (values - record.baseline[channel]) / gain if gain else values

    def fetch(chosen: list[int], start: int, stop: int) -> list[NDArray[Any]]:
        return [calibrated(channel, signal[start:stop, channel]) for channel in chosen]

    day, time = record.base_date, record.base_time
    start = datetime.datetime.combine(day, time) if day and time else time
    return Source(channels, len(signal), fetch, record.fs, record.record_name, start)


def of_mne(raw: Any) -> Source:
    """The channels of type ecg that are not marked bad. If there is none, the names decide."""
    info, kinds = raw.info, raw.get_channel_types()
    # MNE keeps a cutoff but no design, and its own filters are not of the first order.
    cutoff_hz = info["highpass"]
    high_pass = HighPass(float(cutoff_hz), is_first_order=False) if cutoff_hz else None

    def describe(about: Any, kind: str) -> Channel:
        name = about["ch_name"]
        is_ecg = False if name in info["bads"] else kind == "ecg" if "ecg" in kinds else None
        return Channel(name, "V" if about["unit"] == _FIFF_UNIT_V else "", is_ecg, None, high_pass)

    def fetch(chosen: list[int], start: int, stop: int) -> list[NDArray[Any]]:
        return list(raw.get_data(picks=chosen, start=start, stop=stop, verbose="error"))

    channels = [describe(about, kind) for about, kind in zip(info["chs"], kinds, strict=True)]
    path, date = next(iter(raw.filenames), None), info["meas_date"]
    start = date + datetime.timedelta(seconds=raw.first_time) if date else None
    name = PurePath(path).stem if path else None
    return Source(channels, int(raw.n_times), fetch, float(info["sfreq"]), name, start)
