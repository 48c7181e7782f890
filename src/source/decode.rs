//! Reads a file in whatever encoding an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::{Contents, Problem, Source};

/// Far above any real bench file, and small enough to refuse a wrong path at once.
const MAX_BYTES: u64 = 16 << 20;

impl Source {
    /// Reads and decodes a file.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(|error| {
            Problem::new(format!("cannot read {name}: {error}")).remedy("check the path and the file's permissions")
        })?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Problem::new(format!("{name} is larger than {} MiB", MAX_BYTES >> 20))
                .remedy("check that this is the file you meant"));
        }
        Self::decode(name, bytes)
    }

    /// Decodes UTF-8, or the encoding that a byte-order mark names.
    pub fn decode(name: String, bytes: Vec<u8>) -> Result<Self, Problem> {
        let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((encoding_rs::UTF_8, 0));
        let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
        let text = text.into_owned();
        let source = Self(Arc::new(Contents { name, text, bytes }));
        match source.text().find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER)) {
            None => Ok(source),
            Some(offset) => Err(source
                .problem(offset..offset, format!("this is not {} text", encoding.name()))
                .remedy("save the file as UTF-8")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_order_mark_picks_the_encoding_and_is_dropped() {
        let utf16 = [0xFF, 0xFE, 0xB0, 0x00, b'C', 0x00];
        for bytes in [&utf16[..], "\u{feff}°C".as_bytes(), "°C".as_bytes()] {
            assert_eq!(Source::decode("a".into(), bytes.to_vec()).unwrap().text(), "°C");
        }
    }
}
