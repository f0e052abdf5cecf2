//! The ECG front end: resampling, beat detection, baseline removal, noise gates and average beats.
//!
//! [`find_beats`] takes a signal in microvolts and returns its beats. A [`FrontEnd`] also cuts
//! out the clean ones, and an [`Averager`] averages each with its neighbours:
//!
//! ```
//! use ecg_preproc::{Averager, Block, FrontEnd, SampleRate, Stage, find_beats};
//!
//! # let minute = ecg_sim::Simulation::new(1).duration_s(60.0).heart_rate_bpm(70.0).run()?;
//! # let samples_uv: &[f32] = minute.signal.lead(0).unwrap();
//! let (signal, rate) = (Block::from_lead(samples_uv), SampleRate::from_hz(250.0)?);
//! let beats = find_beats(&signal, rate)?;
//! assert!((68..=72).contains(&beats.len()));
//!
//! let clean = FrontEnd::new(rate, 1, &Default::default())?.run(&signal)?.windows;
//! let averages = Averager::new(1, &Default::default())?.run(&clean)?;
//! assert!(averages[30].quality(0).is_some_and(|quality| quality.beats_averaged > 15));
//! # Ok::<(), ecg_preproc::Error>(())
//! ```
//!
//! Every step is a [`Stage`]: it takes blocks of any size in bounded memory, and can be used
//! alone. [`remove_baseline`] is the baseline alone, and a [`FrontEnd`] takes a beat detector,
//! baseline filter or noise gate of your own. The `serde` feature makes the settings serialisable.

mod average;
mod baseline;
mod clipping;
mod cutter;
mod ectopy;
mod families;
mod fir;
mod front_end;
mod high_pass;
mod knot_place;
mod lanes;
mod low_pass;
mod mains;
mod noise_gate;
mod qrs;
mod resample;
mod slices;
mod spares;
mod spline;

pub use average::{Averager, AveragerSettings};
pub use baseline::remove_baseline;
pub use clipping::{ClipGate, Clipping};
pub use cutter::WindowSettings;
pub use ecg_core::{Beat, BeatClass, BeatWindow, Block, Error, LeadQuality, SampleRate, Stage};
pub use families::{FamilySettings, FamilySorter};
pub use front_end::{
    BeatFinder, BeatMarker, FrontEnd, FrontEndOutput, FrontEndSettings, MarkedSignal,
    SignalConditioner, WindowCutter,
};
pub use high_pass::HighPassInverse;
pub use low_pass::{LowPass, LowPassDesign, LowPassSettings};
pub use mains::MainsCanceller;
pub use noise_gate::{NoiseGate, NoiseGateSettings, NoiseRule};
pub use qrs::{BeatAligner, BeatDetector, BeatDetectorSettings, find_beats};
pub use resample::Resampler;

/// The most leads that a stage takes.
const MAX_LEADS: usize = 16;

fn check_lead_count(lead_count: usize) -> Result<(), Error> {
    Error::check_range("lead_count", lead_count, 1..=MAX_LEADS)
}

fn check_analysis_rate(rate: SampleRate) -> Result<(), Error> {
    if rate == SampleRate::ANALYSIS {
        return Ok(());
    }
    Err(Error::setting("rate", rate.hz(), "250 Hz; pass the signal through a Resampler first"))
}

/// Refuses beats that are not in time order from `last_s` on.
fn check_time_order(beats: &[Beat], mut last_s: f64) -> Result<(), Error> {
    for &Beat { time_s, .. } in beats {
        if !time_s.is_finite() || time_s < last_s {
            return Err(Error::input(format!("the beat at {time_s} s is out of time order")));
        }
        last_s = time_s;
    }
    Ok(())
}

/// Appends some of the samples of another block, which has them.
fn append_range(to: &mut Block, from: &Block, range: std::ops::Range<usize>) -> Result<(), Error> {
    for (to, from) in to.grow_to_overwrite(from.lead_count(), range.len())?.zip(from.leads()) {
        to.copy_from_slice(&from[range.clone()]);
    }
    Ok(())
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
