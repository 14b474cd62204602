//! The values of one curve's statements.

use std::collections::HashMap;

use rug::Integer;

use super::statement::Statement;
use crate::error::{Error, Result, refuse};
use crate::field::FiniteField;
use crate::format::algebra::{MAX_INTEGER_BITS, Quantity, Ring};
use crate::format::element::{NO_MODULUS, check_unambiguous, meaning_in, uses_name};
use crate::format::equation;
use crate::format::expression::{evaluate, parse_integer};
use crate::format::input::draft::{Draft, Reading};
use crate::format::input::hints::Hints;
use crate::format::input::key::Key;
use crate::format::input::numeral::{Numeral, Radix};
use crate::format::quoted;
use crate::format::syntax::{Kind, Token};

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
        _ => [" mod p", " % p", " is prime"].iter().fold(value, |value, end| value.trim_end_matches(end)),
    }
}

pub struct Record<'s> {
    pub statements: Vec<&'s Statement>,
    pub radix: Radix,
    hints: &'s Hints,
    /// The ring of the coefficients, once that is known.
    pub ring: Ring,
    /// The field, if it has a modulus.
    pub field: Option<FiniteField>,
    /// Whether it is a binary field with none, so that a bit string cannot be read.
    pub lacks_basis: bool,
    /// The value of each statement so far, by its place.
    known: HashMap<usize, Quantity>,
    /// The keys of the labels that an expression has named.
    used: Vec<Key>,
}

impl<'s> Record<'s> {
    pub fn new(statements: Vec<&'s Statement>, reading: Reading, hints: &'s Hints) -> Self {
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
        Self {
            statements,
            radix,
            hints,
            ring: Ring::Rationals,
            field: None,
            lacks_basis: false,
            known: HashMap::new(),
            used: Vec::new(),
        }
    }

    pub fn places(&self, test: impl Fn(&Statement) -> bool) -> Vec<usize> {
        (0..self.statements.len()).filter(|&place| test(self.statements[place])).collect()
    }

    /// The statements that give a name: those with that very label, or else with its key or in another case.
    pub fn places_of(&self, name: &str) -> Vec<usize> {
        let key = Key::from_label(name).filter(|key| key.is_defining());
        let choices = [
            self.places(|statement| statement.label() == Some(name)),
            self.places(|statement| key.is_some() && statement.key() == key),
            self.places(|statement| statement.label().is_some_and(|label| label.eq_ignore_ascii_case(name))),
        ];
        choices.into_iter().find(|places| !places.is_empty()).unwrap_or_default()
    }

    /// The one value that some statements give.
    pub fn agreed(&mut self, name: &str, places: &[usize], depth: usize) -> Result<Option<Quantity>> {
        let mut agreed = None;
        for &place in places {
            let (value, statement) = (self.value_at(place, depth)?, self.statements[place]);
            if agreed.as_ref().is_some_and(|first| !self.are_same(first, &value, statement.key())) {
                refuse!("line {}: there are two values for {name}", statement.line);
            }
            agreed.get_or_insert(value);
        }
        Ok(agreed)
    }

    /// Elements are the same if they are in the field.
    fn are_same(&self, first: &Quantity, second: &Quantity, key: Option<Key>) -> bool {
        let element =
            |value: &Quantity| value.clone().into_ring(&self.ring).ok().filter(|_| key.is_none_or(Key::is_element));
        first == second || element(first).is_some_and(|first| Some(first) == element(second))
    }

