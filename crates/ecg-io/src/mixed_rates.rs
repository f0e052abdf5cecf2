//! Leads of different rates, brought to the highest of them.

use ecg_core::Block;

use crate::source::{Container, Lead, Opened, Source};
use crate::{ReadError, Warning, WarningKind};

/// The leads of one rate.
#[derive(Debug)]
struct Track {
    opened: Opened,
    /// Its rate as a share of the highest.
    share: f64,
    /// The place of each of its leads in a block.
    places: Vec<usize>,
}

#[derive(Debug)]
struct MixedRates {
    tracks: Vec<Track>,
    lead_count: usize,
    native: Block,
}

pub(crate) fn open(
    container: &dyn Container,
    leads: &[Lead],
    warnings: &mut Vec<Warning>,
) -> Result<Opened, ReadError> {
    let rate_hz = |lead: &Lead| container.catalog().signals[lead.index].rate_hz;
    let mut rates_hz: Vec<_> = leads.iter().map(rate_hz).collect();
    rates_hz.sort_by(|a, b| b.total_cmp(a));
    rates_hz.dedup();
    let [highest_hz, .., lowest_hz] = rates_hz[..] else { return container.open(leads, warnings) };
    let mut tracks = Vec::new();
    for hz in rates_hz {
        let places: Vec<_> =
            (0..leads.len()).filter(|&place| rate_hz(&leads[place]) == hz).collect();
        let own: Vec<_> = places.iter().map(|&place| leads[place]).collect();
        tracks.push(Track {
            opened: container.open(&own, warnings)?,
            share: hz / highest_hz,
            places,
        });
    }
    let message = format!(
        "the leads have rates from {lowest_hz} to {highest_hz} Hz; the slower are interpolated"
    );
    warnings.push(Warning::new(WarningKind::Rate, message));
    let sample_count = tracks[0].opened.sample_count;
    let source = Box::new(MixedRates { tracks, lead_count: leads.len(), native: Block::default() });
    Ok(Opened { source, sample_count })
}

impl Source for MixedRates {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let mut leads: Vec<_> = block.grow(self.lead_count, count)?.collect();
        for Track { opened, share, places } in &mut self.tracks {
            let position = |offset: usize| (start + offset as u64) as f64 * *share;
            let end = (position(count) as u64 + 2).min(opened.sample_count);
            let first = (position(0) as u64).min(end);
            self.native.clear();
            opened.source.read(first, (end - first) as usize, &mut self.native)?;
            for (native, &place) in self.native.leads().zip(places.iter()) {
                for (offset, uv) in leads[place].iter_mut().enumerate() {
                    *uv = interpolate(native, position(offset) - first as f64);
                }
            }
        }
        Ok(())
    }

    fn take_warnings(&mut self) -> Vec<Warning> {
        self.tracks.iter_mut().flat_map(|track| track.opened.source.take_warnings()).collect()
    }
}

/// The straight line between two samples; the last sample holds until the end.
fn interpolate(samples: &[f32], position: f64) -> f32 {
    let (index, share) = (position as usize, position.fract() as f32);
    match samples.get(index..).unwrap_or_default() {
        [] => f32::NAN,
        [here, next, ..] if share > 0.0 => here + share * (next - here),
        [here, ..] => *here,
    }
}
