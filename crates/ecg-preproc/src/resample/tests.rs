use std::f64::consts::TAU;

use super::*;

const RATES_HZ: [f64; 11] =
    [50.0, 99.9, 128.0, 130.625, 200.0, 250.0, 257.0, 360.0, 499.31, 1000.0, 10_000.0];

fn resampler(hz: f64) -> Resampler {
    Resampler::new(SampleRate::from_hz(hz).unwrap(), 1).unwrap()
}

fn resample(samples_uv: &[f32], hz: f64) -> Vec<f32> {
    resampler(hz).run(&Block::from_lead(samples_uv)).unwrap().into_leads().remove(0)
}

/// Four seconds of a 1 mV tone.
fn tone(tone_hz: f64, hz: f64) -> Vec<f32> {
    let at = |index: usize| (1000.0 * (TAU * tone_hz * index as f64 / hz).sin()) as f32;
    (0..(4.0 * hz) as usize).map(at).collect()
}

fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    (50..950).map(|index| (a[index] - b[index]).abs()).max_by(f32::total_cmp).unwrap()
}

#[test]
fn tones_in_the_pass_band_keep_their_size_and_time() {
    for hz in RATES_HZ {
        for tone_hz in [1.0, 10.0, (0.28 * hz).min(70.0)] {
            let resampled = resample(&tone(tone_hz, hz), hz);
            let error_uv = largest_difference(&resampled, &tone(tone_hz, 250.0));
            assert!(error_uv < 15.0, "{tone_hz} Hz at {hz} Hz: {error_uv} µV");
        }
    }
}

#[test]
fn tones_above_the_new_band_do_not_fold_into_it() {
    for (hz, tone_hz) in [(360.0, 135.0), (499.31, 240.0), (1000.0, 251.0), (10_000.0, 3010.0)] {
        let left_uv = largest_difference(&resample(&tone(tone_hz, hz), hz), &[0.0; 1000]);
        assert!(left_uv < 3.0, "{tone_hz} Hz at {hz} Hz: {left_uv} µV");
    }
}

#[test]
fn a_constant_of_any_length_is_exact_to_both_ends() {
    for hz in RATES_HZ {
        for len in [0, 1, 2, 41, 5000] {
            let expected = vec![-312_345.6; (len as f64 * 250.0 / hz).ceil() as usize];
            assert_eq!(resample(&vec![-312_345.6; len], hz), expected, "{len} at {hz} Hz");
        }
    }
}

#[test]
fn a_bad_sample_is_missing_and_stays_local() {
    for hz in RATES_HZ {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
            let mut input = tone(3.0, hz);
            input[(2.0 * hz).round() as usize] = bad;
            let output = resample(&input, hz);
            assert!(output[500].is_nan() && !output.iter().any(|uv| uv.is_infinite()));
            let far = output[..474].iter().chain(&output[527..]);
            assert!(far.into_iter().all(|uv| uv.is_finite()), "{hz} Hz");
        }
    }
}

#[test]
fn block_size_does_not_matter() {
    for hz in RATES_HZ {
        let input = Block::from_lead(tone(7.0, hz));
        let whole = resampler(hz).run(&input).unwrap();
        for size in [1, 7, 4097] {
            let (mut stage, mut joined) = (resampler(hz), Block::default());
            input.chunks(size).for_each(|chunk| stage.push(&chunk, &mut joined).unwrap());
            stage.finish(&mut joined).unwrap();
            assert_eq!(joined, whole, "chunks of {size} at {hz} Hz");
        }
    }
}

#[test]
fn nothing_drifts_in_31_days() {
    let kernel = Kernel::new(SampleRate::from_hz(499.31).unwrap());
    let seconds = 31 * 86_400;
    assert_eq!(kernel.first_input(250 * seconds), 49_931 * seconds / 100);
}

#[test]
fn unusable_rates_and_lead_counts_are_refused() {
    for (hz, lead_count) in [(49.9, 1), (10_001.0, 1), (360.0, 0), (360.0, usize::MAX)] {
        assert!(Resampler::new(SampleRate::from_hz(hz).unwrap(), lead_count).is_err());
    }
    let two_leads = Block::from_leads(vec![vec![0.0]; 2]).unwrap();
    assert!(resampler(360.0).run(&two_leads).is_err());
}
