//! One prime field below 2^48 in each vector lane.
//!
//! Elements are at most 0.75p: a sum of 7 products and an element then reduces to 0.5p + 7·0.57p/16.

use std::borrow::Borrow;

use rug::Integer;

use super::WordField;
use crate::field::Arithmetic;
use crate::flint::limbs::rem_word;
use crate::kernel::lanes::{Lanes, MAX_WIDTH, Modulus};
use crate::runtime::Rng;

#[derive(Clone, Copy)]
pub struct Packed<L: Lanes> {
    l: L,
    p: Modulus<L::V>,
    /// The bits of the largest prime.
    bits: u32,
}

impl<L: Lanes> Packed<L> {
    /// The fields of some odd primes. If there are fewer than lanes, the last is repeated.
    pub fn new(l: L, primes: &[u64]) -> Self {
        assert!(primes.iter().all(|p| p >> Self::BITS == 0));
        let values: [f64; MAX_WIDTH] = std::array::from_fn(|lane| primes[lane.min(primes.len() - 1)] as f64);
        let bits = primes.iter().fold(0, |bits, p| bits.max(p.ilog2() + 1));
        Self { l, p: Modulus { value: l.load(&values), reciprocal: l.load(&values.map(f64::recip)) }, bits }
    }

    #[inline(always)]
    fn lane(self, a: L::V, lane: usize) -> i64 {
        let mut values = [0.0; MAX_WIDTH];
        self.l.store(&mut values, a);
        values[lane] as i64
    }
}

impl<L: Lanes> Arithmetic for Packed<L> {
    type Element = L::V;

    fn characteristic(self) -> Integer {
        self.prime(0).into()
    }

    fn order(self) -> Integer {
        self.prime(0).into()
    }

    #[inline(always)]
    fn enter(self, limbs: &[u64]) -> L::V {
        self.element(|lane| rem_word(limbs, self.prime(lane)))
    }

    fn leave(self, x: impl Borrow<L::V>) -> Integer {
        self.key(x).into()
    }

    fn random(self, rng: &mut Rng) -> L::V {
        let words: [[u64; 2]; MAX_WIDTH] = std::array::from_fn(|_| [rng.word(), rng.word()]);
        self.element(|lane| rem_word(&words[lane], self.prime(lane)))
    }

    fn key(self, x: impl Borrow<L::V>) -> u64 {
        self.residue(*x.borrow(), 0)
    }

    fn equal(self, x: impl Borrow<L::V>, y: impl Borrow<L::V>) -> bool {
        self.key(x) == self.key(y)
    }

    #[inline(always)]
    fn zero(self) -> L::V {
        self.l.zero()
    }

    #[inline(always)]
    fn one(self) -> L::V {
        self.l.splat(1.0)
    }

    #[inline(always)]
    fn add(self, x: impl Borrow<L::V>, y: impl Borrow<L::V>) -> L::V {
        self.l.reduce(*x.borrow() + *y.borrow(), self.p)
    }

    #[inline(always)]
    fn sub(self, x: impl Borrow<L::V>, y: impl Borrow<L::V>) -> L::V {
        self.l.reduce(*x.borrow() - *y.borrow(), self.p)
    }

    #[inline(always)]
    fn neg(self, x: impl Borrow<L::V>) -> L::V {
        self.l.zero() - *x.borrow()
    }

    #[inline(always)]
    fn mul(self, x: impl Borrow<L::V>, y: impl Borrow<L::V>) -> L::V {
        self.l.mul_mod(*x.borrow(), *y.borrow(), self.p)
    }

    /// x^(p − 2), from the low bit up, so that the squares and the products overlap.
    fn inverse(self, x: impl Borrow<L::V>) -> L::V {
        let l = self.l;
        l.enable(
            #[inline(always)]
            || {
                let (mut square, mut power) = (*x.borrow(), self.one());
                let mut exponent = self.p.value - l.splat(2.0);
                for _ in 0..self.bits {
                    // ⌊e/2⌋ is the integer nearest to (e − 1/2)/2.
                    let half = l.round_product(exponent - l.splat(0.5), l.splat(0.5));
                    let bit = exponent - half - half;
                    power = self.mul(power, bit * square + (self.one() - bit));
                    square = self.square(square);
                    exponent = half;
                }
                power
            },
        )
    }

    #[inline(always)]
    fn enable<R>(self, body: impl FnOnce() -> R) -> R {
        self.l.enable(body)
    }

    #[inline(always)]
    fn sum_of_products(self, [a, b]: [&L::V; 2], [c, d]: [&L::V; 2]) -> L::V {
        self.finish(self.add_product(self.add_product(self.l.empty_sum(), *a, *b), *c, *d))
    }

    #[inline(always)]
    fn sum_of_three_products(self, [[a, b], [c, d], [e, f]]: [[&L::V; 2]; 3]) -> L::V {
        let sum = self.add_product(self.add_product(self.l.empty_sum(), *a, *b), *c, *d);
        self.finish(self.add_product(sum, *e, *f))
    }

    #[inline(always)]
    fn difference_of_products(self, first: [&L::V; 2], [c, d]: [&L::V; 2]) -> L::V {
        self.sum_of_products(first, [&self.neg(c), d])
    }
}

impl<L: Lanes> WordField for Packed<L> {
    const LANES: usize = L::WIDTH;
    const BITS: u32 = 48;
    type Sum = L::Sum;

    #[inline(always)]
    fn prime(self, lane: usize) -> u64 {
        self.lane(self.p.value, lane) as u64
    }

    #[inline(always)]
    fn element(self, residue: impl Fn(usize) -> u64) -> L::V {
        let mut values = [0.0; MAX_WIDTH];
        for (lane, value) in values[..L::WIDTH].iter_mut().enumerate() {
            *value = residue(lane) as f64;
        }
        self.l.reduce(self.l.load(&values), self.p)
    }

    #[inline(always)]
    fn residue(self, a: L::V, lane: usize) -> u64 {
        let value = self.lane(a, lane);
        if value < 0 { self.prime(lane) - value.unsigned_abs() } else { value as u64 }
    }

    #[inline(always)]
    fn sum_from(self, a: L::V) -> L::Sum {
        self.l.sum_from(a)
    }

    #[inline(always)]
    fn add_product(self, sum: L::Sum, a: L::V, b: L::V) -> L::Sum {
        self.l.add_product(sum, a, b)
    }

    #[inline(always)]
    fn finish(self, sum: L::Sum) -> L::V {
        self.l.sum_mod(sum, self.p)
    }
}
