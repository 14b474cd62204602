//! Finite fields as users name them: a prime, and for an extension the polynomial that defines it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use rug::Integer;
use rug::ops::Pow;

use super::extension::Extension;
use super::modulus::{SMALL_DEGREE, first_irreducible, is_irreducible, prime_field};
use super::{Field, Stop, Stopped, is_probable_prime};
use crate::error::{Result, refuse};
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

/// An extension of F_p.
struct Layer {
    degree: usize,
    order: Integer,
    /// The search for a modulus can take far longer than a count, so it waits until something needs one.
    arithmetic: OnceLock<Arc<Extension>>,
}

/// A finite field: F_p, or F_p\[z\] modulo an irreducible polynomial.
///
/// Wherever an element is an integer, it is the element's *number*, whose digits in base p are its coordinates in the
/// powers of z. So an element of F_p is itself, z is p, and over F_2 the number is the bit string that standards print.
#[derive(Clone)]
pub struct FiniteField {
    p: Integer,
    layer: Option<Arc<Layer>>,
    /// What z is called in text.
    letter: Option<Arc<str>>,
    /// What z is, if the modulus has the degree 1.
    root: Option<Arc<Integer>>,
}

impl FiniteField {
    /// F_p, for a prime of at most 131,072 bits.
    pub fn prime(p: impl Into<Integer>) -> Result<Self> {
        let p = p.into();
        check_modulus(&p).map(|()| Self::of_checked_prime(p))
    }

    pub(crate) fn of_checked_prime(p: Integer) -> Self {
        Self { p, layer: None, letter: None, root: None }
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
        if let [constant, _] = &modulus[..] {
            return Ok(Self { root: Some(Arc::new((-constant.clone()).modulo(p))), ..prime });
        }
        let extension = Extension::new(p, modulus);
        // The matrix of Frobenius, which a count needs anyway, decides with n³ products, and compositions with fewer.
        let is_field = match extension.degree() > 2 * SMALL_DEGREE {
            true => is_irreducible(&prime_field(p), extension.modulus(), &Stop::default())?,
            false => extension.is_field(),
        };
        if !is_field {
            refuse!("the modulus is reducible mod p, so it defines no field");
        }
        Ok(prime.extended(extension.degree(), Arc::new(extension).into()))
    }

    /// The field of p^degree elements, with a sparse modulus that later releases will choose too.
    ///
    /// That is searched for when it is first needed, which for a degree in the thousands takes many seconds.
    /// [`choose_modulus`](Self::choose_modulus) does it on several threads, and can be cancelled.
    pub fn of_degree(p: impl Into<Integer>, degree: usize) -> Result<Self> {
        let prime = Self::prime(p)?;
        Ok(if check_degree(&prime.p, &degree.into())? == 1 { prime } else { prime.extended(degree, OnceLock::new()) })
    }

    fn extended(self, degree: usize, arithmetic: OnceLock<Arc<Extension>>) -> Self {
        let order = self.p.clone().pow(degree as u32);
        Self { layer: Some(Arc::new(Layer { degree, order, arithmetic })), ..self }
    }

    /// Finds the modulus, if that is still to do. No lock is held meanwhile, so a fork or a pool cannot wait on it.
    pub(crate) fn settle(&self, stop: &Stop) -> Result<(), Stopped> {
        if let Some(layer) = self.layer.as_ref().filter(|layer| layer.arithmetic.get().is_none()) {
            let extension = Extension::new(&self.p, first_irreducible(&self.p, layer.degree, stop)?);
            layer.arithmetic.get_or_init(|| Arc::new(extension));
        }
        Ok(())
    }

    pub(crate) fn with_letter(self, letter: &str) -> Self {
        Self { letter: Some(letter.into()), ..self }
    }

    pub(crate) fn letter(&self) -> &str {
        self.letter.as_deref().unwrap_or("z")
    }

    /// The number of z, if the field has a modulus or was given by one.
    pub(crate) fn generator(&self) -> Option<&Integer> {
        self.layer.as_ref().map(|_| &self.p).or(self.root.as_deref())
    }

    /// The characteristic.
    #[inline]
    pub fn p(&self) -> &Integer {
        &self.p
    }

    /// The degree over F_p.
    pub fn degree(&self) -> usize {
        self.layer.as_ref().map_or(1, |layer| layer.degree)
    }

    /// The number of elements.
    pub fn order(&self) -> &Integer {
        self.layer.as_ref().map_or(&self.p, |layer| &layer.order)
    }

    /// The coefficients of the monic modulus, the constant first. A prime field has none.
    pub fn modulus(&self) -> Option<&[Integer]> {
        self.extension().map(|extension| extension.modulus())
    }

    /// The number in [0, q) of an integer's element. In an extension, a negative integer must lie above −p: beyond that
    /// it could be a residue as well as the negative of a number.
    pub(crate) fn signed_number(&self, number: Integer) -> Result<Integer> {
        if self.degree() == 1 || *number.as_abs() < self.p {
            return Ok(number.modulo(&self.p));
        }
        if *number.as_abs() >= *self.order() {
            refuse!("the number of an element must be below the order of its field");
        }
        if number.is_negative() {
            let field = Field::of(self, VectorPath::PORTABLE);
            let negative = (-field.numbered(&number.as_abs())).to_integer();
            refuse!(
                "{number} could be a residue mod p or the negative of an element's number; give {} for the first, or \
                 {negative} for the second",
                number.clone().modulo(&self.p)
            );
        }
        Ok(number)
    }

    pub(super) fn extension(&self) -> Option<&Arc<Extension>> {
        self.settle(&Stop::default()).expect("nothing raises this flag");
        self.layer.as_ref()?.arithmetic.get()
    }
}

/// Fields are equal if their moduli are, whatever their letters.
impl PartialEq for FiniteField {
    fn eq(&self, other: &Self) -> bool {
        self.order() == other.order() && self.modulus() == other.modulus()
    }
}

impl Eq for FiniteField {}

impl fmt::Debug for FiniteField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FiniteField").field("p", &self.p).field("modulus", &self.modulus()).finish()
    }
}
