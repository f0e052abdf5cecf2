//! The shape that all ST marks share: `(ST0-`, `artst1+120`, `urd0)`, `LRST0-15`.

use ecg_core::{EpisodeKind, MarkRole};

use super::Annotation;

/// The subtype by which our own files keep each kind of episode. No scorer looks at it.
pub(super) const KIND_SUBTYPES: [(EpisodeKind, i8); 3] =
    [(EpisodeKind::Ischemic, 1), (EpisodeKind::RateRelated, 2), (EpisodeKind::Unclassified, 3)];

/// The first lead that one digit cannot name. `epicmp` would take `(ST10-` for lead 1, so marks
/// of such leads carry no digit, and the lead is in the `chan` field.
pub(super) const FIRST_UNSPELLED_LEAD: usize = 10;

#[derive(Debug, Clone, Copy)]
pub(super) struct MarkText<'a> {
    pub(super) opens: bool,
    pub(super) closes: bool,
    /// The letters, such as `AST`.
    pub(super) word: &'a str,
    pub(super) lead: Option<usize>,
    /// Whether the sign is doubled, which marks an extreme T change inside an episode.
    pub(super) nested: bool,
    pub(super) deviation_uv: Option<f32>,
}

impl<'a> MarkText<'a> {
    pub(super) fn parse(label: &'a Annotation) -> Self {
        let text = label.text();
        let mut rest = text.strip_prefix('(').unwrap_or(text);
        let mut take = |wanted: fn(char) -> bool| {
            let (taken, after) = rest.split_at(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
            rest = after;
            taken
        };
        let word = take(|c| c.is_ascii_alphabetic());
        let lead = take(|c| c.is_ascii_digit()).parse::<u8>().ok().map(usize::from);
        let signs = take(|c| matches!(c, '+' | '-' | ' ')).trim();
        let size_uv = take(|c| c.is_ascii_digit()).parse::<u32>().ok().map(|uv| uv as f32);
        let chan = Some(usize::from(label.chan)).filter(|&chan| chan >= FIRST_UNSPELLED_LEAD);
        Self {
            opens: text.starts_with('('),
            closes: rest.starts_with(')'),
            word,
            lead: lead.or(chan),
            nested: signs.len() > 1,
            deviation_uv: size_uv.map(|uv| if signs.starts_with('-') { -uv } else { uv }),
        }
    }

    /// The role of this mark, if it belongs to an episode spelled with `stem`, such as `ST`.
    pub(super) fn role(&self, stem: &str) -> Option<MarkRole> {
        let peak_letter = if stem.starts_with(char::is_uppercase) { "A" } else { "a" };
        match (self.opens, self.word.strip_suffix(stem)?) {
            (true, "") => Some(MarkRole::Start),
            (false, "") => Some(MarkRole::End),
            (false, prefix) if prefix == peak_letter => Some(MarkRole::Peak),
            _ => None,
        }
    }
}
