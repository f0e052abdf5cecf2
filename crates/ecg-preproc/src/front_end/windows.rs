use ecg_core::{Beat, BeatWindow, Error, SampleRate, Stage};

use super::own_baseline::OwnBaseline;
use super::own_stage::{Own, WindowGate};
use super::{FrontEndSettings, MarkedSignal};
use crate::cutter::Cutter;
use crate::spares::Spares;
use crate::{FamilySorter, LowPass, NoiseGate};

/// What a [`FrontEnd`](crate::FrontEnd) has made final.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FrontEndOutput {
    /// Every beat, of any class.
    pub beats: Vec<Beat>,
    /// The filtered, baseline-corrected waveform of each clean beat, at that beat's time.
    pub windows: Vec<BeatWindow>,
    spares: Spares,
}

impl FrontEndOutput {
    /// Empties both lists and keeps their memory, that of the windows too.
    pub fn clear(&mut self) {
        self.beats.clear();
        self.spares.keep(self.windows.drain(..));
    }
}

/// The second half of a [`FrontEnd`](crate::FrontEnd): it low-passes, subtracts the baseline and
/// gives the clean beats. See [`FrontEnd::split`](crate::FrontEnd::split).
#[derive(Debug, Clone)]
pub struct WindowCutter {
    lead_count: usize,
    own_baseline: Option<OwnBaseline>,
    low_pass: LowPass,
    cutter: Cutter,
    gate: NoiseGate,
    own_gate: Option<Own<dyn WindowGate>>,
    sorter: FamilySorter,
    beats_settled_s: f64,
    settled_s: f64,
}

impl WindowCutter {
    pub(super) fn new(lead_count: usize, settings: &FrontEndSettings) -> Result<Self, Error> {
        Ok(Self {
            lead_count,
            own_baseline: None,
            own_gate: None,
            low_pass: LowPass::at_rate(SampleRate::ANALYSIS, lead_count, &settings.low_pass)?,
            cutter: Cutter::new(lead_count, &settings.window)?,
            gate: NoiseGate::new(lead_count, &settings.noise_gate)?,
            sorter: FamilySorter::new(lead_count, &settings.families)?,
            beats_settled_s: 0.0,
            settled_s: 0.0,
        })
    }

    /// Every beat and window earlier than this has been output. It advances through gaps too.
    pub fn settled_s(&self) -> f64 {
        self.settled_s
    }

    pub(super) fn replace_baseline(&mut self, filter: OwnBaseline) {
        self.cutter.leave_out_spline();
        self.own_baseline = Some(filter);
    }

    pub(super) fn replace_gate(&mut self, gate: Box<dyn WindowGate>) {
        self.gate.pass_all();
        self.own_gate = Some(Own::new(gate));
    }
}

impl Stage for WindowCutter {
    type Input = MarkedSignal;
    type Output = FrontEndOutput;

    fn push(&mut self, input: &MarkedSignal, out: &mut FrontEndOutput) -> Result<(), Error> {
        if !input.signal.is_empty() {
            let own = self.own_baseline.as_mut().map(|own| own.push(&input.signal)).transpose()?;
            self.low_pass.push(own.as_ref().unwrap_or(&input.signal), self.cutter.signal_mut())?;
        }
        out.beats.extend_from_slice(&input.beats);
        let earlier = out.windows.len();
        self.beats_settled_s = self.beats_settled_s.max(input.settled_s);
        let admit = |window| self.gate.admit(Some(window), &mut out.windows);
        self.cutter.cut(&input.beats, self.beats_settled_s, &mut out.spares, admit)?;
        self.settled_s = self.gate.advance_to(self.cutter.settled_s(), &mut out.windows);
        gate_and_sort(&mut self.own_gate, &mut self.sorter, &mut out.windows, earlier)
    }

    fn finish(mut self, out: &mut FrontEndOutput) -> Result<(), Error> {
        if let Some(own) = self.own_baseline {
            self.low_pass.push(&own.finish(self.lead_count)?, self.cutter.signal_mut())?;
        }
        self.low_pass.finish(self.cutter.signal_mut())?;
        let earlier = out.windows.len();
        let admit = |window| self.gate.admit(Some(window), &mut out.windows);
        self.cutter.cut(&[], f64::INFINITY, &mut out.spares, admit)?;
        self.gate.finish(&mut out.windows)?;
        gate_and_sort(&mut self.own_gate, &mut self.sorter, &mut out.windows, earlier)
    }
}

/// Passes the windows from `first` on through any gate of the user's, and sorts those that are left.
fn gate_and_sort(
    gate: &mut Option<Own<dyn WindowGate>>,
    sorter: &mut FamilySorter,
    windows: &mut Vec<BeatWindow>,
    first: usize,
) -> Result<(), Error> {
    if let Some(gate) = gate {
        let form = |own: &BeatWindow| {
            (own.time_s, own.lead_count(), own.fiducial_index(), own.sample_count())
        };
        for mut window in windows.split_off(first) {
            let before = form(&window);
            gate.get_mut()(&mut window);
            if form(&window) != before {
                return Err(Error::input("the noise gate must not move or resize a beat"));
            }
            windows.extend(window.has_any_lead().then_some(window));
        }
    }
    windows[first..].iter_mut().for_each(|window| sorter.sort(window));
    Ok(())
}
