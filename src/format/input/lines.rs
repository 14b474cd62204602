//! Lines of text in UTF-8, or in UTF-16 with its mark, with any line ends, each of bounded length.

use std::io::{BufRead, BufReader, Cursor, Read};

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{MAX_BYTES, read_failed};
use crate::error::{Result, refuse};

/// A line with its number, from 1.
pub type Line = (usize, String);

pub struct Lines<'a> {
    source: BufReader<Box<dyn Read + Send + 'a>>,
    number: usize,
    bytes_read: usize,
    after_carriage_return: bool,
    has_failed: bool,
}

/// Text as it would be typed: no invisible marks, and exponents and indices in plain characters.
fn plain(text: &str) -> String {
    let superscript = |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|known| known == c);
    let (mut out, mut in_exponent) = (String::with_capacity(text.len()), false);
    for c in text.chars() {
        let digit = superscript(c);
        if digit.is_some() && !in_exponent {
            out.push('^');
        }
        in_exponent = digit.is_some();
        out.extend(match (digit, c) {
            (Some(digit), _) => char::from_digit(digit as u32, 10),
            (_, '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}') => None,
            (_, '₀'..='₉') => char::from_digit(c as u32 - '₀' as u32, 10),
            (_, 'ₚ') => Some('p'),
            (_, '\u{2212}' | '\u{2010}'..='\u{2013}') => Some('-'),
            (_, '\u{a0}' | '\u{2009}' | '\u{202f}') => Some(' '),
            _ => Some(c),
        });
    }
    out
}

impl<'a> Lines<'a> {
    pub fn new(source: impl Read + Send + 'a) -> Self {
        let text = DecodeReaderBytesBuilder::new().encoding(Some(UTF_8)).bom_override(true).build(source);
        Self {
            source: BufReader::new(Box::new(text)),
            number: 0,
            bytes_read: 0,
            after_carriage_return: false,
            has_failed: false,
        }
    }

    pub fn bytes_read(&self) -> usize {
        self.bytes_read
    }

    /// Whether the whole input is within the limit. This reads ahead, which is far quicker than going by lines.
    pub fn is_within_limit(&mut self) -> Result<bool> {
        let (mut rest, room) = (Vec::new(), (MAX_BYTES + 1).saturating_sub(self.bytes_read));
        self.source.by_ref().take(room as u64).read_to_end(&mut rest).map_err(read_failed)?;
        let is_within = rest.len() < room;
        self.source = BufReader::new(Box::new(Cursor::new(rest)));
        Ok(is_within)
    }

    fn read_line(&mut self) -> Result<Option<Line>> {
        let mut bytes = Vec::new();
        loop {
            let buffer = self.source.fill_buf().map_err(read_failed)?;
            let skipped =
                usize::from(std::mem::take(&mut self.after_carriage_return) && buffer.first() == Some(&b'\n'));
            let end = buffer[skipped..].iter().position(|byte| matches!(byte, b'\n' | b'\r')).map(|end| end + skipped);
            bytes.extend(&buffer[skipped..end.unwrap_or(buffer.len())]);
            let (is_over, used) = (buffer.is_empty(), end.map_or(buffer.len(), |end| end + 1));
            self.after_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.source.consume(used);
            self.bytes_read += used;
            if bytes.len() > MAX_BYTES {
                refuse!("line {} is too long; the limit is 16 MiB", self.number + 1);
            }
            if is_over && bytes.is_empty() {
                return Ok(None);
            }
            if is_over || end.is_some() {
                break;
            }
        }
        self.number += 1;
        if bytes.contains(&0) {
            refuse!(
                "line {} is not text: this is neither DER, nor UTF-8, nor UTF-16 with its byte-order mark",
                self.number
            );
        }
        let text = String::from_utf8(bytes).expect("the decoder gives UTF-8, and a line ends between characters");
        // The fence around a block that was copied from Markdown.
        let text = if text.starts_with("```") { String::new() } else { text };
        Ok(Some((self.number, if text.is_ascii() { text } else { plain(&text) })))
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Result<Line>> {
        let line = (!self.has_failed).then(|| self.read_line())?.transpose()?;
        self.has_failed = line.is_err();
        Some(line)
    }
}
