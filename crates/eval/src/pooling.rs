//! From the scores of records to one figure.

/// The mean of a statistic over the records that have it. Each record weighs the same.
///
/// ```
/// use st_eval::{DetectionScore, average};
///
/// let scores = [DetectionScore::new(1, 1, 0), DetectionScore::new(8, 0, 0), DetectionScore::new(0, 0, 3)];
/// assert_eq!(average(&scores, DetectionScore::se), Some(0.75));
/// assert_eq!(scores.iter().sum::<DetectionScore>().se(), Some(0.9));
/// ```
pub fn average<S>(scores: &[S], statistic: impl Fn(&S) -> Option<f64>) -> Option<f64> {
    mean(scores.iter().filter_map(statistic))
}

pub(crate) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    ratio(sum, count)
}

/// Interpolates between the sorted values; `share` is from 0 to 1.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let position = share * values.len().checked_sub(1)? as f64;
    let (below, above) = (values[position as usize], values[position.ceil() as usize]);
    Some(below + position.fract() * (above - below))
}

pub(crate) fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}

pub(crate) fn hit_rate(hits: usize, misses: usize) -> Option<f64> {
    ratio(hits as f64, hits as f64 + misses as f64)
}

/// A field of a score. Counts stop at their limit instead of overflowing.
pub(crate) trait Total {
    fn add(&mut self, other: &Self);
}

impl Total for usize {
    fn add(&mut self, other: &Self) {
        *self = self.saturating_add(*other);
    }
}

impl Total for f64 {
    fn add(&mut self, other: &Self) {
        *self += other;
    }
}

/// Lets a score be added up field by field: with `+=`, and with `sum` of values or references.
macro_rules! summable {
    ($score:ty: $($field:ident),+ $(; $list:ident)?) => {
        impl std::ops::AddAssign<&Self> for $score {
            fn add_assign(&mut self, other: &Self) {
                $($crate::pooling::Total::add(&mut self.$field, &other.$field);)+
                $(self.$list.extend(&other.$list);)?
            }
        }

        impl $crate::pooling::Total for $score {
            fn add(&mut self, other: &Self) {
                *self += other;
            }
        }

        impl<S: std::borrow::Borrow<$score>> std::iter::Sum<S> for $score {
            fn sum<I: Iterator<Item = S>>(scores: I) -> Self {
                let mut total = Self::default();
                scores.for_each(|score| total += score.borrow());
                total
            }
        }
    };
}

pub(crate) use summable;
