//! The XML files of a workbook, in bounded memory.

use std::borrow::Cow;
use std::io::{BufReader, Read};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::ReadError;
use crate::file::InputFile;

/// Excel's longest text is 32,767 characters.
const MAX_NODE_BYTES: u64 = 1 << 20;
const MAX_DEPTH: usize = 64;

/// Names are without their prefix.
pub(super) enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Attributes<'a>(&'a BytesStart<'a>);

impl<'a> Attributes<'a> {
    /// Empty if the attribute is absent.
    pub(super) fn get(self, name: &str) -> Cow<'a, str> {
        let mut all = self.0.attributes();
        let found = all
            .with_checks(false)
            .map_while(Result::ok)
            .find(|one| one.key.local_name().as_ref() == name);
        found.and_then(|one| one.normalized_value(XmlVersion::Implicit1_0).ok()).unwrap_or_default()
    }
}

/// Shows `visit` each node, for as long as it answers `true`.
pub(super) fn walk(
    file: InputFile,
    mut visit: impl FnMut(Node) -> Result<bool, ReadError>,
) -> Result<(), ReadError> {
    let mut reader = Reader::from_reader(BufReader::new(file.into_stream(0).take(0)));
    let (mut buffer, mut depth) = (Vec::new(), 0_usize);
    loop {
        buffer.clear();
        reader.get_mut().get_mut().set_limit(MAX_NODE_BYTES);
        let goes_on = match reader.read_event_into(&mut buffer).map_err(|_| damaged())? {
            Event::Start(_) if depth == MAX_DEPTH => return Err(damaged()),
            Event::Start(tag) => {
                depth += 1;
                visit(Node::Open(tag.local_name().as_ref(), Attributes(&tag)))?
            }
            Event::Empty(tag) => {
                let name = tag.local_name();
                visit(Node::Open(name.as_ref(), Attributes(&tag)))?
                    && visit(Node::Close(name.as_ref()))?
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(tag.local_name().as_ref()))?
            }
            Event::Text(text) => visit(Node::Text(&text))?,
            Event::CData(text) => visit(Node::Text(&text))?,
            Event::GeneralRef(entity) => match entity.resolve_char_ref() {
                Ok(Some(c)) => visit(Node::Text(c.encode_utf8(&mut [0; 4])))?,
                _ => visit(Node::Text(resolve_xml_entity(&entity).ok_or_else(damaged)?))?,
            },
            Event::Eof if depth > 0 => return Err(damaged()),
            Event::Eof => false,
            _ => true,
        };
        if !goes_on {
            return Ok(());
        }
        if reader.get_ref().get_ref().limit() == 0 {
            return Err(damaged());
        }
    }
}

pub(super) fn damaged() -> ReadError {
    ReadError::malformed("the workbook is damaged")
}
