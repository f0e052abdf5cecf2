//! Ties a reviewer's decisions to the episodes that are found now.

use ecg_core::{Episode, EpisodeKind};
use st_detectors::{Assessment, locate_peak};

use super::{Edits, EpisodeEdit, Limits, Verdict};
use crate::Analysis;
use crate::summary::ReviewProgress;

const OTHER_DETECTOR: &str = "the edits were made on the episodes of another detector, so rejected \
    ones may be back and moved ones count twice; give the `detector` setting of their page";

impl Edits {
    /// Replaces the detected episodes of an analysis by the reviewed ones.
    ///
    /// The decisions are rewritten so that each names its episode by its exact limits, which is
    /// how the review page finds them. One that applies to nothing stays as it is, with a warning.
    pub(crate) fn decide(&mut self, analysis: &mut Analysis) {
        let mut notes = Vec::new();
        let mut decided = assign(&self.episodes, &analysis.episodes, &mut notes);
        make_room(&mut decided, &mut notes);
        let mut episodes: Vec<_> = decided.iter().filter_map(|d| d.assessed(analysis)).collect();
        episodes.sort_by(|a, b| a.0.start_s.total_cmp(&b.0.start_s));
        keep_own_doubts(&mut episodes, &analysis.episodes);
        analysis.set_assessed(episodes);
        analysis.origin.notes = decided.iter().filter_map(|own| own.noted(analysis)).collect();
        let listed = decided.iter().filter(|own| own.is_listed());
        analysis.origin.progress = ReviewProgress {
            episodes: listed.clone().count(),
            decided: listed.filter(|own| own.is_judged()).count(),
            finished: self.finished,
        };
        analysis.warnings.extend(self.global_reference_warnings(analysis));
        let by_lead = !analysis.joins_leads();
        if self.episodes.iter().any(|edit| edit.found.is_some() && edit.lead.is_some() != by_lead) {
            analysis.warnings.push(OTHER_DETECTOR.to_owned());
        }
        let warnings: Vec<_> = notes.iter().map(|note| note.sentence(analysis)).collect();
        analysis.warnings.extend(warnings);
        self.episodes = decided.into_iter().filter_map(|decided| decided.edit).collect();
    }
}

/// A doubt must not pass for the reason why a reviewer left an episode without a kind.
fn keep_own_doubts(reviewed: &mut [(Episode, Assessment)], detected: &[Episode]) {
    for (episode, assessment) in reviewed {
        let was_in_doubt = detected.iter().any(|found| {
            found.kind == EpisodeKind::Unclassified
                && found.lead == episode.lead
                && found.overlap_s(episode) > 0.0
        });
        assessment.doubt = assessment.doubt.filter(|_| was_in_doubt);
    }
}

/// A detected episode, an edit, or an episode with the edit that applies to it.
#[derive(Debug)]
struct Decided {
    found: Option<Episode>,
    edit: Option<EpisodeEdit>,
}

/// What the reviewer should know about the episode at one place.
#[derive(Debug)]
struct Note {
    lead: Option<usize>,
    limits: Limits,
    news: &'static str,
}

impl Note {
    fn sentence(&self, analysis: &Analysis) -> String {
        let lead = self.lead.map(|lead| format!(" in lead {}", analysis.file_lead(lead)));
        let Limits { start_s, end_s } = self.limits;
        let (lead, news) = (lead.unwrap_or_default(), self.news);
        format!("the episode from {start_s:.0} to {end_s:.0} s{lead} {news}")
    }
}

/// Gives each detected episode its edit, and appends the edits that found none.
fn assign(edits: &[EpisodeEdit], found: &[Episode], notes: &mut Vec<Note>) -> Vec<Decided> {
    let mut used = vec![false; edits.len()];
    let mut decided = Vec::new();
    for episode in found {
        let edit = best_edit(edits, episode).map(|index| {
            // The reviewer's limits stand once, however many pieces the episode has fallen into.
            if std::mem::replace(&mut used[index], true) && edits[index].limits.is_some() {
                return EpisodeEdit::of(episode).with_verdict(Verdict::Rejected);
            }
            EpisodeEdit { found: Some(Limits::of(episode)), ..edits[index].clone() }
        });
        decided.push(Decided { found: Some(*episode), edit });
    }
    for (edit, _) in edits.iter().zip(used).filter(|(_, used)| !used) {
        let mut edit = edit.clone();
        match edit.found {
            Some(_) if edit.drawn().is_some() => edit.found = None,
            Some(limits) => {
                let news = "is no longer found as it was, so its edit does not apply";
                notes.push(Note { lead: edit.lead, limits, news });
            }
            None => {}
        }
        decided.push(Decided { found: None, edit: Some(edit) });
    }
    decided
}

