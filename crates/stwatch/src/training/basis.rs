//! Training a basis on the user's own recordings.

use std::path::Path;

use ecg_core::Block;
use ecg_io::Reader;
use ecg_klt::Covariance;

use crate::pipeline::collector::blank_beat;
use crate::pipeline::measurer::{Measured, Measurer};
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
    /// A trainer that reads files and finds clean beats with the analyzer's settings and stages, and adds
    /// them to a covariance made by [`Covariance::of_pattern`]. A pattern that reaches beyond the
    /// beats' windows is refused.
    pub fn new(analyzer: &Analyzer, mut covariance: Covariance) -> Result<Self, Error> {
        // A blank beat is checked like any other, and adds nothing.
        covariance.add_beat(&blank_beat(&analyzer.plan.settings.front_end)?)?;
        Ok(Self { analyzer: analyzer.clone(), covariance })
    }

    /// Adds a recording, and gives the number of its vectors. One that fails adds nothing.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<u64, Error> {
        let path = path.as_ref();
        let mut reader = Reader::open(path, &self.analyzer.read_settings)?;
        self.add_reader(&mut reader).map_err(|error| error.in_file(path))
    }

    /// The same for a recording that is already open, from its first sample.
    pub fn add_reader(&mut self, reader: &mut Reader) -> Result<u64, Error> {
        reader.seek(0);
        let more = self.with_beats_of(reader)?;
        Ok(more.count() - std::mem::replace(&mut self.covariance, more).count())
    }

    fn with_beats_of(&self, reader: &mut Reader) -> Result<Covariance, Error> {
        let stages = &self.analyzer.plan.stages;
        let settings = self.analyzer.plan.measurement()?;
        let beats = stages.beats_of_file(reader)?;
        let info = reader.info();
        let filters = recorder::filters(settings.high_pass_hz, info.leads.len(), &info.leads)?;
        let undone_hz = recorder::undone_hz(&filters);
        let mut measurer =
            Measurer::new(info.rate, &undone_hz, beats.as_deref(), &[], stages, &settings)?;
        let mut covariance = self.covariance.clone();
        let mut take = |step: &Measured| {
            step.front.windows.iter().try_for_each(|window| covariance.add_beat(window))
        };
        let (mut block, mut step) = (Block::default(), Measured::default());
        while reader.read(&mut block)? {
            measurer.push(&block, &mut step)?;
            take(&step)?;
        }
        measurer.finish(&mut step)?;
        take(&step)?;
        Ok(covariance)
    }

    /// The vectors so far, from which [`Covariance::basis`] makes the basis.
    pub fn covariance(&self) -> &Covariance {
        &self.covariance
    }
}
