//! Prime fields of one word, several at a time.
//!
//! The CRT primes of a modular polynomial all go through the same steps, so each takes a vector lane.

mod poly;
mod scalar;
mod vector;

pub use poly::{Lagrange, from_roots};
pub use scalar::Scalar;
pub use vector::Packed;

/// Products that [`WordField::Sum`] holds on top of its starting value.
const SUM_TERMS: usize = 7;

/// A product of `LANES` prime fields.
pub trait WordField: Copy {
    const LANES: usize;
    /// The primes are below 2 to this power.
    const BITS: u32;
    type Element: Copy;
    type Sum: Copy;

    /// Runs `body`, which must be `#[inline(always)]`, with the field's instructions enabled.
    fn enable<R>(self, body: impl FnOnce() -> R) -> R;

    fn prime(self, lane: usize) -> u64;
    /// The element with a residue in [0, p) for each lane.
    fn element(self, residue: impl Fn(usize) -> u64) -> Self::Element;
    /// The residue in [0, p) of one lane.
    fn residue(self, a: Self::Element, lane: usize) -> u64;

    fn zero(self) -> Self::Element;
    fn one(self) -> Self::Element;
    fn add(self, a: Self::Element, b: Self::Element) -> Self::Element;
    fn sub(self, a: Self::Element, b: Self::Element) -> Self::Element;
    fn neg(self, a: Self::Element) -> Self::Element;
    fn mul(self, a: Self::Element, b: Self::Element) -> Self::Element;

    fn sum_from(self, a: Self::Element) -> Self::Sum;
    fn add_product(self, sum: Self::Sum, a: Self::Element, b: Self::Element) -> Self::Sum;
    fn finish(self, sum: Self::Sum) -> Self::Element;

    fn int(self, value: i64) -> Self::Element {
        self.element(|lane| value.rem_euclid(self.prime(lane) as i64) as u64)
    }

    /// a·b + c.
    #[inline(always)]
    fn mul_add(self, a: Self::Element, b: Self::Element, c: Self::Element) -> Self::Element {
        self.finish(self.add_product(self.sum_from(c), a, b))
    }

    /// start + Σ a·b.
    #[inline(always)]
    fn dot(
        self,
        start: Self::Element,
        pairs: impl IntoIterator<Item = (Self::Element, Self::Element)>,
    ) -> Self::Element {
        let (mut sum, mut room) = (self.sum_from(start), SUM_TERMS);
        for (a, b) in pairs {
            if room == 0 {
                (sum, room) = (self.sum_from(self.finish(sum)), SUM_TERMS);
            }
            (sum, room) = (self.add_product(sum, a, b), room - 1);
        }
        self.finish(sum)
    }

    /// The bits of an exponent that depends on the lane's prime, highest first, as zeros and ones.
    fn exponent_bits(self, exponent: impl Fn(u64) -> u64) -> Vec<Self::Element> {
        let highest = (0..Self::LANES).map(|lane| exponent(self.prime(lane)).ilog2()).max().unwrap_or(0);
        (0..=highest).rev().map(|bit| self.element(|lane| exponent(self.prime(lane)) >> bit & 1)).collect()
    }
}

/// Inverts many elements with one exponentiation.
pub struct Inverter<F: WordField> {
    field: F,
    /// The bits of p − 2.
    exponent: Vec<F::Element>,
}

impl<F: WordField> Inverter<F> {
    pub fn new(field: F) -> Self {
        Self { field, exponent: field.exponent_bits(|p| p - 2) }
    }

    /// Inverts every value. If one is zero in a lane, all become zero in that lane.
    pub fn invert(&self, values: &mut [F::Element]) {
        let f = self.field;
        let mut prefixes = Vec::with_capacity(values.len());
        f.enable(
            #[inline(always)]
            || {
                let mut product = f.one();
                for &value in &*values {
                    prefixes.push(product);
                    product = f.mul(product, value);
                }
                // From the low bit up, so that the squares and the products overlap.
                let mut inverse = f.one();
                for &bit in self.exponent.iter().rev() {
                    inverse = f.mul(inverse, f.mul_add(bit, product, f.sub(f.one(), bit)));
                    product = f.mul(product, product);
                }
                for (value, &prefix) in values.iter_mut().zip(&prefixes).rev() {
                    (*value, inverse) = (f.mul(inverse, prefix), f.mul(inverse, *value));
                }
            },
        )
    }
}
