//! The stored form of a [`KindModel`].

use ecg_core::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::kind::KindModel;

const FORMAT_VERSION: u64 = 1;
/// No fit comes near this, and below it a weighted sum cannot overflow.
const MAX_WEIGHT: f64 = 1e6;

#[derive(Deserialize)]
struct Versioned {
    format_version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    /// Written and checked first, so that a newer form is refused by its version, not by its keys.
    #[serde(deserialize_with = "known_version")]
    format_version: u64,
    weights: Weights,
}

/// The weights of the scaled features. They are named as in `KindFeatures`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Weights {
    intercept: f64,
    heart_rate_bpm: f64,
    heart_rate_correlation: f64,
    t_rise_uv: f64,
    resting_t_wave_uv: f64,
}

fn check_version(version: u64) -> Result<u64, Error> {
    Error::check_format_version("the kind model", version, FORMAT_VERSION).map(|()| version)
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    check_version(u64::deserialize(deserializer)?).map_err(de::Error::custom)
}

impl Weights {
    fn into_model(self) -> Result<KindModel, Error> {
        let named = [
            ("intercept", self.intercept),
            ("heart_rate_bpm", self.heart_rate_bpm),
            ("heart_rate_correlation", self.heart_rate_correlation),
            ("t_rise_uv", self.t_rise_uv),
            ("resting_t_wave_uv", self.resting_t_wave_uv),
        ];
        for (name, weight) in named {
            Error::check_range(name, weight, -MAX_WEIGHT..=MAX_WEIGHT)?;
        }
        Ok(KindModel { weights: named.map(|(_, weight)| weight) })
    }
}

impl Serialize for KindModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [intercept, heart_rate_bpm, heart_rate_correlation, t_rise_uv, resting_t_wave_uv] =
            self.weights;
        let weights = Weights {
            intercept,
            heart_rate_bpm,
            heart_rate_correlation,
            t_rise_uv,
            resting_t_wave_uv,
        };
        Stored { format_version: FORMAT_VERSION, weights }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for KindModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.weights.into_model().map_err(de::Error::custom)
    }
}

impl KindModel {
    /// The model as JSON, from which [`from_json`](Self::from_json) restores it exactly.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("numbers always serialise") + "\n"
    }

    /// Reads a stored model. Refuses, with the reason, a newer format and a weight that is missing,
    /// unknown or out of range.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let json = json.trim_start_matches('\u{feff}');
        let malformed = |error| Error::input(format!("not a kind model: {error}"));
        let Versioned { format_version } = serde_json::from_str(json).map_err(malformed)?;
        check_version(format_version)?;
        serde_json::from_str::<Stored>(json).map_err(malformed)?.weights.into_model()
    }
}