/// The edit that applies to an episode. Where reviewed episodes have merged, keeping wins over
/// rejecting, and then the longer overlap.
fn best_edit(edits: &[EpisodeEdit], episode: &Episode) -> Option<usize> {
    let own = Limits::of(episode);
    let ranked = edits.iter().enumerate().filter_map(|(index, edit)| {
        let seen = edit.found.or(edit.drawn()).filter(|_| edit.lead == episode.lead)?;
        let (exact, shared_s) = (edit.found == Some(own), seen.overlap_s(own));
        let close = shared_s > 0.0
            && 2.0 * shared_s >= seen.duration_s().min(own.duration_s())
            && 4.0 * shared_s >= own.duration_s();
        let rank = (exact, edit.found.is_some(), !edit.rejects());
        (exact || close).then_some((rank, shared_s, index))
    });
    ranked.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|best| best.2)
}

/// Cuts detected episodes back from the reviewer's own, as a lead has one episode at a time.
fn make_room(decided: &mut [Decided], notes: &mut Vec<Note>) {
    let edits = decided.iter().filter_map(|decided| decided.edit.as_ref());
    let drawn: Vec<_> = edits.filter_map(|edit| Some((edit.lead, edit.drawn()?))).collect();
    for Decided { found, edit } in decided {
        let settled = edit.as_ref().is_some_and(|edit| edit.rejects() || edit.limits.is_some());
        let Some(episode) = found.filter(|_| !settled) else { continue };
        let own = Limits::of(&episode);
        let in_lead = drawn.iter().filter(|(lead, _)| *lead == episode.lead);
        let left = in_lead.fold(own, |left, (_, other)| longer_rest(left, *other));
        if left != own {
            let base = edit.take().unwrap_or_else(|| EpisodeEdit::of(&episode));
            let (changed, news) = if left.duration_s() > 0.0 {
                (base.with_limits(left), "overlaps an edited one, and is shortened")
            } else {
                (base.with_verdict(Verdict::Rejected), "lies within an edited one, and is dropped")
            };
            *edit = Some(changed);
            notes.push(Note { lead: episode.lead, limits: own, news });
        }
    }
}

/// The longer of the parts of `whole` before and after `taken`.
fn longer_rest(whole: Limits, taken: Limits) -> Limits {
    let before = Limits::new(whole.start_s, taken.start_s.max(whole.start_s));
    let after = Limits::new(taken.end_s.min(whole.end_s), whole.end_s);
    if whole.overlap_s(taken) == 0.0 {
        whole
    } else if before.duration_s() >= after.duration_s() {
        before
    } else {
        after
    }
}

impl Decided {
    /// False for a decision whose episode is gone.
    fn is_listed(&self) -> bool {
        self.found.is_some() || self.edit.as_ref().is_some_and(|edit| edit.found.is_none())
    }

    fn is_judged(&self) -> bool {
        let judges = |edit: &EpisodeEdit| edit.verdict.is_some() || edit.kind.is_some();
        self.found.is_none() || self.edit.as_ref().is_some_and(judges)
    }

    fn noted(&self, analysis: &Analysis) -> Option<(Episode, String)> {
        let note = self.edit.as_ref()?.note.clone()?;
        Some((self.outcome(analysis)?, note))
    }

    fn assessed(&self, analysis: &Analysis) -> Option<(Episode, Assessment)> {
        let episode = self.outcome(analysis)?;
        let mut assessment = analysis.assess(&episode);
        // The model knows only detected episodes, and must not seem to confirm an added one.
        assessment.confidence = assessment.confidence.filter(|_| self.found.is_some());
        Some((episode, assessment))
    }

