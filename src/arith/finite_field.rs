//! Finite fields as users name them: a prime, and for an extension the polynomial that defines it.

use std::fmt;
use std::sync::Arc;

use rug::Integer;

use super::extension::{Extension, limbs_of};
use super::{Field, is_probable_prime};
use crate::error::{Result, refuse};
use crate::flint;
use crate::kernel::lanes::VectorPath;

/// The largest field accepted, in bits.
pub const MAX_FIELD_BITS: u32 = 131_072;
/// The largest degree over F_p.
pub const MAX_DEGREE: usize = 2048;

/// Refuses a modulus that is too large or is not prime.
pub fn check_modulus(p: &Integer) -> Result<()> {
    if p.significant_bits() > MAX_FIELD_BITS {
        refuse!("p has {} bits; the limit is {MAX_FIELD_BITS} bits", p.significant_bits());
    }
    if !is_probable_prime(p) {
        let shown = if p.significant_bits() <= 256 { format!("p = {p}") } else { "p".to_owned() };
        let cause = match *p > 1 {
            true if p.is_perfect_power() => {
                ": it is composite; for the field of P^N elements, give -p P with --degree N or --modulus"
            }
            true => ": it is composite",
            false => "",
        };
        refuse!("{shown} is not prime{cause}");
    }
    Ok(())
}

/// Refuses a degree that is out of range, or that makes too large a field.
pub fn check_degree(p: &Integer, degree: &Integer) -> Result<usize> {
    let Some(degree) = degree.to_usize().filter(|degree| (1..=MAX_DEGREE).contains(degree)) else {
        refuse!("the degree of the field must be at least 1; the limit is {MAX_DEGREE}");
    };
    let (mantissa, exponent) = p.to_f64_exp();
    if degree as f64 * (mantissa.log2() + f64::from(exponent)) > f64::from(MAX_FIELD_BITS) {
        refuse!("the field of degree {degree} over F_p is too large; the limit is {MAX_FIELD_BITS} bits");
    }
    Ok(degree)
}

fn is_irreducible(p: &Integer, modulus: &[Integer]) -> bool {
    let limbs = limbs_of(modulus, p);
    match p.to_u64() {
        Some(2) if modulus.len() > 2 => Extension::new(p, modulus.to_vec()).is_field(),
        Some(p) => flint::word::is_irreducible(&limbs, p),
        None => flint::irreducible_factors(&limbs, p.as_limbs())[0].len() == limbs.len(),
    }
}

/// The trinomials and then the pentanomials, in the order in which the standards choose among them.
fn sparse_binary_moduli(n: usize) -> impl Iterator<Item = Vec<Integer>> {
    let trinomials = (1..=n / 2).map(|k| vec![k]);
    let pentanomials = (3..n).flat_map(|a| (2..a).flat_map(move |b| (1..b).map(move |c| vec![a, b, c])));
    let modulus = move |middle: Vec<usize>| (0..=n).map(|i| (i % n == 0 || middle.contains(&i)).into()).collect();
    trinomials.chain(pentanomials).map(modulus)
}

/// z^n plus the polynomials whose coefficients are the digits of 1, 2, 3, … in a small base.
fn small_moduli(p: &Integer, n: usize) -> impl Iterator<Item = Vec<Integer>> {
    let base = p.to_u64().unwrap_or(u64::MAX).min(16);
    (1u64..).map(move |mut number| {
        let mut modulus = Vec::new();
        for _ in 1..n {
            modulus.push((number % base).into());
            number /= base;
        }
        modulus.extend([Integer::from(number).modulo(p), 1.into()]);
        modulus
    })
}

/// A finite field: F_p, or F_p\[z\] modulo an irreducible polynomial.
///
/// Wherever an element is an integer, it is the element's *number*, whose digits in base p are its coordinates in the
/// powers of z. So an element of F_p is itself, z is p, and over F_2 the number is the bit string that standards print.
#[derive(Clone)]
pub struct FiniteField {
    p: Integer,
    extension: Option<Arc<Extension>>,
    /// What z is called in text.
    letter: Option<Arc<str>>,
}

