//! What the sheets of a workbook share.

use std::collections::{HashMap, HashSet};

use super::WORKBOOK;
use super::dates::{EPOCH, MAC_EPOCH, clock_styles};
use super::strings::SharedStrings;
use super::xml::{Node, walk};
use crate::limits::MAX_HEADER_BYTES;
use crate::packed::Archive;
use crate::{Date, ReadError};

const RELATIONS: &str = "xl/_rels/workbook.xml.rels";

#[derive(Debug)]
pub(super) struct Workbook {
    pub(super) sheets: Vec<Sheet>,
    pub(super) strings: SharedStrings,
    pub(super) clock_styles: Vec<bool>,
    pub(super) epoch: Date,
}

#[derive(Debug)]
pub(super) struct Sheet {
    pub(super) name: String,
    /// Its file in the archive.
    pub(super) member: String,
    pub(super) is_hidden: bool,
}

impl Workbook {
    pub(super) fn read(archive: &Archive) -> Result<Self, ReadError> {
        let open_list = |name| match archive.open(name)? {
            file if file.len() <= MAX_HEADER_BYTES as u64 => Ok(file),
            _ => Err(ReadError::limit(format!(
                "the list of sheets is over the limit of {MAX_HEADER_BYTES} bytes"
            ))),
        };
        let (mut members, mut strings, mut styles) = (HashMap::new(), None, None);
        walk(open_list(RELATIONS)?, |node| {
            if let Node::Open("Relationship", relation) = node {
                let target = relation.get("Target");
                let member =
                    target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
                match relation.get("Type").rsplit('/').next() {
                    Some("worksheet") => {
                        _ = members.insert(relation.get("Id").into_owned(), member)
                    }
                    Some("sharedStrings") => strings = Some(member),
                    Some("styles") => styles = Some(member),
                    _ => {}
                }
            }
            Ok(true)
        })?;
        let (mut sheets, mut epoch) = (Vec::new(), EPOCH);
        walk(open_list(WORKBOOK)?, |node| {
            match node {
                Node::Open("workbookPr", all) if ["1", "true"].contains(&&*all.get("date1904")) => {
                    epoch = MAC_EPOCH
                }
                Node::Open("sheet", sheet) => {
                    sheets.extend(members.remove(&*sheet.get("id")).map(|member| Sheet {
                        name: sheet.get("name").into_owned(),
                        member,
                        is_hidden: !["", "visible"].contains(&&*sheet.get("state")),
                    }))
                }
                _ => {}
            }
            Ok(true)
        })?;
        let mut seen = HashSet::new();
        sheets.retain(|sheet| seen.insert(sheet.member.clone()));
        // Some writers name a file that they have left out for being empty.
        let present = |member: Option<String>| {
            member.filter(|member| archive.names().any(|name| name == member))
        };
        let strings = present(strings)
            .map(|member| SharedStrings::read(archive.open(&member)?))
            .transpose()?;
        let styles =
            present(styles).map(|member| clock_styles(archive.open(&member)?)).transpose()?;
        Ok(Self {
            sheets,
            strings: strings.unwrap_or_default(),
            clock_styles: styles.unwrap_or_default(),
            epoch,
        })
    }
}
