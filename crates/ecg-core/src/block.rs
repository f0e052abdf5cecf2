use std::fmt;
use std::ops::Range;

use crate::{Error, SampleRate};

/// Consecutive samples of one or more leads, in microvolts. `NaN` is a missing sample.
///
/// All leads have the same length. A block without samples takes on the number of leads of
/// whatever is first appended to it, so `Block::default()` serves as an output buffer.
///
/// A block from a file or a simulation knows its [`rate`](Self::rate), so that a stage for another
/// rate can refuse it. Blocks with equal samples are equal, whatever they know.
#[derive(Default)]
pub struct Block {
    /// Beyond `len` they may hold old samples, which can be overwritten without a fill.
    leads_uv: Vec<Vec<f32>>,
    len: usize,
    rate: Option<SampleRate>,
}

impl Clone for Block {
    fn clone(&self) -> Self {
        self.slice(0..self.len)
    }
}

impl PartialEq for Block {
    fn eq(&self, other: &Self) -> bool {
        self.leads().eq(other.leads())
    }
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let leads_uv = Vec::from_iter(self.leads());
        f.debug_struct("Block").field("leads_uv", &leads_uv).field("rate", &self.rate).finish()
    }
}

impl Block {
    /// A block of `lead_count` leads and no samples.
    pub fn new(lead_count: usize) -> Self {
        Self { leads_uv: vec![Vec::new(); lead_count], len: 0, rate: None }
    }

    /// A block of one lead.
    pub fn from_lead(samples_uv: impl Into<Vec<f32>>) -> Self {
        let samples_uv = samples_uv.into();
        Self { len: samples_uv.len(), leads_uv: vec![samples_uv], rate: None }
    }

    /// A block of several leads, which must be equally long.
    pub fn from_leads(leads_uv: Vec<Vec<f32>>) -> Result<Self, Error> {
        let first = leads_uv.first().map_or(0, Vec::len);
        match leads_uv.iter().position(|lead| lead.len() != first) {
            None => Ok(Self { leads_uv, len: first, rate: None }),
            Some(lead) => Err(Error::input(format!(
                "lead {lead} has {} samples, but lead 0 has {first}",
                leads_uv[lead].len()
            ))),
        }
    }

    /// The rate of its samples, if that is known. Copies of it keep that, and so does an empty block
    /// to which it is appended.
    pub fn rate(&self) -> Option<SampleRate> {
        self.rate
    }

    /// Says at which rate its samples were taken, until it is cleared.
    pub fn set_rate(&mut self, rate: SampleRate) {
        self.rate = Some(rate);
    }

    /// Refuses samples that are known to be of another rate.
    pub fn check_rate(&self, expected: SampleRate) -> Result<(), Error> {
        // A rate that is read from a column of times is only nearly exact.
        let is_other = |own: &SampleRate| (own.hz() / expected.hz() - 1.0).abs() > 1e-6;
        match self.rate.filter(|own| is_other(own) && !self.is_empty()) {
            None => Ok(()),
            Some(own) => Err(Error::input(format!(
                "the samples were taken at {} Hz, not at {} Hz",
                own.hz(),
                expected.hz()
            ))),
        }
    }

    /// The number of leads.
    pub fn lead_count(&self) -> usize {
        self.leads_uv.len()
    }

    /// The number of samples in each lead.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no samples.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The samples of one lead, if the block has it.
    pub fn lead(&self, lead: usize) -> Option<&[f32]> {
        self.leads_uv.get(lead).map(|lead_uv| &lead_uv[..self.len])
    }

    /// The samples of each lead in turn.
    pub fn leads(&self) -> impl ExactSizeIterator<Item = &[f32]> + Clone {
        self.leads_uv.iter().map(|lead_uv| &lead_uv[..self.len])
    }

