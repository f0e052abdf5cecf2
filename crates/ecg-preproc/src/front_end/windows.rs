use ecg_core::{Beat, BeatWindow, Error, Stage};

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
    low_pass: LowPass,
    cutter: Cutter,
    gate: NoiseGate,
    sorter: FamilySorter,
    beats_settled_s: f64,
    settled_s: f64,
}

impl WindowCutter {
    pub(super) fn new(lead_count: usize, settings: &FrontEndSettings) -> Result<Self, Error> {
        Ok(Self {
            low_pass: LowPass::new(lead_count, &settings.low_pass)?,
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
}

impl Stage for WindowCutter {
    type Input = MarkedSignal;
    type Output = FrontEndOutput;

    fn push(&mut self, input: &MarkedSignal, out: &mut FrontEndOutput) -> Result<(), Error> {
        if !input.signal.is_empty() {
            self.low_pass.push(&input.signal, self.cutter.signal_mut())?;
        }
        out.beats.extend_from_slice(&input.beats);
        let earlier = out.windows.len();
        self.beats_settled_s = self.beats_settled_s.max(input.settled_s);
        let admit = |window| self.gate.admit(Some(window), &mut out.windows);
        self.cutter.cut(&input.beats, self.beats_settled_s, &mut out.spares, admit)?;
        self.settled_s = self.gate.advance_to(self.cutter.settled_s(), &mut out.windows);
        out.windows[earlier..].iter_mut().for_each(|window| self.sorter.sort(window));
        Ok(())
    }

    fn finish(mut self, out: &mut FrontEndOutput) -> Result<(), Error> {
        self.low_pass.finish(self.cutter.signal_mut())?;
        let earlier = out.windows.len();
        let admit = |window| self.gate.admit(Some(window), &mut out.windows);
        self.cutter.cut(&[], f64::INFINITY, &mut out.spares, admit)?;
        self.gate.finish(&mut out.windows)?;
        out.windows[earlier..].iter_mut().for_each(|window| self.sorter.sort(window));
        Ok(())
    }
}
