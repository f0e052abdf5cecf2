"""The package gives what the command gives."""

import json

import numpy as np
import pandas
import pytest
import stwatch
from comparisons import assert_as_in_file

CASES = [
    ({}, []),
    ({"protocol": "A", "st_reference": "fixed"}, ["--protocol", "a", "--st-reference", "fixed"]),
    ({"detector": "rms-st", "threads": 1}, ["--detector", "rms-st"]),
    ({"leads": "II"}, ["--leads", "II"]),
    ({"leads": np.array([1, 0])}, ["--leads", "1,0"]),
]


@pytest.mark.parametrize(("keywords", "flags"), CASES)
def test_tables_and_files(command, demo, tmp_path, keywords, flags):
    command("analyze", demo, "--out", tmp_path, *flags)
    result = stwatch.analyze(demo, **keywords)
    for table in ("episodes", "events", "beats", "trend"):
        assert_as_in_file(getattr(result, table), tmp_path / f"demo.{table}.csv")

    *files, summary_file = result.write(tmp_path / "ours")
    assert len(files) == 6
    assert {path.name for path in [*files, summary_file]} == {p.name for p in tmp_path.glob("*.*")}
    for path in files:
        assert path.read_bytes() == (tmp_path / path.name).read_bytes(), path.name
    summary = json.loads((tmp_path / "demo.summary.json").read_text()) | {"run_key": None}
    assert json.loads(summary_file.read_text()) == summary
    assert result.summary == summary | {"files": []}


def test_t_waves_and_amplitudes(command, demo, tmp_path):
    command("analyze", demo, "--t-waves", "--series", "st-amplitudes", "--out", tmp_path)
    result = stwatch.analyze(demo, t_waves=True)
    written = pandas.read_csv(tmp_path / "demo.t-episodes.csv")
    assert (list(result.t_episodes), len(result.t_episodes["lead"])) == (
        list(written),
        len(written),
    )
    for path in result.write(tmp_path / "ours")[:-1]:
        assert path.read_bytes() == (tmp_path / path.name).read_bytes(), path.name
    theirs = pandas.read_csv(tmp_path / "demo.st-amplitudes.csv").j_120_uv
    np.testing.assert_allclose(stwatch.measure_st(demo)["j_120_uv"], theirs, atol=0.051)


def test_keywords_overrule_a_settings_file(command, demo, tmp_path):
    assert 'protocol = "b"' in stwatch.settings_toml()
    config = tmp_path / "settings.toml"
    custom = {"confirm_uv": 200}
    low_pass = {"low_pass": {"cutoff_hz": np.float32(40)}}
    config.write_text(stwatch.settings_toml(custom_protocol=custom, front_end=low_pass))
    command("analyze", demo, "--config", config, "--out", tmp_path, "--no-report")
    strict = stwatch.analyze(demo, config=config)
    assert_as_in_file(strict.episodes, tmp_path / "demo.episodes.csv")
    loose = stwatch.analyze(demo, config=config, protocol="b", front_end={"noise_gate": {}})
    assert (len(strict.episodes["kind"]), len(loose.episodes["kind"])) == (2, 3)
    assert loose.summary["settings"]["front_end"]["low_pass"]["cutoff_hz"] == 40


def test_basis_and_kl_series(command, demo, tmp_path):
    command("klt", "train", demo, "--out", tmp_path / "basis.json")
    basis = stwatch.Basis.fit([demo])
    assert basis.to_json() == stwatch.Basis.read(tmp_path / "basis.json").to_json()
    basis.write(tmp_path / "ours.json")
    command("analyze", demo, "--series", "kl", "--basis", tmp_path / "ours.json", "--out", tmp_path)
    assert_as_in_file(stwatch.kl_series(demo, basis), tmp_path / "demo.kl-beats.csv")


def test_scores(command, demo, tmp_path):
    changed = stwatch.analyze(demo, custom_protocol={"confirm_uv": 200})
    changed.write(tmp_path, page=False)
    sides = [demo, "--reference", "stw", "--test", "stw", "--test-dir", tmp_path, "--json"]
    (theirs,) = json.loads(command("score", "episodes", *sides))["records"]
    ours = changed.score("stw")
    assert (ours["se_tp"], ours["fn"], ours["episode_pp"]) == (2, 1, 1)
    for key in ("se_tp", "fn", "pp_tp", "fp", "ref_duration_s", "test_duration_s", "overlap_s"):
        assert ours[key] == pytest.approx(theirs[key], abs=0.01)

    (theirs,) = json.loads(command("score", "beats", *sides))["records"]
    labels = stwatch.read_annotations(demo, "stw")
    ours = stwatch.score_beats(labels.beats, changed.beats, rate_hz=250, duration_s=3600)
    assert [ours[key] for key in ("tp", "fn", "fp")] == [theirs[key] for key in ("tp", "fn", "fp")]


def test_monitor(command, ecg):
    rows = "".join(f"{first:.0f},{second:.0f}\n" for first, second in ecg)
    lines = command("monitor", "--rate", 250, "--unit", "uV", stdin=rows).splitlines()
    theirs = [json.loads(line) for line in lines]
    assert [event["event"] for event in theirs] == ["warning", "episode-start", "episode-end"]
    for pieces in ([ecg], [*ecg[:1000], [], *np.array_split(ecg[1000:], 333)]):
        monitor = stwatch.Monitor(rate_hz=250, lead_count=2, unit="uV")
        ours = [event for piece in pieces for event in monitor.push(piece)]
        assert ours + monitor.finish() == theirs
