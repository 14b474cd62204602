//! The calls that make a field, a ring of polynomials, or an element.

use rug::Integer;

use super::state::Script;
use super::value::{Call, Type, Value};
use crate::error::{Result, refuse};
use crate::field::{FiniteField, check_degree};
use crate::format::algebra::{Quantity, Ring};
use crate::format::element::{NO_MODULUS, prime_and_degree};
use crate::format::syntax::{Language, is_listed};
use crate::poly::default_moduli;

/// The residues of the coefficients of a polynomial, or of the items of a list.
fn coefficients(value: &Value, p: &Integer) -> Result<Vec<Integer>> {
    match value {
        Value::Number(polynomial, Type::Polynomial(_)) => polynomial.coefficients_modulo(p),
        Value::List(items) => items.iter().map(|c| Value::exact(c.modulo(&Value::exact(p))?).lifted()).collect(),
        _ => Err(value.is_not("a polynomial")),
    }
}

impl<'t> Script<'t> {
    /// The field of this degree or modulus over F_p. A word such as `random` leaves the modulus unknown.
    pub fn field(&mut self, p: &Integer, degree: Option<Integer>, modulus: Option<&Value>) -> Result<Value> {
        let degree = degree.map(|degree| check_degree(p, &degree)).transpose()?;
        let (word, given) = match modulus {
            Some(Value::Text(word)) => (&word[..], None),
            _ => ("conway", modulus.map(|modulus| coefficients(modulus, p)).transpose()?),
        };
        let n = degree.or(given.as_ref().map(Vec::len)).unwrap_or(1);
        if n == 1 && modulus.is_none() && self.language != Language::Gp {
            return Ok(Value::Ring(Ring::Residues(p.clone()), Value::exact(1).modulo(&Value::exact(p)).map(Some)?));
        }
        let bits = (n as u64).min(1 << 12) * u64::from(p.significant_bits());
        self.calculator.spend(bits * bits.isqrt() + (1 << 20))?;
        let prime = FiniteField::prime(p.clone())?;
        let known = given.or_else(|| match self.language {
            Language::Sage | Language::Python if word == "conway" => default_moduli::of_sage(prime.p(), n),
            Language::Gp if n > 1 => default_moduli::of_gp(prime.p(), n),
            _ => None,
        });
        let Some(known) = known else { return Ok(Value::Ring(Ring::of(&FiniteField::of_degree(p.clone(), n)?), None)) };
        let field = FiniteField::with_modulus(p.clone(), known)?;
        if degree.is_some_and(|degree| degree != field.degree()) {
            refuse!("the modulus does not have the degree of the field");
        }
        Ok(Value::Ring(Ring::of(&field), field.generator().map(|z| Quantity::numbered(&field, z))))
    }

    /// The field of an order, which may be given as a pair.
    fn field_of_order(&mut self, order: &Value, modulus: Option<&Value>) -> Result<Value> {
        let (p, n) = match &order.items()[..] {
            [p, n] => (p.integer()?, n.integer()?),
            _ => prime_and_degree(&order.integer()?),
        };
        self.field(&p, Some(n), modulus)
    }

    /// The value that `K.<z> = …` gives to z.
    pub fn generator_of(&self, value: &Value) -> Result<Value> {
        match value {
            Value::Polynomials(ring, letter) => Value::variable(ring, letter),
            Value::Ring(_, generator) => Ok(generator.clone().map_or_else(|| self.unknown(NO_MODULUS), Value::exact)),
            _ => Ok(self.uncomputed("a generator", [value])),
        }
    }

    /// The element with these coordinates in the powers of the generator.
    fn element(&mut self, field: &Value, coordinates: Vec<Integer>) -> Result<Value> {
        let z = self.generator_of(field)?;
        let mut coordinates = coordinates.into_iter().rev().skip_while(Integer::is_zero).map(Value::exact);
        let top = coordinates.next().unwrap_or(Value::exact(0));
        let sum = coordinates.try_fold(top, |sum, c| {
            self.arithmetic("*", sum, z.clone()).and_then(|product| self.arithmetic("+", product, c))
        });
        self.coerce(field, &sum?)
    }

    /// `K(x)`, for a number, an element, a polynomial or a list of coordinates.
    fn coerce(&mut self, field: &Value, x: &Value) -> Result<Value> {
        match (field, x) {
            (Value::Ring(Ring::Extension(own), _), Value::List(_) | Value::Number(_, Type::Polynomial(_))) => {
                self.element(field, coefficients(x, own.p())?)
            }
            (Value::Ring(Ring::Rationals, _), _) if self.language == Language::Magma => x.lifted().map(Value::exact),
            (Value::Ring(ring, _), _) if *ring != Ring::Rationals => x.constant()?.into_ring(ring).map(Value::exact),
            _ => Err(field.is_not("a field")),
        }
    }

