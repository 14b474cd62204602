//! The values of one curve's statements.

use std::collections::HashMap;

use rug::Rational;

use super::equation;
use super::statement::Statement;
use crate::curve::Form;
use crate::error::{Error, Result, refuse};
use crate::format::expression::{Fraction, MAX_INTEGER_BITS};
use crate::format::input::EXTENSION_FIELD;
use crate::format::input::code::{Evaluator, Kind, Language, Monomial, Terms, Token, Value, code_lines};
use crate::format::input::draft::{Draft, Hints, Key, Reading};
use crate::format::input::numeral::{Numeral, Radix};
use crate::format::quoted;

const MAX_VALUE_BYTES: usize = 1 << 20;
/// How deeply one name may be defined through others.
const MAX_NAME_DEPTH: usize = 8;

/// A value without the punctuation or the `(256 bits)` that prose puts after it.
pub fn without_remark(value: &str) -> &str {
    let value = value.trim().trim_end_matches([',', ';']);
    let value = value.strip_suffix('.').filter(|rest| !rest.ends_with('.')).unwrap_or(value);
    let ends = ["bits)", "bit)", "digits)", "decimal)", "prime)", "mod p)"];
    match value.rsplit_once(" (") {
        Some((value, remark)) if ends.iter().any(|end| remark.ends_with(end)) => value.trim_end(),
        _ => value.trim_end_matches(" mod p").trim_end_matches(" % p"),
    }
}

/// The order in `GF(p)` or `F_p`.
fn without_field(value: &str) -> &str {
    let marks = ["GF_", "GF", "FiniteField", "F_", "𝔽_", "𝔽", "Z_"];
    let inner = marks.iter().find_map(|mark| value.trim().strip_prefix(mark));
    inner.unwrap_or(if value.trim() == "Fp" { "p" } else { value })
}

pub struct Record<'s> {
    statements: Vec<&'s Statement>,
    radix: Radix,
    hints: Hints,
    evaluator: Evaluator,
    /// The value of each statement so far, by its place.
    known: HashMap<usize, Rational>,
    /// The keys of the labels that an expression has named.
    used: Vec<Key>,
}

impl<'s> Record<'s> {
    pub fn new(statements: Vec<&'s Statement>, reading: Reading, hints: Hints) -> Self {
        let numerals = || {
            let numbers = statements
                .iter()
                .filter_map(|statement| Some((statement.key().filter(|key| key.is_number())?, statement.text())));
            numbers.map(|(key, text)| {
                (key, Numeral::parse(without_remark(text.split('=').next().unwrap_or_default())), text)
            })
        };
        let shows_hex = numerals().any(|(_, numeral, text)| numeral.shows_bare_hex() && text.len() > 2);
        let is_p_bare = numerals().any(|(key, numeral, _)| key == Key::P && matches!(numeral, Numeral::Bare { .. }));
        let radix = Radix::new(reading.hex, shows_hex || hints.hex && is_p_bare);
        let evaluator = Evaluator::new(Language::Print);
        Self { statements, radix, hints, evaluator, known: HashMap::new(), used: Vec::new() }
    }

    fn places(&self, test: impl Fn(&Statement) -> bool) -> Vec<usize> {
        (0..self.statements.len()).filter(|&place| test(self.statements[place])).collect()
    }

    /// The statements that give a name: those with that very label, or else with its key or in another case.
    fn places_of(&self, name: &str) -> Vec<usize> {
        let key = Key::from_label(name).filter(|key| key.is_defining());
        let choices = [
            self.places(|statement| statement.label() == Some(name)),
            self.places(|statement| key.is_some() && statement.key() == key),
            self.places(|statement| statement.label().is_some_and(|label| label.eq_ignore_ascii_case(name))),
        ];
        choices.into_iter().find(|places| !places.is_empty()).unwrap_or_default()
    }

