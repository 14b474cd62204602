//! The operators and functions on numbers that are followed, as each language defines them.

use rug::Integer;

use super::state::Script;
use super::value::{Call, Type, Value};
use crate::error::{Error, Result, refuse};
use crate::format::syntax::Language;
use crate::integer::is_probable_prime;

/// A string as `int` reads it. The radix 0 goes by the mark.
fn from_text(text: &str, radix: &Integer) -> Option<Integer> {
    let hex = text.trim().strip_prefix("0x").or_else(|| text.trim().strip_prefix("0X"));
    let (digits, radix) = match (hex, radix.to_i32()?) {
        (Some(digits), 0 | 16) => (digits, 16),
        (None, 0) => (text, 10),
        (None, radix @ 2..=36) => (text, radix),
        _ => return None,
    };
    Integer::from_str_radix(digits, radix).ok()
}

impl Script<'_> {
    pub fn arithmetic(&mut self, operator: &str, left: Value, right: Value) -> Result<Value> {
        let (Value::Number(a, own), Value::Number(b, other)) = (left.clone(), right.clone()) else {
            return Err(if let Value::Number(..) = left { right } else { left }.is_not("a number"));
        };
        let operator = match (operator, self.language) {
            ("^", Language::Python) => "^^",
            ("^", _) => "**",
            ("\\" | "div", _) => "//",
            ("mod", _) => "%",
            _ => operator,
        };
        let [is_a_negative, is_b_negative] = [&a, &b].map(|x| x.rational().is_some_and(|x| x.is_negative()));
        let is_quotient = operator == "/" || operator == "**" && is_b_negative;
        let is_of_ring = matches!(operator, "+" | "-" | "*" | "/" | "**");
        let kind = match (own, other) {
            (Type::Polynomial(x), Type::Polynomial(y)) if x != y => refuse!("the value of {x} or of {y} is missing"),
            (own, Type::Int | Type::Exact) if operator == "**" => own,
            (own, other) => own.max(other),
        };
        let (value, kind) = match (operator, kind, self.language) {
            (_, Type::Int, _) if is_quotient => refuse!("this gives a floating-point number in Python"),
            ("%", kind, _) if kind == Type::Fraction || a.integer().is_none() && a.rational().is_some() => {
                (left.modulo(&right)?.number().unwrap_or_default().into(), Type::Exact)
            }
            (_, Type::Fraction | Type::Polynomial(_), _) if !is_of_ring => refuse!("this {operator} is not followed"),
            // GP's remainders are never negative, and its shifts round toward zero.
            (_, _, Language::Gp) if !is_of_ring && is_b_negative => refuse!("this {operator} is not followed"),
            (">>", kind, Language::Gp) if is_a_negative => {
                let magnitude = self.calculator.operate(">>", left.integer()?.abs().into(), b)?;
                (self.calculator.operate("-", 0.into(), magnitude)?, kind)
            }
            (_, Type::Exact, Language::Sage | Language::Python) if is_quotient => {
                (self.calculator.operate(operator, a, b)?, Type::Fraction)
            }
            (_, kind, _) => (self.calculator.operate(operator, a, b)?, kind),
        };
        Ok(Value::Number(value, kind))
    }

    fn power_modulo(&mut self, base: &Value, exponent: Integer, modulus: &Value) -> Result<Value> {
        self.calculator.operate("**", base.modulo(modulus)?, exponent.into()).map(Value::exact)
    }

    /// The next prime in a direction. In GP alone that may be n itself.
    fn prime_from(&mut self, n: Integer, is_upward: bool) -> Result<Integer> {
        self.calculator.spend((u64::from(n.significant_bits()).saturating_pow(4) >> 22) + (1 << 14))?;
        match is_upward {
            _ if self.language == Language::Gp && is_probable_prime(&n) => Ok(n),
            true => Ok(n.next_prime()),
            false if n > 2 => Ok(n.prev_prime()),
            false => refuse!("there is no prime below 2"),
        }
    }

    /// The result of a call, if it is one on numbers that is followed.
    pub fn on_numbers(&mut self, call: &Call) -> Result<Option<Value>> {
        let is_int = |value: &Value| matches!(value, Value::Number(_, Type::Int));
        let rational = |x: &Value| x.constant()?.rational().ok_or_else(|| x.is_not("a fraction"));
        let name = &call.name[..];
        let is_conversion = matches!(name, "int" | "long" | "Integer" | "ZZ" | "mpz" | "StringToInteger");
        let integer = match (name, &call.positional[..]) {
            _ if !call.has_only(&["proof"]) => return Ok(None),
            // Sage reads a mark in a string, and Python's `int` fails on one.
            (_, [Value::Text(text), radix @ ..]) if is_conversion && radix.len() <= 1 => {
                let radix = radix.first().map_or(Ok(Integer::ZERO), Value::integer)?;
                from_text(text, &radix).ok_or_else(|| Error::Input("the string is not a number".into()))?
            }
            (_, [x]) if is_conversion || matches!(name, "lift" | ".lift") => x.lifted()?,
            (".replace", [Value::Text(text), Value::Text(old), Value::Text(new)]) if new.is_empty() => {
                self.calculator.spend(text.len() as u64 * 8)?;
                return Ok(Some(Value::Text(text.replace(&old.replace("\\n", "\n"), "").into())));
            }
            ("Mod", [Value::Number(f, kind @ Type::Polynomial(_)), modulus]) if self.language == Language::Gp => {
                return Value::exact(f.clone()).modulo(modulus).map(|f| Some(Value::Number(f, kind.clone())));
            }
            ("Mod" | "mod", [x, modulus]) => return x.modulo(modulus).map(|x| Some(Value::exact(x))),
            ("abs" | ".abs" | "Abs", [x @ Value::Number(_, kind)]) => {
                return Ok(Some(Value::Number(rational(x)?.abs().into(), kind.clone())));
            }
            ("pow", [x, exponent]) => return self.arithmetic("**", x.clone(), exponent.clone()).map(Some),
            // On Sage's integers this gives a residue.
            ("pow", [x @ Value::Number(_, Type::Exact), exponent, modulus]) => {
                return self.power_modulo(x, exponent.integer()?, modulus).map(Some);
            }
            ("pow", arguments) if !arguments.iter().all(is_int) => return Ok(Some(self.uncomputed(name, arguments))),
            ("pow" | "power_mod" | ".powermod" | "powmod" | "Modexp", [x, exponent, modulus]) => {
                self.power_modulo(&Value::exact(x.integer()?), exponent.integer()?, modulus)?.lifted()?
            }
            ("inverse_mod" | ".inverse_mod" | "InverseMod" | "Modinv" | "invert" | "inverse", [x, modulus]) => {
                self.power_modulo(&Value::exact(x.integer()?), (-1).into(), modulus)?.lifted()?
            }
            ("floor" | ".floor" | "Floor", [x]) => rational(x)?.floor().into_numer_denom().0,
            ("ceil" | ".ceil" | "Ceiling", [x]) => rational(x)?.ceil().into_numer_denom().0,
            ("isqrt" | ".isqrt" | "sqrtint" | "Isqrt", [n]) if !n.integer()?.is_negative() => n.integer()?.sqrt(),
            ("next_prime" | ".next_prime" | "next_probable_prime" | "nextprime" | "NextPrime", [n]) => {
                self.prime_from(n.integer()?, true)?
            }
            ("previous_prime" | ".previous_prime" | "prevprime" | "precprime" | "PreviousPrime", [n]) => {
                self.prime_from(n.integer()?, false)?
            }
            _ => return Ok(None),
        };
        // Sage's own functions give its integers. Those that a library may stand in for are taken to give Python's.
        let is_exact = match self.language {
            Language::Python => matches!(name, "Integer" | "ZZ"),
            Language::Sage => name.contains(['.', '_']) || matches!(name, "Integer" | "ZZ" | "lift"),
            _ => true,
        };
        Ok(Some(Value::Number(
            self.calculator.checked(integer.into())?,
            if is_exact { Type::Exact } else { Type::Int },
        )))
    }
}
