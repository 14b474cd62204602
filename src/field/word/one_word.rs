//! One prime field of a single word, in Montgomery's form: elements are times R = 2^64, and reduced.

use std::borrow::Borrow;
use std::hint::select_unpredictable;

use rug::Integer;

use super::WordField;
use crate::field::Arithmetic;
use crate::flint::limbs::rem_word;
use crate::integer::small::jacobi;
use crate::kernel::word::inverse_mod_word;
use crate::runtime::Rng;

/// The field of an odd prime below 2^BITS.
#[derive(Clone, Copy)]
pub struct OneWord<const BITS: u32> {
    p: u64,
    /// 1/p mod R.
    inverse: u64,
    one: u64,
    r_squared: u64,
}

/// For any p of one word.
pub type FullWord = OneWord<64>;
/// For p < R/8. Eight products then stay below p·R, so that a [`WordField`]'s sum takes only one reduction.
pub type NarrowWord = OneWord<61>;

/// A sum of products before its reduction, as top·R² + rest. A [`NarrowWord`] has no use for the top.
#[derive(Clone, Copy, Default)]
pub struct ProductSum {
    top: u64,
    rest: u128,
}

impl<const BITS: u32> OneWord<BITS> {
    const IS_NARROW: bool = BITS <= 61;

    #[inline]
    pub fn new(p: u64) -> Self {
        assert!(p % 2 == 1 && p.ilog2() < BITS);
        let one = p.wrapping_neg() % p;
        let r_squared = ((u128::from(one) << 64) % u128::from(p)) as u64;
        Self { p, inverse: inverse_mod_word(p), one, r_squared }
    }

    pub fn p(self) -> u64 {
        self.p
    }

    /// The element of any word.
    #[inline]
    pub fn word(self, value: u64) -> u64 {
        self.mul(value, self.r_squared)
    }

    /// The element times a small integer.
    #[inline]
    pub fn times(self, x: u64, c: i64) -> u64 {
        self.mul(x, self.int(c))
    }

    /// From the lowest bit up, so that the squares need not wait for the products.
    #[inline]
    pub fn pow(self, mut x: u64, mut exponent: u64) -> u64 {
        let mut power = self.one;
        while exponent > 0 {
            power = self.mul(power, select_unpredictable(exponent & 1 == 1, x, self.one));
            x = self.square(x);
            exponent >>= 1;
        }
        power
    }

    /// (high·R + low)/R, for high < p. The multiple of p that is taken away has the same low word.
    #[inline(always)]
    fn reduce(self, high: u64, low: u64) -> u64 {
        let multiple = u128::from(low.wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub(high, (multiple >> 64) as u64)
    }
}

impl<const BITS: u32> Arithmetic for OneWord<BITS> {
    type Element = u64;

    fn characteristic(self) -> Integer {
        self.p.into()
    }

    fn order(self) -> Integer {
        self.p.into()
    }

    #[inline]
    fn enter(self, limbs: &[u64]) -> u64 {
        self.word(if let [word] = limbs { *word } else { rem_word(limbs, self.p) })
    }

    fn leave(self, x: impl Borrow<u64>) -> Integer {
        self.residue(*x.borrow(), 0).into()
    }

    #[inline]
    fn random(self, rng: &mut Rng) -> u64 {
        // Two words leave a bias below 2^−64.
        let high = self.word(rng.word());
        self.reduce(high, rng.word())
    }

    #[inline(always)]
    fn key(self, x: impl Borrow<u64>) -> u64 {
        *x.borrow()
    }

    #[inline(always)]
    fn equal(self, x: impl Borrow<u64>, y: impl Borrow<u64>) -> bool {
        x.borrow() == y.borrow()
    }

    #[inline(always)]
    fn zero(self) -> u64 {
        0
    }

    #[inline(always)]
    fn one(self) -> u64 {
        self.one
    }

    #[inline(always)]
    fn add(self, x: impl Borrow<u64>, y: impl Borrow<u64>) -> u64 {
        let (x, y) = (*x.borrow(), *y.borrow());
        if Self::IS_NARROW { (x + y).min((x + y).wrapping_sub(self.p)) } else { self.sub(x, self.p - y) }
    }

    #[inline(always)]
    fn sub(self, x: impl Borrow<u64>, y: impl Borrow<u64>) -> u64 {
        let (difference, borrow) = x.borrow().overflowing_sub(*y.borrow());
        select_unpredictable(borrow, difference.wrapping_add(self.p), difference)
    }

    /// One factor may be any word.
    #[inline(always)]
    fn mul(self, x: impl Borrow<u64>, y: impl Borrow<u64>) -> u64 {
        let product = u128::from(*x.borrow()) * u128::from(*y.borrow());
        self.reduce((product >> 64) as u64, product as u64)
    }

