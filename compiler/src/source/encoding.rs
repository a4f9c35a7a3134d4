//! Turns the bytes that editors save into one form of text, and back.

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// How a file was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Encoding {
    units: Units,
    has_mark: bool,
    has_crlf: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Units {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum EncodingFault {
    /// `readable` is the text before the byte.
    NotUtf8 {
        readable: String,
        byte: u8,
    },
    BrokenUtf16,
    UnmarkedUtf16,
    Utf32,
    Binary,
}

/// The text of a file, without a byte order mark and with `\n` for every line end.
pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Encoding), EncodingFault> {
    let (units, text) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(EncodingFault::Utf32),
        [0xFF, 0xFE, ..] => (Units::Utf16Little, from_utf16(bytes, u16::from_le_bytes)?),
        [0xFE, 0xFF, ..] => (Units::Utf16Big, from_utf16(bytes, u16::from_be_bytes)?),
        [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => return Err(EncodingFault::UnmarkedUtf16),
        _ if bytes.contains(&0) => return Err(EncodingFault::Binary),
        _ => (Units::Utf8, from_utf8(bytes)?),
    };
    let has_crlf = text.split_once('\n').is_some_and(|(line, _)| line.ends_with('\r'));
    Ok((normalise(&text), Encoding { units, has_mark: text.starts_with(BYTE_ORDER_MARK), has_crlf }))
}

/// `text` without a byte order mark and with `\n` for every line end.
fn normalise(text: &str) -> String {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

impl Encoding {
    /// The reverse of [`decode`].
    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let mut saved = if self.has_crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
        if self.has_mark {
            saved.insert(0, BYTE_ORDER_MARK);
        }
        match self.units {
            Units::Utf8 => saved.into_bytes(),
            Units::Utf16Little => saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Units::Utf16Big => saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

fn from_utf8(bytes: &[u8]) -> Result<String, EncodingFault> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (valid, rest) = bytes.split_at(error.valid_up_to());
        EncodingFault::NotUtf8 { readable: normalise(&String::from_utf8_lossy(valid)), byte: rest[0] }
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingFault> {
    let (pairs, []) = bytes.as_chunks() else { return Err(EncodingFault::BrokenUtf16) };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().or(Err(EncodingFault::BrokenUtf16))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_supported_encoding_gives_the_same_text_and_is_written_back() {
        let text = "\"é😀\"\nprint\n";
        let marked = [Units::Utf8, Units::Utf16Little, Units::Utf16Big].map(|units| (units, true));
        for (units, has_mark) in marked.into_iter().chain([(Units::Utf8, false)]) {
            for has_crlf in [false, true] {
                let encoding = Encoding { units, has_mark, has_crlf };
                assert_eq!(decode(&encoding.encode(text)), Ok((text.to_owned(), encoding)));
            }
        }
    }

    #[test]
    fn other_encodings_are_named() {
        assert_eq!(decode(b"caf\xE9"), Err(EncodingFault::NotUtf8 { readable: "caf".into(), byte: 0xE9 }));
        assert_eq!(decode(b"1\0 \0"), Err(EncodingFault::UnmarkedUtf16));
        assert_eq!(decode(b"\xFF\xFE1"), Err(EncodingFault::BrokenUtf16));
        assert_eq!(decode(b"\xFF\xFE\0\0"), Err(EncodingFault::Utf32));
        assert_eq!(decode(b"\x7FELF\x02\x01\0"), Err(EncodingFault::Binary));
    }
}
