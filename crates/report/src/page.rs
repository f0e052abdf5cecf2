use std::io::{self, Write};

use stwatch::io::{Error as InputError, Note};
use stwatch::{Analysis, Block, Outputs};

use crate::data::Data;
use crate::html::{self, Document};
use crate::{Error, Labels};

/// Three years, far beyond any recording.
const MAX_DURATION_S: f64 = 1e8;

/// The review page of one analysis, which must have been made
/// [`with_review`](stwatch::Analyzer::with_review).
///
/// A page keeps within 4 MB a lead a day, or 8 MB if that is more, and its beats and strips
/// within 32 MB. Where episodes are too many for that, the strips get shorter, and then the
/// smallest episodes go without.
#[derive(Debug, Clone)]
pub struct Page<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) signal: Option<&'a Block>,
    pub(crate) labels: Option<Labels>,
    /// In place of those of the review.
    pub(crate) notes: Option<&'a [Note]>,
    /// At most so many, the largest, get strips.
    pub(crate) episodes_with_strips: usize,
}

impl<'a> Page<'a> {
    /// The page of an analysis. If that is of a file, ECG strips are read from it.
    pub fn new(analysis: &'a Analysis) -> Self {
        Self { analysis, signal: None, labels: None, notes: None, episodes_with_strips: usize::MAX }
    }

    /// Cuts the ECG strips from the signal that was analysed in memory.
    #[must_use]
    pub fn with_signal(self, signal: &'a Block) -> Self {
        Self { signal: Some(signal), ..self }
    }

    /// Shows reference annotations beside the episodes, and marks misses and false detections.
    #[must_use]
    pub fn with_labels(self, labels: Labels) -> Self {
        Self { labels: Some(labels), ..self }
    }

    /// Writes the page as UTF-8, in many small pieces: give a file a buffer.
    ///
    /// An episode or event outside the analysed leads is refused, as is a signal of another size.
    pub fn write(&self, out: impl Write) -> Result<(), Error> {
        self.check()?;
        let analysis = self.analysis.reconciled();
        let page = Page { analysis: &analysis, ..self.clone() };
        Ok(html::write(&Document::REVIEW, &Data::of(&page)?, out)?)
    }

    /// The fields of an analysis are public, so they need not be as the analysis left them.
    fn check(&self) -> Result<(), InputError> {
        let Analysis { duration_s, rate, leads, episodes, events, review, .. } = self.analysis;
        InputError::check_range("duration_s", *duration_s, 0.0..=MAX_DURATION_S)?;
        InputError::check_lead_count(self.analysis.trend.leads().len(), leads.len())?;
        let episodes = episodes.iter().chain(review.iter().flat_map(|review| &review.detected));
        let spans = episodes.map(|e| (e.lead, e.start_s, e.end_s));
        for (lead, start_s, end_s) in
            spans.chain(events.iter().map(|e| (Some(e.lead), e.start_s, e.end_s)))
        {
            if let Some(lead) = lead.filter(|&lead| lead >= leads.len()) {
                return Err(InputError::input(format!("the analysis has no lead {lead}")));
            }
            InputError::check_range("start_s", start_s, -MAX_DURATION_S..=MAX_DURATION_S)?;
            InputError::check_range("end_s", end_s, start_s..=MAX_DURATION_S)?;
        }
        let Some(signal) = self.signal else { return Ok(()) };
        if signal.len() as u64 != rate.sample_at(*duration_s) {
            return Err(InputError::input(
                "the signal is not as long as the one that was analysed",
            ));
        }
        InputError::check_lead_count(leads.len(), signal.lead_count())
    }
}

/// Adds `NAME.html` to the files that are written for each recording.
///
/// With `compare`, an extension such as `atr`, each page shows the annotations that lie beside its
/// recording; a recording without them fails.
///
/// ```no_run
/// use stwatch::{Analyzer, Batch, Outputs};
///
/// let batch = Batch::new(&Analyzer::default().with_review(), "out")
///     .with_outputs(st_report::add_page(Outputs::default(), Some("atr")))
///     .with_companion("atr");
/// batch.run(&["edb/e0103"], |_| ());
/// ```
pub fn add_page(outputs: Outputs, compare: Option<&str>) -> Outputs {
    let compare = compare.map(str::to_owned);
    outputs.with_file("html", move |analysis, out| {
        let labels = compare.as_deref().map(|extension| Labels::read(analysis, extension));
        let page = labels.transpose().map(|labels| Page { labels, ..Page::new(analysis) });
        page.and_then(|page| page.write(out)).map_err(|error| match error {
            Error::Input(error) => io::Error::other(error),
            other => io::Error::other(other),
        })
    })
}
