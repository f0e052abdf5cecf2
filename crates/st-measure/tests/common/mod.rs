//! Beats drawn with straight lines, whose every measurement can be worked out by hand.

use st_measure::{BeatWindow, LeadQuality};

/// The level that the whole beat sits on.
pub(crate) const OFFSET_UV: f32 = 300.0;

#[derive(Clone, Copy)]
pub(crate) struct Drawn {
    /// The ST level 80 ms after the end of the QRS complex.
    pub(crate) st_uv: f32,
    pub(crate) slope_uv_per_ms: f32,
    pub(crate) rr_s: f32,
    /// The QRS complex starts at -40 ms and ends here.
    pub(crate) end_ms: f32,
    /// Moves the whole beat relative to its fiducial point.
    pub(crate) lag_ms: f32,
}

impl Drawn {
    pub(crate) const PLAIN: Self =
        Self { st_uv: 0.0, slope_uv_per_ms: 0.0, rr_s: 1.0, end_ms: 44.0, lag_ms: 0.0 };

    pub(crate) fn samples_uv(&self) -> Vec<f32> {
        let st = |ms: f32| (ms, self.st_uv + self.slope_uv_per_ms * (ms - self.end_ms - 80.0));
        let p_wave = [(-400.0, 0.0), (-180.0, 0.0), (-140.0, 120.0), (-100.0, 0.0)];
        let qrs = [(-40.0, 0.0), (-28.0, -150.0), (0.0, 1500.0), (self.end_ms / 2.0, -500.0)];
        let corners = [&p_wave[..], &qrs, &[st(self.end_ms), st(600.0)]].concat();
        let at = |ms: f32| {
            let next = corners.partition_point(|corner| corner.0 <= ms);
            let (from, to) = (corners[next - 1], corners[next]);
            OFFSET_UV + from.1 + (to.1 - from.1) * (ms - from.0) / (to.0 - from.0)
        };
        (-64..104).map(|offset| at(4.0 * offset as f32 - self.lag_ms)).collect()
    }

    /// The first lead is as drawn, the second inverted.
    pub(crate) fn window(&self, time_s: f64) -> BeatWindow {
        let mut window = BeatWindow::new(time_s, self.rr_s, 2, 64, 104);
        let samples_uv = self.samples_uv();
        let inverted_uv: Vec<_> = samples_uv.iter().map(|uv| -uv).collect();
        window.set_lead(0, &samples_uv, LeadQuality::new(17, 3.0)).unwrap();
        window.set_lead(1, &inverted_uv, LeadQuality::new(17, 3.0)).unwrap();
        window
    }
}

/// A beat each second from 0.5 s, drawn by its index.
pub(crate) fn windows(count: usize, draw: impl Fn(usize) -> Drawn) -> Vec<BeatWindow> {
    (0..count).map(|index| draw(index).window(index as f64 + 0.5)).collect()
}

#[track_caller]
pub(crate) fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
