//! Code cut into tokens, and into lines that end where a statement can.

use crate::error::{Result, refuse};

const MAX_TOKENS: usize = 1 << 20;
/// Longest first.
const SYMBOLS: [&str; 27] = [
    "**=", "//=", "<<=", ">>=", "+:=", "-:=", "*:=", "/:=", "^:=", ":=", "==", "!=", "<=", ">=", "**", "//", "<<",
    ">>", "^^", "+=", "-=", "*=", "/=", "%=", "^=", "&=", "|=",
];
const GP_SYMBOLS: [&str; 5] = ["++", "--", "\\=", "\\/", "->"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Sage,
    Python,
    Gp,
    Magma,
    /// Mathematics on paper or in an option, where factors may stand side by side.
    Print,
}

impl Language {
    pub fn is_pythonic(self) -> bool {
        matches!(self, Self::Sage | Self::Python)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Number,
    Name,
    /// A string, without its quotes.
    Text,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

impl<'a> Token<'a> {
    fn symbol(text: &'a str) -> Self {
        Self { kind: Kind::Symbol, text }
    }

    /// Whether it is this symbol or word.
    pub fn is(&self, text: &str) -> bool {
        self.kind != Kind::Text && self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    /// 1 for a bracket that opens, and −1 for one that closes.
    pub fn nesting(&self) -> i32 {
        i32::from(self.is_any(&["(", "[", "{"])) - i32::from(self.is_any(&[")", "]", "}"]))
    }

    /// Whether it changes what stands before it.
    pub fn assigns(&self) -> bool {
        let is_comparison = self.is_any(&["==", "!=", "<=", ">="]);
        self.kind == Kind::Symbol && (self.text.ends_with('=') && !is_comparison || self.is_any(&["++", "--"]))
    }
}

/// A line with those that continue it. In Magma it is one statement.
pub struct CodeLine<'a> {
    pub number: usize,
    pub indent: usize,
    pub tokens: Vec<Token<'a>>,
}

/// The parts between the separators that stand outside all brackets.
pub fn split_outside<'t, 'a>(tokens: &'t [Token<'a>], is_separator: impl Fn(&Token) -> bool) -> Vec<&'t [Token<'a>]> {
    let mut depth = 0;
    let parts = tokens.split(|token| {
        depth += token.nesting();
        depth <= 0 && is_separator(token)
    });
    parts.collect()
}

