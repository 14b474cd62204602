//! Free text cut into statements: comments dropped, and wrapped lines joined to what they continue.

use crate::error::{Result, refuse};

/// A number goes on over a line end only if this much of it stands before.
const LEAST_WRAPPED_DIGITS: usize = 8;

/// The parts of a text between the separators that stand outside all brackets.
pub fn split_outside(text: &str, is_separator: impl Fn(usize, char) -> bool) -> Vec<&str> {
    let (mut parts, mut depth, mut start) = (Vec::new(), 0usize, 0);
    for (at, c) in text.char_indices() {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ if depth == 0 && is_separator(at, c) => {
                parts.push(&text[start..at]);
                start = at + c.len_utf8();
            }
            _ => {}
        }
    }
    parts.push(&text[start..]);
    parts
}

fn without_blocks(text: &str, open: &str, close: &str) -> String {
    let mut parts = text.split(open);
    let first = parts.next().unwrap_or_default();
    parts.fold(first.to_owned(), |kept, part| kept + " " + part.split_once(close).map_or(part, |(_, after)| after))
}

/// A line without its comment and prompt.
fn bare(line: &str) -> &str {
    let line = line.trim();
    let line = ["sage:", "....:", ">>>", "... ", "export ", "#define ", "Let ", "let ", "gp >", "?", ">", "* ", "•"]
        .iter()
        .find_map(|prompt| line.strip_prefix(prompt))
        .unwrap_or(line);
    // `#E` is the order of the curve, and ` // ` between numbers would be Python's division.
    let is_division = |at: usize| {
        line[at + 2..].trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '(') && line[..at].contains('=')
    };
    let starts = [
        line.find('#').filter(|_| !line.starts_with("#E")),
        line.find("\\\\"),
        line.find("//").filter(|&at| !is_division(at) || line[at..].contains(char::is_alphabetic)),
    ];
    let end = starts.into_iter().flatten().chain(line.starts_with('%').then_some(0)).min();
    line[..end.unwrap_or(line.len())].trim()
}

fn is_digit_run(line: &str) -> bool {
    // Some words are spelt with the letters of hex.
    let is_word =
        line.len() > 2 && line.starts_with(char::is_uppercase) && line.bytes().skip(1).all(|b| b.is_ascii_lowercase());
    let line = if is_word { "" } else { line.trim_end_matches("(hex)") }
        .trim_end_matches([';', ',', '.', '\\', ')', ']', '"', ' '])
        .trim_start_matches('"');
    let is_byte_list = line.split(':').all(|byte| matches!(byte.len(), 0 | 2));
    !line.is_empty() && line.chars().all(|c| c.is_ascii_hexdigit() || c == ' ' || c == '\t' || c == ':' && is_byte_list)
}

/// Whether a line with no label is mostly digits, and so is more likely a damaged part of a number than prose.
fn is_damaged_number(line: &str) -> bool {
    let digits = line.chars().filter(char::is_ascii_hexdigit).count();
    let others = line.chars().filter(|c| !c.is_whitespace() && *c != ':').count() - digits;
    !line.contains('=')
        && !line.contains(": ")
        && line.chars().filter(char::is_ascii_digit).count() >= 3
        && digits >= 6 * others
}

/// The statements of a text. The parts of a wrapped number are joined by line ends.
pub fn statements(text: &str) -> Result<Vec<String>> {
    let latex =
        [("$", ""), ("\\pmod", " mod "), ("\\bmod", " mod "), ("\\mathbb{F}", "F"), ("\\cdot", "*"), ("\\equiv", "=")];
    let text = latex.iter().fold(without_blocks(text, "/*", "*/"), |text, (from, to)| text.replace(from, to));
    let (mut joined, mut depth, mut seen_value) = (Vec::<String>::new(), 0i64, false);
    for (index, line) in text.lines().map(bare).enumerate().filter(|(_, line)| !line.is_empty()) {
        let last = joined.last().map_or("", String::as_str);
        let digits = last
            .chars()
            .rev()
            .take(64)
            .take_while(|c| c.is_ascii_hexdigit() || c.is_whitespace() || ":\"".contains(*c))
            .count();
        let has_value = last.get(..200).unwrap_or(last).contains(['=', ':']);
        let is_unfinished = depth > 0
            || has_value
                && last.ends_with(['\\', '+', '-', '*', '^', '/', '='])
                && !last.ends_with("--")
                && !last.ends_with("==");
        let is_awaited = [":", " size", " mod", " modulo"].iter().any(|end| last.ends_with(end))
            && (is_digit_run(line) || line.starts_with(|c: char| c.is_ascii_digit() || c == '-'));
        let is_wrapped = has_value && digits >= LEAST_WRAPPED_DIGITS && is_digit_run(&line.replace("0x", ""));
        let is_continued = has_value
            && line.starts_with(['+', '-', '='])
            && line[1..].trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '(');
        let goes_on = is_unfinished || is_awaited || is_wrapped || is_continued;
        // Anything, such as a page break, may stand between a number and its lost part.
        seen_value |= has_value;
        let is_elision = digits > 0 && has_value && ["...", "…"].contains(&line);
        // Such a word in lower case can be told from digits only where the digits come in groups.
        let is_grouped = last.rsplit(['=', '\n']).next().is_some_and(|part| part.trim().contains([' ', ':']));
        let is_doubtful = is_wrapped
            && !is_grouped
            && (3..8).contains(&line.len())
            && line.bytes().all(|b| b.is_ascii_lowercase())
            && line.contains(|c| c != 'f');
        if is_elision || is_doubtful || !goes_on && seen_value && is_damaged_number(line) {
            refuse!("line {} looks like part of a number, but does not continue the line before it", index + 1);
        }
        // Only brackets after `=` or a call hold a statement open; prose need not close its own.
        let opened = line.matches(['(', '[']).count() as i64 - line.matches([')', ']']).count() as i64;
        depth =
            if goes_on || line.contains('=') || line.ends_with(['(', '[', ',']) { (depth + opened).max(0) } else { 0 };
        match joined.last_mut().filter(|_| goes_on) {
            Some(last) if last.ends_with('\\') => {
                last.pop();
                last.push_str(line);
            }
            Some(last) => last.extend(["\n", line]),
            None => joined.push(line.to_owned()),
        }
    }
    // A comma separates statements only where an assignment follows it.
    let is_assignment = |rest: &str| {
        let rest = rest.trim_start().trim_start_matches("and ").trim_start_matches(['"', '\'']);
        let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        rest.starts_with(char::is_alphabetic) && after.trim_start_matches(['"', '\'', ' ']).starts_with(['=', ':'])
    };
    let split = |statement: &String| {
        let has_equals = |at: usize| statement[..at].get(..200).unwrap_or(&statement[..at]).contains(['=', ':']);
        let parts = split_outside(statement, |at, c| {
            has_equals(at)
                && (c == ';'
                    || (c == ',' || statement[at..].starts_with(" and ")) && is_assignment(&statement[at + 1..]))
        });
        parts.into_iter().map(|part| part.trim().trim_start_matches("and ").to_owned()).collect::<Vec<_>>()
    };
    Ok(joined.iter().flat_map(split).filter(|part| !part.is_empty()).collect())
}
