//! What expressions compute with: polynomials in x and y over the rationals, a ring of residues or an extension field.
//! A number is a constant one. Rationals stay exact until they meet another ring, so that they can be exponents.

use std::collections::BTreeMap;

use rug::ops::{DivRounding, Pow, RemRounding};
use rug::{Integer, Rational};

use crate::error::{Error, Result, refuse};
use crate::field::{Field, FiniteField, Fp, MAX_DEGREE};
use crate::kernel::lanes::VectorPath;

/// The largest value, final or intermediate, in bits.
pub const MAX_INTEGER_BITS: u32 = 262_144;
/// The work that one expression or script may cause, in units of about one bit of a sum.
const MAX_WORK: u64 = 1 << 28;

pub fn too_large() -> Error {
    Error::Input(format!("the value is too large; the limit is {MAX_INTEGER_BITS} bits"))
}

fn division_by_zero() -> Error {
    Error::Input("division by zero".into())
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ring {
    Rationals,
    /// The integers modulo a number above 1.
    Residues(Integer),
    /// A field that is not prime.
    Extension(FiniteField),
}

impl Ring {
    pub fn of(field: &FiniteField) -> Self {
        if field.degree() == 1 { Self::Residues(field.p().clone()) } else { Self::Extension(field.clone()) }
    }

    pub fn characteristic(&self) -> Option<&Integer> {
        match self {
            Self::Rationals => None,
            Self::Residues(n) => Some(n),
            Self::Extension(field) => Some(field.p()),
        }
    }

    /// Whether the elements of another ring have their places in this one.
    pub fn takes(&self, other: &Self) -> bool {
        match other {
            Self::Rationals => true,
            Self::Residues(n) => self.characteristic() == Some(n),
            Self::Extension(_) => self == other,
        }
    }

    fn reduce(&self, c: Rational) -> Result<Rational> {
        let is_reduced = |n: &Integer| c.is_integer() && !c.is_negative() && c.numer() < n;
        let Some(n) = self.characteristic().filter(|n| !is_reduced(n)) else { return Ok(c) };
        let (numerator, denominator) = c.into_numer_denom();
        if denominator == 1 {
            return Ok(numerator.modulo(n).into());
        }
        let Ok(inverse) = denominator.invert(n) else { refuse!("it has a denominator that is 0 mod p") };
        Ok((numerator * inverse).modulo(n).into())
    }
}

/// The powers of x and y in a term, and that of the generator z of an extension.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Monomial {
    x: usize,
    y: usize,
    z: usize,
}

/// Its coefficients are reduced and not zero, and z has a power below the degree of the field.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    ring: Ring,
    terms: BTreeMap<Monomial, Rational>,
}

impl<T: Into<Rational>> From<T> for Quantity {
    fn from(value: T) -> Self {
        let term = Some((Monomial::default(), value.into())).filter(|(_, c)| !c.is_zero());
        Self { ring: Ring::Rationals, terms: term.into_iter().collect() }
    }
}

impl Quantity {
    /// The power product of x and y.
    pub fn monomial(x: usize, y: usize) -> Self {
        Self { ring: Ring::Rationals, terms: [(Monomial { x, y, z: 0 }, 1.into())].into() }
    }

    /// The element with a number in [0, q).
    pub fn numbered(field: &FiniteField, number: &Integer) -> Self {
        let (mut rest, mut terms, mut z) = (number.clone(), BTreeMap::new(), 0);
        while !rest.is_zero() {
            let digit;
            (rest, digit) = rest.div_rem(field.p().clone());
            terms.extend((!digit.is_zero()).then(|| (Monomial { x: 0, y: 0, z }, digit.into())));
            z += 1;
        }
        Self { ring: Ring::of(field), terms }
    }

    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    /// The powers of x and y in its terms.
    pub fn monomials(&self) -> impl Iterator<Item = [usize; 2]> {
        self.terms.keys().map(|monomial| [monomial.x, monomial.y])
    }

    pub fn is_constant(&self) -> bool {
        self.monomials().all(|powers| powers == [0, 0])
    }

    pub fn coefficient(&self, x: usize, y: usize) -> Self {
        let terms = self.terms.range(Monomial { x, y, z: 0 }..Monomial { x, y: y + 1, z: 0 });
        let terms = terms.map(|(monomial, c)| (Monomial { x: 0, y: 0, z: monomial.z }, c.clone()));
        Self { ring: self.ring.clone(), terms: terms.collect() }
    }

    pub fn rational(&self) -> Option<Rational> {
        (self.ring == Ring::Rationals && self.is_constant()).then(|| self.terms.values().sum())
    }

    pub fn integer(&self) -> Option<Integer> {
        self.rational().filter(Rational::is_integer).map(|value| value.into_numer_denom().0)
    }

