//! Going through the statements of a script: assignments, imports and expressions are followed, and blocks are not.

use super::state::Script;
use super::value::Value;
use crate::error::{Result, refuse};
use crate::format::syntax::{CodeLine, Kind, Language, Token, parse, split_outside};

const PYTHON_BLOCKS: [&str; 11] =
    ["for", "while", "if", "elif", "else", "try", "except", "finally", "with", "def", "class"];
const MAGMA_BLOCKS: [&str; 8] = ["for", "while", "if", "case", "try", "repeat", "function", "procedure"];
/// The libraries whose functions are known by name, each with those that differ from Sage's of the same name.
const LIBRARIES: [(&str, &[&str]); 8] = [
    ("sage", &[]),
    ("passagemath_schemes", &[]),
    ("math", &["pow"]),
    ("sympy", &["Mod", "GF", "FiniteField", "Integer", "ZZ", "QQ", "floor", "var"]),
    ("gmpy2", &["mod", "floor", "ceil"]),
    ("Crypto", &[]),
    ("hashlib", &[]),
    ("random", &[]),
];

/// Whether some tokens are these words and symbols, or strings with those texts.
fn spells(tokens: &[Token], texts: &str) -> bool {
    tokens.iter().map(|token| token.text).eq(texts.split(' '))
}

/// The lines of the block that starts a list of them, if one does.
fn block_len(lines: &[CodeLine], language: Language) -> Option<usize> {
    let first = &lines[0];
    if language == Language::Magma {
        let mut depth = 0;
        for (index, line) in lines.iter().enumerate() {
            let count = |words: &[&str]| line.tokens.iter().filter(|token| token.is_any(words)).count() as i64;
            // `end for` has the word of the block again.
            depth += count(&MAGMA_BLOCKS) - 2 * count(&["end"]) - count(&["until"]);
            if depth <= 0 {
                return (index > 0 || count(&MAGMA_BLOCKS) > 0).then_some(index + 1);
            }
        }
        return Some(lines.len());
    }
    let is_header = first.tokens[0].is_any(&PYTHON_BLOCKS) || first.tokens[first.tokens.len() - 1].is(":");
    (language.is_pythonic() && is_header && !spells(&first.tokens, "if __name__ == __main__ :"))
        .then(|| 1 + lines[1..].iter().take_while(|line| line.indent > first.indent).count())
}

/// Whether a statement of GP defines a function, whose body then runs to the end of the line.
fn opens_body(statement: &[Token]) -> bool {
    let is_head = |target: &&[Token]| target.iter().any(|token| token.is_any(&["(", "."]));
    let parts = split_outside(statement, |token| token.is("="));
    parts[..parts.len() - 1].iter().any(is_head) || split_outside(statement, |token| token.is("->")).len() > 1
}

/// The first parameters of the function that some tokens define, which hide the variables of the same names.
fn parameters<'t>(tokens: &[Token<'t>], language: Language) -> Vec<&'t str> {
    let rest = match tokens {
        [word, _, rest @ ..] if word.is_any(&["def", "function", "procedure"]) => rest,
        [_, _, word, rest @ ..] if word.is_any(&["lambda", "function", "procedure"]) => rest,
        [_, rest @ ..] if language == Language::Gp && opens_body(tokens) => &rest[usize::from(rest[0].is("="))..],
        _ => &[],
    };
    let list = rest.iter().take(64).take_while(|token| token.kind == Kind::Name || token.is_any(&["(", ","]));
    list.map(|token| token.text).collect()
}