    /// The one value that some statements give.
    fn agreed(&mut self, name: &str, places: &[usize], depth: usize) -> Result<Option<Rational>> {
        let mut agreed = None;
        for &place in places {
            let value = self.value_at(place, depth)?;
            if agreed.as_ref().is_some_and(|first| !self.are_same(first, &value, name)) {
                refuse!("line {}: there are two values for {name}", self.statements[place].line);
            }
            agreed.get_or_insert(value);
        }
        Ok(agreed)
    }

    /// Coefficients are the same if they are modulo p.
    fn are_same(&self, first: &Rational, second: &Rational, name: &str) -> bool {
        let p = self.evaluator.variables.get("p").and_then(Value::integer).filter(|_| name != "p");
        let gap = Value::Number(Rational::from(first - second));
        first == second || p.and_then(|p| gap.residue(p)).is_some_and(|gap| gap.is_zero())
    }

    fn value_at(&mut self, place: usize, depth: usize) -> Result<Rational> {
        let statement = self.statements[place];
        let name = statement.key().map_or(statement.label().unwrap_or_default(), |key| key.label());
        if let Some(known) = self.known.get(&place) {
            return Ok(known.clone());
        }
        if depth > MAX_NAME_DEPTH {
            refuse!("{name} is defined through itself, or through too many other names");
        }
        check_whole(statement)?;
        let value = self.chain(name, statement.text(), depth)?;
        let p = self.evaluator.variables.get("p").and_then(Value::integer);
        if statement.key().is_some_and(Key::is_defining)
            && statement.text().contains('\n')
            && p.is_some_and(|p| value > *p)
        {
            refuse!(
                "line {}: {name} runs over several lines and exceeds p, so one of them may not belong to it",
                statement.line
            );
        }
        self.known.insert(place, value.clone());
        Ok(value)
    }

    /// Standards give a value as a formula and then as a number: `p = 2^255 - 19 = 578…`. A formula in letters
    /// that have no values is passed over.
    fn chain(&mut self, name: &str, text: &str, depth: usize) -> Result<Rational> {
        if text.len() > MAX_VALUE_BYTES {
            refuse!("{name} is too large; the limit is {MAX_INTEGER_BITS} bits, written in at most 1 MiB");
        }
        let mut outcome = Err(Error::Input(format!("the value of {name} is missing")));
        let mut is_first = true;
        for part in text.split('=').map(without_remark).filter(|part| !part.is_empty()).take(8) {
            let part = if name == "p" { without_field(part) } else { part };
            match (&outcome, self.number(name, part, depth)) {
                (Ok(first), Ok(value)) if !self.are_same(first, &value, name) => {
                    refuse!("there are two values for {name}")
                }
                (Err(_), Ok(value)) => outcome = Ok(value),
                (_, Err(error)) if is_first => outcome = Err(error),
                _ => {}
            }
            is_first = false;
        }
        outcome
    }

    /// A number in any layout, or an expression.
    fn number(&mut self, name: &str, text: &str, depth: usize) -> Result<Rational> {
        // A short word is a name even if it is spelt like hex.
        let word = text.trim_start_matches('-');
        let is_name = word.starts_with(char::is_alphabetic)
            && (word.len() == 1 && !self.radix.is_forced || !self.places_of(word).is_empty());
        let settled = if is_name { text.to_owned() } else { self.radix.settle(name, &Numeral::parse(text))? };
        if let Some((before, after)) = settled.split_once(" // ")
            && before.trim_end().ends_with(|c: char| c.is_ascii_digit())
        {
            refuse!("{name} = {}: // {} may be a division or a comment", quoted(text), after.trim());
        }
        let settled = settled.replace('\n', "");
        match self.evaluate(&settled, false, depth)? {
            Some(Value::Number(value)) => Ok(value),
            Some(Value::Unknown(unknown)) if unknown.cause.contains("is missing") || unknown.cause.contains("//") => {
                refuse!("{name} = {}: {}", quoted(text), unknown.cause.split_once(": ").map_or("", |(_, cause)| cause))
            }
            // The parser of plain expressions says best what is wrong.
            _ => Err(Fraction::parse(&settled, name, None)
                .err()
                .unwrap_or_else(|| Error::Input(format!("{name} = {}: malformed number", quoted(text))))),
        }
    }

