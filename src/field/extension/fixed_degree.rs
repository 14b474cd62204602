//! F_p[z]/(m) in a fixed number of words, for the long runs of single products in the final search.

use std::borrow::Borrow;

use rug::Integer;

use super::Products;
use super::word::Word;
use crate::field::sums::{add_all, sub_all};
use crate::field::{Arithmetic, Field, Fp};
use crate::runtime::Rng;

/// An element is its N coordinates, as in the [`Field`] itself.
#[derive(Clone, Copy)]
pub struct FixedDegree<'f, const N: usize> {
    field: &'f Field,
    word: &'f Word,
    p: u64,
}

impl<'f, const N: usize> FixedDegree<'f, N> {
    /// Nothing unless the field has this degree over a prime of one word.
    pub fn new(field: &'f Field) -> Option<Self> {
        let Products::Word(word) = &field.extension()?.products else { return None };
        (field.degree() == N).then_some(Self { field, word, p: field.modulus()[0] })
    }

    fn plain(self, x: impl Borrow<[u64; N]>) -> Fp<'f> {
        self.field.wrap(x.borrow())
    }
}

impl<const N: usize> Arithmetic for FixedDegree<'_, N> {
    type Element = [u64; N];

    fn characteristic(self) -> Integer {
        self.p.into()
    }

    fn order(self) -> Integer {
        self.field.order().clone()
    }

    fn enter(self, limbs: &[u64]) -> [u64; N] {
        std::array::from_fn(|i| limbs[i])
    }

    fn int(self, value: i64) -> [u64; N] {
        self.enter(self.field.int(value).limbs())
    }

    fn leave(self, x: impl Borrow<[u64; N]>) -> Integer {
        self.plain(x).to_integer()
    }

    fn legendre(self, x: impl Borrow<[u64; N]>) -> i32 {
        self.plain(x).legendre()
    }

    fn random(self, rng: &mut Rng) -> [u64; N] {
        self.enter(self.field.random(rng).limbs())
    }

    fn key(self, x: impl Borrow<[u64; N]>) -> u64 {
        self.field.key(self.plain(x))
    }

    #[inline(always)]
    fn equal(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> bool {
        x.borrow() == y.borrow()
    }

    #[inline(always)]
    fn zero(self) -> [u64; N] {
        [0; N]
    }

    #[inline(always)]
    fn one(self) -> [u64; N] {
        std::array::from_fn(|i| u64::from(i == 0))
    }

    #[inline(always)]
    fn add(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> [u64; N] {
        let mut sum = *x.borrow();
        add_all(&mut sum, y.borrow(), &[self.p]);
        sum
    }

    #[inline(always)]
    fn sub(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> [u64; N] {
        let mut difference = *x.borrow();
        sub_all(&mut difference, y.borrow(), &[self.p]);
        difference
    }

    #[inline(always)]
    fn mul(self, x: impl Borrow<[u64; N]>, y: impl Borrow<[u64; N]>) -> [u64; N] {
        self.word.product(x.borrow(), y.borrow())
    }

    fn inverse(self, x: impl Borrow<[u64; N]>) -> [u64; N] {
        self.enter(self.field.inverse(self.plain(x)).limbs())
    }
}
