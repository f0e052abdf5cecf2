//! The built-in KL bases.

use anyhow::Result;
use ecg_klt::Basis;

use crate::data::{Data, Database};
use crate::report::{Section, Table, percent};
use crate::train::bases::{RECIPES, covariances, train};

/// Laguna et al. (1999) find about 90 % of the ST-T energy in this many vectors.
const LEADING: usize = 4;

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("KL bases");
    let records = data.all_records(Database::Edb)?;
    let mut shares = Vec::new();
    let retrained = section.unless_missing(train(data))?;
    let mut table = Table::new(["Basis", "Training", "Other patients", "Error of orthonormality"]);
    for (index, (recipe, unseen)) in RECIPES.iter().zip(covariances(&records)?).enumerate() {
        let (name, basis) = (recipe.name, (recipe.built_in)());
        let leading = |shares: Vec<f64>| shares.iter().take(LEADING).sum::<f64>();
        let (own, held) =
            (leading(basis.energy_shares()), leading(basis.energy_shares_of(&unseen)?));
        let error = orthonormality_error(basis);
        shares.push(held);
        table.row([name.into(), percent(own, 1), percent(held, 1), format!("{error:.0e}")]);
        section.at_least(format!("{name}: energy on other patients, %"), 100.0 * held, 88.0);
        section.at_most(format!("{name}: error of orthonormality"), error, 1e-6);
        if let Some(retrained) = &retrained {
            // Vectors of about equal energy turn freely, so only their span is compared.
            let within = |new| basis.vectors().take(LEADING).map(|old| dot(old, new).powi(2)).sum();
            let least = retrained[index].vectors().take(LEADING).map(within).fold(1.0, f64::min);
            section.at_least(format!("{name}: likeness to a basis trained anew"), least, 0.98);
        }
    }
    section.text(format!(
        "In {} `edb` records of unseen patients, the first {LEADING} vectors of each built-in \
         basis hold {} to {} % of the energy. Laguna et al. (1999) report about 90 % for the ST-T \
         complex.",
        records.len(),
        percent(shares.iter().copied().reduce(f64::min), 1),
        percent(shares.iter().copied().reduce(f64::max), 1),
    ));
    section.detail(table);
    Ok(section)
}

/// The largest difference between an inner product and that of exactly orthonormal vectors.
fn orthonormality_error(basis: &Basis) -> f64 {
    let vectors = || basis.vectors().enumerate();
    let errors = vectors()
        .flat_map(|(i, a)| vectors().map(move |(j, b)| (dot(a, b) - f64::from(i == j)).abs()));
    errors.fold(0.0, f64::max)
}

fn dot(first: &[f32], second: &[f32]) -> f64 {
    first.iter().zip(second).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}