    /// The number of a constant of a finite ring: the least residue, or what [`FiniteField`] defines.
    pub fn number(&self) -> Option<Integer> {
        let p = self.ring.characteristic().filter(|_| self.is_constant())?;
        let (mut number, mut place, mut z) = (Integer::new(), Integer::from(1), 0);
        for (monomial, c) in &self.terms {
            (z..monomial.z).for_each(|_| place *= p);
            number += &place * c.numer();
            z = monomial.z;
        }
        Some(number)
    }

    /// The residues of the coefficients of a polynomial in x alone, the constant first.
    pub fn coefficients_modulo(&self, p: &Integer) -> Result<Vec<Integer>> {
        let reduced = self.clone().into_ring(&Ring::Residues(p.clone()))?;
        let len = reduced.monomials().last().map_or(0, |[x, _]| x + 1);
        Ok((0..len).filter_map(|x| reduced.coefficient(x, 0).number()).collect())
    }

    pub fn into_ring(self, ring: &Ring) -> Result<Self> {
        if self.ring == *ring {
            return Ok(self);
        }
        if !ring.takes(&self.ring) {
            refuse!("the values lie in different fields");
        }
        Self { ring: ring.clone(), terms: BTreeMap::new() }.plus(self.terms)
    }

    fn plus(mut self, terms: impl IntoIterator<Item = (Monomial, Rational)>) -> Result<Self> {
        for (monomial, mut c) in terms {
            if let Some(own) = self.terms.remove(&monomial) {
                c += own;
            }
            let sum = self.ring.reduce(c)?;
            self.terms.extend((!sum.is_zero()).then_some((monomial, sum)));
        }
        Ok(self)
    }

    fn bits(&self) -> u32 {
        let own = self.terms.values().map(|c| c.numer().significant_bits().max(c.denom().significant_bits()));
        self.ring.characteristic().map_or_else(|| own.max().unwrap_or(0), Integer::significant_bits)
    }

    /// Applies a function of the field to a constant of an extension.
    fn map_in(&self, field: &FiniteField, function: impl for<'f> FnOnce(Fp<'f>) -> Option<Fp<'f>>) -> Result<Self> {
        let arithmetic = Field::of(field, VectorPath::PORTABLE);
        let result = function(arithmetic.numbered(&self.number().unwrap_or_default()));
        Ok(Self::numbered(field, &result.ok_or_else(division_by_zero)?.to_integer()))
    }
}

/// base^|exponent|, refused before it is computed if it is far too large.
fn integer_power(base: &Integer, exponent: &Integer) -> Result<Integer> {
    if base.significant_bits() <= 1 {
        return Ok(base.clone().pow(if exponent.is_zero() { 0 } else { 2 - u32::from(exponent.is_odd()) }));
    }
    let fits = |&e: &u32| u64::from(base.significant_bits() - 1) * u64::from(e) <= u64::from(MAX_INTEGER_BITS);
    exponent.as_abs().to_u32().filter(fits).map(|e| base.clone().pow(e)).ok_or_else(too_large)
}

/// Quotients and shifts round down, as in Python.
fn on_integers(operator: &str, a: Integer, b: Integer) -> Result<Integer> {
    let places = || b.to_u32().filter(|&places| places <= MAX_INTEGER_BITS).ok_or_else(too_large);
    Ok(match operator {
        "//" | "%" if b.is_zero() => return Err(division_by_zero()),
        "//" => a.div_floor(b),
        "%" => a.rem_floor(b),
        "<<" => a << places()?,
        ">>" => a >> places()?,
        "&" => a & b,
        "|" => a | b,
        "^^" => a ^ b,
        _ => refuse!("{operator} is not followed"),
    })
}

/// Does the operations, and bounds their work.
#[derive(Default)]
pub struct Calculator {
    work: u64,
}

impl Calculator {
    pub fn spend(&mut self, work: u64) -> Result<()> {
        if work > MAX_WORK - self.work {
            refuse!("this would take too long to evaluate");
        }
        self.work += work;
        Ok(())
    }

    /// Pays for so many operations on numbers of this size.
    fn spend_on(&mut self, count: usize, bits: u32) -> Result<()> {
        self.spend((count as u64).saturating_mul((u64::from(bits) + 64) * u64::from(1 + (bits >> 14))))
    }

    /// The value, if it is within the limits. Its size counts as work.
    pub fn checked(&mut self, value: Quantity) -> Result<Quantity> {
        if value.bits() > MAX_INTEGER_BITS {
            return Err(too_large());
        }
        if value.monomials().flatten().any(|power| power > MAX_DEGREE) {
            refuse!("the degree is too large; the limit is {MAX_DEGREE}");
        }
        self.spend_on(value.terms.len().max(1), value.bits()).map(|()| value)
    }

