"""Errors, warnings, threads and Ctrl-C."""

import signal
import threading

import numpy as np
import pytest
import stwatch

SAMPLES = np.zeros((1000, 2))
GIVEN = {"rate_hz": 250, "unit": "mV"}
ENDLESS = {}
ENDLESS["front_end"] = ENDLESS


@pytest.mark.parametrize(
    ("recording", "keywords", "error", "words"),
    [
        ("absent.edf", {}, FileNotFoundError, "absent.edf"),
        (__file__, {}, ValueError, "test_faults.py"),
        (SAMPLES, {"rate_hz": 250}, ValueError, "no unit; give the `unit`"),
        (SAMPLES, {"unit": "mV"}, ValueError, "give rate_hz"),
        (SAMPLES, GIVEN | {"gain_per_mv": 200}, ValueError, "not both"),
        (SAMPLES, GIVEN | {"unit": "mmHg"}, ValueError, "uV, mV or V"),
        (SAMPLES, GIVEN | {"rate_hz": np.nan}, ValueError, "rate_hz"),
        (SAMPLES, GIVEN | {"rate_hz": "fast"}, TypeError, "rate_hz"),
        (SAMPLES.T, GIVEN, ValueError, "transpose"),
        (SAMPLES[:0], GIVEN, ValueError, "no samples"),
        (SAMPLES[:, :0], GIVEN, ValueError, "no signal"),
        (SAMPLES[None], GIVEN, ValueError, "shape"),
        (np.zeros((100, 17)), GIVEN, ValueError, "over the limit of 16"),
        (SAMPLES.astype(complex), GIVEN, TypeError, "real numbers"),
        (None, GIVEN, TypeError, "not NoneType"),
        (SAMPLES, GIVEN | {"leads": [2]}, ValueError, 'no channel "2"'),
        (SAMPLES, GIVEN | {"leads": -1}, ValueError, "indices from 0"),
        (SAMPLES, GIVEN | {"lead_names": "II"}, ValueError, "1 lead_names for 2"),
        (SAMPLES, GIVEN | {"protocl": "a"}, TypeError, "protocl"),
        (SAMPLES, GIVEN | {"protocol": "d"}, ValueError, "protocol"),
        (SAMPLES, GIVEN | {"front_end": {"low_pass": {"cutoff_hz": -1}}}, ValueError, "low_pass"),
        (SAMPLES, GIVEN | ENDLESS, ValueError, "nested too deeply"),
        (SAMPLES, GIVEN | {"config": "absent.toml"}, FileNotFoundError, "absent.toml"),
        (SAMPLES, GIVEN | {"edits": "absent.json"}, FileNotFoundError, "absent.json"),
        (SAMPLES, GIVEN | {"beats": np.array([1, 2])}, TypeError, "divide sample numbers"),
        (SAMPLES, GIVEN | {"beats": [250.0, 500.0]}, ValueError, "must be seconds"),
        (SAMPLES, GIVEN | {"beats": [np.nan]}, ValueError, "times from 0 s"),
        (SAMPLES, GIVEN | {"beats": {"time_s": [1], "class": ["ok"]}}, ValueError, "mnemonic"),
    ],
)
def test_bad_input_is_an_exception_that_fits(recording, keywords, error, words):
    with pytest.raises(error, match=words):
        stwatch.analyze(recording, **keywords)


@pytest.mark.filterwarnings("ignore::stwatch.SignalWarning")
@pytest.mark.parametrize("number", [-1, 0, 1e-300, 1e300, np.inf, np.nan])
def test_no_odd_number_reaches_a_panic(expected, number):
    calls = [
        lambda: stwatch.simulate(number),
        lambda: stwatch.simulate(rate_hz=number),
        lambda: stwatch.simulate(episodes=[{"start_s": 1, "end_s": number, "peak_uv": number}]),
        lambda: stwatch.read(SAMPLES, start_s=number, end_s=number, **GIVEN),
        lambda: stwatch.find_episodes([-2, number], [number, 200]),
        lambda: stwatch.score_episodes([(0, number)], [(number, 9)], duration_s=number),
        lambda: stwatch.score_beats([1.0], [2.0], rate_hz=number, duration_s=number),
        lambda: stwatch.Monitor(rate_hz=number, lead_count=1, unit="V"),
        lambda: expected.with_episodes([{"start_s": 1, "end_s": 9, "peak_s": number}]).plot(),
    ]
    refused = 0
    for call in calls:
        try:
            call()
        except ValueError:
            refused += 1
    assert refused >= 3


def test_a_signal_that_cannot_tell_warns_at_the_callers_line():
    with pytest.warns(stwatch.SignalWarning) as told:
        result = stwatch.analyze(np.zeros(100_000), name="night", **GIVEN)
    assert (result.status, result.summary["episode_counts"]) == ("flat", None)
    assert (str(told[-1].message), told[-1].filename) == (f"night: {result.statement}", __file__)
    assert result.statement in result._repr_html_()


def test_a_wrong_unit_warns(ecg):
    with pytest.warns(stwatch.SignalWarning) as told:
        stwatch.analyze(ecg, **GIVEN)
    assert "QRS" in str(told[0].message)


def test_a_series_that_cannot_tell_warns():
    time_s = np.arange(0, 1800, 2)
    dip_mv = np.where((time_s > 900) & (time_s < 1200), -0.2, 0)
    for find in (stwatch.find_episodes, stwatch.analyze_trend):
        with pytest.warns(stwatch.SignalWarning) as told:
            find(time_s, dip_mv)
        assert "millivolts" in str(told[0].message)
    with pytest.warns(stwatch.SignalWarning, match="cannot tell"):
        stwatch.find_episodes(time_s / 3600, 1000 * dip_mv)


def test_labels_that_cannot_be_meant_are_told(demo, result):
    labels = stwatch.read_annotations(demo, "stw")
    assert result.score(labels)["se_tp"] == 3
    with pytest.warns(stwatch.SignalWarning, match="a lead is its column"):
        stwatch.analyze(stwatch.read(demo, leads=1)).score(labels)
    with pytest.warns(stwatch.SignalWarning, match="start after the end"):
        result.score([(100_000, 125_000)])
    with pytest.raises(ValueError, match="is a path"):
        result.score(str(demo.with_suffix(".stw")))


class Month:
    """A month of samples, which calls `on_read` with the first row of each piece."""

    shape, dtype = (30 * 86_400 * 250,), np.dtype(float)

    def __init__(self, on_read):
        self.on_read = on_read

    def __getitem__(self, rows):
        self.on_read(rows.start)
        return np.zeros(rows.stop - rows.start)


def test_ctrl_c_stops_the_work():
    starts = []

    def on_read(start):
        starts.append(start)
        if start == 0:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        stwatch.analyze(Month(on_read), **GIVEN)
    read_count = len(starts)
    stwatch.analyze(stwatch.simulate(600))
    assert len(starts) == read_count
    assert starts[-1] < Month.shape[0] / 2


def test_other_threads_run_during_the_work_and_a_failed_read_is_told():
    has_run = threading.Event()

    def on_read(start):
        threading.Thread(target=has_run.set).start()
        has_run.wait()
        raise LookupError("the disk is gone")

    with pytest.raises(OSError, match="LookupError: the disk is gone"):
        stwatch.analyze(Month(on_read), **GIVEN)