    /// The value of an expression, with the labels that it names. In an equation, x and y are the unknowns.
    fn evaluate(&mut self, text: &str, is_equation: bool, depth: usize) -> Result<Option<Value>> {
        let text = text.replace(['{', '['], "(").replace(['}', ']'], ")").replace(['·', '×', '⋅'], "*");
        let lines = code_lines(&text, Language::Print)?;
        let (mut words, mut is_exponent) = (Vec::new(), false);
        for token in lines.iter().flat_map(|line| &line.tokens) {
            match token.kind {
                Kind::Name if is_equation => {
                    // `ax` and `dxy` are products.
                    let (stem, _) = token.text.split_at(token.text.trim_end_matches(['x', 'y']).len());
                    words.extend((!stem.is_empty()).then(|| (Kind::Name, stem.to_owned())));
                    words.extend(token.text[stem.len()..].chars().map(|c| (Kind::Name, c.to_string())));
                }
                Kind::Number if is_equation && !is_exponent => {
                    words.push((Kind::Number, self.radix.settle("a coefficient", &Numeral::parse(token.text))?));
                }
                kind => words.push((kind, token.text.to_owned())),
            }
            is_exponent = token.is("^");
        }
        let mut values = Vec::new();
        for (_, name) in words.iter().filter(|(kind, _)| *kind == Kind::Name) {
            let unknown = |x, y| Some(Value::Polynomial(Terms::from([(Monomial { x, y }, 1.into())])));
            let value = match &name[..] {
                "x" if is_equation => unknown(1, 0),
                "y" if is_equation => unknown(0, 1),
                _ if values.iter().any(|(known, _)| *known == name) || values.len() > 64 => None,
                _ => {
                    let places = self.places_of(name);
                    self.used.extend(places.iter().filter_map(|&place| self.statements[place].key()));
                    self.agreed(name, &places, depth + 1)?.map(Value::Number)
                }
            };
            values.extend(value.map(|value| (name, value)));
        }
        self.evaluator.variables.extend(values.into_iter().map(|(name, value)| (name.clone(), value)));
        let tokens: Vec<Token> = words.iter().map(|(kind, text)| Token { kind: *kind, text }).collect();
        Ok(self.evaluator.evaluate(&tokens))
    }

    fn value_of(&mut self, key: Key) -> Result<Option<Rational>> {
        self.agreed(key.label(), &self.places(|statement| statement.key() == Some(key)), 0)
    }

    /// The prime, from its label and from what follows each equation. Where neither gives it, it may be called q.
    fn modulus(&mut self) -> Result<Rational> {
        let mut moduli = Vec::from_iter(self.value_of(Key::P)?);
        for place in self.places(Statement::is_equation) {
            let Some(text) = equation::split(self.statements[place].text()).modulus else { continue };
            if ["finite field in", "rational field", "number field"]
                .iter()
                .any(|mark| text.to_lowercase().contains(mark))
            {
                refuse!("the curve is not over a prime field; an extension needs its modulus, as a polynomial");
            }
            moduli.push(self.chain("p", &text, 0)?);
        }
        if moduli.is_empty() {
            moduli.extend(self.agreed("p", &self.places(|statement| statement.key() == Some(Key::Q)), 0)?);
        }
        if moduli.iter().any(|modulus| *modulus > 1 && modulus.numer().is_perfect_power()) {
            refuse!("p is not prime but a power: {EXTENSION_FIELD}");
        }
        moduli.dedup();
        match moduli.pop() {
            None => refuse!("p is missing"),
            Some(_) if !moduli.is_empty() => refuse!("there are two values for p"),
            Some(p) => Ok(p),
        }
    }

    fn read_equation(&mut self, statement: &Statement) -> Result<(Form, Vec<(Key, Rational)>)> {
        check_whole(statement)?;
        let parts = equation::split(statement.text());
        self.evaluator.line = statement.line;
        let value = self.evaluate(&format!("({}) - ({})", parts.left, parts.right), true, 0)?;
        if let Some(cause) = value.as_ref().and_then(Value::cause).filter(|cause| !cause.contains("not followed")) {
            refuse!("{cause}");
        }
        match value.and_then(|value| equation::coefficients(&value.terms()?)) {
            Some(found) => Ok(found),
            None => refuse!(
                "line {}: the equation {} is not in Weierstrass, Montgomery or Edwards form",
                statement.line,
                quoted(statement.text())
            ),
        }
    }

