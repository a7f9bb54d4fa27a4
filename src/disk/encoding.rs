//! Tells how a text file is encoded, and writes text back in the same way.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How a file spells its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coding {
    encoding: &'static Encoding,
    byte_order_mark: bool,
}

impl Coding {
    /// The text of `bytes` with its line endings as they are, or nothing if they are not text.
    pub fn decode(bytes: &[u8]) -> Option<(String, Coding)> {
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
        // Almost any bytes are valid in a guessed encoding, so there a control character is enough to refuse them.
        let guessed = mark == 0 && encoding != UTF_8;
        let is_binary = |character: char| character == '\0' || guessed && character < ' ' && !character.is_whitespace();
        (!text.contains(is_binary)).then(|| (text.into_owned(), Coding { encoding, byte_order_mark: mark > 0 }))
    }

    /// The bytes of `text`, or nothing if the encoding lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let text = if self.byte_order_mark { format!("\u{feff}{text}") } else { text.to_owned() };
        if self.encoding == UTF_16LE {
            Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
        } else if self.encoding == UTF_16BE {
            Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
        } else {
            let (bytes, _, lossy) = self.encoding.encode(&text);
            (!lossy).then(|| bytes.into_owned())
        }
    }

    pub fn name(self) -> &'static str {
        self.encoding.name()
    }
}

/// In UTF-16 half of each ASCII character is a zero byte, and no other text has one.
fn guess(bytes: &[u8]) -> &'static Encoding {
    if bytes.contains(&0) {
        let zeros = |offset: usize| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
        if zeros(1) >= zeros(0) { UTF_16LE } else { UTF_16BE }
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Each line with its own ending, which the last may lack.
pub fn lines_with_endings(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    while !text.is_empty() {
        let end = text.find(['\r', '\n']).map_or(text.len(), |at| at + 1 + usize::from(text[at..].starts_with("\r\n")));
        let (line, rest) = text.split_at(end);
        lines.push(line);
        text = rest;
    }
    lines
}