    /// The episode that remains, if any.
    fn outcome(&self, analysis: &Analysis) -> Option<Episode> {
        let Some(edit) = &self.edit else { return self.found };
        let episode = match edit.drawn() {
            Some(limits) => measure(edit.lead, limits, analysis),
            None => self.found.filter(|_| !edit.rejects())?,
        };
        let kind = edit.kind.or(self.found.map(|found| found.kind));
        Some(episode.with_kind(kind.unwrap_or(EpisodeKind::Unclassified)))
    }
}

fn measure(lead: Option<usize>, limits: Limits, analysis: &Analysis) -> Episode {
    let mut episode = Episode::new(limits.start_s, limits.end_s);
    episode.lead = lead;
    if let Some(located) = locate_peak(&analysis.leads, &episode) {
        (episode.peak_s, episode.peak_uv) = (located.peak_s, located.peak_uv);
    }
    episode
}

#[cfg(test)]
mod tests {
    use super::*;

    fn episode(start_s: f64, end_s: f64) -> Episode {
        Episode::new(start_s, end_s).with_lead(0)
    }

    fn rejected(start_s: f64, end_s: f64) -> EpisodeEdit {
        EpisodeEdit::of(&episode(start_s, end_s)).with_verdict(Verdict::Rejected)
    }

    /// The rewritten edits, and the number of warnings.
    fn settle(edits: &[EpisodeEdit], found: &[Episode]) -> (Vec<EpisodeEdit>, usize) {
        let mut notes = Vec::new();
        let mut decided = assign(edits, found, &mut notes);
        make_room(&mut decided, &mut notes);
        (decided.into_iter().filter_map(|decided| decided.edit).collect(), notes.len())
    }

    #[test]
    fn a_decision_covers_both_halves_of_an_episode_that_splits() {
        let found = [episode(90.0, 180.0), episode(240.0, 300.0), episode(290.0, 400.0)];
        let expected = vec![rejected(90.0, 180.0), rejected(240.0, 300.0)];
        assert_eq!(settle(&[rejected(100.0, 300.0)], &found), (expected, 0));
    }

    #[test]
    fn a_rejection_does_not_spread_to_a_far_longer_episode_or_another_lead() {
        let edits = vec![rejected(100.0, 160.0)];
        let found = [episode(0.0, 1000.0), episode(100.0, 160.0).with_lead(1)];
        assert_eq!(settle(&edits, &found), (edits, 1));
    }

    #[test]
    fn keeping_wins_when_reviewed_episodes_merge() {
        let accept = |episode| EpisodeEdit::of(&episode).with_verdict(Verdict::Accepted);
        let edits = [rejected(0.0, 200.0), accept(episode(250.0, 400.0))];
        let expected = vec![accept(episode(0.0, 400.0)), rejected(0.0, 200.0)];
        assert_eq!(settle(&edits, &[episode(0.0, 400.0)]), (expected, 1));
    }

    #[test]
    fn own_limits_stand_once_or_alone() {
        let limits = Limits::new(80.0, 320.0);
        let moved = |episode| EpisodeEdit::of(&episode).with_limits(limits);
        let edits = [moved(episode(100.0, 300.0))];
        let pieces = [episode(100.0, 180.0), episode(240.0, 300.0)];
        assert_eq!(settle(&edits, &pieces), (vec![moved(pieces[0]), rejected(240.0, 300.0)], 0));
        let alone = EpisodeEdit { found: None, ..edits[0].clone() };
        assert_eq!(settle(&edits, &[]), (vec![alone], 0));
    }

    #[test]
    fn a_detected_episode_gives_way_to_an_added_one() {
        let added = EpisodeEdit::added(&episode(0.0, 120.0));
        let found = [episode(100.0, 400.0)];
        let cut = EpisodeEdit::of(&found[0]).with_limits(Limits::new(120.0, 400.0));
        let (settled, warnings) = settle(std::slice::from_ref(&added), &found);
        assert_eq!((&settled, warnings), (&vec![cut, added], 1));
        assert_eq!(settle(&settled, &found), (settled, 0));
    }
}
