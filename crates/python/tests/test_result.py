import gc
import os
import pickle
import shutil
import sys

import numpy as np
import pandas
import polars
import pytest
import stwatch
from comparisons import assert_same


def contents(paths):
    return {path.name: path.read_bytes() for path in paths}


def copy_of(demo, folder):
    for extension in ("hea", "dat"):
        shutil.copy(demo.with_suffix(f".{extension}"), folder)
    return folder / demo.name


def test_pandas_and_polars_take_the_tables_even_if_empty(result):
    for own in (result, result.with_episodes([]), result.with_episodes([(10, 50)])):
        for table in (own.episodes, own.events, own.beats, own.trend):
            shape = (len(next(iter(table.values()))), len(table))
            assert pandas.DataFrame(table).shape == polars.DataFrame(table).shape == shape
        assert polars.DataFrame(own.episodes)["kind"].dtype == polars.String


@pytest.mark.parametrize("page", [True, False])
def test_a_pickled_result_writes_the_same_files_without_its_recording(demo, tmp_path, page):
    result = stwatch.analyze(copy_of(demo, tmp_path))
    files, pickled = contents(result.write(tmp_path / "a", "x", page=page)), pickle.dumps(result)
    (tmp_path / "demo.dat").unlink()
    loaded = pickle.loads(pickle.dumps(pickle.loads(pickled)))
    assert_same(loaded, result)
    assert contents(loaded.write(tmp_path / "b", "x", page=page)) == files
    assert loaded.score(result.episodes)["episode_se"] == 1
    with pytest.raises(ValueError, match="with_episodes needs a result that was not pickled"):
        loaded.with_episodes([])


def test_a_pickle_of_a_later_format_is_refused(result):
    state = result.__getstate__() | {"format_version": 2}
    with pytest.raises(ValueError, match="format_version 2"):
        object.__new__(stwatch.Result).__setstate__(state)


def test_many_results_keep_few_files_open_and_still_get_their_pages(demo, tmp_path):
    path = copy_of(demo, tmp_path)
    first = stwatch.analyze(path)
    files = contents(first.write(tmp_path / "a"))
    (tmp_path / "short.hea").write_text("short 1 250 2500\ndemo.dat 16 1000/mV\n")
    gc.collect()
    open_before = len(os.listdir("/dev/fd"))
    with pytest.warns(stwatch.SignalWarning):
        others = [stwatch.analyze(tmp_path / "short.hea") for _ in range(40)]
    assert len(os.listdir("/dev/fd")) - open_before < len(others) / 2
    assert contents(first.write(tmp_path / "b")) == files

    path.write_text(path.read_text().replace(" 250 ", " 500 ", 1))
    with pytest.raises(ValueError, match="demo has changed since it was analysed"):
        first.write(tmp_path / "c")
    loaded = pickle.loads(pickle.dumps(first))
    with pytest.raises(ValueError, match=r"give page=False.*has changed"):
        loaded.write(tmp_path / "c")
    assert len(loaded.write(tmp_path / "c", page=False)) == 6


def test_an_input_is_never_replaced_and_a_name_stays_in_the_folder(ecg, tmp_path):
    path = tmp_path / "x.trend.csv"
    np.savetxt(path, ecg, "%d", ",", header="I (uV),II (uV)", comments="")
    result = stwatch.analyze(path, rate_hz=250)
    for own in (result, pickle.loads(pickle.dumps(result))):
        with pytest.raises(FileExistsError, match="is an input"):
            own.write(tmp_path, "x")
        with pytest.raises(ValueError, match="cannot begin the name"):
            own.write(tmp_path / "out", "../x")
    assert list(tmp_path.iterdir()) == [path]


def test_replacing_another_recordings_results_is_told(ecg, expected, tmp_path):
    expected.write(tmp_path, page=False)
    stwatch.analyze(ecg, rate_hz=250, unit="uV", protocol="c").write(tmp_path, page=False)
    expected.write(tmp_path, page=False)
    other = stwatch.simulate(720, heart_rate_bpm=80).samples_uv
    with pytest.warns(stwatch.SignalWarning, match="those of another recording"):
        stwatch.analyze(other, rate_hz=250, unit="uV").write(tmp_path, page=False)


def test_own_episodes_reach_summary_page_and_score(demo, tmp_path):
    result = stwatch.analyze(demo, leads=[1])
    given = {"lead": [1, 1], "start_s": [2920, 400], "end_s": [3190, 500]}
    own = result.with_episodes(pandas.DataFrame(given))
    assert own.episodes["start_s"].tolist() == [400, 2920]
    assert own.episodes["peak_uv"][1] == result.episodes["peak_uv"][0]
    assert own.summary["episode_counts"]["total"] == 2
    assert [own.score("stw")[key] for key in ("se_tp", "fn", "fp")] == [1, 0, 1]
    pages = [
        contents(own.write(tmp_path, compare=compare))["demo.html"]
        for compare in (None, "stw", result.episodes)
    ]
    assert len(set(pages)) == 3
    assert b"a given list" in pages[0]
    with pytest.raises(ValueError, match="lead 0, which was not analysed"):
        result.with_episodes([{"lead": 0, "start_s": 1, "end_s": 2}])
    with pytest.raises(ValueError, match="lead 0 cannot be scored"):
        result.score("stw", lead=0)


def test_names_stay_text_in_a_notebook_and_a_plot(ecg, tmp_path):
    names = ["II <b>", r"ECG $\nothing$"]
    result = stwatch.analyze(ecg, rate_hz=250, unit="uV", lead_names=names, name="<i>$^$")
    html = result._repr_html_()
    assert "<i>" not in html
    assert "$\\nothing$" not in html
    assert "1 episode in 12 min" in html
    figure = result.plot()
    figure.savefig(tmp_path / "plot.png")
    assert [len(panel.patches) for panel in figure.axes] == [0, 1, 0]
    assert figure.axes[1].get_ylabel() == f"1 {names[1]}, µV"


def test_a_plot_says_what_it_needs(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        result.plot()