    fn value_at(&mut self, place: usize, depth: usize) -> Result<Quantity> {
        let statement = self.statements[place];
        let name = statement.key().map_or(statement.label().unwrap_or_default(), |key| key.label());
        if let Some(known) = self.known.get(&place) {
            return Ok(known.clone());
        }
        if depth > MAX_NAME_DEPTH {
            refuse!("{name} is defined through itself, or through too many other names");
        }
        check_whole(statement)?;
        let value = self.chain(name, statement.key(), statement.text(), depth)?;
        if statement.key().is_some_and(Key::is_coefficient)
            && statement.text().contains('\n')
            && value.rational().zip(self.ring.characteristic()).is_some_and(|(value, p)| value > *p)
            && self.field.is_none()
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
    pub fn chain(&mut self, name: &str, key: Option<Key>, text: &str, depth: usize) -> Result<Quantity> {
        if text.len() > MAX_VALUE_BYTES {
            refuse!("{name} is too large; the limit is {MAX_INTEGER_BITS} bits, written in at most 1 MiB");
        }
        let mut outcome = Err(Error::Input(format!("the value of {name} is missing")));
        let mut is_first = true;
        for part in text.split('=').map(without_remark).filter(|part| !part.is_empty()).take(8) {
            match (&outcome, self.number(name, key, part, depth)) {
                (Ok(first), Ok(value)) if !self.are_same(first, &value, key) => {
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
    fn number(&mut self, name: &str, key: Option<Key>, text: &str, depth: usize) -> Result<Quantity> {
        let field = self.field.clone().filter(|_| key.is_none_or(Key::is_element));
        // A short word is a name even if it is spelt like hex.
        let word = text.trim_start_matches('-');
        let is_name = word.starts_with(char::is_alphabetic)
            && (word.len() == 1 && !self.radix.is_forced || !self.places_of(word).is_empty());
        let is_formula = is_name || field.as_ref().is_some_and(|field| uses_name(text, field.letter()));
        let settled = if is_formula { text.to_owned() } else { self.radix.settle(name, Numeral::parse(text))? };
        if let Some((before, after)) = settled.split_once(" // ")
            && before.trim_end().ends_with(|c: char| c.is_ascii_digit())
        {
            refuse!("{name} = {}: // {} may be a division or a comment", quoted(text), after.trim());
        }
        let p = self.ring.characteristic().cloned();
        evaluate(&settled.replace('\n', ""), name, p.as_ref(), &mut |token| match field
            .as_ref()
            .map(|field| meaning_in(field, token))
            .transpose()?
            .flatten()
        {
            None => self.labelled(token, depth + 1),
            meaning => Ok(meaning),
        })
    }

    /// The value of the label that a token names, if there is one.
    fn labelled(&mut self, token: Token, depth: usize) -> Result<Option<Quantity>> {
        let places = if token.kind == Kind::Name { self.places_of(token.text) } else { Vec::new() };
        self.used.extend(places.iter().filter_map(|&place| self.statements[place].key()));
        self.agreed(token.text, &places, depth)
    }

    pub fn value_of(&mut self, key: Key) -> Result<Option<Quantity>> {
        self.agreed(key.label(), &self.places(|statement| statement.key() == Some(key)), 0)
    }

    fn read_equation(&mut self, statement: &Statement) -> Result<equation::Coefficients> {
        check_whole(statement)?;
        let (field, ring, lacks_basis) = (self.field.clone(), self.ring.clone(), self.lacks_basis);
        let check = |integer: Option<Integer>| match (integer, &field) {
            (Some(n), Some(field)) => check_unambiguous(&n, field),
            (Some(n), None) if lacks_basis && n > 1 => refuse!("{NO_MODULUS}"),
            _ => Ok(()),
        };
        let words = equation::words(statement.text(), |number| {
            let settled = self.radix.settle("a coefficient", Numeral::parse(number))?;
            let is_bit_string = settled.starts_with("0x") && field.as_ref().is_some_and(|field| *field.p() == 2);
            check(parse_integer(&settled, "a coefficient", None).ok().filter(|_| !is_bit_string)).map(|()| settled)
        });
        let mut meanings = |token: Token| match (self.labelled(token, 0)?, &field) {
            (Some(value), _) => check(value.integer()).map(|()| Some(value)),
            (None, _) if token.is("p") => Ok(ring.characteristic().map(Quantity::from)),
            (None, Some(field)) => meaning_in(field, token),
            (None, None) => Ok(None),
        };
        let read = words.and_then(|words| equation::read(statement.text(), &words, &ring, &mut meanings));
        read.map_err(|error| Error::Input(format!("line {}: {error}", statement.line)))
    }

    /// A value as a draft holds it. The parentheses settle its radix.
    fn text(&self, value: &Quantity) -> String {
        match (value.number(), &self.field) {
            (Some(number), Some(field)) => format!("({})", field.element_text(&number)),
            (Some(number), None) => format!("({number})"),
            (None, _) => format!("({})", value.rational().unwrap_or_default()),
        }
    }

    /// `is_binary` says that the text names characteristic 2, and so may leave p out.
    pub fn draft(mut self, is_binary: bool) -> Result<Draft> {
        let mut draft = Draft::default();
        (draft.hints, draft.is_interpreted) = (self.hints.clone(), true);
        self.read_field(is_binary, &mut draft)?;
        let equations = self.places(Statement::is_equation);
        let mut from_equations = Vec::new();
        for &place in &equations {
            let (form, coefficients) = self.read_equation(self.statements[place])?;
            draft.set(Key::Form, form.name());
            from_equations.extend(coefficients.into_iter().filter_map(|(name, c)| Some((Key::from_label(name)?, c))));
        }
        let has = |key: Key| self.statements.iter().any(|statement| statement.key() == Some(key));
        // Elsewhere c may be the hash of a seed, and d a private key, so they are not even parsed.
        let has_c = has(Key::D) && !has(Key::B) && equations.is_empty();
        let keys = [Key::A, Key::B, Key::D].into_iter().chain((0..5).map(Key::Long)).chain(has_c.then_some(Key::C));
        for key in keys.filter(|&key| has(key)).collect::<Vec<_>>() {
            let is_stated = from_equations.iter().any(|(known, _)| *known == key);
            if equations.is_empty() || is_stated && !self.used.contains(&key) {
                let value = self.value_of(key).map_err(|error| match key {
                    Key::D => Error::Input("d cannot be read as a number".into()),
                    _ => error,
                })?;
                from_equations.extend(value.map(|value| (key, value)));
            }
        }
        for (key, value) in &from_equations {
            let first = from_equations.iter().find(|(known, _)| known == key).map_or(value, |(_, first)| first);
            if !self.are_same(first, value, Some(*key)) {
                refuse!("there are two values for {}", key.label());
            }
            draft.set(*key, &self.text(first));
        }
        if equations.is_empty() {
            for place in self.places(|statement| statement.label() == Some("ainvs")) {
                let list = without_remark(self.statements[place].text()).trim_matches(['[', ']', '(', ')']);
                let ainvs = list
                    .split(',')
                    .take(8)
                    .map(|item| self.number("ainvs", None, item.trim(), 0).map(|a| self.text(&a)));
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
                    Ok(value) => draft.set(key, &self.text(&value)),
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
