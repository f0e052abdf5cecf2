//! Plain writers of every format that is read. They share no code with the readers.

pub(crate) mod arrays;
pub(crate) mod binary;
pub(crate) mod dicom;
pub(crate) mod excel;
pub(crate) mod packed;
pub(crate) mod text;

use std::path::{Path, PathBuf};

/// Two leads at 250 Hz, named V4 and MLIII, in counts of 5 µV. The length is a multiple of 250.
pub(crate) type Counts = [Vec<i32>; 2];

/// The files of a recording; the first is the one to open.
#[derive(Debug, Clone)]
pub(crate) struct Files(pub(crate) Vec<(String, Vec<u8>)>);

impl Files {
    pub(crate) fn of(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self(vec![(name.to_owned(), bytes.into())])
    }

    pub(crate) fn and(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.push((name.to_owned(), bytes.into()));
        self
    }

    pub(crate) fn save(&self, folder: &Path) -> std::io::Result<PathBuf> {
        self.0.iter().try_for_each(|(name, bytes)| std::fs::write(folder.join(name), bytes))?;
        Ok(folder.join(&self.0[0].0))
    }
}

/// The recording in each format that can hold its counts, and in each variant of text.
pub(crate) fn every_form(counts: &Counts) -> impl Iterator<Item = (String, Files)> {
    let others = [binary::forms, packed::forms, arrays::forms, dicom::forms, excel::forms];
    others.into_iter().flat_map(|forms| forms(counts)).chain(text::forms(counts))
}
