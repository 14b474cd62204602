//! Curves from a file or a stream, whose format is recognised from its content.
//!
//! What may be passed over is a short list: `script::mentions` has it for scripts, and `hints` for all other text.
//! Everything else is understood, or is named in a refusal.
//!
//! Each reader yields [`Draft`]s: the parameters of one curve as text. Turning a draft into a curve, which
//! includes the test of primality, is left to whichever thread counts it.

mod claims;
mod draft;
mod hints;
mod json;
mod key;
mod keys;
mod labelled;
mod lines;
mod numeral;
mod script;
mod table;

use std::io::{Cursor, Read};

pub use draft::{Draft, Reading, Stated};

use crate::error::{Error, Result, refuse};
use crate::format::syntax::Language;
use hints::Hints;
use lines::Lines;

/// The longest line, and the largest file that is not a table.
const MAX_BYTES: usize = 16 << 20;
/// Lines with text in them that may stand above a table's header.
const MAX_TITLE_LINES: usize = 200;
/// An input with no header this far in is held to the limit for anything but a table.
const MAX_TITLE_BYTES: usize = 1 << 20;

/// The curves of an input. An error among them ends the input; a bad row is a draft that fails later.
pub type Drafts<'a> = Box<dyn Iterator<Item = Result<Draft>> + Send + 'a>;

fn read_failed(error: std::io::Error) -> Error {
    Error::Input(format!("cannot be read: {error}"))
}

fn too_large<T>() -> Result<T> {
    refuse!("the input is too large; the limit for anything but a table is 16 MiB")
}

fn listed<'a>(drafts: Vec<Draft>) -> Drafts<'a> {
    Box::new(drafts.into_iter().map(Ok))
}

/// `extension` is that of the file's name, if there is one. It tells the language of a script.
pub fn read<'a>(mut source: impl Read + Send + 'a, extension: Option<&str>, reading: Reading) -> Result<Drafts<'a>> {
    let mut head = Vec::new();
    source.by_ref().take(16).read_to_end(&mut head).map_err(read_failed)?;
    if keys::looks_like_der(&head) {
        source.take((MAX_BYTES + 1 - head.len()) as u64).read_to_end(&mut head).map_err(read_failed)?;
        return if head.len() > MAX_BYTES { too_large() } else { Ok(listed(keys::from_der(&head)?)) };
    }
    let mut lines = Lines::new(Cursor::new(head).chain(source));
    let (mut document, mut filled, mut is_measured) = (String::new(), 0, false);
    while let Some((number, line)) = lines.next().transpose()? {
        if filled < MAX_TITLE_LINES && !line.trim().is_empty() {
            if filled == 0 && json::is_whole_object(&line) {
                return Ok(json::stream(Hints::of_titles(&document), std::iter::once(Ok((number, line))).chain(lines)));
            }
            // The parameters of a function look like a header.
            let is_table =
                || !json::starts_value(&document) && script::language(&(document.clone() + &line), extension).is_none();
            if let Some(header) = table::Header::parse(&line).filter(|_| is_table()) {
                return Ok(header.rows(&document, &line, lines));
            }
            filled += usize::from(!json::is_comment(&line) || filled > 0);
        }
        document.push_str(&line);
        document.push('\n');
        if !is_measured && lines.bytes_read() > MAX_TITLE_BYTES {
            if !lines.is_within_limit()? {
                return too_large();
            }
            is_measured = true;
        }
    }
    from_text(&document, extension, reading).map(listed)
}

fn from_text(text: &str, extension: Option<&str>, reading: Reading) -> Result<Vec<Draft>> {
    if text.trim().is_empty() {
        refuse!("the input is empty");
    }
    if json::starts_value(text) {
        // What is not JSON may be a Python dictionary.
        return json::document(text, &Hints::default())
            .or_else(|error| script::read(text, Language::Sage).map_err(|_| error));
    }
    // A key in a string or a comment is not what a script is about.
    let language = script::language(text, extension);
    match (language, keys::from_text(text)) {
        (Some(language), Some(keys)) if !script::has_constructor(text) => script::read(text, language).or(keys),
        (Some(language), _) => script::read(text, language),
        (None, Some(keys)) => keys,
        (None, None) => labelled::read(text, reading),
    }
}

#[cfg(test)]
mod tests;
