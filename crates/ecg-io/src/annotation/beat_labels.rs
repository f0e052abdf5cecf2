//! The many labels of beats, kept small until they are merged with the few others.

use ecg_core::Error;

use super::events::ALL_UNREADABLE;
use super::{Annotation, code};

#[derive(Debug, Clone, Default)]
pub(super) struct BeatLabels {
    beats: Vec<BeatLabel>,
    /// The ST values of all beats.
    values_uv: Vec<i16>,
}

#[derive(Debug, Clone, Copy)]
struct BeatLabel {
    sample: u64,
    first_value: usize,
    value_count: u8,
    code: u8,
}

impl BeatLabels {
    pub(super) fn push(&mut self, sample: u64, code: u8, values_uv: &[i16]) {
        let (first_value, value_count) = (self.values_uv.len(), values_uv.len() as u8);
        self.beats.push(BeatLabel { sample, first_value, value_count, code });
        self.values_uv.extend_from_slice(values_uv);
    }

    /// Gives `take` all labels by their [place](place_of), in which `marks` must be. In one place,
    /// the beats come first.
    pub(super) fn merge(
        mut self,
        marks: &[Annotation],
        mut take: impl FnMut(&Annotation) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !self.beats.is_sorted_by_key(|beat| beat.sample) {
            self.beats.sort_by_key(|beat| beat.sample);
        }
        let (mut marks, mut label) = (marks.iter().peekable(), Annotation::new(0, 0));
        for beat in &self.beats {
            (label.sample, label.code) = (beat.sample, beat.code);
            label.aux.clear();
            for &uv in &self.values_uv[beat.first_value..][..beat.value_count.into()] {
                label.aux.extend_from_slice(itoa::Buffer::new().format(uv).as_bytes());
                label.aux.push(b' ');
            }
            label.aux.pop();
            while let Some(mark) = marks.next_if(|mark| place_of(mark) < place_of(&label)) {
                take(mark)?;
            }
            take(&label)?;
        }
        marks.try_for_each(take)
    }
}

/// Labels are in time order, but `bxb` looks for the end of a shutdown in the very next label.
pub(super) fn place_of(label: &Annotation) -> (u64, u8) {
    match (label.code, label.subtype) {
        (code::NOISE, ALL_UNREADABLE) => (label.sample, 2),
        (code::NOISE, _) => (label.sample, 0),
        _ => (label.sample, 1),
    }
}

#[cfg(test)]
mod tests {
    use ecg_core::{Beat, BeatClass, Episode, SampleRate};

    use super::*;
    use crate::{AnnotationBuilder, Spelling};

    #[test]
    fn merging_gives_the_order_of_sorting_and_the_same_bytes_either_way() {
        let mut builder = AnnotationBuilder::new(SampleRate::ANALYSIS, Spelling::European);
        builder.shutdown(2.0..4.0).episode(Episode::new(2.0, 9.0).with_lead(1));
        for (time_s, st_uv) in [(4.0, f32::NAN), (1.0, -12.4), (2.0, 300.0), (7.0, 5.0)] {
            builder.beat(Beat::new(time_s, BeatClass::Normal), &[st_uv]);
        }
        let built = builder.clone().build().unwrap();
        let texts = Vec::from_iter(built.labels.iter().map(|own| (own.sample / 250, own.text())));
        let expected = [
            (1, "-12 0"),
            (2, "300 0"),
            (2, "(ST1-"),
            (2, ""),
            (4, ""),
            (4, ""),
            (7, "5 0"),
            (9, "ST1-)"),
        ];
        assert!(texts.iter().map(|(time_s, text)| (*time_s, &**text)).eq(expected), "{texts:?}");
        assert!(built.labels.is_sorted_by_key(place_of));
        assert_eq!(builder.into_bytes().unwrap(), built.to_bytes().unwrap());
    }
}
