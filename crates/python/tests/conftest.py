"""The command's demo, with which the package's results are compared."""

import os
import subprocess
from pathlib import Path

import matplotlib
import pytest
import stwatch

matplotlib.use("agg")


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def command(checkout):
    binary = os.environ.get("STWATCH", checkout / "target/debug/stwatch")

    def run(*arguments, stdin=None):
        words = [binary, *map(str, arguments)]
        return subprocess.run(
            words, input=stdin, stdout=subprocess.PIPE, text=True, check=True
        ).stdout

    return run


@pytest.fixture(scope="session")
def demo(command, tmp_path_factory):
    """An hour with three episodes. The command's results lie beside it."""
    folder = tmp_path_factory.mktemp("run") / "demo"
    command("demo", "--out", folder)
    return folder / "demo.hea"


@pytest.fixture(scope="session")
def result(demo):
    return stwatch.analyze(demo)


@pytest.fixture(scope="session")
def ecg():
    """Twelve minutes with an episode in lead 1, in whole tens of microvolts that fit any type."""
    dip = {"start_s": 400, "end_s": 600, "peak_uv": -200, "lead": 1}
    return (stwatch.simulate(720, episodes=[dip]).samples_uv / 10).round().astype(float) * 10


@pytest.fixture(scope="session")
def expected(ecg):
    found = stwatch.analyze(ecg, rate_hz=250, unit="uV")
    assert found.episodes["lead"].tolist() == [1]
    return found
