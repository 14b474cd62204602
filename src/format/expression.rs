//! Integers and fractions written as decimal or `0x` numbers, or as expressions in them. One [`Letter`] may stand
//! for a variable or for the generator of a field.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }    where "*" may be left out before the letter
//! signed  = { "+" | "-" } atom [ ("^" | "**") signed ]
//! atom    = number | "p" | letter | "(" sum ")"
//! ```

use std::convert::Infallible;

use rug::Integer;
use rug::ops::Pow;

use super::quoted;
use crate::error::{Error, Result, refuse};

/// The largest value, final or intermediate, in bits.
pub const MAX_INTEGER_BITS: u32 = 262_144;
/// The deepest nesting of parentheses and exponents.
pub const MAX_DEPTH: usize = 64;
/// The most bits that the values in one expression may have together, which bounds the time it takes.
const MAX_WORK: u64 = 1 << 26;

/// A rational number whose denominator is not zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Fraction {
    numerator: Integer,
    denominator: Integer,
}

impl From<Integer> for Fraction {
    fn from(numerator: Integer) -> Self {
        Self { numerator, denominator: 1.into() }
    }
}

impl Fraction {
    /// Evaluates an expression. `name` says what it is, for messages; `p` is the value of that letter, if any.
    pub fn parse(text: &str, name: &str, p: Option<&Integer>) -> Result<Self> {
        let Value::Number(value) = Parser { rest: text, p, letter: &NoLetter, work: 0 }.whole(name)?;
        Ok(value)
    }

    fn to_integer(&self) -> Option<Integer> {
        self.numerator.is_divisible(&self.denominator).then(|| self.numerator.clone() / &self.denominator)
    }

    pub fn into_rational(self) -> rug::Rational {
        (self.numerator, self.denominator).into()
    }

    /// The residue in [0, p).
    pub fn modulo(&self, p: &Integer, name: &str) -> Result<Integer> {
        let common = self.numerator.clone().gcd(&self.denominator);
        let Ok(inverse) = (self.denominator.clone() / &common).invert(p) else {
            refuse!("{name} has a denominator that is 0 mod p");
        };
        Ok((self.numerator.clone() / common * inverse).modulo(p))
    }
}

/// The value of a short decimal number, which needs no parser.
pub fn plain_integer(text: &str) -> Option<Integer> {
    text.parse::<i128>().ok().map(Integer::from)
}

/// Evaluates an expression whose value must be an integer.
pub fn parse_integer(text: &str, name: &str, p: Option<&Integer>) -> Result<Integer> {
    if let Some(value) = plain_integer(text) {
        return Ok(value);
    }
    Fraction::parse(text, name, p)?
        .to_integer()
        .ok_or_else(|| Error::Input(format!("{name} = {} is not an integer", quoted(text))))
}

pub fn too_large() -> String {
    format!("the value is too large; the limit is {MAX_INTEGER_BITS} bits")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Over,
}

/// An algebra over F_p, with a letter for its generator. The errors are causes.
pub trait Letter {
    type Value;

    fn name(&self) -> Option<&str>;
    fn letter(&self) -> Self::Value;
    fn constant(&self, residue: &Integer) -> Self::Value;
    /// The size of a value, which counts as work.
    fn bits(&self, value: &Self::Value) -> u64;
    fn operate(&self, operator: Operator, a: Self::Value, b: Self::Value) -> Result<Self::Value, String>;
    fn power(&self, base: Self::Value, exponent: &Integer) -> Result<Self::Value, String>;

    /// What a `0x` number stands for, if not for an integer.
    fn hex(&self, _: &Integer) -> Result<Option<Self::Value>, String> {
        Ok(None)
    }
}

/// For expressions in numbers alone.
struct NoLetter;

impl Letter for NoLetter {
    type Value = Infallible;

    fn name(&self) -> Option<&str> {
        None
    }