impl FiniteField {
    /// F_p, for a prime of at most 131,072 bits.
    pub fn prime(p: impl Into<Integer>) -> Result<Self> {
        let p = p.into();
        check_modulus(&p).map(|()| Self::of_checked_prime(p))
    }

    pub(crate) fn of_checked_prime(p: Integer) -> Self {
        Self { p, extension: None, letter: None }
    }

    /// F_p\[z\] modulo an irreducible polynomial with these coefficients, the constant first. Its degree is at most
    /// 2048, and the field has at most 131,072 bits.
    pub fn with_modulus(p: impl Into<Integer>, coefficients: impl IntoIterator<Item: Into<Integer>>) -> Result<Self> {
        let prime = Self::prime(p)?;
        let p = &prime.p;
        let mut modulus: Vec<Integer> = coefficients.into_iter().map(|c| c.into().modulo(p)).collect();
        modulus.truncate(modulus.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1));
        let Some(inverse) = modulus.last().filter(|_| modulus.len() > 1).and_then(|lead| lead.clone().invert(p).ok())
        else {
            refuse!("the modulus is constant mod p, so it defines no field");
        };
        check_degree(p, &(modulus.len() - 1).into())?;
        let modulus: Vec<Integer> = modulus.into_iter().map(|c| (c * &inverse).modulo(p)).collect();
        // A modulus that is given is likely to be irreducible, so an early way out gains nothing.
        let field = prime.extended(modulus);
        if !field.extension().is_none_or(Extension::is_field) {
            refuse!("the modulus is reducible mod p, so it defines no field");
        }
        Ok(field)
    }

    /// The field of p^degree elements, with a sparse modulus that later releases will choose too.
    pub fn of_degree(p: impl Into<Integer>, degree: usize) -> Result<Self> {
        let prime = Self::prime(p)?;
        let p = &prime.p;
        if check_degree(p, &degree.into())? == 1 {
            return Ok(prime);
        }
        let sparse = (*p == 2).then(|| sparse_binary_moduli(degree)).into_iter().flatten();
        let modulus = sparse.chain(small_moduli(p, degree)).find(|modulus| is_irreducible(p, modulus));
        Ok(prime.extended(modulus.expect("every degree has irreducible polynomials")))
    }

    fn extended(&self, modulus: Vec<Integer>) -> Self {
        Self { extension: (modulus.len() > 2).then(|| Arc::new(Extension::new(&self.p, modulus))), ..self.clone() }
    }

    pub(crate) fn with_letter(self, letter: &str) -> Self {
        Self { letter: Some(letter.into()), ..self }
    }

    pub(crate) fn letter(&self) -> &str {
        self.letter.as_deref().unwrap_or("z")
    }

    /// The characteristic.
    #[inline]
    pub fn p(&self) -> &Integer {
        &self.p
    }

    /// The degree over F_p.
    pub fn degree(&self) -> usize {
        self.extension().map_or(1, Extension::degree)
    }

    /// The number of elements.
    pub fn order(&self) -> &Integer {
        self.extension().map_or(&self.p, Extension::order)
    }

    /// The coefficients of the monic modulus, the constant first. A prime field has none.
    pub fn modulus(&self) -> Option<&[Integer]> {
        self.extension().map(Extension::modulus)
    }

    /// The number in [0, q) of an integer's element. In an extension, a negative integer is the negative of a number.
    pub(crate) fn signed_number(&self, number: Integer) -> Result<Integer> {
        if self.degree() == 1 {
            return Ok(number.modulo(&self.p));
        }
        if *number.as_abs() >= *self.order() {
            refuse!("the number of an element must be below the order of its field");
        }
        let field = Field::of(self, VectorPath::PORTABLE);
        Ok(if number.is_negative() { (-field.numbered(&-number)).to_integer() } else { number })
    }

    #[inline]
    pub(super) fn extension(&self) -> Option<&Extension> {
        self.extension.as_deref()
    }
}

/// Fields are equal if their moduli are, whatever their letters.
impl PartialEq for FiniteField {
    fn eq(&self, other: &Self) -> bool {
        self.p == other.p && self.modulus() == other.modulus()
    }
}

impl Eq for FiniteField {}

impl fmt::Debug for FiniteField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FiniteField").field("p", &self.p).field("modulus", &self.modulus()).finish()
    }
}