    /// The result of a call, if it is one on rings that is followed.
    pub fn on_fields(&mut self, call: &Call<'t>) -> Result<Option<Value>> {
        let (name, is_magma) = (&call.name[..], self.language == Language::Magma);
        let is_field = is_listed(name, "GF FiniteField GaloisField");
        let takes_keywords = is_field || name == ".extension" || name == "PolynomialRing";
        if !call.has_only(if takes_keywords { &["name", "names", "modulus", "proof", "impl"] } else { &[] }) {
            return Ok(None);
        }
        let modulus = call.keyword("modulus");
        let known = |outcome: Result<Value>, script: &Self| outcome.unwrap_or_else(|error| script.unknown(error));
        Ok(Some(match (name, &call.positional[..]) {
            (_, [q] | [q, Value::Text(_)]) if is_field => self.field_of_order(q, modulus)?,
            (_, [q, Value::Text(_), modulus]) if is_field => self.field_of_order(q, Some(modulus))?,
            (_, [p, n] | [p, n, Value::Text(_)]) if is_field => {
                self.field(&p.integer()?, Some(n.integer()?), modulus)?
            }
            ("Zmod" | "Integers" | "IntegerModRing" | "ResidueClassRing", [n]) => {
                self.field(&n.integer()?, None, None)?
            }
            ("Integers" | "Rationals" | "RationalField", []) if is_magma => Value::Ring(Ring::Rationals, None),
            (
                ".extension",
                [Value::Ring(Ring::Residues(p), _), f] | [Value::Ring(Ring::Residues(p), _), f, Value::Text(_)],
            ) => match f.integer() {
                Ok(degree) => self.field(p, Some(degree), modulus)?,
                Err(_) => self.field(p, None, Some(f))?,
            },
            // Where its modulus is not known, the field stands for both the polynomial and the generator.
            ("ffinit", [p, n] | [p, n, Value::Number(_, Type::Polynomial(_))]) => {
                self.field(&p.integer()?, Some(n.integer()?), None)?
            }
            ("ffgen", [source] | [source, Value::Number(_, Type::Polynomial(_))]) => {
                let field = match source {
                    Value::Ring(..) => source.clone(),
                    Value::Number(f, Type::Polynomial(_)) => match f.ring() {
                        Ring::Residues(p) => self.field(p, None, Some(source))?,
                        _ => return Ok(None),
                    },
                    _ => self.field_of_order(source, None)?,
                };
                if let Value::Ring(_, Some(generator)) = field { Value::exact(generator) } else { field }
            }
            ("PolynomialRing", [Value::Ring(ring, _)] | [Value::Ring(ring, _), Value::Text(_)]) => {
                Value::Polynomials(ring.clone(), "x".into())
            }
            ("polygen", [Value::Ring(ring, _)]) => Value::variable(ring, "x")?,
            ("polygen", [Value::Ring(ring, _), Value::Text(letter)]) => Value::variable(ring, letter)?,
            (".gen", [ring @ (Value::Ring(..) | Value::Polynomials(..))]) => self.generator_of(ring)?,
            (".gen", [ring @ Value::Ring(..), index]) if index.integer()?.is_zero() => self.generator_of(ring)?,
            (".gens", [ring @ Value::Ring(..)]) => Value::List([self.generator_of(ring)?].into()),
            (_, [ring @ (Value::Ring(..) | Value::Polynomials(..))]) if name == if is_magma { ".1" } else { ".0" } => {
                self.generator_of(ring)?
            }
            ("()", [field @ Value::Ring(..), x]) if x.parts().iter().skip(1).all(|part| part.is_plain()) => {
                known(self.coerce(field, x), self)
            }
            (".from_integer" | ".fetch_int", [field @ Value::Ring(Ring::Extension(own), _), n]) => {
                let element = Some(n.integer()?).filter(|n| !n.is_negative() && n < own.order());
                let digits = Quantity::numbered(own, &element.ok_or_else(|| n.is_not("the number of an element"))?);
                match field {
                    Value::Ring(_, None) if digits.number().is_some_and(|n| n >= *own.p()) => self.unknown(NO_MODULUS),
                    _ => Value::exact(digits),
                }
            }
            (".order" | ".cardinality" | "#" | ".characteristic", [Value::Ring(Ring::Residues(n), _)]) => {
                Value::exact(n)
            }
            (".order" | ".cardinality" | "#", [Value::Ring(Ring::Extension(field), _)]) => Value::exact(field.order()),
            (".characteristic", [Value::Ring(Ring::Extension(field), _)]) => Value::exact(field.p()),
            (".random_element" | "Random" | ".degree" | ".modulus", [Value::Ring(..)]) => self.uncomputed(name, []),
            _ => return Ok(None),
        }))
    }
}
