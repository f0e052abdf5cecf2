//! Training a basis on the user's own recordings.

use std::path::Path;

use ecg_core::{Block, Stage};
use ecg_io::Reader;
use ecg_klt::{Covariance, KlGate};
use ecg_preproc::{ClipGate, FrontEnd, FrontEndOutput, MarkedSignal};

use crate::papers::blank_beat;
use crate::{Analyzer, Error, recorder};

/// Gathers the clean beats of recordings for a KL basis, in constant memory.
///
/// Every beat of every lead counts alike, so a long recording weighs more than a short one.
///
/// ```no_run
/// use stwatch::klt::{Covariance, Pattern, Scaling};
/// use stwatch::{Analyzer, BasisTrainer};
///
/// let covariance = Covariance::of_pattern(&Pattern::ST_T, Scaling::UnitEnergy)?;
/// let mut trainer = BasisTrainer::new(&Analyzer::default(), covariance)?;
/// trainer.add_file("first.edf")?;
/// trainer.add_file("second.edf")?;
/// stwatch::write_basis(&trainer.covariance().basis(8)?, "basis.json")?;
/// let analyzer = Analyzer::default().with_basis(&stwatch::read_basis("basis.json")?)?;
/// # Ok::<(), stwatch::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BasisTrainer {
    analyzer: Analyzer,
    covariance: Covariance,
}

impl BasisTrainer {
    /// A trainer that reads files and finds clean beats with the analyzer's settings, and adds
    /// them to a covariance made by [`Covariance::of_pattern`]. A pattern that reaches beyond the
    /// beats' windows is refused.
    pub fn new(analyzer: &Analyzer, mut covariance: Covariance) -> Result<Self, Error> {
        // A blank beat is checked like any other, and adds nothing.
        covariance.add_beat(&blank_beat(&analyzer.settings)?)?;
        Ok(Self { analyzer: analyzer.clone(), covariance })
    }

    /// Adds a recording, and gives the number of its vectors. One that fails adds nothing.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<u64, Error> {
        let path = path.as_ref();
        let mut reader = Reader::open(path, &self.analyzer.read_settings)?;
        let more = self.with_beats_of(&mut reader).map_err(|error| error.in_file(path))?;
        Ok(more.count() - std::mem::replace(&mut self.covariance, more).count())
    }

    fn with_beats_of(&self, reader: &mut Reader) -> Result<Covariance, Error> {
        let (settings, lead_count) = (&self.analyzer.settings, reader.info().leads.len());
        let rate = reader.info().rate;
        let filters = recorder::filters(settings, lead_count, &reader.info().leads)?;
        let (mut marker, mut cutter) =
            FrontEnd::new(rate, lead_count, &settings.front_end_settings())?
                .with_high_pass_undone(&recorder::undone_hz(&filters))?
                .split();
        let mut clip_gate = ClipGate::new(rate, lead_count)?;
        let mut gate = KlGate::new(lead_count, &settings.klt.gate)?;
        let mut covariance = self.covariance.clone();
        let mut take = |out: &mut FrontEndOutput| {
            if settings.klt.use_gate {
                gate.retain_clean(&mut out.windows)?;
            }
            out.beats.clear();
            out.windows.drain(..).try_for_each(|window| covariance.add_beat(&window))
        };
        let (mut block, mut out) = (Block::default(), FrontEndOutput::default());
        let mut marked = MarkedSignal::default();
        while reader.read(&mut block)? {
            marker.push(&block, &mut marked)?;
            cutter.push(&marked, &mut out)?;
            clip_gate.push(&marked);
            marked.clear();
            clip_gate.retain_unclipped(&mut out.windows, cutter.settled_s());
            take(&mut out)?;
        }
        marker.finish(&mut marked)?;
        cutter.push(&marked, &mut out)?;
        cutter.finish(&mut out)?;
        clip_gate.retain_unclipped(&mut out.windows, f64::INFINITY);
        take(&mut out)?;
        Ok(covariance)
    }

    /// The vectors so far, from which [`Covariance::basis`] makes the basis.
    pub fn covariance(&self) -> &Covariance {
        &self.covariance
    }
}
