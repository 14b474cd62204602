//! What an expression of a script can stand for.

use std::rc::Rc;

use rug::Integer;

use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::format::algebra::{Quantity, Ring};
use crate::format::element::NO_MODULUS;

/// What the language knows of a number beyond its value. The result of an operator has the later of two types.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    /// Python's `int`, whose quotients are floating-point numbers.
    Int,
    Exact,
    /// Sage's rationals, for which `//` and `>>` are exact even between whole ones.
    Fraction,
    /// A polynomial in this letter.
    Polynomial(Rc<str>),
}

#[derive(Debug)]
pub enum Equation {
    /// Two or five coefficients.
    Rational(Vec<Value>),
    Finite(Curve),
}

#[derive(Debug)]
pub struct ScriptCurve {
    pub equation: Equation,
    pub line: usize,
    /// Whether it is a twist or an extension of another. The equation of a twist may be another than the script's.
    pub is_derived: bool,
}

#[derive(Clone, Debug)]
pub enum Value {
    Number(Quantity, Type),
    Text(Rc<str>),
    List(Rc<[Value]>),
    /// A dictionary, or the keywords of a call.
    Record(Rc<[(String, Value)]>),
    /// A ring, with its generator if the script's own modulus is known.
    Ring(Ring, Option<Quantity>),
    /// The polynomials over a ring, in this letter.
    Polynomials(Ring, Rc<str>),
    /// GP's `ellfromj(j)`, which is not yet a curve.
    FromJ(Quantity),
    Curve(Rc<ScriptCurve>),
    /// A point, with its coordinates if they were given.
    Point(Rc<ScriptCurve>, Vec<Value>),
    /// A list or a group of points.
    Points(Rc<ScriptCurve>),
    /// An imported library, with its names that mean something else than Sage's.
    Library(&'static [&'static str]),
    /// Something that is no curve and no field. The text says why it is not known.
    Unknown(Rc<str>),
}

impl Value {
    pub fn exact(value: impl Into<Quantity>) -> Self {
        Self::Number(value.into(), Type::Exact)
    }

    pub fn variable(ring: &Ring, letter: &str) -> Result<Self> {
        Ok(Self::Number(Quantity::monomial(1, 0).into_ring(ring)?, Type::Polynomial(letter.into())))
    }

    /// The items of a list or the values of a record.
    pub fn items(&self) -> Vec<&Self> {
        match self {
            Self::List(items) => items.iter().collect(),
            Self::Point(_, items) => items.iter().collect(),
            Self::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            _ => Vec::new(),
        }
    }

    /// This value and those in it, at all depths.
    pub fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut pending) = (Vec::new(), vec![self]);
        while let Some(part) = pending.pop() {
            pending.extend(part.items().into_iter().rev());
            parts.push(part);
        }
        parts
    }

    /// Whether nothing can change it, and no curve can be reached from it.
    pub fn is_plain(&self) -> bool {
        matches!(self, Self::Number(..) | Self::Text(_) | Self::Unknown(_))
    }

    /// Whether it is a curve or a finite field, or belongs to one, or holds such a value.
    pub fn is_of_field(&self) -> bool {
        self.parts().into_iter().any(|part| match part {
            Self::Number(quantity, _) => *quantity.ring() != Ring::Rationals,
            Self::Ring(ring, _) | Self::Polynomials(ring, _) => *ring != Ring::Rationals,
            Self::FromJ(_) | Self::Curve(_) | Self::Point(..) | Self::Points(_) => true,
            _ => false,
        })
    }

    /// The error for a value that is not what is `wanted`.
    pub fn is_not(&self, wanted: &str) -> Error {
        Error::Input(match self {
            Self::Unknown(cause) => cause.to_string(),
            Self::Number(_, Type::Polynomial(letter)) => format!("the value of {letter} is missing"),
            Self::Ring(_, None) => NO_MODULUS.into(),
            _ => format!("only {wanted} is followed here"),
        })
    }

    pub fn constant(&self) -> Result<Quantity> {
        match self {
            Self::Number(quantity, Type::Int | Type::Exact | Type::Fraction) => Ok(quantity.clone()),
            _ => Err(self.is_not("a number")),
        }
    }

    pub fn integer(&self) -> Result<Integer> {
        self.constant()?.integer().ok_or_else(|| self.is_not("an integer"))
    }

    /// The residue modulo a number.
    pub fn modulo(&self, modulus: &Self) -> Result<Quantity> {
        let n = Some(modulus.integer()?).filter(|n| *n > 1).ok_or_else(|| modulus.is_not("a modulus above 1"))?;
        self.constant()?.into_ring(&Ring::Residues(n))
    }

    /// The integer, or the least one of the residue class.
    pub fn lifted(&self) -> Result<Integer> {
        let residue = Some(self.constant()?).filter(|residue| matches!(residue.ring(), Ring::Residues(_)));
        residue.and_then(|residue| residue.number()).map_or_else(|| self.integer(), Ok)
    }
}

/// A call with its arguments. The name of a method begins with a dot, and its receiver is the first argument.
pub struct Call<'t> {
    pub name: String,
    pub positional: Vec<Value>,
    pub keywords: Vec<(&'t str, Value)>,
}

impl Call<'_> {
    pub fn keyword(&self, wanted: &str) -> Option<&Value> {
        self.keywords.iter().find(|(label, _)| *label == wanted).map(|(_, value)| value)
    }

    pub fn has_only(&self, allowed: &[&str]) -> bool {
        self.keywords.iter().all(|(label, _)| allowed.contains(label))
    }

    pub fn arguments(&self) -> impl Iterator<Item = &Value> {
        self.positional.iter().chain(self.keywords.iter().map(|(_, value)| value))
    }
}