    #[inline(always)]
    fn sum_of_products(self, first: [&u64; 2], [c, d]: [&u64; 2]) -> u64 {
        self.difference_of_products(first, [&(self.p - c), d])
    }

    #[inline(always)]
    fn sum_of_three_products(self, pairs: [[&u64; 2]; 3]) -> u64 {
        self.finish(pairs.into_iter().fold(ProductSum::default(), |sum, [a, b]| self.add_product(sum, *a, *b)))
    }

    /// A negative difference gets p·R added.
    #[inline(always)]
    fn difference_of_products(self, first: [&u64; 2], second: [&u64; 2]) -> u64 {
        let product = |[x, y]: [&u64; 2]| u128::from(*x) * u128::from(*y);
        let (difference, borrow) = product(first).overflowing_sub(product(second));
        let high = (difference >> 64) as u64;
        self.reduce(select_unpredictable(borrow, high.wrapping_add(self.p), high), difference as u64)
    }

    /// Kaliski's binary algorithm. For odd u and v it keeps x·r ≡ ±u·2^k and x·s ≡ ∓v·2^k, and also u·s + v·r = p,
    /// so that r and s fit a word. It ends with u = v = 1 and 0 < k < 128.
    fn inverse(self, x: impl Borrow<u64>) -> u64 {
        let x = *x.borrow();
        if x == 0 {
            return 0;
        }
        let mut k = x.trailing_zeros();
        let (mut u, mut v) = (x >> k, self.p);
        let (mut r, mut s) = (1u64, 0u64);
        let mut is_negative = false;
        while u != v {
            let (difference, is_swapped) = u.overflowing_sub(v);
            let twos = difference.trailing_zeros();
            (u, v) = (select_unpredictable(is_swapped, v.wrapping_sub(u), difference) >> twos, u.min(v));
            (r, s) = (r + s, select_unpredictable(is_swapped, r, s) << twos);
            is_negative ^= is_swapped;
            k += twos;
        }
        // In Montgomery's form the inverse is R²/x = ±r·2^(128 − k), and r + s = p.
        let scaled = self.word(select_unpredictable(is_negative, s, r));
        if k > 64 { self.mul(scaled, 1 << (128 - k)) } else { self.mul(self.word(scaled), 1 << (64 - k)) }
    }

    /// R is a square, so the form has the character of the element.
    fn legendre(self, x: impl Borrow<u64>) -> i32 {
        jacobi(*x.borrow(), self.p)
    }
}

impl<const BITS: u32> WordField for OneWord<BITS> {
    const LANES: usize = 1;
    const BITS: u32 = BITS;
    type Sum = ProductSum;

    fn prime(self, _: usize) -> u64 {
        self.p
    }

    fn element(self, residue: impl Fn(usize) -> u64) -> u64 {
        self.word(residue(0))
    }

    fn residue(self, a: u64, _: usize) -> u64 {
        self.reduce(0, a)
    }

    #[inline(always)]
    fn sum_from(self, a: u64) -> ProductSum {
        self.add_product(ProductSum::default(), a, self.one)
    }

    /// The sum of a [`FullWord`] has room for any number of products.
    #[inline(always)]
    fn add_product(self, sum: ProductSum, a: u64, b: u64) -> ProductSum {
        let (rest, carry) = sum.rest.overflowing_add(u128::from(a) * u128::from(b));
        ProductSum { top: if Self::IS_NARROW { 0 } else { sum.top + u64::from(carry) }, rest }
    }

    #[inline(always)]
    fn finish(self, ProductSum { top, rest }: ProductSum) -> u64 {
        let (high, low) = ((rest >> 64) as u64, rest as u64);
        if Self::IS_NARROW {
            return self.reduce(high, low);
        }
        // `one` is R mod p, which is below both p and R/2. So this has two words, and the high one is below 2p.
        let folded =
            u128::from(top) * u128::from(self.r_squared) + u128::from(high) * u128::from(self.one) + u128::from(low);
        self.reduce(self.sub((folded >> 64) as u64, self.p), folded as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// R mod p is largest for the primes just above R/2 and R/3.
    #[test]
    fn the_largest_sums_are_reduced_fully() {
        let above = |n: u64| Integer::from(n).next_prime().to_u64().unwrap();
        for p in [3, 101, above(u64::MAX / 3), above(1 << 63), u64::MAX - 58] {
            let (f, over_r) = (FullWord::new(p), (Integer::from(1) << 64u32).invert(&p.into()).unwrap());
            for top in [0, 1, 11, u64::from(u32::MAX)] {
                for rest in [0, u128::from(p) << 64, u128::MAX << 64, u128::MAX] {
                    let expected = ((Integer::from(top) << 128u32) + rest) * &over_r % p;
                    assert_eq!(f.finish(ProductSum { top, rest }), expected);
                }
            }
        }
    }
}
