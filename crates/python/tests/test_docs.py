"""The programs in the guide and in the docstrings."""

import doctest
import inspect
import re
import subprocess
import sys

import pandas
import pytest
import stwatch
from dask.distributed import LocalCluster


@pytest.fixture
def programs(checkout):
    guide = (checkout / "docs/python.md").read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```", guide, re.DOTALL)


def test_the_guide_runs(programs, demo, monkeypatch, capsys):
    monkeypatch.chdir(demo.parents[1])
    exec("".join(programs[:-1]), {})
    printed = capsys.readouterr().out
    assert printed.startswith("analysed 3 episodes")
    assert printed.count("episode-start") >= 3
    assert (demo.parents[1] / "out/own.html").exists()


def test_a_study_on_two_workers_outlasts_a_failed_file(programs, demo, tmp_path):
    (tmp_path / "study.py").write_text(programs[-1], encoding="utf-8")
    (tmp_path / "broken.edf").write_bytes(b"0       \xff")
    (tmp_path / "flat.csv").write_text(
        "time_s,II (mV)\n" + "".join(f"{i / 100},0\n" for i in range(20_000))
    )
    paths = [demo, tmp_path / "broken.edf", tmp_path / "flat.csv", demo]
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        words = [sys.executable, "study.py", cluster.scheduler_address, "study.csv", *paths]
        subprocess.run(words, cwd=tmp_path, check=True)
    table = pandas.read_csv(tmp_path / "study.csv")
    assert table.status.tolist() == ["analysed", "failed", "flat", "analysed"]
    assert table.total.fillna(-1).tolist() == [3, -1, -1, 3]
    assert "broken.edf" in table.error[1]


def test_the_examples_in_docstrings():
    outcomes = [doctest.testmod(module) for module in (stwatch, inspect.getmodule(stwatch.read))]
    assert all(outcome.attempted and not outcome.failed for outcome in outcomes)


def test_the_package_needs_only_numpy():
    check = "import stwatch, sys; print(*{name.partition('.')[0] for name in sys.modules})"
    imported = set(subprocess.check_output([sys.executable, "-c", check], text=True).split())
    assert "numpy" in imported
    assert not imported & {"pandas", "polars", "wfdb", "mne", "matplotlib", "dask", "scipy"}
