//! Scoring a detector over a grid of settings.

use std::path::Path;

use ecg_core::Episode;
use ecg_io::Annotations;
use st_eval::{EpisodeScoreSettings, Sweep, SweepRecord};

use crate::files::beats::annotation_rate;
use crate::files::names::record_file;
use crate::{Analyzer, Error, Settings};

/// It keeps a slip in a grid from exhausting time and memory.
const MAX_POINTS: usize = 100_000;

/// Tries every combination of some settings' values on labelled records, after García et al.
/// (2000). A record's series are computed once, or once for each combination that changes them.
///
/// ```no_run
/// use stwatch::score::Grid;
/// use stwatch::{Analyzer, Settings};
///
/// let grid = Grid::new(&Analyzer::new(&Settings::from_toml("detector = 'rms-st'")?)?)
///     .vary("rms.st_threshold_uv", [60.0, 90.0, 120.0])?
///     .vary("rms.st_baseline_rate", [0.002, 0.008])?;
/// let trials = [grid.try_on("edb/e0103", "atr")?, grid.try_on("edb/e0105", "atr")?];
/// let sweep = grid.score(&trials, 300.0)?;
/// println!("{:?}", sweep.best_average().map(|point| &point.parameter));
/// # Ok::<(), stwatch::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Grid {
    analyzer: Analyzer,
    keys: Vec<String>,
    points: Vec<(Vec<String>, Settings)>,
    t_waves: bool,
}

/// One record's labelled episodes, and those found at each point of a [`Grid`].
#[derive(Debug, Clone, PartialEq)]
pub struct Trials(SweepRecord<Vec<Vec<Episode>>>);

impl Grid {
    /// A grid of one point: the analyzer's settings. Its edits are not applied.
    pub fn new(analyzer: &Analyzer) -> Self {
        let points = vec![(Vec::new(), analyzer.plan.settings.clone())];
        let mut analyzer = analyzer.clone();
        (analyzer.plan.edits, analyzer.plan.review) = (None, false);
        Self { analyzer, keys: Vec::new(), points, t_waves: false }
    }

    /// Adds a dimension. `key` is a setting's place in the settings file, such as
    /// `kl.threshold_uv`, and each value is as it would stand there; names need no quotes.
    pub fn vary(
        mut self,
        key: &str,
        values: impl IntoIterator<Item: ToString>,
    ) -> Result<Self, Error> {
        let values: Vec<_> = values.into_iter().map(|value| value.to_string()).collect();
        let count = self.points.len().saturating_mul(values.len());
        ecg_core::Error::check_range("the number of combinations", count, 1..=MAX_POINTS)?;
        if self.keys.iter().any(|known| known == key) {
            return Err(Error::content(None, format!("{key} is varied twice")));
        }
        let mut points = Vec::with_capacity(count);
        for (earlier, settings) in &self.points {
            for value in &values {
                let refuse = |reason| Error::content(None, format!("{key} = {value}: {reason}"));
                let changed = with_value(settings, key, value).map_err(refuse)?;
                points.push(([&earlier[..], std::slice::from_ref(value)].concat(), changed));
            }
        }
        self.keys.push(key.to_owned());
        Ok(Self { points, ..self })
    }

    /// Counts labelled T-wave episodes as episodes too, which suits the `rms-stt` detector.
    #[must_use]
    pub fn with_t_waves(self) -> Self {
        Self { t_waves: true, ..self }
    }

    /// The varied settings, in the order of each point's values.
    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    /// Runs every point on a record whose labels lie beside it with the extension `reference`.
    /// Labels of leads that are not analysed are left out.
    pub fn try_on(&self, record: impl AsRef<Path>, reference: &str) -> Result<Trials, Error> {
        let record = record.as_ref();
        let labels = Annotations::read(record_file(record, reference.trim_start_matches('.')))?;
        let mut found = vec![None; self.points.len()];
        let mut trials = SweepRecord::new(Vec::new(), Vec::new(), 0.0);
        while let Some(first) = found.iter().position(Option::is_none) {
            let mut analyzer = self.analyzer.clone();
            analyzer.plan.settings = self.points[first].1.clone();
            let analysis = analyzer.file(record)?;
            for (found, (_, settings)) in found.iter_mut().zip(&self.points).skip(first + 1) {
                if found.is_none() {
                    *found = analysis.episodes_with(settings)?;
                }
            }
            found[first] = Some(analysis.episodes.clone());
            let of_file = |file| annotation_rate(file, &analyzer.read_settings);
            let rate = analysis.source.as_ref().map_or(analysis.rate, of_file);
            trials.duration_s = analysis.duration_s;
            trials.reference = labels.episodes(rate, analysis.duration_s);
            if self.t_waves {
                trials.reference.extend(labels.t_wave_episodes(rate, analysis.duration_s));
            }
            let is_analysed = |lead| analysis.lead_of(lead).is_some();
            trials.reference.retain(|label| label.lead.is_none_or(is_analysed));
        }
        trials.series = found.into_iter().flatten().collect();
        Ok(Trials(trials))
    }

    /// Scores the trials of this grid from `from_s` on, with leads merged. A point's parameter is its values.
    pub fn score(&self, trials: &[Trials], from_s: f64) -> Result<Sweep<Vec<String>>, Error> {
        let records: Vec<_> = trials.iter().map(|trials| trials.0.clone()).collect();
        if records.iter().any(|record| record.series.len() != self.points.len()) {
            return Err(Error::content(None, "the trials are those of another grid"));
        }
        let found =
            |found: &Vec<Vec<Episode>>, &index: &usize| Ok::<_, Error>(found[index].clone());
        let settings = EpisodeScoreSettings::starting_at(from_s);
        let sweep = Sweep::run(&records, 0..self.points.len(), found, &settings)?;
        Ok(sweep.map(|index| self.points[index].0.clone()))
    }
}

fn with_value(settings: &Settings, key: &str, value: &str) -> Result<Settings, String> {
    let mut root = toml::Table::try_from(settings).map_err(|error| error.to_string())?;
    let mut names = key.split('.');
    let last = names.next_back().unwrap_or(key);
    let table = names.try_fold(&mut root, |table, name| {
        let inner = table.entry(name).or_insert_with(|| toml::Table::new().into());
        inner.as_table_mut().ok_or_else(|| format!("{name} is not a table"))
    })?;
    table.insert(last.to_owned(), value.parse().unwrap_or_else(|_| value.into()));
    let changed: Settings = root.try_into().map_err(|error| error.message().to_owned())?;
    Analyzer::new(&changed).map_err(|error| error.to_string())?;
    Ok(changed)
}
