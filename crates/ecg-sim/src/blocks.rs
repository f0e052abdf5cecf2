use ecg_core::{Block, SampleRate};

use crate::Simulation;
use crate::render::Renderer;

/// The samples of a [`Simulation`], block by block. Its memory does not grow with time.
///
/// ```
/// let simulation = ecg_sim::Simulation::new(1).duration_s(10.0);
/// let lengths: Vec<usize> = simulation.blocks(1000)?.map(|block| block.len()).collect();
/// assert_eq!(lengths, [1000, 1000, 500]);
/// # Ok::<(), ecg_sim::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Blocks {
    renderer: Renderer,
    rate: SampleRate,
    lead_count: usize,
    block_len: usize,
    /// The samples of the renderer's current stretch that have been returned.
    taken: usize,
    remaining: u64,
}

impl Blocks {
    pub(crate) fn new(simulation: Simulation, block_len: usize) -> Self {
        let (lead_count, remaining) = (simulation.lead_count, simulation.sample_count());
        let rate = simulation.rate;
        Self {
            renderer: Renderer::new(simulation),
            rate,
            lead_count,
            block_len,
            taken: 0,
            remaining,
        }
    }
}

impl Iterator for Blocks {
    type Item = Block;

    fn next(&mut self) -> Option<Block> {
        let len = self.remaining.min(self.block_len as u64) as usize;
        if len == 0 {
            return None;
        }
        self.remaining -= len as u64;
        let mut leads_uv: Vec<_> = (0..self.lead_count).map(|_| Vec::with_capacity(len)).collect();
        while leads_uv[0].len() < len {
            if self.taken == Renderer::STRETCH {
                self.renderer.advance();
                self.taken = 0;
            }
            let count = (len - leads_uv[0].len()).min(Renderer::STRETCH - self.taken);
            for (lead, stretch) in leads_uv.iter_mut().zip(self.renderer.stretch()) {
                lead.extend_from_slice(&stretch[self.taken..][..count]);
            }
            self.taken += count;
        }
        let mut block = Block::from_leads(leads_uv).ok()?;
        block.set_rate(self.rate);
        Some(block)
    }
}
