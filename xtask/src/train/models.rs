//! The warning models that `st-predict` has built in.

use std::sync::OnceLock;

use anyhow::Result;
use stwatch::io::ReadSettings;
use stwatch::predict::Form;
use stwatch::{Classifier, Protocol, Replay, Settings, TrainSettings, train_model};

use crate::data::{Data, Database, map_records};

const CREDIT: &str = "Trained on the Long-Term ST Database (Jager et al. 2003), protocol A, from \
                      PhysioNet (Goldberger et al. 2000)";

pub fn files(data: &Data) -> Result<Vec<(String, String)>> {
    let replays = replays(data)?;
    let hours = replays.iter().map(Replay::duration_s).sum::<f64>() / 3600.0;
    let description = format!("{CREDIT}: {hours:.0} h of {} records.", replays.len());
    let file = |(name, classifier)| {
        let model = train_model(replays, &training(classifier, Form::Live))?;
        Ok((
            format!("crates/predict/models/{name}.json"),
            model.with_description(&description).to_json(),
        ))
    };
    [("logistic", Classifier::Logistic), ("network", Classifier::Network)]
        .into_iter()
        .map(file)
        .collect()
}

pub fn training(classifier: Classifier, form: Form) -> TrainSettings {
    let mut settings = TrainSettings::default();
    (settings.classifier, settings.form) = (classifier, form);
    settings
}

/// The defaults, with the protocol of the labels.
pub fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.protocol = Protocol::A;
    settings
}

/// The Long-Term ST records as the monitor sees them, in the order of their list. A run has one
/// folder of data, so they are played once.
pub fn replays(data: &Data) -> Result<&'static [Replay]> {
    static REPLAYS: OnceLock<Vec<Replay>> = OnceLock::new();
    if let Some(replays) = REPLAYS.get() {
        return Ok(replays);
    }
    let replays = map_records(&data.records(Database::Ltst)?, |record| {
        record.existing_file("sta")?;
        Ok(Replay::labelled_file(record.file("hea"), "sta", &ReadSettings::default(), &settings())?)
    })?;
    Ok(REPLAYS.get_or_init(|| replays))
}
