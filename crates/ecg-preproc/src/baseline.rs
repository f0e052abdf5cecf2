//! The spline baseline of a whole signal, apart from the front end.

use ecg_core::{Beat, Block, Error, SampleRate, Stage};

use crate::Resampler;
use crate::knot_place::{KNOT_LEN, KnotPlacer, REACH};
use crate::spline::{Knot, without_spline};

const ANALYSIS: SampleRate = SampleRate::ANALYSIS;

/// Subtracts the baseline of a [`FrontEnd`](crate::FrontEnd) from a signal, at its own rate: a cubic
/// spline through the PQ segment of each conducted beat (Meyer and Keiser, 1977).
///
/// `beats` must be in time order, each at its fiducial point or R wave. The baseline is level
/// beyond the first and last beat and in a pause of over 4.2 s. A lead without any knot is missing.
///
/// ```
/// use ecg_preproc::{find_beats, remove_baseline};
///
/// # let ecg = ecg_sim::Simulation::new(1).run()?;
/// # let (mut signal, rate) = (ecg.signal, ecg_preproc::SampleRate::ANALYSIS);
/// signal.leads_mut().flatten().for_each(|uv| *uv += 5000.0);
/// let level = remove_baseline(&signal, rate, &find_beats(&signal, rate)?)?;
/// assert!(level.leads().flatten().all(|uv| uv.abs() < 2500.0));
/// # Ok::<(), ecg_preproc::Error>(())
/// ```
pub fn remove_baseline(signal: &Block, rate: SampleRate, beats: &[Beat]) -> Result<Block, Error> {
    Error::check_range("the number of samples", signal.len(), 0..=i32::MAX as usize)?;
    crate::check_time_order(beats, f64::NEG_INFINITY)?;
    let resampled = Resampler::new(rate, signal.lead_count())?.run(signal)?;
    let mut placer = KnotPlacer::new(signal.lead_count());
    let within =
        beats.iter().filter(|beat| ANALYSIS.sample_at(beat.time_s) < resampled.len() as u64);
    let middles: Vec<_> = within.filter_map(|beat| placer.place(beat, &resampled, 0)).collect();
    let reach = rate.sample_at(ANALYSIS.time_s(REACH)) as i32;
    let mut level = signal.clone();
    for (level_uv, resampled_uv) in level.leads_mut().zip(resampled.leads()) {
        let knots = middles.iter().map(|&middle| {
            let pq_uv = &resampled_uv[middle as usize - KNOT_LEN / 2..][..KNOT_LEN];
            let at = rate.sample_at(ANALYSIS.time_s(middle)) as i32;
            Knot { at, level_uv: pq_uv.iter().sum::<f32>() / KNOT_LEN as f32 }
        });
        let mut knots: Vec<_> = knots.filter(|knot| knot.level_uv.is_finite()).collect();
        knots.dedup_by_key(|knot| knot.at);
        subtract(&knots, reach, level_uv);
    }
    Ok(level)
}

/// Each run of knots no more than `reach` apart serves up to half way to the next.
fn subtract(knots: &[Knot], reach: i32, samples_uv: &mut [f32]) {
    let mut runs = knots.chunk_by(|a, b| b.at - a.at <= reach).peekable();
    let (mut start, mut scratch_uv) = (0, Vec::new());
    while let Some(run) = runs.next() {
        let border = runs.peek().map(|next| run[run.len() - 1].at.midpoint(next[0].at) as usize);
        let end = border.unwrap_or(usize::MAX).min(samples_uv.len());
        let own: Vec<_> =
            run.iter().map(|knot| Knot { at: knot.at - start as i32, ..*knot }).collect();
        let level_uv =
            Vec::from_iter(without_spline(&own, &samples_uv[start..end], &mut scratch_uv));
        samples_uv[start..end].copy_from_slice(&level_uv);
        start = end;
    }
    samples_uv[start..].fill(f32::NAN);
}