    fn letter(&self) -> Infallible {
        unreachable!("the letter has no name")
    }

    fn constant(&self, _: &Integer) -> Infallible {
        unreachable!("a number meets no letter")
    }

    fn bits(&self, value: &Infallible) -> u64 {
        match *value {}
    }

    fn operate(&self, _: Operator, a: Infallible, _: Infallible) -> Result<Infallible, String> {
        Ok(a)
    }

    fn power(&self, base: Infallible, _: &Integer) -> Result<Infallible, String> {
        Ok(base)
    }
}

/// Evaluates an expression in an algebra over F_p.
pub fn evaluate<L: Letter>(text: &str, name: &str, p: &Integer, letter: &L) -> Result<L::Value> {
    match (Parser { rest: text, p: Some(p), letter, work: 0 }).whole(name)? {
        Value::Number(value) => Ok(letter.constant(&value.modulo(p, name)?)),
        Value::Element(value) => Ok(value),
    }
}

/// Numbers stay exact until they meet the letter, so that they can be exponents.
enum Value<E> {
    Number(Fraction),
    Element(E),
}

struct Parser<'a, L> {
    rest: &'a str,
    p: Option<&'a Integer>,
    letter: &'a L,
    work: u64,
}

type Parsed<L> = Result<Value<<L as Letter>::Value>, String>;