impl<'t> Script<'t> {
    /// Gives a value to a name, to a ring and its generator, or to the names of a list. Tells whether it is one of those.
    fn bind(&mut self, target: &'t [Token], value: &Value) -> Result<bool> {
        match target {
            [name] if name.kind == Kind::Name => return self.assign(name.text, value.clone()).map(|()| true),
            [name, colon, _] if colon.is(":") => return self.bind(std::slice::from_ref(name), value),
            [name, _, open, letter, close] | [name, open, letter, close] if open.is("<") && close.is(">") => {
                let value = match value {
                    Value::Polynomials(ring, _) => Value::Polynomials(ring.clone(), letter.text.into()),
                    value => value.clone(),
                };
                self.assign(letter.text, self.generator_of(&value)?)?;
                return self.assign(name.text, value).map(|()| true);
            }
            _ => {}
        }
        let inside = match target {
            [open, inside @ .., close] if open.nesting() > 0 && close.nesting() < 0 => inside,
            _ => target,
        };
        let mut targets = split_outside(inside, |token| token.is(","));
        targets.pop_if(|last| last.is_empty());
        let are_names = targets.iter().all(|target| matches!(target, [name] if name.kind == Kind::Name));
        let items = match value {
            Value::List(items) if items.len() == targets.len() => items.to_vec(),
            Value::Points(curve) => vec![Value::Point(curve.clone(), Vec::new()); targets.len()],
            Value::Unknown(_) => vec![value.clone(); targets.len()],
            _ => return Ok(false),
        };
        for (target, item) in targets.into_iter().zip(items).filter(|_| are_names) {
            self.assign(target[0].text, item)?;
        }
        Ok(are_names)
    }

    /// `import a, b` or `from a import b, c`. What a library gives is known by its name; anything else is not.
    fn import(&mut self, tokens: &'t [Token]) -> Result<()> {
        let library = |name: &Token| LIBRARIES.iter().find(|(known, _)| name.is(known)).map(|(_, other)| *other);
        let list = tokens.rsplit(|token| token.is("import")).next().unwrap_or_default();
        let source = tokens.get(1).filter(|_| tokens[0].is("from"));
        let unknown = self.unknown("what is imported is not known");
        for item in list.split(|token| token.is_any(&[",", "(", ")"])) {
            match (source.map(library), item) {
                (_, []) => {}
                (Some(Some(other)), [star]) if star.is("*") => {
                    for name in self.variables.keys().chain(other).copied().collect::<Vec<_>>() {
                        self.assign(name, unknown.clone())?;
                    }
                }
                (_, [star]) if star.is("*") => refuse!("this import may bind any name, and is not followed"),
                (Some(Some(other)), [name]) if !other.contains(&name.text) => drop(self.variables.remove(name.text)),
                (_, [.., word, name]) if word.is("as") => self.assign(name.text, unknown.clone())?,
                (None, [name, ..]) => self.assign(name.text, library(name).map_or(unknown.clone(), Value::Library))?,
                (_, [name, ..]) => self.assign(name.text, unknown.clone())?,
            }
        }
        Ok(())
    }

    /// Evaluates an assignment or an expression. Tells whether it has a form that is followed.
    fn follow(&mut self, tokens: &'t [Token]) -> Result<bool> {
        let parts = split_outside(tokens, |token| token.assigns());
        let (expression, targets) = (parts[parts.len() - 1], &parts[..parts.len() - 1]);
        let Ok(tree) = parse(expression, self.language) else { return Ok(false) };
        let head = &tokens[..tokens.len() - expression.len()];
        let operators: Vec<&Token> = head.iter().filter(|token| token.assigns()).collect();
        let mut value = self.value(&tree)?;
        match (targets, &operators[..]) {
            ([], _) => self.shown.push(value.clone()),
            _ if operators.iter().all(|operator| operator.is_any(&["=", ":="])) => {}
            ([[name]], [operator]) => {
                let operator = operator.text.trim_end_matches([':', '=']);
                value = self.name(name.text).and_then(|old| self.operate(operator, old, value, tokens))?;
            }
            _ => return Ok(false),
        }
        let is_shared = self.language.is_pythonic() && matches!(value, Value::List(_) | Value::Record(_));
        self.mentions.add_assignment(head, expression, is_shared);
        targets.iter().try_fold(true, |is_followed, target| Ok(self.bind(target, &value)? && is_followed))
    }

    /// An assertion that holds has evaluated all its conditions, and prints nothing.
    fn assertion(&mut self, tokens: &'t [Token]) -> Result<bool> {
        let (condition, before) = (split_outside(tokens, |token| token.is(","))[0], self.asked_at_points.len());
        if parse(condition, self.language).is_err() || condition.iter().any(|token| token.is("or")) {
            return Ok(false);
        }
        for part in split_outside(condition, |token| token.is("and")) {
            self.value(&parse(part, self.language)?)?;
        }
        self.asked_at_points.truncate(before);
        Ok(true)
    }

