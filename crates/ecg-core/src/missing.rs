//! For `#[serde(with = "ecg_core::missing")]`: stores a missing value as `None`, since JSON has no `NaN`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One `f32` or several, in which `NaN` means missing.
pub trait Values {
    /// The same with options.
    type Stored: Serialize + DeserializeOwned;

    /// Turns `NaN` into `None`.
    fn to_stored(&self) -> Self::Stored;

    /// Turns `None` into `NaN`.
    fn from_stored(stored: Self::Stored) -> Self;
}

impl Values for f32 {
    type Stored = Option<f32>;

    fn to_stored(&self) -> Self::Stored {
        (!self.is_nan()).then_some(*self)
    }

    fn from_stored(stored: Self::Stored) -> Self {
        stored.unwrap_or(Self::NAN)
    }
}

impl Values for Vec<f32> {
    type Stored = Vec<Option<f32>>;

    fn to_stored(&self) -> Self::Stored {
        self.iter().map(f32::to_stored).collect()
    }

    fn from_stored(stored: Self::Stored) -> Self {
        stored.into_iter().map(f32::from_stored).collect()
    }
}

impl<const N: usize> Values for [f32; N]
where
    [Option<f32>; N]: Serialize + DeserializeOwned,
{
    type Stored = [Option<f32>; N];

    fn to_stored(&self) -> Self::Stored {
        self.each_ref().map(f32::to_stored)
    }

    fn from_stored(stored: Self::Stored) -> Self {
        stored.map(f32::from_stored)
    }
}

/// Writes values with `None` for each that is missing.
pub fn serialize<T: Values, S: Serializer>(values: &T, serializer: S) -> Result<S::Ok, S::Error> {
    values.to_stored().serialize(serializer)
}

/// Reads what [`serialize`] wrote.
pub fn deserialize<'de, T: Values, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::Stored::deserialize(deserializer).map(T::from_stored)
}
