//! How leads, sizes and lists are put in a sentence.

use ecg_io::terminal_text;

use super::Summary;

/// A sentence names this many leads or times at most, so that twelve leads do not flood it.
const MAX_NAMED: usize = 3;

/// `lead` is the index in the file.
pub(super) fn lead_label(lead: usize, name: &str) -> String {
    format!("lead {lead} ({})", terminal_text(name))
}

impl Summary {
    /// `lead` is the index in the file.
    pub(super) fn label(&self, lead: usize) -> String {
        let known = self.leads.iter().find(|known| known.lead == lead);
        known.map_or_else(|| format!("lead {lead}"), |known| lead_label(lead, &known.name))
    }
}

/// "a, b and c", or "a, b, c and 2 more".
pub(super) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    if items.len() > MAX_NAMED {
        let others = items.split_off(MAX_NAMED).len();
        items.push(format!("{others} more"));
    }
    match items.split_last() {
        Some((last, first @ [_, ..])) => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_is_cut_short() {
        let texts = ["a", "ab", "abc", "abcde"].map(|all| listed(all.chars().map(String::from)));
        assert_eq!(texts, ["a", "a and b", "a, b and c", "a, b, c and 2 more"]);
    }
}
