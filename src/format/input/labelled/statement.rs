//! Text cut into labelled values and equations, with comments dropped and wrapped lines joined.

use crate::format::equation::{self, is_equation};
use crate::format::input::hints::Hints;
use crate::format::input::key::Key;
use crate::format::input::numeral::Numeral;

/// A number goes on over a line end only if this much of it stands before.
const LEAST_WRAPPED_DIGITS: usize = 8;
const PREFIXES: [&str; 14] =
    ["export ", "#define ", "Let ", "let ", "const ", "var ", "my ", "where ", "with ", "and ", "> ", "* ", "- ", "•"];
const LATEX: [(&str, &str); 9] = [
    ("$", ""),
    ("\\[", ""),
    ("\\]", ""),
    ("\\quad", ""),
    ("\\pmod", " mod "),
    ("\\bmod", " mod "),
    ("\\mathbb{F}", "F"),
    ("\\cdot", "*"),
    ("\\equiv", "="),
];
/// Below this, OpenSSL prints the modulus as `Polynomial`.
pub const OPENSSL_BINARY: &str = "characteristic-two";

pub enum Content {
    /// The parts of a wrapped number are joined by line ends.
    Labelled {
        label: String,
        value: String,
    },
    Equation(String),
}

pub struct Statement {
    pub line: usize,
    pub content: Content,
    /// A later line that may be a part of it that has come loose.
    pub loose_part: Option<usize>,
    key: Option<Key>,
}

/// The key of a label that is a name or some words. `4a^3` and `a'` are other quantities.
fn key_of(label: &str) -> Option<Key> {
    let name = label.split(['(', '[']).next()?;
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || " _-#{}".contains(c)) && !name.starts_with('-');
    match &name.trim().to_lowercase()[..] {
        "field" => Some(Key::P),
        _ => Key::from_label(label).filter(|_| is_plain),
    }
}

impl Statement {
    fn labelled(line: usize, label: &str, value: &str) -> Self {
        let (label, value) = (label.trim().trim_matches('"'), value.trim());
        let label = label.strip_prefix('\'').and_then(|label| label.strip_suffix('\'')).unwrap_or(label);
        let key = match key_of(label) {
            // Points are often called P or B.
            Some(key) if key.is_defining() && value.starts_with('(') && value.contains(',') => None,
            Some(Key::P)
                if label.eq_ignore_ascii_case("field") && !value.contains(|c: char| c.is_ascii_digit() || c == '^') =>
            {
                None
            }
            key => key.map(|key| key.given(label, value)),
        };
        Self { line, content: Content::Labelled { label: label.into(), value: value.into() }, loose_part: None, key }
    }

    pub fn key(&self) -> Option<Key> {
        self.key
    }

    pub fn is_equation(&self) -> bool {
        matches!(self.content, Content::Equation(_))
    }

    pub fn label(&self) -> Option<&str> {
        if let Content::Labelled { label, .. } = &self.content { Some(label) } else { None }
    }

    /// The value, or the equation.
    pub fn text(&self) -> &str {
        let (Content::Labelled { value: text, .. } | Content::Equation(text)) = &self.content;
        text
    }

    pub fn value_of(&self, key: Key) -> Option<&str> {
        (self.key == Some(key)).then(|| self.text().trim_matches(['"', '\'', ';', ',']))
    }
}

fn without_block_comments(text: &str, hints: &mut Hints) -> String {
    let mut parts = text.split("/*");
    let mut kept = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (comment, after) = part.split_once("*/").unwrap_or(("", part));
        hints.add_text(None, comment);
        kept.extend([" ", &"\n".repeat(comment.matches('\n').count()), after]);
    }
    kept
}

/// Whether what follows `//` may be a divisor rather than a comment: it has no word but single letters.
fn may_be_divisor(text: &str) -> bool {
    let is_word = |word: &str| word.len() > 1 && word.starts_with(char::is_alphabetic);
    !text.trim().is_empty() && !text.split(|c: char| !c.is_alphanumeric()).any(is_word) && !text.contains('=')
}

