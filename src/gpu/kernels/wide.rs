//! Arithmetic modulo a CRT prime q below 2^48, by Montgomery's reduction with the radix R = 2^56.
//!
//! Elements are at most 2q. With limbs of 28 bits, a sum of 64 products needs no carries and reduces to below 2q.

use cubecl::prelude::*;

pub const PRIME_BITS: u32 = 48;
pub const RADIX_BITS: u32 = 56;
const LIMB: u32 = (1 << 28) - 1;
/// The words of a prime in a table: q, −1/q mod 2^28, and R² mod q.
pub const WORDS: usize = 3;

/// Products that are not yet reduced, by the weight of their limbs.
#[derive(CubeType, Clone, Copy)]
pub struct Sum {
    low: u64,
    middle: u64,
    high: u64,
}

#[cube]
impl Sum {
    pub fn of(a: u64, b: u64) -> Sum {
        let a0 = (a as u32 & LIMB) as u64;
        let a1 = ((a >> 28) as u32) as u64;
        let b0 = (b as u32 & LIMB) as u64;
        let b1 = ((b >> 28) as u32) as u64;
        Sum { low: a0 * b0, middle: a0 * b1 + a1 * b0, high: a1 * b1 }
    }

    pub fn plus(&self, a: u64, b: u64) -> Sum {
        let other = Sum::of(a, b);
        Sum { low: self.low + other.low, middle: self.middle + other.middle, high: self.high + other.high }
    }
}

/// CubeCL's `min` of 64 bits does not compile for CUDA.
#[cube]
fn unless_negative(a: u64, otherwise: u64) -> u64 {
    select((a as i64) < 0, otherwise, a)
}

#[derive(CubeType, Clone, Copy)]
pub struct Wide {
    pub q: u64,
    minus_inverse: u32,
    radix_squared: u64,
}

#[cube]
impl Wide {
    pub fn at(table: &Array<u64>, place: usize) -> Wide {
        Wide { q: table[place], minus_inverse: table[place + 1] as u32, radix_squared: table[place + 2] }
    }

    /// The sum over R.
    pub fn reduce(&self, sum: Sum) -> u64 {
        let q0 = (self.q as u32 & LIMB) as u64;
        let q1 = ((self.q >> 28) as u32) as u64;
        let first = ((sum.low as u32 * self.minus_inverse) & LIMB) as u64;
        let middle = sum.middle + first * q1 + ((sum.low + first * q0) >> 28);
        let second = ((middle as u32 * self.minus_inverse) & LIMB) as u64;
        sum.high + second * q1 + ((middle + second * q0) >> 28)
    }

    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(Sum::of(a, b))
    }

    pub fn add(&self, a: u64, b: u64) -> u64 {
        unless_negative(a + b - 2 * self.q, a + b)
    }

    pub fn neg(&self, a: u64) -> u64 {
        2 * self.q - a
    }

    /// a·R.
    pub fn enter(&self, a: u64) -> u64 {
        self.mul(a, self.radix_squared)
    }

    /// From below 2q to below q.
    pub fn exact(&self, a: u64) -> u64 {
        unless_negative(a - self.q, a)
    }

    /// By Fermat's theorem, so that zero gives zero.
    pub fn inverse(&self, a: u64) -> u64 {
        let mut power = self.enter(1u64);
        for done in 0..PRIME_BITS {
            power = self.mul(power, power);
            if ((self.q - 2) >> (PRIME_BITS - 1 - done) as u64) & 1 == 1 {
                power = self.mul(power, a);
            }
        }
        power
    }
}