    /// `+`, `-`, `*`, `/`, `^` or `**`; or, on integers, `//`, `%`, `<<`, `>>`, `&`, `|` or the exclusive `^^`.
    pub fn operate(&mut self, operator: &str, a: Quantity, b: Quantity) -> Result<Quantity> {
        if matches!(operator, "^" | "**") {
            let Some(exponent) = b.integer() else { refuse!("an exponent is not an integer") };
            let base = if exponent.is_negative() { self.inverse(&a)? } else { a };
            return self.power(base, &exponent.abs()).and_then(|power| self.checked(power));
        }
        let ring = if a.ring.takes(&b.ring) { a.ring.clone() } else { b.ring.clone() };
        let (a, mut b) = (a.into_ring(&ring)?, b.into_ring(&ring)?);
        if operator == "-" {
            b.terms.values_mut().for_each(|c| *c *= -1);
        }
        let value = match operator {
            // A long sum is checked by its terms, which keeps the work linear.
            "+" | "-" if a.terms.len() > 1 && ring != Ring::Rationals => return a.plus(self.checked(b)?.terms),
            "+" | "-" => a.plus(b.terms)?,
            "*" => self.product(&a, &b)?,
            "/" => self.inverse(&b).and_then(|inverse| self.product(&a, &inverse))?,
            _ => match a.integer().zip(b.integer()) {
                Some((a, b)) => on_integers(operator, a, b)?.into(),
                None => refuse!("{operator} is followed only between integers"),
            },
        };
        self.checked(value)
    }

    fn product(&mut self, a: &Quantity, b: &Quantity) -> Result<Quantity> {
        let mut product = Quantity { ring: a.ring.clone(), terms: BTreeMap::new() };
        self.spend_on(a.terms.len() * b.terms.len(), a.bits().max(b.bits()))?;
        for (m, c) in &a.terms {
            let times = |n: &Monomial| Monomial { x: m.x + n.x, y: m.y + n.y, z: m.z + n.z };
            product = product.plus(b.terms.iter().map(|(n, d)| (times(n), (c * d).into())))?;
        }
        let Ring::Extension(field) = &a.ring else { return Ok(product) };
        let (n, modulus) = (field.degree(), field.modulus().unwrap_or_default());
        while let Some((&top, c)) = product.terms.iter().rfind(|(monomial, _)| monomial.z >= n) {
            self.spend_on(n, a.bits())?;
            let (c, terms) = (-c.clone(), modulus.iter().enumerate().filter(|(_, d)| !d.is_zero()));
            product = product.plus(terms.map(|(i, d)| (Monomial { z: top.z - n + i, ..top }, c.clone() * d)))?;
        }
        Ok(product)
    }

    fn inverse(&mut self, a: &Quantity) -> Result<Quantity> {
        match (&a.ring, a.terms.values().next()) {
            _ if !a.is_constant() => refuse!("this is not a polynomial"),
            (_, None) => Err(division_by_zero()),
            (Ring::Extension(field), _) => {
                self.spend_on(64, field.order().significant_bits())?;
                a.map_in(field, |x| x.inverse())
            }
            (ring, Some(c)) => Quantity::from(c.clone().recip()).into_ring(ring),
        }
    }

    fn power(&mut self, base: Quantity, exponent: &Integer) -> Result<Quantity> {
        let steps = exponent.significant_bits();
        let times = |power: usize| exponent.to_usize().unwrap_or(usize::MAX).saturating_mul(power);
        let only_term = base.terms.first_key_value().filter(|_| base.terms.len() == 1);
        let degree = if let Ring::Extension(field) = &base.ring { field.degree() } else { 1 };
        if let Some((m, c)) = only_term.filter(|(m, _)| times(m.z) < degree) {
            self.spend_on(steps as usize, base.ring.characteristic().map_or(0, Integer::significant_bits))?;
            let c: Rational = match base.ring.characteristic() {
                Some(n) => c.numer().clone().pow_mod(exponent, n).map_err(|_| division_by_zero())?.into(),
                None => (integer_power(c.numer(), exponent)?, integer_power(c.denom(), exponent)?).into(),
            };
            let term = (Monomial { x: times(m.x), y: times(m.y), z: times(m.z) }, c);
            return Quantity { ring: base.ring.clone(), terms: BTreeMap::new() }.plus([term]);
        }
        if let Ring::Extension(field) = &base.ring
            && base.is_constant()
        {
            self.spend_on(steps as usize + 16, field.order().significant_bits())?;
            return base.map_in(field, |x| Some(x.pow(exponent)));
        }
        (0..steps).rev().try_fold(Quantity::from(1).into_ring(&base.ring)?, |power, place| {
            let square = self.product(&power, &power)?;
            let power = if exponent.get_bit(place) { self.product(&square, &base)? } else { square };
            self.checked(power)
        })
    }
}
