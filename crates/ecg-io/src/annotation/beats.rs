use std::ops::Range;

use ecg_core::{Beat, BeatClass, SampleRate};

use super::{Annotation, Annotations, code};

/// A beat with the ST values in its auxiliary text.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StBeat {
    /// The beat.
    pub beat: Beat,
    /// The values that it states, for leads 0, 1 and so on; empty if it states none.
    pub st_uv: Vec<f32>,
}

impl Annotation {
    /// The class of the beat, if this labels one by the rules of ANSI/AAMI EC57.
    pub fn beat_class(&self) -> Option<BeatClass> {
        Some(match self.symbol()? {
            'N' | 'L' | 'R' | 'B' => BeatClass::Normal,
            'A' | 'a' | 'J' | 'S' | 'e' | 'j' | 'n' => BeatClass::Supraventricular,
            'V' | 'E' | 'F' | 'r' => BeatClass::Ventricular,
            '/' | 'f' => BeatClass::Paced,
            'Q' | '?' => BeatClass::Unknown,
            _ => return None,
        })
    }
}

impl Annotations {
    /// The beats, in file order.
    pub fn beats(&self, rate: SampleRate) -> Vec<Beat> {
        let beat =
            |(time_s, label): (f64, &Annotation)| Some(Beat::new(time_s, label.beat_class()?));
        self.timed(rate).filter_map(beat).collect()
    }

    /// The beats, each with the whole numbers that its text begins with, as in `-120 35`.
    pub fn st_beats(&self, rate: SampleRate) -> Vec<StBeat> {
        let beat = |(time_s, label): (f64, &Annotation)| {
            let beat = Beat::new(time_s, label.beat_class()?);
            let values = label.text().split_whitespace().map_while(|word| word.parse::<i32>().ok());
            Some(StBeat { beat, st_uv: values.map(|uv| uv as f32).collect() })
        };
        self.timed(rate).filter_map(beat).collect()
    }

    /// The stretches of ventricular flutter or fibrillation, from `[` to `]`, in seconds. One
    /// that is never closed ends at infinity.
    pub fn flutter_spans_s(&self, rate: SampleRate) -> Vec<Range<f64>> {
        let mut spans = Vec::new();
        let mut open = None;
        for (time_s, label) in self.timed(rate) {
            match label.code {
                code::FLUTTER_ON => open = open.or(Some(time_s)),
                code::FLUTTER_OFF => spans.extend(open.take().map(|start_s| start_s..time_s)),
                _ => {}
            }
        }
        spans.extend(open.map(|start_s| start_s..f64::INFINITY));
        spans
    }
}