impl<L: Letter> Parser<'_, L> {
    fn whole(mut self, name: &str) -> Result<Value<L::Value>> {
        let text = self.rest;
        let value =
            self.sum(0).and_then(|value| if self.peek().is_some() { Err(self.unexpected()) } else { Ok(value) });
        value.map_err(|cause| Error::Input(format!("{name} = {}: {cause}", quoted(text))))
    }

    /// The next character, with the look-alikes that word processors put for operators turned back.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next().map(|c| match c {
            '\u{2212}' | '\u{2010}'..='\u{2014}' => '-',
            '\u{d7}' | '\u{b7}' | '\u{22c5}' => '*',
            c => c,
        })
    }

    /// Takes the next character if it is one of those given.
    fn take(&mut self, choices: &str) -> Option<char> {
        let c = self.peek().filter(|&c| choices.contains(c))?;
        self.rest = &self.rest[self.rest.chars().next()?.len_utf8()..];
        Some(c)
    }

    fn unexpected(&mut self) -> String {
        match self.peek() {
            Some(_) => format!("malformed number: unexpected {}", quoted(self.rest)),
            None => "malformed number: a value is missing".into(),
        }
    }

    fn spend(&mut self, bits: u64) -> Result<(), String> {
        self.work = self.work.saturating_add(bits + 256);
        if self.work > MAX_WORK {
            return Err(format!("the expression is too long; its values may total {MAX_WORK} bits"));
        }
        Ok(())
    }

    fn checked(&mut self, numerator: Integer, denominator: Integer) -> Parsed<L> {
        let bits = numerator.significant_bits().max(denominator.significant_bits());
        match () {
            () if denominator.is_zero() => Err("division by zero".into()),
            () if bits > MAX_INTEGER_BITS => Err(too_large()),
            () => self.spend(bits.into()).map(|()| Value::Number(Fraction { numerator, denominator })),
        }
    }

    fn element(&mut self, value: Value<L::Value>) -> Result<L::Value, String> {
        let value = match (value, self.p) {
            (Value::Element(value), _) => value,
            (Value::Number(value), Some(p)) => {
                self.letter.constant(&value.modulo(p, "a term").map_err(|error| error.to_string())?)
            }
            (Value::Number(_), None) => unreachable!("a letter comes with p"),
        };
        self.spend(self.letter.bits(&value)).map(|()| value)
    }

    fn operate(&mut self, operator: Operator, a: Value<L::Value>, b: Value<L::Value>) -> Parsed<L> {
        let (a, b) = match (a, b) {
            (Value::Number(a), Value::Number(b)) => (a, b),
            (a, b) => return self.letter.operate(operator, self.element(a)?, self.element(b)?).map(Value::Element),
        };
        match operator {
            Operator::Times => self.checked(a.numerator * b.numerator, a.denominator * b.denominator),
            Operator::Over => self.checked(a.numerator * b.denominator, a.denominator * b.numerator),
            Operator::Plus | Operator::Minus => {
                let term = b.numerator * &a.denominator * if operator == Operator::Minus { -1 } else { 1 };
                self.checked(a.numerator * &b.denominator + term, a.denominator * b.denominator)
            }
        }
    }

    fn sum(&mut self, depth: usize) -> Parsed<L> {
        let mut a = self.product(depth)?;
        while let Some(sign) = self.take("+-") {
            let b = self.product(depth)?;
            a = self.operate(if sign == '-' { Operator::Minus } else { Operator::Plus }, a, b)?;
        }
        Ok(a)
    }

    fn product(&mut self, depth: usize) -> Parsed<L> {
        let mut a = self.signed(depth)?;
        let is_letter = |parser: &Self| parser.letter.name().is_some_and(|name| parser.rest.starts_with(name));
        while let Some(sign) = self.take("*/").or_else(|| is_letter(self).then_some('*')) {
            let b = self.signed(depth)?;
            a = self.operate(if sign == '*' { Operator::Times } else { Operator::Over }, a, b)?;
        }
        Ok(a)
    }

    fn signed(&mut self, depth: usize) -> Parsed<L> {
        if depth > MAX_DEPTH {
            return Err(format!("the expression is nested too deeply; the limit is {MAX_DEPTH} levels"));
        }
        let mut is_negative = false;
        while let Some(sign) = self.take("+-") {
            is_negative ^= sign == '-';
        }
        let mut value = self.atom(depth)?;
        let starred = self.rest.trim_start().strip_prefix("**");
        self.rest = starred.unwrap_or(self.rest);
        if starred.is_some() || self.take("^").is_some() {
            let exponent = match self.signed(depth + 1)? {
                Value::Number(exponent) => exponent.to_integer(),
                Value::Element(_) => None,
            };
            value = self.raise(value, &exponent.ok_or("an exponent is not an integer")?)?;
        }
        if is_negative { self.operate(Operator::Minus, Value::Number(Integer::ZERO.into()), value) } else { Ok(value) }
    }

    fn raise(&mut self, base: Value<L::Value>, exponent: &Integer) -> Parsed<L> {
        match base {
            Value::Number(base) => {
                let [up, down] = [base.numerator, base.denominator].map(|base| power(base, exponent));
                if exponent.is_negative() { self.checked(down?, up?) } else { self.checked(up?, down?) }
            }
            Value::Element(base) => {
                self.spend(self.letter.bits(&base) * u64::from(exponent.significant_bits() / 8))?;
                self.letter.power(base, exponent).map(Value::Element)
            }
        }
    }

    fn atom(&mut self, depth: usize) -> Parsed<L> {
        if self.take("(").is_some() {
            let value = self.sum(depth + 1)?;
            return self.take(")").map(|_| value).ok_or_else(|| match self.peek() {
                Some(_) => self.unexpected(),
                None => "malformed number: a parenthesis is not closed".into(),
            });
        }
        let end =
            self.rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '.').unwrap_or(self.rest.len());
        let (mut word, name) = (&self.rest[..end], self.letter.name());
        // In 3z the number ends before the letter.
        let is_decimal = |digits: &&str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        word = name.and_then(|name| word.strip_suffix(name)).filter(is_decimal).unwrap_or(word);
        let value = match (self.p, name) {
            _ if word.is_empty() => return Err(self.unexpected()),
            (_, Some(name)) if word == name => Value::Element(self.letter.letter()),
            (Some(p), _) if word.eq_ignore_ascii_case("p") => self.checked(p.clone(), 1.into())?,
            (_, Some(name)) if word.len() == 1 && word.starts_with(char::is_alphabetic) => {
                return Err(format!("{word} is not the letter of the modulus, which is {name}"));
            }
            _ => {
                let value = number(word)?;
                let element = if word.get(1..2).is_some_and(|mark| "xX".contains(mark)) {
                    self.letter.hex(&value)?
                } else {
                    None
                };
                element.map_or_else(|| self.checked(value, 1.into()), |element| Ok(Value::Element(element)))?
            }
        };
        self.rest = &self.rest[word.len()..];
        Ok(value)
    }
}

