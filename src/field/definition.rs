//! Finite fields as users name them: a prime, and for an extension the polynomial that defines it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use rug::Integer;
use rug::ops::Pow;

use super::Field;
use super::extension::Extension;
use crate::error::{Result, refuse};
use crate::integer::is_probable_prime;
use crate::kernel::lanes::VectorPath;
use crate::runtime::{Stop, Stopped};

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

/// Finds the modulus for a prime and a degree. That takes polynomials, which lie above this module.
type ModulusSearch = fn(&Integer, usize, &Stop) -> Result<Vec<Integer>, Stopped>;

/// An extension of F_p.
struct Layer {
    degree: usize,
    order: Integer,
    /// The search for a modulus can take far longer than a count, so it waits until something needs one.
    arithmetic: OnceLock<Arc<Extension>>,
    search: Option<ModulusSearch>,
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

    fn extended(self, degree: usize, arithmetic: OnceLock<Arc<Extension>>, search: Option<ModulusSearch>) -> Self {
        let order = self.p.clone().pow(degree as u32);
        Self { layer: Some(Arc::new(Layer { degree, order, arithmetic, search })), ..self }
    }

    /// This prime field extended by an irreducible modulus.
    pub(crate) fn with_extension(self, extension: Extension) -> Self {
        self.extended(extension.degree(), Arc::new(extension).into(), None)
    }

    /// The same by a modulus that is still to be found.
    pub(crate) fn with_search(self, degree: usize, search: ModulusSearch) -> Self {
        self.extended(degree, OnceLock::new(), Some(search))
    }

    /// This prime field as the quotient by z − root.
    pub(crate) fn with_root(self, root: Integer) -> Self {
        Self { root: Some(Arc::new(root.modulo(&self.p))), ..self }
    }

    /// Finds the modulus, if that is still to do. No lock is held meanwhile, so a fork or a pool cannot wait on it.
    pub(crate) fn settle(&self, stop: &Stop) -> Result<(), Stopped> {
        if let Some(layer) = self.layer.as_ref().filter(|layer| layer.arithmetic.get().is_none())
            && let Some(search) = layer.search
        {
            let extension = Extension::new(&self.p, search(&self.p, layer.degree, stop)?);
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
        let is_shared = self.layer.as_ref().zip(other.layer.as_ref()).is_some_and(|(own, its)| Arc::ptr_eq(own, its));
        is_shared || self.order() == other.order() && self.modulus() == other.modulus()
    }
}

impl Eq for FiniteField {}

impl fmt::Debug for FiniteField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FiniteField").field("p", &self.p).field("modulus", &self.modulus()).finish()
    }
}
