//! The user's own baseline and noise gate, and how they get into a front end.

use std::sync::Arc;

use ecg_core::{BeatWindow, Block, Error, Stage};
use ecg_preproc::FrontEnd;

use super::{OwnBaseline, OwnBeats, OwnStages, installer, role};

impl OwnStages {
    /// Removes the baseline with a streaming filter, in place of the spline: see
    /// [`FrontEnd::with_baseline_filter`].
    #[must_use]
    pub fn with_baseline_filter(
        self,
        name: &str,
        filter: impl Stage<Input = Block, Output = Block> + Clone + Send + Sync + 'static,
    ) -> Self {
        let install = installer(move |front| Ok(front.with_baseline_filter(filter.clone())));
        let baseline = Some(OwnBaseline { install, is_causal: true });
        Self { baseline, ..self }.named(role::BASELINE, name)
    }

    /// Removes the baseline with a function that changes a whole lead in place.
    ///
    /// It gets µV at 250 Hz, whatever the input's rate, with `NaN` for a missing sample. The signal
    /// and its beats are held in memory for this: a few hundred MB a lead a day.
    #[must_use]
    pub fn with_baseline_remover(
        self,
        name: &str,
        remove: impl Fn(&mut [f32]) + Send + Sync + 'static,
    ) -> Self {
        let filter = WholeLeads { remove: Arc::new(remove), held: Block::default() };
        let mut stages = self.with_baseline_filter(name, filter);
        stages.baseline.iter_mut().for_each(|own| own.is_causal = false);
        stages
    }

    /// Rejects noisy leads of each normal beat with [`BeatWindow::reject_lead`], in place of the
    /// built-in rule: see [`FrontEnd::with_noise_gate`].
    #[must_use]
    pub fn with_noise_gate(
        self,
        name: &str,
        gate: impl FnMut(&mut BeatWindow) + Clone + Send + Sync + 'static,
    ) -> Self {
        let noise_gate = Some(installer(move |front| Ok(front.with_noise_gate(gate.clone()))));
        Self { noise_gate, ..self }.named(role::NOISE_GATE, name)
    }

    /// `has_beats` tells whether the front end was made with a list of beats.
    pub(crate) fn install(&self, mut front: FrontEnd, has_beats: bool) -> Result<FrontEnd, Error> {
        self.check_beats(has_beats)?;
        let detector = match &self.beats {
            Some(OwnBeats::Detector(install)) => Some(install),
            _ => None,
        };
        let baseline = self.baseline.as_ref().map(|own| &own.install);
        for install in [detector, baseline, self.noise_gate.as_ref()].into_iter().flatten() {
            front = install(front)?;
        }
        let are_found = !matches!(self.beats, None | Some(OwnBeats::Reader(_)));
        Ok(if are_found && !self.keeps_beat_classes { front.with_classes_found() } else { front })
    }
}

/// Holds the signal back until it is whole.
#[derive(Clone)]
struct WholeLeads<F> {
    remove: F,
    held: Block,
}

impl<F: Fn(&mut [f32])> Stage for WholeLeads<Arc<F>> {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, input: &Block, _: &mut Block) -> Result<(), Error> {
        self.held.append(input)
    }

    fn finish(mut self, out: &mut Block) -> Result<(), Error> {
        self.held.leads_mut().for_each(&*self.remove);
        out.append(&self.held)
    }
}
