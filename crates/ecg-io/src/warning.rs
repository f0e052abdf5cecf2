use std::fmt::{self, Display};

use crate::terminal_text;

/// Something that the user should know about a file that could be read.
///
/// It displays as one sentence, free of control codes, that does not name the input itself.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

/// The kinds of [`Warning`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The file holds another number of samples than its header says.
    Length,
    /// Stretches of the recording are absent, and are read as missing samples.
    Gap,
    /// A checksum does not match.
    Checksum,
    /// The amplitude scale is the format's default, or a setting replaced the stated one.
    Scale,
    /// The rate is in doubt, a setting replaced the stated one, or the leads differ in rate.
    Rate,
    /// A channel was taken as ECG, or left out, on weak evidence.
    Leads,
    /// Part of the content was not understood and was passed over.
    Content,
    /// A recorder's filter that the input states is not stated in the output.
    Filter,
    /// A gain was given for a lead that the file stores upside down. The file's polarity is kept.
    Polarity,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: impl Display) -> Self {
        Self { kind, message: terminal_text(&message.to_string()).into_owned() }
    }

    pub(crate) fn length(what: impl Display, stated: u64, found: u64) -> Self {
        let message = format!("the header states {stated} samples, but {what} holds {found}");
        Self::new(WarningKind::Length, message)
    }

    /// What the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
