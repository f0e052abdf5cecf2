"""However the samples are held, the result is the same."""

import datetime

import mne
import numpy as np
import pandas
import polars
import pytest
import stwatch
import wfdb
from comparisons import assert_same


def unaligned(values):
    records = np.zeros(values.shape, [("flag", "u1"), ("value", "f8")])
    records["value"] = values
    return records["value"]


LAYOUTS = {
    **{name: lambda x, name=name: x.astype(name) for name in ["f4", ">f8", "g", "i2", ">i2", "i8"]},
    "fortran": np.asfortranarray,
    "reversed": lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
    "strided": lambda x: np.repeat(x, 3, axis=0)[::3],
    "unaligned": unaligned,
    "lists": np.ndarray.tolist,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_types_and_layouts(ecg, expected, layout):
    assert_same(stwatch.analyze(LAYOUTS[layout](ecg), rate_hz=250, unit="µV"), expected)


def test_units_and_gains(ecg, expected):
    assert_same(stwatch.analyze(ecg / 1e6, rate_hz=250, unit="V"), expected)
    assert_same(stwatch.analyze((ecg / 10).astype("f2"), rate_hz=250, gain_per_mv=100), expected)
    unsigned = (ecg / 10 + 40000).astype("u2")
    found = stwatch.analyze(unsigned, rate_hz=250, gain_per_mv=100).episodes
    np.testing.assert_allclose(found["peak_uv"], expected.episodes["peak_uv"], atol=2)


def test_one_lead_and_chosen_leads(ecg):
    alone = stwatch.analyze(ecg[:, 1], rate_hz=250, unit="uV")
    chosen = stwatch.analyze(ecg, rate_hz=250, unit="uV", lead_names=["Resp", "V5"])
    assert (alone.episodes["lead"].tolist(), chosen.episodes["lead"].tolist()) == ([0], [1])
    assert alone.episodes["peak_uv"] == chosen.episodes["peak_uv"]
    assert chosen.summary["left_out"] == ["Resp"]


def test_every_kind_of_missing_value(ecg):
    is_missing = np.zeros(ecg.shape, bool)
    is_missing[25_000:40_000] = True
    gapped = np.where(is_missing, np.nan, ecg)
    expected = stwatch.analyze(gapped, rate_hz=250, unit="uV")
    assert "unreadable" in expected.events["kind"]
    for samples in [
        np.where(is_missing, np.inf, ecg),
        np.ma.masked_array(ecg.astype("i2"), is_missing),
        pandas.DataFrame(gapped).astype("Int16"),
        polars.DataFrame(gapped, nan_to_null=True).cast(polars.Int16),
    ]:
        assert_same(stwatch.analyze(samples, rate_hz=250, unit="uV"), expected)


@pytest.mark.parametrize("mode", ["r", "r+", "c"])
def test_a_memory_map_keeps_its_changes(ecg, expected, tmp_path, mode):
    np.save(tmp_path / "ecg.npy", ecg if mode == "r" else -ecg)
    mapped = np.load(tmp_path / "ecg.npy", mmap_mode=mode)
    if mode != "r":
        mapped *= -1
    assert_same(stwatch.analyze(np.asarray(mapped)[:], rate_hz=250, unit="uV"), expected)
    np.testing.assert_array_equal(mapped, ecg)


def test_an_entry_is_chosen_in_a_file_of_several(ecg, expected, tmp_path):
    np.savez_compressed(tmp_path / "both.npz", day=-ecg, night=ecg)
    with pytest.raises(ValueError, match="night"):
        stwatch.analyze(tmp_path / "both.npz", rate_hz=250, unit="uV")
    assert_same(
        stwatch.analyze(tmp_path / "both.npz", rate_hz=250, unit="uV", entry="night"), expected
    )


def test_an_array_is_never_asked_for_whole(ecg, expected):
    class OnDisk:
        shape, dtype, longest = ecg.shape, ecg.dtype, 0

        def __getitem__(self, rows):
            self.longest = max(self.longest, rows.stop - rows.start)
            return ecg[rows]

    samples = OnDisk()
    assert_same(stwatch.analyze(samples, rate_hz=250, unit="uV"), expected)
    assert 0 < samples.longest < len(ecg)


def frames(ecg):
    time_s = np.arange(len(ecg)) / 250
    leads = {"V5 (mV)": ecg[:, 0] / 1000, "ecg_uv": ecg[:, 1]}
    clock = pandas.date_range("2020-03-01", periods=len(ecg), freq="4ms", tz="Europe/Berlin")
    yield {"time_s": time_s, **leads}
    yield pandas.DataFrame({"Time (ms)": 5000 + 1000 * time_s, **leads, "note": "x", "Resp": 1.0})
    yield pandas.DataFrame(leads, index=pandas.Index(time_s, name="time_s"))
    yield pandas.DataFrame(leads, index=pandas.to_timedelta(time_s, "s"))
    yield pandas.DataFrame(leads, index=clock)
    yield polars.DataFrame({"when": clock.tz_localize(None).to_numpy(), **leads})


def test_a_frame_states_its_rate_and_units(ecg, expected):
    for frame in frames(ecg):
        assert_same(stwatch.analyze(frame), expected)
    for series in (pandas.Series(ecg[:, 1], name="II (uV)"), polars.Series("II (uV)", ecg[:, 1])):
        assert stwatch.analyze(series, rate_hz=250).summary["leads"][0]["name"] == "II"


def test_rounded_times_give_the_whole_rate_and_bare_times_none():
    time_s = (np.arange(3600) / 360).round(3)
    assert stwatch.read({"time_s": time_s, "II (mV)": time_s}).rate_hz == 360
    with pytest.raises(ValueError, match="give rate_hz"):
        stwatch.read({"time": time_s, "II (mV)": time_s})
    assert stwatch.read({"time": time_s, "1": time_s}, rate_hz=360, unit="V").lead_names == ("1",)


@pytest.mark.parametrize("rate_hz", [None, 250])
@pytest.mark.parametrize("dropped", [[90_000], range(1000, 20_000)])
def test_dropped_rows_are_told(ecg, dropped, rate_hz):
    frame = pandas.DataFrame({"time_s": np.arange(len(ecg)) / 250, "II (uV)": ecg[:, 0]})
    frame = frame.drop(dropped)
    with pytest.raises(ValueError, match=f"not evenly spaced at row {dropped[0] - 1};"):
        stwatch.read(frame, rate_hz=rate_hz)
    bare = frame.rename(columns={"time_s": "time"})
    for own in (bare.reset_index(drop=True), bare.set_index("time").rename_axis(None)):
        with pytest.raises(ValueError, match="not evenly spaced"):
            stwatch.read(own, rate_hz=250)
    with pytest.warns(stwatch.SignalWarning, match="index has jumps"):
        stwatch.read(frame[["II (uV)"]], rate_hz=250)


@pytest.mark.parametrize("physical", [True, False])
def test_a_wfdb_record_is_read_as_its_file_is(ecg, tmp_path, physical):
    counts = (ecg / 10).astype(int) + [100, -50]  # noqa: RUF005
    counts[500:700, 0] = -2048
    wfdb.wrsamp(
        "host",
        250,
        ["mV", "uV"],
        ["V5", "II"],
        d_signal=counts,
        fmt=["212", "212"],
        adc_gain=[100, 0.1],
        baseline=[100, -50],
        base_datetime=datetime.datetime(2020, 3, 1, 8, 30),
        write_dir=str(tmp_path),
    )
    record = wfdb.rdrecord(str(tmp_path / "host"), physical=physical)
    ours, theirs = stwatch.read(record), stwatch.read(tmp_path / "host")
    np.testing.assert_allclose(ours.samples_uv, theirs.samples_uv, atol=1e-3)
    assert np.isnan(ours.samples_uv).sum() == 200
    assert repr(ours) == repr(theirs)
    assert ours.start == datetime.datetime(2020, 3, 1, 8, 30)
    with pytest.raises(ValueError, match="neither p_signal nor d_signal"):
        stwatch.read(wfdb.rdheader(str(tmp_path / "host")))


def raw_of(ecg):
    info = mne.create_info(["a", "b", "V1", "c"], 250, ["ecg", "ecg", "eeg", "ecg"])
    info["bads"] = ["c"]
    return mne.io.RawArray(np.hstack([ecg, ecg]).T / 1e6, info, verbose="error")


def test_the_good_ecg_channels_of_an_mne_raw(ecg, expected, tmp_path):
    raw = raw_of(ecg)
    assert_same(stwatch.analyze(raw), expected)
    raw.save(tmp_path / "host_raw.fif", fmt="double", verbose="error")
    on_disk = mne.io.read_raw_fif(tmp_path / "host_raw.fif", verbose="error")
    assert_same(stwatch.analyze(on_disk), expected)
    assert not on_disk.preload


def test_a_high_pass_filter_is_not_forgotten(ecg):
    raw = raw_of(ecg).filter(0.5, None, picks="all", verbose="error")
    for recording in (raw, stwatch.read(raw)):
        with pytest.warns(stwatch.SignalWarning) as told:
            stwatch.analyze(recording)
        assert "0.5 Hz" in str(told[0].message)
        assert "cannot be trusted" in str(told[0].message)
