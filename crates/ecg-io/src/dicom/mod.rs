//! The waveform module of DICOM (PS3.3, section C.10.9), which the 12-lead, general and ambulatory
//! ECG share.

mod channel;
mod data_set;
mod tags;

use std::collections::HashSet;

use self::data_set::DataSet;
use crate::error::quoted;
use crate::file::InputFile;
use crate::limits::MAX_CHANNELS;
use crate::matrix::{Column, Element, Kind, Matrix, MatrixFile};
use crate::packed::Allowance;
use crate::source::Catalog;
use crate::{Date, Format, ReadError, ReadSettings, StartTime, Warning, entry};

pub(crate) fn open(
    file: InputFile,
    allowance: &Allowance,
    settings: &ReadSettings,
) -> Result<MatrixFile, ReadError> {
    let files = vec![file.path().to_owned()];
    let (all, file, is_big_endian) = data_set::read(file, allowance)?;
    let group = choose_group(all.items(tags::WAVEFORMS), settings.entry.as_deref())?;
    let lacks = |what| ReadError::malformed(format!("the DICOM waveform lacks its {what}"));
    let count = |tag, what| {
        let bytes = group.bytes(tag);
        let element = Element::new(Kind::Unsigned, bytes.len(), is_big_endian);
        element.map(|element| element.decode_all(bytes)[0] as u64).ok_or_else(|| lacks(what))
    };
    let channels = group.items(tags::CHANNELS);
    if channels.is_empty()
        || channels.len() as u64 != count(tags::CHANNEL_COUNT, "number of channels")?
    {
        return Err(lacks("definition of each channel"));
    }
    if channels.len() > MAX_CHANNELS {
        return Err(ReadError::limit(format!(
            "{} channels are over the limit of {MAX_CHANNELS}",
            channels.len()
        )));
    }
    let element = element(group, count(tags::BITS_ALLOCATED, "size of a sample")?, is_big_endian)?;
    let padding = element.decode_all(group.bytes(tags::PADDING_VALUE)).first().copied();
    let rate_hz =
        group.decimal(tags::RATE_HZ)?.or(settings.rate_hz).ok_or_else(|| lacks("rate"))?;
    let (mut signals, mut columns, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for (index, channel) in channels.iter().enumerate() {
        let (signal, zero) = channel::describe(channel, rate_hz, &mut warnings)?;
        let column = Column::new(0, index * element.bytes(), element);
        signals.push(signal);
        columns.push(Column { zero, padding: padding.unwrap_or(column.padding), ..column });
    }
    let place = group.place(tags::WAVEFORM_DATA).ok_or_else(|| lacks("samples"))?;
    let (data, stride) =
        (file.part(place.start, place.end - place.start), columns.len() * element.bytes());
    let (stated, held) =
        (count(tags::SAMPLE_COUNT, "number of samples")?, data.len() / stride as u64);
    // A value of odd length is padded with a byte.
    if !(stated..=stated.saturating_add(u64::from(stride == 1))).contains(&held) {
        warnings.push(Warning::length("the file", stated, held));
    }
    let offset_s = group.decimal(tags::GROUP_OFFSET_MS).ok().flatten().unwrap_or(0.0) / 1e3;
    let start = start(&all.text(tags::ACQUISITION_DATE_TIME)).map(|start| start.later_by(offset_s));
    Ok(MatrixFile {
        catalog: Catalog { format: Format::Dicom, signals, start, files },
        matrix: Matrix { data, sample_count: stated.min(held), stride, columns },
        gaps: Vec::new(),
        warnings,
    })
}

/// The multiplex group that is wanted, or the only one that is not derived, as a median beat is.
fn choose_group<'a>(groups: &'a [DataSet], wanted: Option<&str>) -> Result<&'a DataSet, ReadError> {
    if groups.is_empty() {
        return Err(ReadError::unsupported("this DICOM file holds no waveform"));
    }
    let labels: Vec<_> = groups.iter().map(|group| group.text(tags::GROUP_LABEL)).collect();
    let are_names = labels.iter().filter(|label| !label.is_empty()).collect::<HashSet<_>>().len()
        == labels.len();
    let names: Vec<_> =
        if are_names { labels } else { (1..=groups.len()).map(|n| n.to_string()).collect() };
    let is_original = |group: &DataSet| group.text(tags::ORIGINALITY) != "DERIVED";
    let takes_all = wanted.is_some() || !groups.iter().any(is_original);
    let named = names.iter().map(String::as_str).zip(groups);
    let (names, groups): (Vec<_>, Vec<_>) =
        named.filter(|(_, group)| takes_all || is_original(group)).unzip();
    Ok(groups[entry::choose(&names, wanted, "waveforms")?])
}

fn element(group: &DataSet, bits: u64, is_big_endian: bool) -> Result<Element, ReadError> {
    let code = group.text(tags::SAMPLE_INTERPRETATION);
    let kind = match (code.as_str(), bits) {
        // A big-endian file swaps words of 16 bits, whatever they hold.
        _ if is_big_endian && bits != 16 => None,
        ("SB", 8) | ("SS", 16) | ("SL", 32) | ("SV", 64) => Some(Kind::Signed),
        ("UB", 8) | ("US", 16) | ("UL", 32) | ("UV", 64) => Some(Kind::Unsigned),
        _ => None,
    };
    kind.and_then(|kind| Element::new(kind, bits as usize / 8, is_big_endian)).ok_or_else(|| {
        ReadError::unsupported(format!(
            "DICOM samples of type {} in {bits} bits are not read",
            quoted(&code)
        ))
    })
}

/// Reads `YYYYMMDDHHMMSS.FFFFFF`, which may end with a time zone, and may lack its seconds.
fn start(text: &str) -> Option<StartTime> {
    let local = text.split(['+', '-']).next()?;
    let two = |at: usize| local.get(at..at + 2)?.parse::<u8>().ok();
    let date = Date::new(local.get(..4)?.parse().ok()?, two(4)?, two(6)?);
    let seconds = if local.len() > 12 { local.get(12..)?.parse().ok()? } else { 0.0 };
    StartTime::new(3600.0 * f64::from(two(8)?) + 60.0 * f64::from(two(10)?) + seconds, date)
}
