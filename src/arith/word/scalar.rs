//! One prime field below 2^61, in Montgomery's form with R = 2^64.

use super::WordField;

#[derive(Clone, Copy)]
pub struct Scalar {
    p: u64,
    /// 1/p mod R.
    inverse: u64,
    one: u64,
    r_squared: u64,
}

impl Scalar {
    /// The field of an odd prime.
    pub fn new(p: u64) -> Self {
        assert!(p % 2 == 1 && p >> Self::BITS == 0);
        let inverse = (0..5).fold(p, |x, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x))));
        let one = p.wrapping_neg() % p;
        Self { p, inverse, one, r_squared: crate::arith::small::mul_mod(one, one, p) }
    }

    pub fn lift(self, residue: u64) -> u64 {
        self.mul(residue, self.r_squared)
    }

    pub fn pow(self, a: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.one, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    /// a/b, or zero if b is.
    pub fn div(self, a: u64, b: u64) -> u64 {
        self.mul(a, self.pow(b, self.p - 2))
    }
}

impl WordField for Scalar {
    const LANES: usize = 1;
    const BITS: u32 = 61;
    type Element = u64;
    /// Eight products stay below p·R.
    type Sum = u128;

    #[inline(always)]
    fn enable<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    fn prime(self, _: usize) -> u64 {
        self.p
    }

    fn element(self, residue: impl Fn(usize) -> u64) -> u64 {
        self.lift(residue(0))
    }

    fn residue(self, a: u64, _: usize) -> u64 {
        self.finish(a.into())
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
    fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.p))
    }

    #[inline(always)]
    fn sub(self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.p))
    }

    #[inline(always)]
    fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    #[inline(always)]
    fn mul(self, a: u64, b: u64) -> u64 {
        self.finish(self.add_product(0, a, b))
    }

    #[inline(always)]
    fn sum_from(self, a: u64) -> u128 {
        self.add_product(0, a, self.one)
    }

    #[inline(always)]
    fn add_product(self, sum: u128, a: u64, b: u64) -> u128 {
        sum + u128::from(a) * u128::from(b)
    }

    #[inline(always)]
    fn finish(self, sum: u128) -> u64 {
        let multiple = u128::from((sum as u64).wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub((sum >> 64) as u64, (multiple >> 64) as u64)
    }
}
