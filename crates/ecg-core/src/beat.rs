/// One heartbeat.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Beat {
    /// The time of its fiducial point, within the QRS complex.
    pub time_s: f64,
    /// Where the beat came from.
    pub class: BeatClass,
}

impl Beat {
    /// A beat of the given class.
    pub const fn new(time_s: f64, class: BeatClass) -> Self {
        Self { time_s, class }
    }

    /// A normal beat.
    pub const fn normal(time_s: f64) -> Self {
        Self::new(time_s, BeatClass::Normal)
    }
}

/// The origin of a beat. Only normal beats are measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum BeatClass {
    /// The patient's usual conducted beat, with or without a bundle branch block.
    Normal,
    /// A premature beat of normal shape.
    Supraventricular,
    /// A ventricular ectopic or fusion beat.
    Ventricular,
    /// A beat started by a pacemaker.
    Paced,
    /// A beat too distorted to tell.
    Unknown,
}

impl BeatClass {
    /// The WFDB mnemonic: `N`, `S`, `V`, `/` or `Q`.
    pub const fn symbol(self) -> char {
        match self {
            Self::Normal => 'N',
            Self::Supraventricular => 'S',
            Self::Ventricular => 'V',
            Self::Paced => '/',
            Self::Unknown => 'Q',
        }
    }
}