    pub fn draft(mut self) -> Result<Draft> {
        let (mut draft, p) = (Draft::default(), self.modulus()?);
        draft.set(Key::P, &format!("({p})"));
        self.evaluator.variables.insert("p".into(), Value::Number(p));
        let equations = self.places(Statement::is_equation);
        let mut from_equations = Vec::new();
        for &place in &equations {
            let (form, coefficients) = self.read_equation(self.statements[place])?;
            draft.set(Key::Form, form.name());
            from_equations.extend(coefficients);
        }
        let has = |key: Key| self.statements.iter().any(|statement| statement.key() == Some(key));
        // Elsewhere c may be the hash of a seed, and d a private key, so they are not even parsed.
        let has_c = has(Key::D) && !has(Key::B) && equations.is_empty();
        let keys = [Key::A, Key::B, Key::D, Key::Degree]
            .into_iter()
            .chain((0..5).map(Key::Long))
            .chain(has_c.then_some(Key::C));
        for key in keys.filter(|&key| has(key)).collect::<Vec<_>>() {
            let is_stated = from_equations.iter().any(|(known, _)| *known == key);
            if equations.is_empty() || key == Key::Degree || is_stated && !self.used.contains(&key) {
                let value = self.value_of(key).map_err(|error| match key {
                    Key::D => Error::Input("d cannot be read as a number".into()),
                    _ => error,
                })?;
                from_equations.extend(value.map(|value| (key, value)));
            }
        }
        for (key, value) in &from_equations {
            let first = from_equations.iter().find(|(known, _)| known == key).map_or(value, |(_, first)| first);
            if !self.are_same(first, value, key.label()) {
                refuse!("there are two values for {}", key.label());
            }
            draft.set(*key, &format!("({first})"));
        }
        if equations.is_empty() {
            draft.hints = self.hints;
            for place in self.places(|statement| statement.label() == Some("ainvs")) {
                let list = without_remark(self.statements[place].text()).trim_matches(['[', ']', '(', ')']);
                let ainvs =
                    list.split(',').take(8).map(|item| Ok(format!("({})", self.number("ainvs", item.trim(), 0)?)));
                draft.set_long(&ainvs.collect::<Result<Vec<_>>>()?);
            }
            for statement in &self.statements {
                statement.value_of(Key::Form).into_iter().for_each(|form| draft.set(Key::Form, form));
                draft.set_if_form(statement.label().unwrap_or_default(), statement.text());
            }
        }
        Ok(self.claims_on(draft))
    }

    /// Adds the name, and what is stated about the group.
    pub fn claims_on(mut self, mut draft: Draft) -> Draft {
        let has_label = |label: &str| self.statements.iter().any(|statement| statement.label() == Some(label));
        let has_plain_point = has_label("x") && has_label("y");
        for place in 0..self.statements.len() {
            let statement = self.statements[place];
            let plain =
                [("x", Key::Gx), ("y", Key::Gy)].into_iter().find(|(label, _)| statement.label() == Some(label));
            match statement.key().or(plain.filter(|_| has_plain_point).map(|(_, key)| key)) {
                Some(key @ (Key::Name | Key::Generator | Key::Seed)) => {
                    draft.set(key, statement.value_of(key).unwrap_or_default())
                }
                Some(key) if key.is_claim() && statement.text() != "unknown" => match self.value_at(place, 0) {
                    Ok(value) => draft.set(key, &format!("({value})")),
                    Err(error) => draft.unread.push(error.to_string()),
                },
                _ => {}
            }
        }
        draft
    }
}

pub fn check_whole(statement: &Statement) -> Result<()> {
    match statement.loose_part {
        Some(line) => refuse!("line {line} looks like part of a number, but does not continue the line before it"),
        None => Ok(()),
    }
}
