"""NumPy arrays, and whatever is sliced like one."""

import contextlib
import mmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._recording import Recording
from .source import Channel, Source, check_real


def of_array(samples: Any) -> Source:
    """Samples by leads, or one lead. An array on disk, as of HDF5 or Zarr, stays there."""
    is_sliced = isinstance(getattr(samples, "dtype", None), np.dtype) and hasattr(samples, "shape")
    if not is_sliced or isinstance(samples, np.matrix):
        samples = np.asarray(samples)
    check_real(samples.dtype)
    shape = tuple(samples.shape)
    if len(shape) not in (1, 2):
        raise ValueError(f"samples must be one lead or samples by leads, but have shape {shape}")
    if len(shape) == 2 and shape[1] > shape[0] > 0:
        raise ValueError(
            f"samples must have a column for each lead, but have shape {shape}; transpose them"
        )
    mapping = _shared_mapping(samples)

    def fetch(channels: list[int], start: int, stop: int) -> list[NDArray[Any]]:
        if mapping is not None:
            # Pages that were read count as this process's memory until they are given back.
            with contextlib.suppress(OSError):
                mapping.madvise(mmap.MADV_DONTNEED)
        piece = np.asanyarray(samples[start:stop])
        return [piece if piece.ndim == 1 else piece[:, channel] for channel in channels]

    return Source([Channel()] * (shape[1] if len(shape) == 2 else 1), shape[0], fetch)


def of_recording(recording: Recording) -> Source:
    """What `read` and `simulate` give."""
    array, names = of_array(recording.samples_uv), recording.lead_names
    filters = recording.high_pass or (None,) * len(names)
    if not len(array.channels) == len(names) == len(filters):
        raise ValueError("a Recording needs a name, and a filter if any, for each of its leads")
    channels = [
        Channel(name, "uV", is_ecg=True, high_pass=high_pass)
        for name, high_pass in zip(names, filters, strict=True)
    ]
    rate_hz, name, start = recording.rate_hz, recording.name, recording.start
    return Source(channels, array.sample_count, array.fetch, rate_hz, name, start)


def _shared_mapping(samples: object) -> mmap.mmap | None:
    """The file behind an array, unless its changes live only in memory and would be lost."""
    is_shared = False
    while isinstance(samples, np.ndarray):
        is_shared = isinstance(samples, np.memmap) and samples.mode != "c"
        samples = samples.base
    can_release = is_shared and hasattr(mmap, "MADV_DONTNEED")
    return samples if can_release and isinstance(samples, mmap.mmap) else None
