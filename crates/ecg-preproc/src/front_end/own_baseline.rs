//! A user's baseline filter, held to its contract: one sample out for each sample in.

use ecg_core::{Block, Error};

use super::own_stage::{BlockStage, Own};

#[derive(Debug, Clone)]
pub(super) struct OwnBaseline {
    filter: Own<dyn BlockStage<Block>>,
    taken: u64,
    given: u64,
}

impl OwnBaseline {
    pub(super) fn new(filter: Box<dyn BlockStage<Block>>) -> Self {
        Self { filter: Own::new(filter), taken: 0, given: 0 }
    }

    pub(super) fn push(&mut self, signal: &Block) -> Result<Block, Error> {
        let mut filtered = Block::new(signal.lead_count());
        self.filter.get_mut().push(signal, &mut filtered)?;
        self.taken += signal.len() as u64;
        self.given += filtered.len() as u64;
        if self.given <= self.taken { Ok(filtered) } else { Err(unequal(self.taken, self.given)) }
    }

    pub(super) fn finish(self, lead_count: usize) -> Result<Block, Error> {
        let mut filtered = Block::new(lead_count);
        self.filter.into_inner().finish(&mut filtered)?;
        let given = self.given + filtered.len() as u64;
        if given == self.taken { Ok(filtered) } else { Err(unequal(self.taken, given)) }
    }
}

fn unequal(taken: u64, given: u64) -> Error {
    Error::input(format!(
        "the baseline filter gave {given} samples for {taken}; it must give one for each"
    ))
}
