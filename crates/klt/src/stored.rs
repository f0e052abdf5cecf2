//! The JSON form of a basis, and the bases that are built in.

use std::sync::LazyLock;

use ecg_core::{Error, SampleRate};
use serde::{Deserialize, Serialize};

use crate::basis::dot;
use crate::{Basis, Pattern};

const FORMAT_VERSION: u64 = 1;
/// Leaves room for vectors that another program wrote with five decimals.
const ORTHONORMAL_TOLERANCE: f32 = 1e-3;

#[derive(Deserialize)]
struct Versioned {
    format_version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format_version: u64,
    #[serde(default)]
    description: String,
    rate_hz: Option<f64>,
    pattern: Option<Pattern>,
    total_energy: f64,
    energies: Vec<f64>,
    vectors: Vec<Vec<f32>>,
}

macro_rules! built_in {
    ($file:literal) => {{
        static BASIS: LazyLock<Basis> = LazyLock::new(|| {
            Basis::from_json(include_str!($file)).expect("a test loads every built-in basis")
        });
        &BASIS
    }};
}

impl Basis {
    /// The built-in basis of [`Pattern::ST_T`], trained on vectors of unit energy.
    pub fn st_t() -> &'static Self {
        built_in!("../bases/st-t.json")
    }

    /// The built-in basis of [`Pattern::ST_T_BAZETT`], trained on vectors of unit energy.
    pub fn st_t_bazett() -> &'static Self {
        built_in!("../bases/st-t-bazett.json")
    }

    /// The built-in basis of [`Pattern::ST`]. Its energies are in µV².
    pub fn st() -> &'static Self {
        built_in!("../bases/st.json")
    }

    /// The built-in basis of [`Pattern::QRS`]. Its energies are in µV².
    pub fn qrs() -> &'static Self {
        built_in!("../bases/qrs.json")
    }

    /// The basis as JSON, from which [`from_json`](Self::from_json) restores it exactly.
    pub fn to_json(&self) -> String {
        let stored = Stored {
            format_version: FORMAT_VERSION,
            description: self.description.clone(),
            rate_hz: self.pattern.map(|_| SampleRate::ANALYSIS.hz()),
            pattern: self.pattern,
            total_energy: self.total_energy,
            energies: self.energies.clone(),
            vectors: self.vectors.clone(),
        };
        serde_json::to_string(&stored).expect("numbers and text always serialise") + "\n"
    }

    /// Reads a stored basis. Refuses, with the reason, a newer format, a pattern at another rate
    /// than 250 Hz or of another length than the vectors, and vectors that are not orthonormal.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let json = json.trim_start_matches('\u{feff}');
        let malformed = |error| Error::input(format!("not a KL basis: {error}"));
        let Versioned { format_version } = serde_json::from_str(json).map_err(malformed)?;
        Error::check_format_version("the basis", format_version, FORMAT_VERSION)?;
        let stored: Stored = serde_json::from_str(json).map_err(malformed)?;
        check_vectors(&stored.vectors)?;
        stored.check_energies()?;
        let Stored { description, rate_hz, pattern, total_energy, energies, vectors, .. } = stored;
        let basis = Self { description, pattern: None, total_energy, energies, vectors };
        let beats_hz = SampleRate::ANALYSIS.hz();
        match (pattern, rate_hz) {
            (_, Some(hz)) if hz != beats_hz => Err(Error::input(format!(
                "the basis is sampled at {hz} Hz, but beats are measured at {beats_hz} Hz"
            ))),
            (Some(_), None) => Err(Error::input("the basis has a pattern but no rate_hz")),
            (Some(pattern), Some(_)) => basis.with_pattern(&pattern),
            (None, _) => Ok(basis),
        }
    }
}

impl Stored {
    fn check_energies(&self) -> Result<(), Error> {
        let (vectors, energies) = (self.vectors.len(), self.energies.len());
        if vectors != energies {
            let reason = format!("the basis has {vectors} vectors but {energies} energies");
            return Err(Error::input(reason));
        }
        Error::check_range("total_energy", self.total_energy, 1e-300..=1e300)?;
        (self.energies.iter())
            .try_for_each(|&energy| Error::check_range("an energy", energy, 0.0..=1e300))
    }
}

fn check_vectors(vectors: &[Vec<f32>]) -> Result<(), Error> {
    let len = vectors.first().ok_or_else(|| Error::input("the basis has no vectors"))?.len();
    for (index, vector) in vectors.iter().enumerate() {
        if vector.len() != len {
            return Err(Error::input(format!(
                "vector {index} of the basis has {} samples, but vector 0 has {len}",
                vector.len()
            )));
        }
        for (other_index, other) in vectors[..=index].iter().enumerate() {
            let product = dot(vector, other);
            let error = (product - f32::from(index == other_index)).abs();
            if error.is_nan() || error > ORTHONORMAL_TOLERANCE {
                return Err(Error::input(format!(
                    "the basis is not orthonormal: vectors {other_index} and {index} have an \
                     inner product of {product}"
                )));
            }
        }
    }
    Ok(())
}
