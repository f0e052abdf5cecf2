//! One recording under review. Its edits file is the only state that counts: the analysis in memory
//! and the files of results both follow from that.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use stwatch::io::Note;
use stwatch::review::Review;
use stwatch::{Analysis, BatchItem, Edits, Error, Outcome};

/// The extension of WFDB's reference annotations.
const USUAL_ANNOTATIONS: &str = "atr";
const REVIEWED_ELSEWHERE: &str = "the files of results were made with a reviewer's edits, but \
    the edits file is not where this review keeps it; the first edit here replaces those results";

pub(super) struct Recording {
    pub(super) item: BatchItem,
    pub(super) edits_path: PathBuf,
    opened: Mutex<Option<Arc<Opened>>>,
    /// What is in the folder, with the revision that it was made from.
    written: Mutex<Option<(String, Arc<Outcome>)>>,
    notes: OnceLock<Result<Vec<Note>, Error>>,
    // Each is held during its work, so that none waits for a slower one.
    saving: Mutex<()>,
    analysing: Mutex<()>,
    writing: Mutex<()>,
}

pub(super) struct Opened {
    pub(super) edits: SavedEdits,
    pub(super) analysis: Analysis,
}

pub(super) struct SavedEdits {
    /// `None` if there is no file yet.
    content: Option<Edits>,
    /// It differs for other content.
    pub(super) revision: String,
}

impl SavedEdits {
    fn new(content: Option<Edits>) -> Result<Self, Error> {
        let mut hasher = DefaultHasher::new();
        content.as_ref().map(Edits::to_json).transpose()?.hash(&mut hasher);
        Ok(Self { content, revision: format!("{:016x}", hasher.finish()) })
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Recording {
    pub(super) fn new(item: BatchItem) -> Self {
        let (opened, written, notes, saving, analysing, writing) = Default::default();
        Self {
            edits_path: item.edits_path(),
            item,
            opened,
            written,
            notes,
            saving,
            analysing,
            writing,
        }
    }

    fn saved_edits(&self) -> Result<SavedEdits, Error> {
        SavedEdits::new(
            self.edits_path.exists().then(|| Edits::read(&self.edits_path)).transpose()?,
        )
    }

    /// Gives the new revision, or `None` if the file is no longer at the revision `base`.
    pub(super) fn save(&self, edits: &Edits, base: Option<&str>) -> Result<Option<String>, Error> {
        let _saving = lock(&self.saving);
        let (old, new) = (self.saved_edits()?, SavedEdits::new(Some(edits.clone()))?);
        // A page sends its edits again if it got no answer.
        if base != Some(&old.revision) && new.revision != old.revision {
            return Ok(None);
        }
        edits.save(&self.edits_path)?;
        Ok(Some(new.revision))
    }

    /// The analysis in memory, whatever its edits.
    pub(super) fn opened(&self) -> Option<Arc<Opened>> {
        lock(&self.opened).clone()
    }

    /// The analysis with the edits that are saved now. With `keeps`, it stays in memory.
    pub(super) fn analyse(&self, keeps: bool) -> Result<Arc<Opened>, Error> {
        let _analysing = lock(&self.analysing);
        let (edits, last) = (self.saved_edits()?, self.opened());
        let revised = match (&last, &edits.content) {
            (Some(last), _) if last.edits.revision == edits.revision => {
                return Ok(Arc::clone(last));
            }
            (Some(last), Some(content)) => last.analysis.revised(content)?,
            _ => None,
        };
        let analysis = revised.map_or_else(|| self.item.analyze(edits.content.as_ref()), Ok)?;
        let opened = Arc::new(Opened { edits, analysis });
        if keeps {
            *lock(&self.opened) = Some(Arc::clone(&opened));
        }
        Ok(opened)
    }

    pub(super) fn close(&self) {
        *lock(&self.opened) = None;
    }

    /// Brings the files of results up to date.
    pub(super) fn write_results(&self) {
        let _writing = lock(&self.writing);
        if let Some((revision, outcome)) = self.new_results() {
            *lock(&self.written) = Some((revision, Arc::new(outcome)));
        }
    }

    fn new_results(&self) -> Option<(String, Outcome)> {
        let failure = |error| Some((String::new(), self.item.write(Err(error), None)));
        let edits = match self.saved_edits() {
            Ok(edits) => edits,
            Err(error) => return failure(error),
        };
        let is_current = |(revision, outcome): &(String, Arc<Outcome>)| {
            *revision == edits.revision && outcome.result.is_ok()
        };
        if lock(&self.written).as_ref().is_some_and(is_current) {
            return None;
        }
        if let Some(outcome) = self.item.done(edits.content.as_ref()) {
            return Some((edits.revision, outcome));
        }
        self.analyse(false).map_or_else(failure, |opened| {
            let outcome = self.item.write(Ok(&opened.analysis), opened.edits.content.as_ref());
            Some((opened.edits.revision.clone(), outcome))
        })
    }

    /// `None` until its files have been looked at.
    pub(super) fn outcome(&self) -> Option<Arc<Outcome>> {
        lock(&self.written).as_ref().map(|(_, outcome)| Arc::clone(outcome))
    }

    /// A served page is in no file, so it has the notes even if they were not asked for.
    pub(super) fn notes(&self, opened: &Opened) -> Result<&[Note], &Error> {
        let read = || match &opened.analysis.review {
            Some(Review { notes, .. }) if !notes.is_empty() => Ok(notes.clone()),
            Some(Review { file: Some(file), .. }) => file.notes(USUAL_ANNOTATIONS),
            _ => Ok(Vec::new()),
        };
        self.notes.get_or_init(read).as_deref()
    }

    /// What its page must say about its notes and its files of results.
    pub(super) fn warnings(&self, opened: &Opened) -> Vec<String> {
        let done = opened.edits.content.is_none().then(|| self.item.done(None)).flatten();
        let is_reviewed = done.is_some_and(|done| done.result.is_ok_and(|stored| stored.edited));
        let replaced = self.outcome().map(|outcome| outcome.warnings.clone()).unwrap_or_default();
        let unread =
            self.notes(opened).err().map(|error| format!("the notes are not shown: {error}"));
        replaced
            .into_iter()
            .chain(unread)
            .chain(is_reviewed.then(|| REVIEWED_ELSEWHERE.to_owned()))
            .collect()
    }
}
