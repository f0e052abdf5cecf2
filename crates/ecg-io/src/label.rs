//! What a channel's label says about its content.

/// The evidence of a label.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Label {
    /// It names the ECG or a lead.
    Ecg,
    /// It is blank, or only numbers the channel.
    Plain,
    /// It is not known.
    Unknown,
    /// It names something else.
    Other,
}

/// Words that name another signal, or a quantity derived from the ECG.
#[rustfmt::skip]
const OTHER_WORDS: &[&str] = &[
    "abd", "abp", "acc", "annotation", "annotations", "art", "audio", "beat", "beats", "bp", "bpm",
    "bvp", "chin", "class", "co", "counter", "cvp", "eda", "edr", "eeg", "egg", "emg", "eog", "erg",
    "event", "events", "flag", "flow", "gsr", "hr", "hrv", "ibi", "icp", "id", "imp", "index",
    "label", "leg", "light", "loc", "mag", "mark", "marker", "nibp", "nseq", "off", "offsets",
    "onsets", "pap", "pcg", "peak", "peaks", "phase", "ppg", "pulse", "quality", "rate", "roc",
    "rr", "rri", "rsp", "sao", "seq", "skt", "sound", "spo", "st", "status", "stim", "stimulus",
    "sync", "trig", "trigger", "ttl",
];
/// Electrodes of the 10-20 system that no ECG shares: C3 is also a chest lead, and A1 an input.
#[rustfmt::skip]
const EEG_ELECTRODES: &[&str] = &[
    "fp1", "fp2", "fpz", "f3", "f4", "f7", "f8", "fz", "cz", "pz", "o1", "o2", "oz", "m1", "m2",
];
#[rustfmt::skip]
const OTHER_PREFIXES: &[&str] = &[
    "abdo", "accel", "airflow", "batter", "gyro", "heartrate", "imped", "impéd", "nasal", "pleth",
    "pressure", "resp", "snor", "temp", "thora",
];
#[rustfmt::skip]
const PLAIN_WORDS: &[&str] = &[
    "adc", "amplitude", "ch", "chan", "channel", "col", "column", "count", "counts", "data", "raw",
    "sig", "signal", "value", "values", "var", "voltage",
];
/// Lead names without their digits: limb, chest, Frank, modified, bipolar Holter and EASI leads.
const LEAD_WORDS: &[&str] = &[
    "i", "ii", "iii", "avr", "avl", "avf", "v", "vr", "vl", "vf", "vx", "vy", "vz", "ml", "mli",
    "mlii", "mliii", "mv", "mcl", "cm", "cc", "cs", "cb", "di", "dii", "diii",
];
const WHOLE_LEAD_NAMES: &[&str] =
    &["d1", "d2", "d3", "e-s", "a-s", "a-i", "es", "as", "ai", "v3r", "v4r", "v5r", "v6r"];

pub(crate) fn classify(label: &str) -> Label {
    let lower = label.trim().to_lowercase();
    let words: Vec<_> =
        lower.split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty()).collect();
    let is_other = |word: &&str| {
        OTHER_WORDS.contains(word) || OTHER_PREFIXES.iter().any(|prefix| word.starts_with(prefix))
    };
    let names_ecg = |word: &&str| {
        ["ecg", "ekg", "экг", "electrocardio", "心电", "心電"].iter().any(|ecg| word.contains(ecg))
            || ["lead", "ableitung", "derivation", "dérivation", "derivación", "derivazione"]
                .contains(word)
    };
    let is_lead = |word: &&str| LEAD_WORDS.contains(word) || ["mod", "modified"].contains(word);
    let names_eeg = lower.split(['-', ':', ' ']).any(|part| EEG_ELECTRODES.contains(&part));
    let is_digital_input = matches!(words[..], ["i" | "di"]) && lower.contains(char::is_numeric);
    // Clinical EEG systems put EEG before every label, as in `EEG EKG1-REF`.
    let is_prefixed = matches!(words[..], ["eeg", "ecg" | "ekg", ..]);
    let is_limb_pair = words.len() == 2 && words.iter().all(|w| ["la", "ll", "ra"].contains(w));
    if words.iter().skip(is_prefixed.into()).any(is_other) {
        Label::Other
    } else if words.iter().all(|word| PLAIN_WORDS.contains(word)) {
        Label::Plain
    } else if words.iter().any(names_ecg)
        || words.iter().all(is_lead) && !is_digital_input
        || is_limb_pair
        || WHOLE_LEAD_NAMES.contains(&lower.as_str())
    {
        Label::Ecg
    } else if names_eeg {
        Label::Other
    } else {
        Label::Unknown
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_told_apart() {
        let cases = [
            (Label::Ecg, "ECG|EKG2|ecg_1|MLIII|aVF|V2-V3|CM5|D3|E-S|Lead I|mod.V2|MCL1|ECGBIT|V4R"),
            (Label::Ecg, "EEG EKG1-REF|LL-RA"),
            (Label::Plain, "|ch1|Channel 2|col 0|7|value|Var1"),
            (Label::Unknown, "C3|I1|1-F|noise1|X Axis"),
            (Label::Other, "C3-M2|Fp1|ABD|RSP100C|TTL|ECG_T_Offsets"),
            (Label::Other, "ECG Impédance|EEG Fpz|RESP|SpO2|PLETH|ECG HR|Lead off|Accelerometer_X"),
        ];
        for (expected, labels) in cases {
            labels.split('|').for_each(|label| assert_eq!(classify(label), expected, "{label}"));
        }
    }
}
