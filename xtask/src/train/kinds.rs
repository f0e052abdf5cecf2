//! The model that tells rate-related episodes from ischemic ones.

use anyhow::Result;
use st_detectors::KindModel;

use crate::data::{Data, Database, Labelled};

pub fn files(data: &Data) -> Result<Vec<(String, String)>> {
    let mut examples = Vec::new();
    for database in [Database::Ltst, Database::Edb] {
        for record in Labelled::all(data, database)? {
            examples.extend(record.kind_examples()?);
        }
    }
    // The model's debug form is the Rust expression that makes it.
    let expression = format!("{:.3?}\n", KindModel::fit(&examples)?);
    Ok(vec![("crates/detectors/src/deviation/kind_model.in".into(), expression)])
}
