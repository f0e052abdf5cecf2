//! From one value a beat to a smooth, evenly spaced series.

use ecg_core::{BeatSeries, Error, Series};

use super::RmsSettings;

/// The filtered size of a lead's RMS difference, with the sign of the filtered signed values.
pub(super) fn signed_and_smooth(
    beats: &BeatSeries,
    duration_s: f64,
    settings: &RmsSettings,
) -> Result<Series, Error> {
    let sizes: Vec<f32> = beats.values().iter().map(|uv| uv.abs()).collect();
    let sizes = filtered(beats.times_s(), &sizes, duration_s, settings)?;
    let signs = filtered(beats.times_s(), beats.values(), duration_s, settings)?;
    let signed = sizes.values().iter().zip(signs.values()).map(|(size, sign)| size.copysign(*sign));
    Ok(sizes.with_values(signed.collect()))
}

fn filtered(
    times_s: &[f64],
    values: &[f32],
    duration_s: f64,
    settings: &RmsSettings,
) -> Result<Series, Error> {
    let (mut medians, mut near) = (BeatSeries::default(), Vec::new());
    let reach = settings.median_beats / 2;
    for (index, &time_s) in times_s.iter().enumerate() {
        near.clear();
        near.extend_from_slice(
            &values[index.saturating_sub(reach)..values.len().min(index + reach + 1)],
        );
        let middle = near.len() / 2;
        medians.push(time_s, *near.select_nth_unstable_by(middle, f32::total_cmp).1)?;
    }
    let even = medians.resample(settings.step_s, duration_s, settings.max_gap_s)?;
    let mut values = even.values().to_vec();
    for stretch in values.split_mut(|value| !value.is_finite()) {
        average_exponentially(stretch, settings.smoothing_s / settings.step_s);
    }
    Ok(even.with_values(values))
}

/// Averages in place, with a time constant in samples, and removes the averager's delay.
fn average_exponentially(values: &mut [f32], time_constant: f64) {
    let gain = 1.0 - (-time_constant.recip()).exp();
    let delay = ((1.0 - gain) / gain).round() as usize;
    let mean = |part: &[f32]| part.iter().copied().map(f64::from).sum::<f64>() / part.len() as f64;
    // Beyond either end, the values are taken to stay at their mean near that end.
    let edge = values.len().min(delay + 1);
    let (mut state, last) = (mean(&values[..edge]), mean(&values[values.len() - edge..]));
    for index in 0..values.len() + delay {
        state += gain * (values.get(index).map_or(last, |&value| value.into()) - state);
        if let Some(undelayed) = index.checked_sub(delay) {
            values[undelayed] = state as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_is_not_delayed_and_a_step_has_the_time_constant() {
        let mut ramp: Vec<f32> = (0..400).map(|index| index as f32).collect();
        average_exponentially(&mut ramp, 20.0);
        assert!((ramp[200] - 200.0).abs() < 0.5, "{}", ramp[200]);

        let mut step: Vec<f32> = (0..400).map(|index| f32::from(index >= 200)).collect();
        average_exponentially(&mut step, 20.0);
        assert!(((1.0 - step[230]) / (1.0 - step[210]) - (-1.0_f32).exp()).abs() < 1e-4);
    }
}
