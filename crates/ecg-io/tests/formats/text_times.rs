//! The rate and the gaps that a column of times gives.

use ecg_io::{ReadErrorKind, ReadSettings, WarningKind};

use crate::encode::Files;
use crate::{missing, warning_kinds};

/// A table with a row for each of `samples`.
fn table(heading: &str, samples: impl Iterator<Item = u64>, time: impl Fn(u64) -> String) -> Files {
    let rows = samples.map(|sample| format!("{},{}\n", time(sample), sample % 7));
    Files::of("r.csv", rows.fold(format!("{heading},ecg_uv\n"), |text, row| text + &row))
}

/// From 0 to 1, and irregular.
fn scatter(seed: u64) -> f64 {
    ((seed * seed).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as f64 / f64::from(1 << 24)
}

#[test]
fn rounded_times_give_the_exact_rate_and_no_gaps() {
    for (hz, decimals) in [
        (360.0, 3),
        (128.0, 3),
        (499.31, 3),
        (999.0, 3),
        (2000.0, 3),
        (250.0, 2),
        (250.0, 0),
        (513.625, 9),
    ] {
        let time = |sample| format!("{:.decimals$}", 7.3 + sample as f64 / hz);
        let recording = table("time (s)", 0..40_000, time).read().unwrap();
        assert_eq!((recording.info.rate.hz(), recording.signal.len()), (hz, 40_000));
    }
}

#[test]
fn times_that_lose_digits_give_no_gaps() {
    let time_s = |sample| 9900.0 + sample as f64 / 250.0;
    let six_digits = table("time", 0..50_000, |sample| format!("{:.5e}", time_s(sample)));
    let single =
        table("time", 0..50_000, |sample| ((time_s(sample) + 55_536.0) as f32).to_string());
    for files in [six_digits, single] {
        let recording = files.read().unwrap();
        assert_eq!((recording.info.rate.hz(), recording.signal.len()), (250.0, 50_000));
    }
}

#[test]
fn jumps_are_gaps_of_the_right_length() {
    let lost = |sample: &u64| matches!(sample, 100 | 120..150 | 3000..903_000);
    for hz in [250.0, 360.0] {
        let samples = (0..906_000).filter(|sample| !lost(sample));
        let recording = table("time", samples, |s| format!("{:.3}", s as f64 / hz)).read().unwrap();
        assert_eq!(recording.info.rate.hz(), hz);
        assert!(missing(&recording).into_iter().map(|at| at as u64).eq((0..906_000).filter(lost)));
        assert_eq!(warning_kinds(&recording), [WarningKind::Gap]);
    }
}

#[test]
fn times_of_arrival_give_the_rate_and_only_true_gaps() {
    let due_ms = |sample: u64| 1.7e12 + sample as f64 / 0.13;
    let arrivals: [(&str, &dyn Fn(u64) -> f64); 5] = [
        ("jitter", &|n| due_ms(n) + 6.0 * scatter(n)),
        ("packets", &|n| due_ms(n / 73 * 73) + 40.0 * scatter(n / 73)),
        ("bursts", &|n| due_ms(n / 16 * 16) + 40.0 * scatter(n / 16) + (n % 16) as f64 / 10.0),
        ("corrections", &|n| due_ms(n) + 30.0 * scatter(n / 73)),
        ("a stall", &|n| {
            due_ms(if (9000..9050).contains(&n) { 9050 } else { n }) + n as f64 * 1e-4
        }),
    ];
    for (name, time_ms) in arrivals {
        let samples = (0..30_000).filter(|sample| !(14_016..16_352).contains(sample));
        let files = table("timestamp", samples, |sample| format!("{:.1}", time_ms(sample)));
        let recording = files.read().unwrap_or_else(|error| panic!("{name}: {error}"));
        let (hz, gap) = (recording.info.rate.hz(), missing(&recording));
        assert!((hz - 130.0).abs() < 0.1, "{name}: {hz}");
        assert!(
            gap[0] == 14_016 && gap.len().abs_diff(2336) < 20,
            "{name}: {} {}",
            gap[0],
            gap.len()
        );
    }
}

#[test]
fn clocks_may_start_again() {
    let clock = |start_ms: u64, sample: u64| {
        let ms = start_ms + 4 * sample;
        format!(
            "{:02}:{:02}:{:02}.{:03}",
            ms / 3_600_000 % 24,
            ms / 60_000 % 60,
            ms / 1000 % 60,
            ms % 1000
        )
    };
    let tables = [
        table("time", 0..2000, |sample| clock(86_396_000, sample)),
        table("time", 0..2000, |sample| clock(3_596_000, sample)[3..].to_owned()),
        table("time_us", 0..2000, |sample| ((4_290_000_000 + 4000 * sample) as u32).to_string()),
    ];
    for files in tables {
        let recording = files.read().unwrap();
        assert_eq!((recording.info.rate.hz(), recording.signal.len()), (250.0, 2000));
    }
}

#[test]
fn one_wrong_time_is_passed_over() {
    for wrong in ["0", "99999", "", "?!"] {
        let time =
            |sample: u64| if sample == 500 { wrong.into() } else { (4 * sample).to_string() };
        let recording = table("ms", 0..1000, time).read().unwrap();
        assert_eq!((recording.info.rate.hz(), recording.signal.len()), (250.0, 1000), "{wrong}");
    }
}

#[test]
fn a_first_time_of_zero_opens_no_gap() {
    let time = |sample: u64| (sample.min(1) * 1_700_000_000_000 + 4 * sample).to_string();
    assert_eq!(table("ms", 0..1000, time).read().unwrap().signal.len(), 1000);
}

#[test]
fn times_that_fit_no_rate_are_refused_unless_one_is_given() {
    let tables = [
        ("backwards", table("ms", 0..2000, |n| (4 * (n % 1000)).to_string())),
        ("rate changes", table("ms", 0..30_000, |n| (2 * n + 2 * n.min(15_000)).to_string())),
        ("evenly", table("ms", 0..30_000, |n| (2 * n + 2 * n.max(15_000)).to_string())),
    ];
    for (words, files) in tables {
        let error = files.read().unwrap_err();
        assert!(
            error.kind() == ReadErrorKind::NeedsRate && error.to_string().contains(words),
            "{error}"
        );
        let recording = files.read_with(&ReadSettings::default().with_rate_hz(250.0)).unwrap();
        assert_eq!(
            (missing(&recording), warning_kinds(&recording)),
            (vec![], vec![WarningKind::Rate])
        );
    }
}
