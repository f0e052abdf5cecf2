//! The low-pass filters and the mains canceller, on signals whose right answer is known.

use std::f64::consts::{PI, TAU};

use ecg_preproc::{Block, LowPass, LowPassSettings, MainsCanceller, SampleRate, Stage};

fn tone(hz: f64, amplitude_uv: f64) -> Vec<f32> {
    (0..5000)
        .map(|i| (amplitude_uv * (TAU * hz * f64::from(i) / 250.0 + 0.4).sin()) as f32)
        .collect()
}

fn rms(samples: impl ExactSizeIterator<Item = f32>) -> f64 {
    let count = samples.len() as f64;
    (samples.map(|uv| f64::from(uv).powi(2)).sum::<f64>() / count).sqrt()
}

fn filtered(stage: impl Stage<Input = Block, Output = Block>, samples: &[f32]) -> Vec<f32> {
    stage.run(&Block::from_lead(samples)).unwrap().into_leads().remove(0)
}

fn gain(settings: &LowPassSettings, hz: f64) -> f64 {
    let output = filtered(
        LowPass::at_rate(SampleRate::ANALYSIS, 1, settings).unwrap(),
        &tone(hz, 2f64.sqrt()),
    );
    rms(output[1000..4000].iter().copied())
}

#[test]
fn butterworth_follows_its_formula() {
    for hz in [1.0, 10.0, 30.0, 45.0, 55.0, 70.0, 100.0] {
        let warped = (PI * hz / 250.0).tan() / (PI * 55.0 / 250.0).tan();
        let expected = (1.0 + warped.powi(12)).sqrt().recip();
        let gain = gain(&LowPassSettings::default(), hz);
        assert!((gain - expected).abs() < 0.02, "{hz} Hz: {gain} for {expected}");
    }
}

#[test]
fn linear_phase_filter_cuts_at_25_hz() {
    let settings = LowPassSettings::garcia();
    assert!((gain(&settings, 8.0) - 1.0).abs() < 0.01);
    assert!((gain(&settings, 25.0) - 0.5).abs() < 0.05);
    assert!(gain(&settings, 50.0) < 0.005);
}

#[test]
fn slow_waves_come_out_with_no_delay() {
    let input = tone(2.0, 1000.0);
    for settings in [LowPassSettings::default(), LowPassSettings::garcia()] {
        let output =
            filtered(LowPass::at_rate(SampleRate::ANALYSIS, 1, &settings).unwrap(), &input);
        assert_eq!(output.len(), input.len());
        // A delay of 0.1 ms would give 0.9 µV.
        let error_uv = rms((100..4900).map(|i| output[i] - input[i]));
        assert!(error_uv < 0.9, "{settings:?}: {error_uv}");
    }
}

#[test]
fn hum_is_cancelled_also_off_its_nominal_frequency() {
    let wave = tone(1.3, 800.0);
    for hz in [50.0, 60.0, 49.8, 60.3] {
        let mut input: Vec<f32> = tone(hz, 500.0).iter().zip(&wave).map(|(a, b)| a + b).collect();
        input[2000] = f32::NAN;
        let output = filtered(MainsCanceller::at_rate(SampleRate::ANALYSIS, 1).unwrap(), &input);
        assert_eq!(output.iter().filter(|uv| uv.is_nan()).count(), 1);
        let left_uv = rms((2001..5000).map(|i| output[i] - wave[i]));
        assert!(left_uv < 30.0, "{hz} Hz: {left_uv}");
    }
}

#[test]
fn a_signal_without_hum_is_untouched() {
    let spikes: Vec<f32> =
        (0..5000).map(|i| 1500.0 * (-((i % 207 - 100) as f32 / 3.0).powi(2)).exp()).collect();
    assert!(filtered(MainsCanceller::at_rate(SampleRate::ANALYSIS, 1).unwrap(), &spikes) == spikes);
}

#[test]
fn each_of_many_leads_loses_its_hum_as_it_would_alone() {
    let canceller = |leads| MainsCanceller::at_rate(SampleRate::ANALYSIS, leads).unwrap();
    let lead = |index: usize| {
        let mut samples_uv = tone([49.8, 60.3, 7.0][index % 3], 100.0 * (index + 1) as f64);
        samples_uv[400 * index] = f32::NAN;
        samples_uv
    };
    let signal = Block::from_leads((0..11).map(lead).collect()).unwrap();
    for (index, together_uv) in canceller(11).run(&signal).unwrap().leads().enumerate() {
        let alone_uv = filtered(canceller(1), &lead(index));
        assert!(format!("{together_uv:?}") == format!("{alone_uv:?}"), "lead {index}");
        let left =
            rms(together_uv[4500..].iter().copied()) / rms(lead(index).split_off(4500).into_iter());
        assert_eq!(left < 0.1, index % 3 < 2, "lead {index}: {left}");
    }
}
