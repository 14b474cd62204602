//! Curves in scripts for Sage, Python, GP and Magma.
//!
//! The statements are evaluated in order. A call is followed only if its name, its receiver and all its arguments are
//! known. Any other code, loops and functions too, is passed over only if it mentions no curve, no field, and no name
//! that one rests on.

mod curves;
mod expressions;
mod fields;
mod language;
mod mentions;
mod numbers;
mod state;
mod statements;
mod subject;
mod value;

pub use language::{has_constructor, language};

use super::draft::Draft;
use super::hints::Hints;
use crate::error::Result;
use crate::format::syntax::{CodeLine, Kind, Language, code_lines};

const PROMPTS: [&str; 7] = ["sage:", "....:", ">>>", "...", "gp >", "? ", "> "];
/// How Sage and Magma begin to print a curve or a field.
const ANSWERS: [&str; 3] = ["Elliptic Curve defined by", "Finite Field ", "Finite field "];

/// Whether a line of a session is what the system answered. GP numbers its answers.
fn is_answer(line: &str) -> bool {
    let number = line.strip_prefix('%').and_then(|rest| rest.split_once(" = "));
    number.is_some_and(|(number, _)| number.parse::<u32>().is_ok())
        || ANSWERS.iter().any(|start| line.starts_with(start))
}

/// The text without the prompts and answers of a session, and with the parts of a number joined across a backslash.
fn without_prompts(text: &str) -> String {
    let (mut code, mut joined, mut is_session) = (String::new(), 0, false);
    for line in text.lines().map(|line| if is_answer(line.trim_start()) { "" } else { line }) {
        let prompt = PROMPTS.iter().find_map(|prompt| line.trim_start().strip_prefix(prompt));
        // Any other answer that looks like an assignment is marked as code that is not followed.
        code += if is_session && prompt.is_none() && joined == 0 && line.contains('=') && !line.starts_with(' ') {
            "@"
        } else {
            ""
        };
        is_session |= prompt.is_some() && !line.starts_with(' ');
        let line = prompt.map_or(line, |rest| rest.strip_prefix(' ').unwrap_or(rest)).trim_end();
        let line = if joined > 0 { line.trim_start() } else { line };
        let is_commented = ["#", "\\\\", "//"].iter().any(|mark| line.contains(mark));
        let is_long_number = |head: &&str| head.bytes().rev().take_while(u8::is_ascii_hexdigit).count() >= 8;
        match line.strip_suffix('\\').filter(|head| !is_commented && is_long_number(head)) {
            Some(head) => {
                code += head;
                joined += 1;
            }
            // The lines after it keep their numbers.
            None => code.extend([line, &"\n".repeat(1 + std::mem::take(&mut joined))]),
        }
    }
    code
}

/// The hints of a script's comments and strings, and of its words.
fn hints(code: &str, lines: &[CodeLine]) -> Hints {
    let mut titles: Vec<&str> = code.lines().collect();
    for line in lines.iter().filter(|line| line.tokens.iter().all(|token| token.kind != Kind::Text)) {
        let text = &mut titles[line.number - 1];
        *text = text.find(['#', '\\', '/']).map_or("", |comment| &text[comment..]);
    }
    let mut hints = Hints::of_titles(&titles.join("\n"));
    hints.merge(&Hints::of_words(code));
    hints
}

pub fn read(text: &str, language: Language) -> Result<Vec<Draft>> {
    let code = without_prompts(text);
    let lines = code_lines(&code, language)?;
    subject::drafts(statements::run(&lines, language)?, hints(&code, &lines))
}
