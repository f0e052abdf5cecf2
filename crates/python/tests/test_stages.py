import datetime
import pickle

import numpy as np
import pandas
import pytest
import stwatch

DIP = {"start_s": 400, "end_s": 600, "peak_uv": -200, "lead": 0}


@pytest.fixture(scope="module")
def simulated():
    return stwatch.simulate(720, seed=3, rate_hz=360, episodes=[DIP], ventricular_share=0.05)


def test_a_stretch_is_read_with_its_clock_time(ecg):
    start = datetime.datetime(2020, 12, 31, 23, 59)
    whole = stwatch.Recording(samples_uv=ecg, rate_hz=250, lead_names=("a", "b"), start=start)
    part = stwatch.read(whole, start_s=100, end_s=110, leads="b")
    np.testing.assert_array_equal(part.samples_uv, ecg[25_000:27_500, 1:])
    assert (part.duration_s, part.start) == (10, datetime.datetime(2021, 1, 1, 0, 0, 40))


def test_the_beats_found_are_the_true_ones(simulated):
    truth, found = simulated.truth, stwatch.find_beats(simulated)
    score = stwatch.score_beats(truth.beats, found["time_s"], rate_hz=360, duration_s=720)
    assert (score["se"], score["pp"]) == (1, 1)
    assert set(found["class"]) == {"N", "V"}


def test_own_beats_are_classified_unless_they_have_classes(simulated):
    truth = pandas.DataFrame(simulated.truth.beats)
    ectopic_count = (truth["class"] == "V").sum()
    by_times = stwatch.analyze(simulated, beats=truth.time_s[::-1])
    assert by_times.summary["beats"]["ventricular"] == ectopic_count > 20
    assert by_times.score(simulated.truth.episodes)["episode_se"] == 1

    marked = pandas.concat(
        [truth.replace("V", "Q"), pandas.DataFrame([[0.01, "+"]], columns=list(truth))]
    )
    counts = stwatch.analyze(simulated, beats=marked).summary["beats"]
    assert (counts["total"], counts["unknown"]) == (len(truth), ectopic_count)


def test_st_is_measured_at_the_given_beats(simulated):
    st = pandas.DataFrame(stwatch.measure_st(simulated, simulated.truth.beats["time_s"][:-200]))
    assert 500 < st.time_s.max() < 570
    assert ((st.iso_s < st.time_s) & (st.time_s < st.j_s) & (st.j_s < st.st_s)).all()
    rest, dip = (
        st[st.time_s.between(*span)].groupby("lead").st_level_uv.mean()
        for span in [(0, 300), (450, 500)]
    )
    np.testing.assert_allclose(dip - rest, [-200, 0], atol=10)


def test_ten_seconds_are_measured_without_a_warning():
    assert set(stwatch.measure_st(stwatch.simulate(10))["lead"]) == {0, 1}


@pytest.mark.parametrize("step_s", [0.8, 2, 30])
def test_episodes_of_a_series_at_any_step(step_s):
    time_s = np.arange(0, 1800, step_s)
    dip_uv = np.where((time_s >= 900) & (time_s < 1200), -90, 0)
    leads_uv = np.column_stack([0 * dip_uv, dip_uv])
    assert len(stwatch.find_episodes(time_s, leads_uv)["lead"]) == 0
    found = stwatch.find_episodes(time_s, leads_uv, protocol="a")
    assert (found["lead"].tolist(), found["peak_uv"].tolist()) == ([1], [-90])
    np.testing.assert_allclose([found["start_s"], found["end_s"]], [[900], [1200]], atol=step_s + 2)


def test_own_levels_reach_the_page(expected, tmp_path):
    wide = pandas.DataFrame(expected.trend).pivot(index="time_s", columns="lead")
    with pytest.warns(stwatch.SignalWarning, match="a shift cannot be told"):
        own = stwatch.analyze_trend(
            wide.index, wide.st_level_uv, heart_rate_bpm=wide.heart_rate_bpm[0]
        )
    assert own.score(expected.episodes)["duration_se"] > 0.95
    assert tmp_path / "trend.html" in own.write(tmp_path)


def test_a_basis_is_orthonormal_and_pickles():
    basis = pickle.loads(pickle.dumps(stwatch.Basis.built_in("qrs")))
    assert basis.vectors.shape[1] == 32
    np.testing.assert_allclose(
        basis.vectors @ basis.vectors.T, np.eye(len(basis.vectors)), atol=1e-4
    )
    assert 0.8 < basis.energy_shares.sum() <= 1


def test_the_simulator_follows_its_seed_and_its_plan():
    shifts = pandas.DataFrame({"start_s": [20], "size_uv": [150], "kind": ["conduction-change"]})
    first, again, other = (
        stwatch.simulate(seed=seed, lead_count=4, shifts=shifts) for seed in (1, 1, 2)
    )
    assert np.array_equal(first.samples_uv, again.samples_uv)
    assert not np.array_equal(first.samples_uv, other.samples_uv)
    assert first.samples_uv.shape == (15_000, len(first.lead_names))
    assert set(first.truth.events["kind"]) == {"conduction-change"}


def test_a_monitor_goes_on_from_a_state(ecg):
    first = stwatch.Monitor(rate_hz=250, lead_count=2, gain_per_mv=100)
    assert first.push(ecg[:125_000] / 10)[-1]["event"] == "episode-start"
    second = stwatch.Monitor(rate_hz=250, lead_count=2, unit="uV", state=first.state())
    (end,) = second.push(ecg[125_000:]) + second.finish()
    assert (end["event"], end["time_s"]) == ("episode-end", pytest.approx(592, abs=10))
    with pytest.raises(ValueError, match="has ended"):
        second.push(ecg)


def test_a_warning_raised_as_an_error_loses_no_event(ecg):
    monitor = stwatch.Monitor(rate_hz=250, lead_count=2, unit="uV")
    with pytest.raises(stwatch.SignalWarning, match="lead 0"):
        monitor.push(ecg * [np.nan, 1])
    assert "episode-start" in [event["event"] for event in monitor.finish()]
