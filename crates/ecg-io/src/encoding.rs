//! Text whose encoding nobody has stated.

/// How the characters of a text file are stored.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8 or a code page: ASCII stands for itself.
    #[default]
    Bytes,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// Enough of a file to tell its encoding.
    pub(crate) const HEAD_BYTES: usize = 256;

    /// The encoding of a file that begins with `head`, and the length of its byte-order mark.
    pub(crate) fn detect(head: &[u8]) -> (Self, usize) {
        // Without a mark, UTF-16 shows as a zero in every other byte.
        let pairs = head[..head.len().min(Self::HEAD_BYTES)].as_chunks::<2>().0;
        let mostly = |zero: usize| {
            let ascii = pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] >= b'\t');
            ascii.count() * 4 > pairs.len() * 3
        };
        match head {
            [0xef, 0xbb, 0xbf, ..] => (Self::Bytes, 3),
            [0xff, 0xfe, ..] => (Self::Utf16Little, 2),
            [0xfe, 0xff, ..] => (Self::Utf16Big, 2),
            _ if mostly(1) => (Self::Utf16Little, 0),
            _ if mostly(0) => (Self::Utf16Big, 0),
            _ => (Self::Bytes, 0),
        }
    }

    /// The offset after the last CR or LF in `raw`, and which of them it is.
    pub(crate) fn last_line_end(self, raw: &[u8]) -> Option<(usize, u8)> {
        if self == Self::Bytes {
            return memchr::memrchr2(b'\n', b'\r', raw).map(|at| (at + 1, raw[at]));
        }
        let mut units = raw.as_chunks().0.iter().map(|&pair| self.unit(pair)).enumerate();
        let (at, unit) = units.rfind(|(_, unit)| matches!(unit, 0x0a | 0x0d))?;
        Some((2 * at + 2, unit as u8))
    }

    /// `raw` itself, or else its UTF-16 as UTF-8 in `buffer`.
    pub(crate) fn to_ascii_compatible<'a>(self, raw: &'a [u8], buffer: &'a mut String) -> &'a [u8] {
        if self == Self::Bytes {
            return raw;
        }
        buffer.clear();
        self.decode_utf16(raw, buffer);
        buffer.as_bytes()
    }

    fn unit(self, pair: [u8; 2]) -> u16 {
        if self == Self::Utf16Big { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
    }

    /// Appends UTF-16 text to `out`.
    fn decode_utf16(self, bytes: &[u8], out: &mut String) {
        let units = bytes.as_chunks().0.iter().map(|&pair| self.unit(pair));
        out.extend(char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
    }
}

/// The text of a whole file, however it was saved: as UTF-8 or UTF-16, with or without a
/// byte-order mark, or in a legacy code page. Line ends are kept as they are.
///
/// ```
/// assert_eq!(ecg_io::decode_text(b"\xff\xfeV\x005\x00"), "V5");
/// assert_eq!(ecg_io::decode_text(b"50 \xb5V"), "50 µV");
/// ```
pub fn decode_text(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::detect(bytes);
    let mut text = String::new();
    if encoding == Encoding::Bytes {
        let lines = bytes[mark..].split_inclusive(|&byte| byte == b'\n');
        text.extend(lines.map(decode_label));
    } else {
        encoding.decode_utf16(&bytes[mark..], &mut text);
    }
    text
}

/// A label or a line: UTF-8 if it is valid as that, else text in a code page.
pub(crate) fn decode_label(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| decode_code_page(bytes), str::to_owned)
}

/// Takes the first code page in which the text has a word that ECG files use, else Windows-1252.
#[cfg(feature = "code-pages")]
fn decode_code_page(bytes: &[u8]) -> String {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};
    const TELLING: &[&str] =
        &["µV", "μV", "мкВ", "мВ", "ЭКГ", "Время", "心电", "心電", "时间", "時間", "심전도"];
    let decode = |page: &'static encoding_rs::Encoding| page.decode_without_bom_handling(bytes).0;
    let pages = [WINDOWS_1252, WINDOWS_1251, GBK, SHIFT_JIS, BIG5, EUC_KR, WINDOWS_1253];
    let mut readings = pages.into_iter().map(decode);
    let told = readings.find(|text| TELLING.iter().any(|word| text.contains(word)));
    told.unwrap_or_else(|| decode(WINDOWS_1252)).into_owned()
}

#[cfg(not(feature = "code-pages"))]
fn decode_code_page(bytes: &[u8]) -> String {
    bytes.iter().map(|&latin1| char::from(latin1)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(not(feature = "code-pages"))]
    #[test]
    fn without_code_pages_a_label_is_latin_1() {
        assert_eq!(decode_label(b"D\xe9rivation (\xb5V)"), "Dérivation (µV)");
        assert_eq!(decode_label(b"\xdd\xca\xc3"), "ÝÊÃ");
    }

    #[cfg(feature = "code-pages")]
    #[test]
    fn a_known_word_tells_the_code_page() {
        assert_eq!(decode_label(b"D\xe9rivation (\xb5V)"), "Dérivation (µV)");
        assert_eq!(decode_label(b"\xdd\xca\xc3 (\xec\xc2)"), "ЭКГ (мВ)");
        assert_eq!(decode_label(b"ECG (\x83\xcaV)"), "ECG (μV)");
    }
}
