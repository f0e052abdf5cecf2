use crate::wave::Wave;

/// How the isoelectric and J points are found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum PointRule {
    /// The QRS complex ends where the speed of all leads together falls under a share of its peak,
    /// and the isoelectric point is the flat place just before its onset. All leads share both.
    ///
    /// The points are tied to the shape of the complex. While that stays the same they creep by a
    /// few milliseconds an hour at most, so ST changes and noise hardly move them. When it
    /// changes, as with a bundle branch block, they are found anew.
    #[default]
    Steady,
    /// The searches of Smrdel and Jager: the flattest 20 ms before the QRS complex, and the place
    /// after it where the slope first stays small, both tracked over 16 beats.
    ///
    /// # Departures from the paper
    /// - With fewer than 50 beats, the wide search is chosen if four fifths of them ask for it.
    /// - A lead that is absent has no say in either point.
    Smrdel,
}

/// Where the ST level is read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum StPoint {
    /// The 20 ms around J + 80 ms; from 100, 110 and 120 beats a minute, around J + 72, 64 and
    /// 60 ms (Jager et al., 2003, section 2.6).
    #[default]
    AfterJ,
    /// The 20 ms around 120, 112, 104 or 100 ms after the fiducial point, at the same rates
    /// (Jager et al., 2003, section 2.5).
    AfterFiducial,
    /// The 10 ms around J + 60 ms, at any rate (Laguna et al., 1996, section 2.3).
    #[cfg_attr(feature = "serde", serde(rename = "j-plus-60"))]
    JPlus60,
}

impl StPoint {
    /// The offset of the ST point from the fiducial point.
    pub(crate) fn offset_ms(self, j_ms: f32, heart_rate_bpm: f32) -> f32 {
        let after_j_ms = match heart_rate_bpm {
            120.0.. => 60.0,
            110.0.. => 64.0,
            100.0.. => 72.0,
            _ => 80.0,
        };
        match self {
            Self::AfterJ => j_ms + after_j_ms,
            Self::AfterFiducial => 40.0 + after_j_ms,
            Self::JPlus60 => j_ms + 60.0,
        }
    }

    /// The mean around the ST point.
    #[inline]
    pub(crate) fn level_uv(self, wave: Wave, st_ms: f32) -> f32 {
        if self == Self::JPlus60 {
            wave.mean_ms(st_ms - 5.0, st_ms + 5.0)
        } else {
            wave.level_at_ms(st_ms)
        }
    }
}

/// The settings of an [`StMeter`](crate::StMeter).
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct StMeterSettings {
    /// How the isoelectric and J points are found.
    pub point_rule: PointRule,
    /// Where the ST level is read.
    pub st_point: StPoint,
}