/// A line without what leads up to its label, and then its comment.
fn bare(line: &str) -> (&str, &str) {
    let mut line = line.trim();
    while let Some(rest) = PREFIXES.iter().find_map(|prefix| line.strip_prefix(prefix))
        && rest.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '"')
        && (rest.contains(['=', ':']) || line.starts_with('#'))
    {
        line = rest.trim_start();
    }
    let is_division =
        |at: usize| may_be_divisor(&line[at + 2..]) && line[..at].contains(['=', ':']) && !line[..at].contains(';');
    let starts = [
        // `#E` is the order of the curve.
        line.find('#').filter(|_| !line.starts_with("#E")),
        line.find("\\\\"),
        line.find("//").filter(|&at| !is_division(at)),
        line.starts_with('%').then_some(0),
    ];
    let (line, comment) = line.split_at(starts.into_iter().flatten().min().unwrap_or(line.len()));
    (line.trim(), comment)
}

fn is_digit_run(line: &str) -> bool {
    // Some words are spelt with the letters of hex.
    let is_capitalised =
        line.len() > 2 && line.starts_with(char::is_uppercase) && line.bytes().skip(1).all(|b| b.is_ascii_lowercase());
    let digits = line.trim_end_matches("(hex)").trim_end_matches([';', ',', '.', '\\', ')', ']', '"', ' ']);
    let digits = digits.trim_start_matches('"').replace("0x", "");
    let is_byte_list = digits.split(':').all(|byte| matches!(byte.len(), 0 | 2));
    let is_part = |c: char| c.is_ascii_hexdigit() || c == ' ' || c == '\t' || c == ':' && is_byte_list;
    // `a 5` is a label and its value.
    let starts_with_label =
        line.starts_with(char::is_alphabetic) && line.get(1..2).is_some_and(|gap| gap.trim().is_empty());
    !is_capitalised && !starts_with_label && !digits.is_empty() && digits.chars().all(is_part)
}

/// Whether a line with no label is mostly digits, and so is more likely a part of a number than prose.
fn looks_like_digits(line: &str) -> bool {
    let digits = line.chars().filter(char::is_ascii_hexdigit).count();
    let others = line.chars().filter(|c| !c.is_whitespace() && !":x".contains(*c)).count() - digits;
    ["...", "…"].contains(&line)
        || line.contains(|c: char| c.is_ascii_digit()) && digits >= 6 * others && !line.contains('=')
}

fn ends_in_long_number(text: &str) -> bool {
    let is_part = |c: &char| c.is_ascii_hexdigit() || c.is_whitespace() || ":\",".contains(*c);
    let tail: Vec<char> = text.chars().rev().take(64).take_while(is_part).collect();
    tail.iter().filter(|c| c.is_ascii_hexdigit()).count() >= LEAST_WRAPPED_DIGITS && !text.ends_with(',')
}

/// How a line stands to the statement before it.
enum Link {
    Digits,
    Expression,
    /// It may be more digits, or a word or the number of a page.
    Doubtful,
    None,
}

fn link(last: &str, line: &str, follows_gap: bool) -> Link {
    let starts_value = line.starts_with(|c: char| c.is_ascii_digit() || "-(".contains(c));
    let is_awaited = (last.is_empty() || [" size", " mod", " modulo"].iter().any(|end| last.ends_with(end)))
        && (starts_value || is_digit_run(line));
    let is_open = last.len() < 4096
        && last.matches(['(', '[']).count() > last.matches([')', ']']).count()
        && !line.contains(['=', ':']);
    let is_unfinished =
        last.ends_with(['+', '-', '*', '^', '/', '=']) && !last.ends_with("--") && !last.ends_with("==");
    let goes_on = line
        .strip_prefix(['+', '-', '*', '/', '=', '\u{fffd}'])
        .is_some_and(|rest| rest.contains(char::is_alphanumeric))
        && !line.starts_with("--");
    let is_wrapped = ends_in_long_number(last.trim_end_matches('\\')) && is_digit_run(line);
    let is_grouped = last.rsplit(['=', '\n']).next().is_some_and(|part| part.trim().contains([' ', ':']));
    let may_be_word =
        (3..8).contains(&line.len()) && line.bytes().all(|b| b.is_ascii_lowercase()) && line.contains(|c| c != 'f');
    let may_be_page = follows_gap && line.len() <= 3 && !last.ends_with(':');
    if is_wrapped && (may_be_word && !is_grouped || may_be_page) {
        Link::Doubtful
    } else if is_wrapped {
        Link::Digits
    } else if is_awaited
        || is_open
        || is_unfinished
        || goes_on
        || line.starts_with("of size ")
        || line.starts_with("over ")
        || last.ends_with('\\')
    {
        Link::Expression
    } else {
        Link::None
    }
}