    /// The samples of each lead in turn, to change in place.
    pub fn leads_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f32]> {
        self.leads_uv.iter_mut().map(|lead_uv| &mut lead_uv[..self.len])
    }

    /// Gives up the samples, one vector a lead.
    pub fn into_leads(mut self) -> Vec<Vec<f32>> {
        self.leads_uv.iter_mut().for_each(|lead_uv| lead_uv.truncate(self.len));
        self.leads_uv
    }

    /// Removes all samples, and keeps the leads and their memory.
    pub fn clear(&mut self) {
        self.truncate(0);
        self.rate = None;
    }

    /// Keeps at most the first `len` samples.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Removes the first `count` samples, or all if there are fewer.
    pub fn drop_front(&mut self, count: usize) {
        let count = count.min(self.len());
        self.leads_mut().for_each(|lead_uv| lead_uv.copy_within(count.., 0));
        self.len -= count;
    }

    /// Appends one sample to each lead.
    pub fn push_frame(&mut self, frame_uv: &[f32]) -> Result<(), Error> {
        let leads = self.grow_to_overwrite(frame_uv.len(), 1)?;
        leads.zip(frame_uv).for_each(|(lead_uv, &uv)| lead_uv[0] = uv);
        Ok(())
    }

    /// Appends the samples of another block.
    pub fn append(&mut self, other: &Self) -> Result<(), Error> {
        if self.is_empty() {
            self.rate = other.rate;
        }
        let leads = self.grow_to_overwrite(other.lead_count(), other.len)?;
        leads.zip(other.leads()).for_each(|(lead_uv, more_uv)| lead_uv.copy_from_slice(more_uv));
        Ok(())
    }

    /// Appends `count` missing samples to each of `lead_count` leads, and returns them to be
    /// filled in.
    pub fn grow(
        &mut self,
        lead_count: usize,
        count: usize,
    ) -> Result<impl ExactSizeIterator<Item = &mut [f32]>, Error> {
        let start = self.len;
        self.grow_to_overwrite(lead_count, count)?.for_each(|lead_uv| lead_uv.fill(f32::NAN));
        Ok(self.leads_mut().map(move |lead_uv| &mut lead_uv[start..]))
    }

    /// A quicker [`grow`](Self::grow) for a caller that writes every new sample. Until then they are
    /// missing, or samples that this block has held before.
    pub fn grow_to_overwrite(
        &mut self,
        lead_count: usize,
        count: usize,
    ) -> Result<impl ExactSizeIterator<Item = &mut [f32]>, Error> {
        self.adopt_lead_count(lead_count)?;
        let new = self.len..self.len + if lead_count == 0 { 0 } else { count };
        for lead_uv in self.leads_uv.iter_mut().filter(|lead_uv| lead_uv.len() < new.end) {
            lead_uv.resize(new.end, f32::NAN);
        }
        self.len = new.end;
        Ok(self.leads_uv.iter_mut().map(move |lead_uv| &mut lead_uv[new.clone()]))
    }

    /// A copy of the samples in `range`, as far as the block has them.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        let start = range.start.min(end);
        Self {
            leads_uv: self.leads().map(|lead| lead[start..end].to_vec()).collect(),
            len: end - start,
            rate: self.rate,
        }
    }

    /// Copies of consecutive pieces of `size` samples (at least one); the last may be shorter.
    pub fn chunks(&self, size: usize) -> impl Iterator<Item = Self> {
        let size = size.max(1);
        (0..self.len()).step_by(size).map(move |at| self.slice(at..at.saturating_add(size)))
    }

    fn adopt_lead_count(&mut self, lead_count: usize) -> Result<(), Error> {
        if self.is_empty() {
            self.leads_uv.resize_with(lead_count, Vec::new);
        }
        Error::check_lead_count(self.lead_count(), lead_count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_join_up_to_the_whole() {
        let whole = Block::from_leads(vec![vec![1.0, 2.0, 3.0], vec![4.0, 5.0, 6.0]]).unwrap();
        for size in [0, 1, 2, 3, usize::MAX] {
            let mut joined = Block::default();
            whole.chunks(size).for_each(|chunk| joined.append(&chunk).unwrap());
            assert_eq!(joined, whole, "chunks of {size}");
        }
    }

    #[test]
    fn samples_that_were_removed_never_show_again() {
        let mut block = Block::from_leads(vec![vec![1.0, 2.0, 3.0, 4.0]; 2]).unwrap();
        block.truncate(3);
        block.drop_front(2);
        let left = Block::from_leads(vec![vec![3.0]; 2]).unwrap();
        assert_eq!((&block, format!("{block:?}")), (&left, format!("{left:?}")));
        assert_eq!(block.slice(0..9).into_leads(), [[3.0]; 2]);
        assert!(block.grow(2, 2).unwrap().flatten().all(|uv| uv.is_nan()));
        block.clear();
        block.push_frame(&[7.0; 3]).unwrap();
        assert_eq!(block.into_leads(), [[7.0]; 3]);
    }

    #[test]
    fn leads_cannot_get_out_of_step() {
        assert!(Block::from_leads(vec![vec![1.0], vec![]]).is_err());
        let mut block = Block::from_lead([1.0]);
        assert!(block.push_frame(&[1.0, 2.0]).is_err());
        assert_eq!(block, Block::from_lead([1.0]));
    }
}