    fn statement(&mut self, tokens: &'t [Token]) -> Result<()> {
        let is_followed = match tokens {
            [] => true,
            // GP's `\p` sets the precision.
            [mark, word, ..] if mark.is("\\") && word.is("p") => true,
            [word, ..] if self.language.is_pythonic() && word.is_any(&["import", "from"]) => {
                self.import(tokens).map(|()| true)?
            }
            [word, rest @ ..] if word.is("assert") => self.assertion(rest)?,
            [mark, word, rest @ ..] if mark.is("%") && word.is("time") => self.follow(rest)?,
            [word, next, ..] if word.is_any(&["print", "printf", "time"]) && next.nesting() == 0 && !next.assigns() => {
                self.follow(&tokens[1..])?
            }
            _ => self.follow(tokens)?,
        };
        if is_followed {
            return Ok(());
        }
        self.mentions.pass_over(tokens, self.line, &parameters(tokens, self.language), self.language)
    }

    /// Tells whether the script goes on.
    fn follow_line(&mut self, tokens: &'t [Token]) -> Result<bool> {
        let mut start = 0;
        for statement in split_outside(tokens, |token| token.is(";")) {
            let ends = ["quit", "exit", "quit ( )", "exit ( )", "sys . exit ( )", "\\ q"];
            if ends.iter().any(|end| spells(statement, end)) {
                return Ok(false);
            }
            if self.language == Language::Gp && opens_body(statement) {
                let parameters = parameters(statement, self.language);
                return self.mentions.pass_over(&tokens[start..], self.line, &parameters, self.language).map(|()| true);
            }
            self.statement(statement)?;
            start += statement.len() + 1;
        }
        Ok(true)
    }

    /// Of a block, only the condition of Python's `if` is sure to be evaluated.
    fn pass_over_block(&mut self, lines: &'t [CodeLine]) -> Result<()> {
        let mut header = &lines[0].tokens[..];
        let (parameters, head) = (parameters(header, self.language), split_outside(header, |token| token.is(":"))[0]);
        if self.language.is_pythonic()
            && header[0].is("if")
            && let Ok(condition) = parse(&head[1..], self.language)
        {
            header = self.value(&condition).map(|_| &header[head.len()..])?;
        }
        let mut body = lines[1..].iter().map(|line| (&line.tokens[..], line.number));
        self.mentions.pass_over(header, self.line, &parameters, self.language)?;
        body.try_for_each(|(tokens, line)| self.mentions.pass_over(tokens, line, &parameters, self.language))
    }
}

/// Whether a line after an assignment is nothing but digits, as the rest of a number that was wrapped would be.
fn is_loose_part(before: &CodeLine, line: &CodeLine, script: &Script) -> bool {
    let is_digits = |token: &Token| token.kind != Kind::Text && token.text.bytes().all(|byte| byte.is_ascii_hexdigit());
    let ends_in_number = before.tokens.last().is_some_and(|last| last.kind == Kind::Number);
    let is_part = line.tokens.iter().all(|token| is_digits(token) && script.variable(token.text).is_none());
    is_part && ends_in_number && before.tokens.iter().any(Token::assigns)
}

/// The state of a script at its end.
pub fn run<'t>(lines: &'t [CodeLine], language: Language) -> Result<Script<'t>> {
    let (mut script, mut at) = (Script::new(language), 0);
    while let Some(line) = lines.get(at) {
        script.line = line.number;
        if at > 0 && is_loose_part(&lines[at - 1], line, &script) {
            refuse!("line {} looks like part of a number, but does not continue the line before it", line.number);
        }
        let len = block_len(&lines[at..], language);
        let goes_on = match len {
            Some(len) => script.pass_over_block(&lines[at..at + len]).map(|()| true),
            None => script.follow_line(&line.tokens),
        };
        if !goes_on.map_err(|error| script.located(error))? {
            break;
        }
        at += len.unwrap_or(1);
    }
    Ok(script)
}