/// The label and the value of a piece of a line.
fn labelled(text: &str) -> Option<(&str, &str)> {
    if let Some((label, value)) = text.split_once(['=', ':']) {
        // A heading may stand before the label, and a type after it.
        let inner = value.split_once('=').filter(|(inner, _)| text[label.len()..].starts_with(':') && inner.len() < 40);
        return Some(match inner {
            Some((inner, value)) if key_of(label).is_none_or(|key| key == Key::Name) && key_of(inner).is_some() => {
                (inner, value)
            }
            Some((_, value)) if key_of(label).is_some() => (label, value),
            _ => (label, value.trim_start_matches('=')),
        });
    }
    // A label may also stand before its number with only a space, a comma, a tab or the word "is".
    let gaps = text.match_indices([' ', '\t', ',', ';']).map(|(at, _)| at).take(4);
    let splits = gaps.map(|at| (&text[..at], text[at + 1..].trim_start().trim_start_matches("is ")));
    splits.into_iter().find(|(label, value)| {
        let is_number = value.starts_with(|c: char| c.is_ascii_digit() || "-(".contains(c))
            || Numeral::parse(value).shows_bare_hex();
        let has_word = value
            .split([' ', '('])
            .any(|word| word.len() > 2 && word.bytes().all(|b| b.is_ascii_alphabetic()) && !is_digit_run(word));
        key_of(label).is_some() && is_number && (!has_word || value.contains(" mod ") || value.ends_with(')'))
    })
}

/// The pieces of a line: a semicolon, a comma or an "and" ends a value if a label follows.
fn pieces(line: &str) -> Vec<&str> {
    let starts_with_label = |rest: &str| {
        let rest = rest.trim_start_matches(['"', '\'']);
        let after = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        // The relation of a generator, such as `i^2 + 1 = 0`, has a polynomial for its label.
        let is_relation =
            after.starts_with('^') && !rest.starts_with(['x', 'y', 'v']) && rest.len() < 64 && rest.contains('=');
        rest.starts_with(char::is_alphabetic)
            && (is_relation || after.trim_start_matches(['"', '\'', ' ']).starts_with(['=', ':']))
    };
    let (mut pieces, mut start, mut depth, mut has_value) = (Vec::new(), 0, 0, false);
    for (at, c) in line.char_indices() {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        has_value |= c == '=' || c == ':';
        let words = [";", ". ", ",", " and ", " with ", " where "];
        let Some(word) = words.iter().find(|word| at >= start && depth <= 0 && line[at..].starts_with(**word)) else {
            continue;
        };
        let rest = line[at + word.len()..].trim_start();
        let rest = words[3..].iter().fold(rest, |rest, word| rest.trim_start_matches(word.trim_start()));
        let is_sentence = c == '.' && rest.starts_with(char::is_uppercase) && !is_digit_run(rest);
        if (c == ';' || is_sentence) && has_value || starts_with_label(rest) && (has_value || c == ' ') {
            pieces.push(line[start..at].trim());
            (start, has_value) = (line.len() - rest.len(), false);
        }
    }
    pieces.push(line[start..].trim());
    pieces
}

/// The name in a heading such as `ED25519 Public-Key:`. The identifier tells which Ed448 a key is on.
fn key_heading(label: &str) -> Option<&'static str> {
    let algorithm = label.strip_suffix(" Public-Key").or_else(|| label.strip_suffix(" Private-Key"))?;
    let identifiers =
        [("X25519", "1.3.101.110"), ("X448", "1.3.101.111"), ("ED25519", "1.3.101.112"), ("ED448", "1.3.101.113")];
    identifiers.into_iter().find(|(name, _)| *name == algorithm).map(|(_, identifier)| identifier)
}

