//! Library messages name settings. On the command line, the user needs the flag instead.

/// Each setting that a library message may name, with the flag that sets it.
const FLAGS: [(&str, &str); 7] = [
    ("leads", "--leads"),
    ("rate_hz", "--rate"),
    ("unit", "--unit"),
    ("gain_per_mv", "--gain"),
    ("entry", "--entry"),
    ("high_pass_hz", "--high-pass"),
    ("detector", "--detector"),
];

/// Replaces each phrase such as "the `rate_hz` setting" with the flag.
///
/// A name outside that phrase is left alone, since it may be a key of the user's settings file.
pub(crate) fn with_flag_names(message: &str) -> String {
    FLAGS.iter().fold(message.to_owned(), |message, (setting, flag)| {
        message.replace(&format!("the `{setting}` setting"), flag)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_phrase_becomes_a_flag() {
        let advice = "check the `unit` setting or the `gain_per_mv` setting";
        assert_eq!(with_flag_names(advice), "check --unit or --gain");
        let key = "unknown field `leads`, expected one of `detector`, `high_pass_hz`";
        assert_eq!(with_flag_names(key), key);
    }
}
