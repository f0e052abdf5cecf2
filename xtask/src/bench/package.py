"""One run of the Python package: TASK INPUT OUTPUT. It reads Linux's account of memory."""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np
import stwatch


def memory_mib(field: str) -> float:
    """VmRSS is the resident size now, and VmHWM the largest so far."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def save_array(recording: str, path: str) -> None:
    """Store the samples as most researchers hold them: a row a sample, in millivolts."""
    with open(path, "wb") as file:
        np.save(file, stwatch.read(recording).samples_uv.astype(np.float64, order="C") / 1000)
        os.fsync(file.fileno())


def time_analysis(path: str, folder: str, *, page: bool) -> None:
    """Print the time from the input to the written files, and the memory that it added."""
    before_mib, started_s = memory_mib("VmRSS"), time.perf_counter()
    if path.endswith(".npy"):
        result = stwatch.analyze(np.load(path, mmap_mode="r"), rate_hz=250, unit="mV")
    else:
        result = stwatch.analyze(path)
    result.write(folder, page=page)
    wall_s = time.perf_counter() - started_s
    print(json.dumps({"wall_s": wall_s, "added_mib": memory_mib("VmHWM") - before_mib}))


if __name__ == "__main__":
    task, source, target = sys.argv[1:]
    if task == "save":
        save_array(source, target)
    else:
        time_analysis(source, target, page=task == "page")