/// Adds what a statement has beside the parameters of a curve.
fn add_hints(statement: &Statement, hints: &mut Hints) {
    let line = Some(statement.line);
    match (&statement.content, statement.key) {
        (Content::Equation(text), _) => {
            let parts = equation::split(text);
            [parts.prose, parts.over.unwrap_or_default()].iter().for_each(|part| hints.add_text(line, part));
        }
        (Content::Labelled { label, .. }, Some(key)) if !key.may_hint() => hints.add_text(line, label),
        (Content::Labelled { label, value }, _) => hints.add_pair(line, label, value),
    }
}

/// The statements of a text, and the hints of all that is not read of it.
pub fn statements(text: &str) -> (Vec<Statement>, Hints) {
    let mut hints = Hints::of_words(text);
    let text = LATEX.iter().fold(without_block_comments(text, &mut hints), |text, (from, to)| text.replace(from, to));
    // The line on which the last statement ends, while nothing but empty lines has come after it.
    let (mut statements, mut open_line) = (Vec::<Statement>::new(), None);
    let is_binary = text.contains(OPENSSL_BINARY);
    for ((line, comment), number) in text.lines().map(bare).zip(1..) {
        hints.add_text(Some(number), comment);
        if line.is_empty() {
            continue;
        }
        let mut pieces = &pieces(line)[..];
        if let Some((last, ended)) = statements.last_mut().zip(open_line.take()) {
            let (Content::Labelled { value: text, .. } | Content::Equation(text)) = &mut last.content;
            let is_own_statement =
                labelled(pieces[0]).is_some_and(|(label, _)| key_of(label).is_some()) && !is_digit_run(pieces[0]);
            let joint = match link(text, pieces[0], number > ended + 1) {
                _ if is_own_statement => None,
                Link::Digits => Some("\n"),
                Link::Expression => Some(" "),
                Link::Doubtful => {
                    last.loose_part = Some(number);
                    None
                }
                Link::None => None,
            };
            if let Some(joint) = joint {
                text.truncate(text.trim_end_matches('\\').len());
                text.extend([if text.is_empty() { "" } else { joint }, pieces[0]]);
                (pieces, open_line) = (&pieces[1..], Some(number));
            }
        }
        for &piece in pieces.iter().filter(|piece| !piece.is_empty()) {
            let pair = labelled(piece).filter(|_| !is_digit_run(piece));
            open_line = Some(number);
            if is_equation(piece) {
                statements.push(Statement {
                    line: number,
                    content: Content::Equation(piece.into()),
                    loose_part: None,
                    key: None,
                });
            } else if let Some((label, value)) = pair {
                // A heading before the label, or a type after it, is no part of the statement.
                let unread = piece.strip_suffix(value).unwrap_or_default().split([':', '=']);
                unread.filter(|part| part.trim() != label.trim()).for_each(|part| hints.add_text(Some(number), part));
                // An RSA key has a modulus too.
                if let Some(modulus) = statements.last_mut().filter(|_| label.to_lowercase().ends_with("exponent")) {
                    modulus.key = None;
                }
                statements.push(match key_heading(label) {
                    Some(identifier) => Statement::labelled(number, "OID", identifier),
                    None if is_binary && label == "Polynomial" => {
                        Statement::labelled(number, "field polynomial", value)
                    }
                    None => Statement::labelled(number, label, value),
                });
            } else {
                open_line = None;
                match piece.split_whitespace().collect::<Vec<_>>()[..] {
                    [label, value] | [label, "is", value] if value.parse::<u32>().is_ok() => {
                        hints.add_pair(Some(number), label, value)
                    }
                    _ => hints.add_text(Some(number), piece),
                }
                // Anything, such as the heading of a page, may stand between a number and its lost part.
                for statement in statements.iter_mut().rev().take(4).filter(|_| looks_like_digits(piece)) {
                    statement.loose_part.get_or_insert(number);
                    if statement.key.is_some() || statement.is_equation() {
                        break;
                    }
                }
            }
        }
    }
    statements.iter().for_each(|statement| add_hints(statement, &mut hints));
    let has_value =
        |letter: &str| !"xy".contains(letter) && statements.iter().any(|known| known.label() == Some(letter));
    let hints = hints.without_polynomials(has_value);
    (statements, hints)
}
