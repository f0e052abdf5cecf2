//! Why an episode is given no kind.

use std::fmt;

/// What keeps an episode from being called ischemic or rate-related.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Doubt {
    /// Under 10 s were measured near its peak, or there is no rest to compare with, or the trend
    /// lacks the heart rate or the T wave.
    TooLittleSignal,
    /// The lead was inverted, exchanged or amplified at the time.
    LeadChange,
    /// The early QRS complex changes far more than ischemia makes it.
    QrsChange,
    /// Noise could account for much of it.
    Noise,
    /// The evidence does not tell which of the two levels is the resting one.
    RestingLevel,
    /// Both kinds are about equally likely.
    Kind,
}

impl Doubt {
    /// The name used in output files.
    pub const fn name(self) -> &'static str {
        match self {
            Self::TooLittleSignal => "too-little-signal",
            Self::LeadChange => "lead-change",
            Self::QrsChange => "qrs-change",
            Self::Noise => "noise",
            Self::RestingLevel => "resting-level",
            Self::Kind => "kind",
        }
    }

    /// The reason in a sentence, for a reader of the results.
    pub const fn reason(self) -> &'static str {
        match self {
            Self::TooLittleSignal => {
                "Too little was measured during it, or at rest, to judge its cause."
            }
            Self::LeadChange => {
                "The lead was not connected as at the start, so its sign and size may be wrong."
            }
            Self::QrsChange => {
                "The QRS complex changes with it, as after a change of posture or conduction."
            }
            Self::Noise => "The signal is so noisy at its height that noise could account for it.",
            Self::RestingLevel => {
                "The signal does not tell which level is the resting one: this may be the normal level, and the rest of the recording the change."
            }
            Self::Kind => "Ischemia and the rise in heart rate explain it about equally well.",
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
