//! The KL bases that `ecg-klt` has built in.

use std::collections::BTreeSet;

use anyhow::Result;
use ecg_klt::{Basis, Covariance, Pattern, Scaling};
use ecg_preproc::FrontEndSettings;

use crate::data::{Data, Database, Patients, Record, map_records};

/// A record gives at most this many beats, evenly spread, so that long ones do not dominate.
const BEATS_PER_RECORD: usize = 200;
const VECTOR_COUNT: usize = 8;
const CREDIT: &str = "the QT Database (Laguna et al. 1997), the MIT-BIH Arrhythmia Database \
    (Moody and Mark 2001), the MIT-BIH ST Change Database (Albrecht 1983) and the Lobachevsky \
    University Database (Kalyakulina et al. 2020), from PhysioNet (Goldberger et al. 2000)";

/// How one built-in basis is made.
pub struct Recipe {
    pub name: &'static str,
    pub built_in: fn() -> &'static Basis,
    file: &'static str,
    pattern: Pattern,
    scaling: Scaling,
}

/// ST and QRS stay unscaled: their energies are the spreads in the Mahalanobis distance.
#[rustfmt::skip]
pub const RECIPES: [Recipe; 4] = [
    Recipe { name: "ST-T", built_in: Basis::st_t, file: "st-t", pattern: Pattern::ST_T, scaling: Scaling::UnitEnergy },
    Recipe { name: "ST-T, Bazett", built_in: Basis::st_t_bazett, file: "st-t-bazett", pattern: Pattern::ST_T_BAZETT, scaling: Scaling::UnitEnergy },
    Recipe { name: "ST", built_in: Basis::st, file: "st", pattern: Pattern::ST, scaling: Scaling::Unscaled },
    Recipe { name: "QRS", built_in: Basis::qrs, file: "qrs", pattern: Pattern::QRS, scaling: Scaling::Unscaled },
];

pub fn files(data: &Data) -> Result<Vec<(String, String)>> {
    let file = |(recipe, basis): (&Recipe, Basis)| {
        (format!("crates/klt/bases/{}.json", recipe.file), basis.to_json())
    };
    Ok(RECIPES.iter().zip(train(data)?).map(file).collect())
}

/// One basis for each of [`RECIPES`].
pub fn train(data: &Data) -> Result<Vec<Basis>> {
    let patients = Patients::read(data)?;
    let mut records = Vec::new();
    for database in [Database::Qtdb, Database::Mitdb, Database::Stdb, Database::Ludb] {
        records.extend(data.all_records(database)?);
    }
    // The whole QT Database has excerpts of the European ST-T patients, who are kept for testing.
    records.retain(|record| !record.name.starts_with("sele"));
    let patient_count = records.iter().map(|r| patients.of(r)).collect::<BTreeSet<_>>().len();
    let fit = |covariance: &Covariance| {
        let vectors = covariance.count();
        let description =
            format!("Trained on {vectors} vectors from {patient_count} patients of {CREDIT}.");
        Ok(covariance.basis(VECTOR_COUNT)?.with_description(description))
    };
    covariances(&records)?.iter().map(fit).collect()
}

/// The covariance of the records' beats for each of [`RECIPES`].
pub fn covariances(records: &[Record]) -> Result<Vec<Covariance>> {
    let mut totals = empty_covariances()?;
    for parts in map_records(records, covariances_of)? {
        totals.iter_mut().zip(&parts).try_for_each(|(total, part)| total.merge(part))?;
    }
    Ok(totals)
}

fn covariances_of(record: &Record) -> Result<Vec<Covariance>> {
    let windows = record.windows(&FrontEndSettings::default())?;
    let mut covariances = empty_covariances()?;
    for window in windows.iter().step_by(windows.len().div_ceil(BEATS_PER_RECORD).max(1)) {
        covariances.iter_mut().try_for_each(|covariance| covariance.add_beat(window))?;
    }
    Ok(covariances)
}

fn empty_covariances() -> Result<Vec<Covariance>> {
    RECIPES.iter().map(|r| Ok(Covariance::of_pattern(&r.pattern, r.scaling)?)).collect()
}
