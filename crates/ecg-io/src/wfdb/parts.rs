//! A record as a flat list of parts, whatever the nesting of its segments.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::header::WfdbHeader;
use crate::ReadError;
use crate::error::quoted;
use crate::file::beside;
use crate::folder::Folder;
use crate::limits::{MAX_SEGMENT_DEPTH, MAX_SEGMENT_SIGNALS, MAX_SEGMENTS};

#[derive(Debug)]
pub(super) struct HeaderFile {
    pub(super) folder: Folder,
    pub(super) path: PathBuf,
    pub(super) header: WfdbHeader,
}

#[derive(Debug)]
pub(super) enum Content {
    Signals(Rc<HeaderFile>),
    Gap,
    /// A segment whose header is not there.
    Absent,
}

#[derive(Debug)]
pub(super) struct Part {
    /// Unknown only for an ordinary record whose header does not state it.
    pub(super) frame_count: Option<u64>,
    pub(super) content: Content,
}

#[derive(Debug)]
pub(super) struct Parts {
    /// Every header, once, from the top one on.
    pub(super) headers: Vec<Rc<HeaderFile>>,
    /// The header that lists all signals, if they change between segments.
    pub(super) layout: Option<Rc<HeaderFile>>,
    pub(super) parts: Vec<Part>,
    by_path: HashMap<PathBuf, Rc<HeaderFile>>,
    segments_seen: usize,
}

impl Parts {
    pub(super) fn read(folder: &Folder, path: &Path) -> Result<Self, ReadError> {
        let header = WfdbHeader::read_file(folder, path)?;
        let top = Rc::new(HeaderFile { folder: folder.clone(), path: path.to_owned(), header });
        let (parts, by_path) = Default::default();
        let mut all =
            Self { headers: vec![top.clone()], layout: None, parts, by_path, segments_seen: 0 };
        if top.header.segments.is_empty() {
            all.parts.push(Part {
                frame_count: top.header.sample_count(),
                content: Content::Signals(top),
            });
        } else {
            all.add_segments(&top, u64::MAX, &mut vec![path.to_owned()])?;
        }
        let signals: usize = all.stored().map(|file| file.header.signals.len()).sum();
        if signals > MAX_SEGMENT_SIGNALS {
            return Err(ReadError::limit(format!(
                "the segments describe {signals} signals, over the limit of {MAX_SEGMENT_SIGNALS}"
            )));
        }
        Ok(all)
    }

    pub(super) fn top(&self) -> &HeaderFile {
        &self.headers[0]
    }

    /// The headers that have samples, in the order of the record.
    pub(super) fn stored(&self) -> impl Iterator<Item = &HeaderFile> {
        self.parts.iter().filter_map(|part| match &part.content {
            Content::Signals(file) => Some(file.as_ref()),
            Content::Gap | Content::Absent => None,
        })
    }

    /// Adds at most `room` frames of a multi-segment header, and gives the room that is left.
    fn add_segments(
        &mut self,
        parent: &HeaderFile,
        mut room: u64,
        ancestors: &mut Vec<PathBuf>,
    ) -> Result<u64, ReadError> {
        let refuse = |error: ReadError| Err(error.in_file(&parent.path));
        self.segments_seen += parent.header.segments.len();
        if self.segments_seen > MAX_SEGMENTS || ancestors.len() > MAX_SEGMENT_DEPTH {
            return refuse(ReadError::limit(format!(
                "the segments pass the limit of {MAX_SEGMENTS} in all, or {MAX_SEGMENT_DEPTH} levels"
            )));
        }
        for line in &parent.header.segments {
            let frame_count = line.frame_count.min(room);
            room -= frame_count;
            let (frame_count, content) = match self.load(parent, &line.name)? {
                Content::Signals(file) if ancestors.contains(&file.path) => {
                    return refuse(ReadError::malformed(format!(
                        "segment {} contains itself",
                        quoted(&line.name)
                    )));
                }
                Content::Signals(file) if !file.header.segments.is_empty() => {
                    ancestors.push(file.path.clone());
                    let unfilled = self.add_segments(&file, frame_count, ancestors)?;
                    ancestors.pop();
                    (unfilled, Content::Gap)
                }
                Content::Signals(file) if line.frame_count == 0 => {
                    self.layout.get_or_insert(file);
                    continue;
                }
                content => (frame_count, content),
            };
            if frame_count > 0 {
                self.parts.push(Part { frame_count: Some(frame_count), content });
            }
        }
        Ok(room)
    }

    fn load(&mut self, parent: &HeaderFile, name: &str) -> Result<Content, ReadError> {
        if name == "~" {
            return Ok(Content::Gap);
        }
        let path = beside(&parent.path, &format!("{name}.hea"))?;
        if let Some(known) = self.by_path.get(&path) {
            return Ok(Content::Signals(known.clone()));
        }
        let header = match WfdbHeader::read_file(&parent.folder, &path) {
            Err(error) if error.is_not_found() => return Ok(Content::Absent),
            header => header?,
        };
        let (own_hz, record_hz) = (header.rate().hz(), parent.header.rate().hz());
        if (own_hz / record_hz - 1.0).abs() > 1e-6 {
            let reason =
                format!("the segment's rate is {own_hz} Hz, but the record's is {record_hz}");
            return Err(ReadError::malformed(reason).in_file(&path));
        }
        let file =
            Rc::new(HeaderFile { folder: parent.folder.clone(), path: path.clone(), header });
        self.by_path.insert(path, file.clone());
        self.headers.push(file.clone());
        Ok(Content::Signals(file))
    }
}
