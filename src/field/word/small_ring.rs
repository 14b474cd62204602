//! Small quotients of F_p[X] for p of one word, with no tables and no allocation.

use super::one_word::ProductSum;
use super::{FullWord, WordField};
use crate::field::Arithmetic;

/// The highest degree of a [`SmallRing`].
const MAX_DEGREE: usize = 12;

/// Runs `$body` for each `$i` below [`MAX_DEGREE`]. As a constant, it lets the sums inside stay in registers.
macro_rules! unrolled {
    (|$i:ident| $body:expr) => {
        unrolled!(@each $i, $body, 0 1 2 3 4 5 6 7 8 9 10 11)
    };
    (@each $i:ident, $body:expr, $($value:literal)*) => {
        $({
            let $i: usize = $value;
            $body
        })*
    };
}

/// X·a, where X^D is `top`.
#[inline]
fn times_x<const D: usize>(f: FullWord, a: &[u64; D], top: &[u64; D]) -> [u64; D] {
    let mut product = [0; D];
    for i in 0..D {
        product[i] = f.add(f.mul(a[D - 1], top[i]), if i > 0 { a[i - 1] } else { 0 });
    }
    product
}

/// F_p[X]/(g) for g of degree D. An element is its D coefficients, constant first.
pub struct SmallRing<const D: usize> {
    f: FullWord,
    /// X^(D+k) mod g.
    folds: [[u64; D]; D],
}

impl<const D: usize> SmallRing<D> {
    /// The quotient by the polynomial with these D + 1 coefficients, of which the last is not zero.
    pub fn new(f: FullWord, modulus: &[u64]) -> Self {
        const { assert!(2 <= D && D <= MAX_DEGREE) };
        let scale = f.neg(f.inverse(modulus[D]));
        let mut folds = [std::array::from_fn(|i| f.mul(modulus[i], scale)); D];
        for k in 1..D {
            folds[k] = times_x(f, &folds[k - 1], &folds[0]);
        }
        Self { f, folds }
    }

    /// X^n for n < D.
    pub fn monomial(&self, n: usize) -> [u64; D] {
        std::array::from_fn(|i| if i == n { self.f.one() } else { 0 })
    }

    pub fn add(&self, a: &[u64; D], b: &[u64; D]) -> [u64; D] {
        std::array::from_fn(|i| self.f.add(a[i], b[i]))
    }

    pub fn sub(&self, a: &[u64; D], b: &[u64; D]) -> [u64; D] {
        std::array::from_fn(|i| self.f.sub(a[i], b[i]))
    }

    /// The polynomial of D + `excess` coefficients whose sums `column` gives, reduced.
    #[inline(always)]
    fn fold(&self, excess: usize, column: impl Fn(usize) -> ProductSum) -> [u64; D] {
        let [mut high, mut out] = [[0; D]; 2];
        unrolled!(|k| if k < excess {
            high[k] = self.f.finish(column(D + k));
        });
        unrolled!(|i| if i < D {
            let mut sum = column(i);
            for k in 0..excess {
                sum = self.f.add_product(sum, high[k], self.folds[k][i]);
            }
            out[i] = self.f.finish(sum);
        });
        out
    }

    /// The product with a polynomial of at most D + 1 coefficients.
    #[inline(never)]
    pub fn mul<const B: usize>(&self, a: &[u64; D], b: &[u64; B]) -> [u64; D] {
        self.fold(
            B - 1,
            #[inline(always)]
            |n| {
                let mut sum = ProductSum::default();
                for i in (n + 1).saturating_sub(B)..D.min(n + 1) {
                    sum = self.f.add_product(sum, a[i], b[n - i]);
                }
                sum
            },
        )
    }

    #[inline(never)]
    fn square(&self, a: &[u64; D]) -> [u64; D] {
        let twice = self.add(a, a);
        self.fold(
            D - 1,
            #[inline(always)]
            |n| {
                let mut sum = ProductSum::default();
                for i in (n + 1).saturating_sub(D)..n / 2 + 1 {
                    sum = self.f.add_product(sum, a[i], if 2 * i == n { a[i] } else { twice[n - i] });
                }
                sum
            },
        )
    }

    /// X^e for e > 0.
    pub fn pow_x(&self, exponent: u64) -> [u64; D] {
        let mut power = self.monomial(1);
        for bit in (0..exponent.ilog2()).rev() {
            power = self.square(&power);
            if exponent >> bit & 1 == 1 {
                power = times_x(self.f, &power, &self.folds[0]);
            }
        }
        power
    }

    /// b^e for e > 0 and a short polynomial b.
    pub fn pow<const B: usize>(&self, b: &[u64; B], exponent: u64) -> [u64; D] {
        let mut power = self.mul(&self.monomial(0), b);
        for bit in (0..exponent.ilog2()).rev() {
            power = self.square(&power);
            if exponent >> bit & 1 == 1 {
                power = self.mul(&power, b);
            }
        }
        power
    }

    /// g(h) for each g.
    pub fn compose<const N: usize>(&self, polynomials: [&[u64; D]; N], h: &[u64; D]) -> [[u64; D]; N] {
        let mut powers = [self.monomial(0); D];
        powers[1] = *h;
        for k in 2..D {
            powers[k] = if k % 2 == 0 { self.square(&powers[k / 2]) } else { self.mul(&powers[k - 1], h) };
        }
        let mut values = [[0; D]; N];
        for (value, g) in values.iter_mut().zip(polynomials) {
            for i in 0..D {
                let mut sum = ProductSum::default();
                for k in 0..D {
                    sum = self.f.add_product(sum, g[k], powers[k][i]);
                }
                value[i] = self.f.finish(sum);
            }
        }
        values
    }
}
