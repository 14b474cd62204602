//! Prime fields of one word, alone or several at a time.
//!
//! The CRT primes of a modular polynomial all go through the same steps, so each takes a vector lane.

mod one_word;
mod poly;
mod small_ring;
mod vector;

use super::Arithmetic;

pub use one_word::{FullWord, NarrowWord};
pub use poly::{Lagrange, from_roots};
pub use small_ring::SmallRing;
pub use vector::Packed;

/// Products that [`WordField::Sum`] holds on top of its starting value.
const SUM_TERMS: usize = 7;

/// What an [`Arithmetic`] can offer besides when its primes are words: each lane's residue, and long sums of
/// products with few reductions.
pub trait WordField: Arithmetic<Element: Copy> {
    const LANES: usize;
    /// The primes are below 2 to this power.
    const BITS: u32;
    type Sum: Copy;

    fn prime(self, lane: usize) -> u64;
    /// The element with a residue in [0, p) for each lane.
    fn element(self, residue: impl Fn(usize) -> u64) -> Self::Element;
    /// The residue in [0, p) of one lane.
    fn residue(self, a: Self::Element, lane: usize) -> u64;

    fn sum_from(self, a: Self::Element) -> Self::Sum;
    fn add_product(self, sum: Self::Sum, a: Self::Element, b: Self::Element) -> Self::Sum;
    fn finish(self, sum: Self::Sum) -> Self::Element;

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