/// base^|exponent|, refused before it is computed if it is far too large.
pub fn power(base: Integer, exponent: &Integer) -> std::result::Result<Integer, String> {
    if base.significant_bits() <= 1 {
        return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - u32::from(exponent.is_odd()) }));
    }
    let fits = |&e: &u32| u64::from(base.significant_bits() - 1) * u64::from(e) <= u64::from(MAX_INTEGER_BITS);
    exponent.as_abs().to_u32().filter(fits).map(|e| base.clone().pow(e)).ok_or_else(too_large)
}

/// A decimal or `0x` number, whose digits may be grouped by single underscores.
pub fn number(word: &str) -> std::result::Result<Integer, String> {
    let (digits, radix) =
        word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")).map_or((word, 10), |digits| (digits, 16));
    if !digits.split('_').all(|group| !group.is_empty() && group.chars().all(|c| c.is_digit(radix))) {
        let hint = match () {
            () if word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.') => {
                "; a decimal point or exponent means that digits were rounded away, as spreadsheets do"
            }
            () if word.chars().all(|c| c.is_ascii_hexdigit()) => "; write hex with 0x in front",
            () if ["z", "i", "t", "u", "w", "x"].contains(&word) => "; a generator needs the modulus of its field",
            () => "",
        };
        return Err(format!("malformed number: {} is not an integer{hint}", quoted(word)));
    }
    if digits.trim_start_matches('0').len() > MAX_INTEGER_BITS as usize {
        return Err(too_large());
    }
    Integer::from_str_radix(digits, radix as i32).map_err(|error| format!("malformed number: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_follow_the_usual_precedence() {
        let cases = [
            ("2^255-19", "57896044618658097711785492504343953926634992332820282019728792003956564819949"),
            ("-2^2", "-4"),
            ("2**3**2", "512"),
            ("2*-3 + (4 - 1)*0x10", "42"),
            ("\u{2212}3", "-3"),
            ("(2^7+1)/3", "43"),
            ("p - 1_000", "-899"),
            ("(-1)^(10^50+1)", "-1"),
            ("010", "10"),
        ];
        for (text, value) in cases {
            assert_eq!(parse_integer(text, "x", Some(&101.into())).unwrap().to_string(), value, "{text}");
        }
        assert_eq!(Fraction::parse("-1/2 + 3^-1", "x", None).unwrap().modulo(&7.into(), "x").unwrap(), 1);
    }

    #[test]
    fn faults_are_named() {
        let deep = format!("{}1{}", "(".repeat(65), ")".repeat(65));
        let cases = [
            ("", "missing"),
            ("12 34", "unexpected"),
            ("1.3E+48", "rounded"),
            ("ff", "0x"),
            ("0x", "not an integer"),
            ("(1", "not closed"),
            ("1/0", "division by zero"),
            ("0^-1", "division by zero"),
            ("1/2", "not an integer"),
            ("9^9^9^9", "262144 bits"),
            ("2^262144", "262144 bits"),
            (&deep, "64 levels"),
            (&"2^262000*0+".repeat(1000), "too long"),
        ];
        for (text, cause) in cases {
            let message = parse_integer(text, "x", None).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        assert_eq!(parse_integer(&deep[1..deep.len() - 1], "x", None).unwrap(), 1);
    }
}
