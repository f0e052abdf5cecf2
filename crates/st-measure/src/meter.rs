use ecg_core::{BeatWindow, Error, Stage};

use crate::given::GivenPoints;
use crate::points::Points;
use crate::search::Search;
use crate::{MAX_LEADS, PointKnot, StMeasurement, StMeterSettings, StPoint, wave};

/// Finds the isoelectric and J points of average beats, and measures their ST segments.
///
/// After Smrdel and Jager (Computers in Cardiology), who average the clean beats within 8 s on
/// either side. Windows come in time order, with at least 64 samples before the fiducial point
/// and 104 from it on. Each window that has a lead gives one measurement, at once; only
/// [`PointRule::Smrdel`](crate::PointRule::Smrdel) holds back the first 50 until it has seen them.
#[derive(Debug, Clone)]
pub struct StMeter {
    search: Search,
    given: GivenPoints,
    st_point: StPoint,
    points: Points,
    /// The first beats, until the search has learned from them.
    held: Option<Vec<BeatWindow>>,
    last_s: f64,
}

impl StMeter {
    /// A meter for beats of `lead_count` leads.
    pub fn new(lead_count: usize, settings: &StMeterSettings) -> Result<Self, Error> {
        Self::with_points(lead_count, &[], settings)
    }

    /// A meter that takes its points from `knots`, which may come in any order.
    ///
    /// As in Jager et al. (2003), offsets are interpolated linearly between the knots. The first
    /// and the last also hold before and after them. A point that no knot gives is searched for.
    pub fn with_points(
        lead_count: usize,
        knots: &[PointKnot],
        settings: &StMeterSettings,
    ) -> Result<Self, Error> {
        Error::check_range("lead_count", lead_count, 1..=MAX_LEADS)?;
        let search = Search::new(lead_count, settings.point_rule);
        Ok(Self {
            held: (search.learning_beats() > 0).then(Vec::new),
            search,
            given: GivenPoints::new(knots)?,
            st_point: settings.st_point,
            points: Points { isoelectric_ms: vec![0.0; lead_count], j_ms: 0.0 },
            last_s: f64::NEG_INFINITY,
        })
    }

    /// The time of the earliest beat that was taken but is not yet measured, if there is one.
    ///
    /// A [`TrendBuilder`](crate::TrendBuilder) may not be advanced beyond it.
    pub fn held_from_s(&self) -> Option<f64> {
        self.held.as_ref()?.first().map(|window| window.time_s)
    }

    /// Measures any window at the points of the latest measurement, and learns nothing from it.
    ///
    /// This reads single beats sooner than their average can be had. `None` until a window has
    /// been measured.
    pub fn read(&self, window: &BeatWindow) -> Result<Option<StMeasurement>, Error> {
        wave::check(window, self.points.isoelectric_ms.len(), f64::NEG_INFINITY)?;
        let placed = self.points.j_ms != 0.0;
        Ok(placed.then(|| StMeasurement::read(window, &self.points, self.st_point)))
    }

    fn release(&mut self, out: &mut Vec<StMeasurement>) {
        if let Some(held) = self.held.take() {
            self.search.learn(&held);
            out.extend(held.iter().map(|window| self.measure(window)));
        }
    }

    fn measure(&mut self, window: &BeatWindow) -> StMeasurement {
        self.search.place(window, &mut self.points);
        self.given.apply(window.time_s, &mut self.points);
        StMeasurement::read(window, &self.points, self.st_point)
    }
}

impl Stage for StMeter {
    type Input = [BeatWindow];
    type Output = Vec<StMeasurement>;

    fn push(&mut self, input: &[BeatWindow], out: &mut Self::Output) -> Result<(), Error> {
        for window in input {
            wave::check(window, self.points.isoelectric_ms.len(), self.last_s)?;
            self.last_s = window.time_s;
            match &mut self.held {
                _ if !window.has_any_lead() => {}
                None => out.push(self.measure(window)),
                Some(held) => {
                    held.push(window.clone());
                    if held.len() == self.search.learning_beats() {
                        self.release(out);
                    }
                }
            }
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Self::Output) -> Result<(), Error> {
        self.release(out);
        Ok(())
    }
}
