//! Bytes as text, and why they are not.

use core::{error::Error, fmt};
use std::string::{FromUtf8Error, String};
use std::{io, vec::Vec};

/// UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
const MARKS: [(&[u8], &str); 4] = [
    (b"\xff\xfe\0\0", "UTF-32"),
    (b"\0\0\xfe\xff", "UTF-32"),
    (b"\xff\xfe", "UTF-16"),
    (b"\xfe\xff", "UTF-16"),
];

#[inline]
pub(crate) fn text(bytes: Vec<u8>) -> io::Result<String> {
    String::from_utf8(bytes).map_err(not_text)
}

#[cold]
fn not_text(error: FromUtf8Error) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, NotText(error))
}

/// Its source holds the bytes.
struct NotText(FromUtf8Error);

impl fmt::Display for NotText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (bytes, offset) = (self.0.as_bytes(), self.0.utf8_error().valid_up_to());
        f.write_str("the text is not UTF-8: ")?;
        match MARKS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
            Some((_, name)) => write!(f, "it starts with the byte-order mark of {name}"),
            None if self.0.utf8_error().error_len().is_none() => {
                write!(f, "it ends in the middle of a character, at offset {offset}")
            }
            None => write!(f, "byte {:#04x} at offset {offset} is invalid", bytes[offset]),
        }
    }
}

/// Leaves the bytes out: there may be millions.
impl fmt::Debug for NotText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

impl Error for NotText {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.0)
    }
}
