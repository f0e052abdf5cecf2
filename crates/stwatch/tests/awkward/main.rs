//! Whatever numbers a caller passes, a public function gives a value or an error: no panic, no
//! hang and no large allocation. Damaged files are tried in `ecg-io`.

mod beats;
mod episodes;
mod pipeline;
mod series;
mod settings;
mod warnings;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use ecg_sim::{Recording, Simulation, StEpisode};

const NUMBERS: [f64; 12] =
    [f64::NAN, f64::NEG_INFINITY, -3e38, -1.0, 0.0, 1e-300, 0.5, 20.0, 3e4, 1e19, 3e38, f64::MAX];

static ECG: LazyLock<Recording> = LazyLock::new(|| {
    let dip = StEpisode::new(110.0..190.0, -300.0).ramp_s(10.0);
    Simulation::new(1).duration_s(240.0).st_episode(dip).run().unwrap()
});

/// Calls `call` with every pair of awkward numbers, which `as` makes awkward counts too.
#[track_caller]
fn with_pairs<T>(call: impl Fn(f64, f64) -> T) {
    let pairs = NUMBERS.into_iter().flat_map(|a| NUMBERS.map(|b| (a, b)));
    let panics: Vec<_> = pairs.filter(|&(a, b)| panics(|| call(a, b))).collect();
    assert!(panics.is_empty(), "panics at {panics:?}");
}

#[track_caller]
fn with_each<T>(call: impl Fn(f64) -> T) {
    let panics: Vec<_> = NUMBERS.into_iter().filter(|&a| panics(|| call(a))).collect();
    assert!(panics.is_empty(), "panics at {panics:?}");
}

fn panics<T>(call: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(call)).is_err()
}