/// Whether a word is in a list of words with spaces between them.
pub fn is_listed(word: &str, list: &str) -> bool {
    list.as_bytes().split(|&byte| byte == b' ').any(|listed| listed == word.as_bytes())
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn end_of(text: &str, is_part: impl Fn(char) -> bool) -> usize {
    text.find(|c| !is_part(c)).unwrap_or(text.len())
}

/// The length of the comment at the start of a text.
fn comment_len(text: &str, language: Language) -> Option<usize> {
    let (line_mark, has_blocks) = match language {
        Language::Sage | Language::Python => ("#", false),
        Language::Gp => ("\\\\", true),
        Language::Magma => ("//", true),
        Language::Print => return None,
    };
    if text.starts_with(line_mark) {
        return Some(end_of(text, |c| c != '\n'));
    }
    let rest = text.strip_prefix("/*").filter(|_| has_blocks)?;
    Some(rest.find("*/").map_or(text.len(), |end| end + 4))
}

/// The string at the start of a text, and its length with the quotes. One that is not closed is none.
fn string(text: &str, language: Language) -> Option<(&str, usize)> {
    let quotes: &[&str] = match language {
        Language::Sage | Language::Python => &["\"\"\"", "'''", "\"", "'"],
        Language::Gp | Language::Magma => &["\""],
        Language::Print => &[],
    };
    let quote = quotes.iter().find(|quote| text.starts_with(**quote))?;
    let (body, mut is_escaped) = (&text[quote.len()..], false);
    for (at, c) in body.char_indices() {
        if !is_escaped && body[at..].starts_with(quote) {
            return Some((&body[..at], at + 2 * quote.len()));
        }
        if c == '\n' && !is_escaped && quote.len() == 1 {
            break;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}

/// The length of the number at the start of a text. On paper a letter after it is a factor.
fn number_len(text: &str, language: Language) -> usize {
    let is_hex = text.get(..2).is_some_and(|mark| mark.eq_ignore_ascii_case("0x"));
    let whole = match language {
        Language::Print if is_hex => 2 + end_of(&text[2..], |c| c.is_ascii_hexdigit() || c == '_'),
        Language::Print => end_of(text, |c| c.is_ascii_digit() || c == '_'),
        _ => end_of(text, is_word_part),
    };
    // `5.sqrt()` is a method, and `1..5` a range.
    match text[whole..].strip_prefix('.').filter(|rest| !rest.starts_with(|c: char| c.is_alphabetic() || c == '.')) {
        Some(fraction) => whole + 1 + end_of(fraction, is_word_part),
        None => whole,
    }
}

/// Whether the tokens end among the generators of Sage's `K.<a, b>`.
fn is_among_generators(tokens: &[Token]) -> bool {
    let mut before = tokens.iter().rev().skip_while(|token| token.kind == Kind::Name || token.is(","));
    before.next().is_some_and(|token| token.is("<")) && before.next().is_some_and(|token| token.is("."))
}

/// The symbol at the start of a text, and its length. Word processors put look-alikes for the operators.
fn symbol<'a>(text: &'a str, first: char, language: Language, before: &[Token]) -> (&'a str, usize) {
    let own = GP_SYMBOLS.iter().filter(|_| language == Language::Gp);
    match (first, SYMBOLS.iter().chain(own).find(|symbol| text.starts_with(**symbol))) {
        ('\u{2212}' | '\u{2010}'..='\u{2014}', _) => ("-", first.len_utf8()),
        ('×' | '·' | '⋅', _) => ("*", first.len_utf8()),
        ('>', _) if is_among_generators(before) => (">", 1),
        (_, Some(symbol)) => (symbol, symbol.len()),
        (_, None) => (&text[..first.len_utf8()], first.len_utf8()),
    }
}

/// Adds a formatted string as the call `format(…)` of the expressions in its braces, so that none of them is hidden.
/// There is no result if a brace is not closed.
fn push_formatted<'a>(mut body: &'a str, language: Language, tokens: &mut Vec<Token<'a>>) -> Option<()> {
    tokens.extend([Token { kind: Kind::Name, text: "format" }, Token::symbol("(")]);
    while let Some((_, rest)) = body.split_once('{') {
        body = rest.strip_prefix('{').unwrap_or(rest);
        if body.len() < rest.len() {
            continue;
        }
        let mut depth = 0;
        while depth > 0 || !body.trim_start().starts_with(['}', ':', '!']) || body.trim_start().starts_with("!=") {
            let (start, rest) = (tokens.len(), body.trim_start());
            body = &rest[push_token(rest, language, tokens)?..];
            depth += tokens[start..].iter().map(Token::nesting).sum::<i32>();
        }
        tokens.pop_if(|last| last.is("="));
        tokens.push(Token::symbol(","));
    }
    tokens.push(Token::symbol(")"));
    Some(())
}

/// Adds the token at the start of a text, and gives its length.
fn push_token<'a>(text: &'a str, language: Language, tokens: &mut Vec<Token<'a>>) -> Option<usize> {
    let first = text.chars().next()?;
    let mark = end_of(text, |c| language.is_pythonic() && "bfruBFRU".contains(c)).min(2);
    if let Some((body, len)) = string(&text[mark..], language) {
        let is_formatted = text[..mark].contains(['f', 'F']);
        // Strings that stand side by side are joined.
        if tokens.last().is_some_and(|last| last.is(")") || is_formatted && last.kind == Kind::Text) {
            tokens.push(Token::symbol("+"));
        }
        if is_formatted {
            push_formatted(body, language, tokens)?;
        } else {
            tokens.push(Token { kind: Kind::Text, text: body });
        }
        return Some(mark + len);
    }
    let word = |kind, len: usize| (Token { kind, text: &text[..len] }, len);
    let (token, len) = if first.is_ascii_digit() {
        word(Kind::Number, number_len(text, language))
    } else if is_word_part(first) {
        word(Kind::Name, end_of(text, is_word_part))
    } else {
        let (symbol, len) = symbol(text, first, language, tokens);
        (Token::symbol(symbol), len)
    };
    tokens.push(token);
    Some(len)
}

/// Whether a statement goes on after a line end that stands outside all brackets.
fn goes_on(last: &Token, rest: &str, language: Language) -> bool {
    match language {
        Language::Sage | Language::Python => false,
        Language::Gp => last.is("="),
        Language::Magma => !rest.trim_start_matches(|c| is_word_part(c) || c == ' ').starts_with(":="),
        Language::Print => true,
    }
}

pub fn code_lines(text: &str, language: Language) -> Result<Vec<CodeLine<'_>>> {
    let (mut lines, mut rest) = (Vec::<CodeLine>::new(), text);
    let (mut number, mut indent, mut depth, mut count, mut is_open) = (1, 0, 0, 0, false);
    while let Some(first) = rest.chars().next() {
        let len = if let Some(len) = comment_len(rest, language) {
            len
        } else if rest.starts_with("\\\n") {
            2
        } else if first == '\n' {
            let last = lines.last().and_then(|line| line.tokens.last());
            is_open = is_open && (depth > 0 || last.is_some_and(|last| goes_on(last, &rest[1..], language)));
            indent = end_of(&rest[1..], |c| c == ' ' || c == '\t');
            1
        } else if first.is_whitespace() {
            first.len_utf8()
        } else {
            if !is_open {
                lines.push(CodeLine { number, indent, tokens: Vec::new() });
                depth = 0;
            }
            let last = lines.len() - 1;
            let (start, tokens) = (lines[last].tokens.len(), &mut lines[last].tokens);
            let Some(len) = push_token(rest, language, tokens) else {
                refuse!("line {number}: a formatted string ends inside its braces");
            };
            depth += tokens[start..].iter().map(Token::nesting).sum::<i32>();
            count += tokens.len() - start;
            // GP's braces only hold lines together.
            tokens.pop_if(|token| language == Language::Gp && token.is_any(&["{", "}"]));
            is_open = language != Language::Magma || depth > 0 || first != ';';
            if count > MAX_TOKENS {
                refuse!("the text is too long; the limit is {MAX_TOKENS} words and symbols");
            }
            len
        };
        number += rest[..len].matches('\n').count();
        rest = &rest[len..];
    }
    lines.retain(|line| !line.tokens.is_empty());
    Ok(lines)
}
