//! Integers: number theory on words, the Chinese remainder theorem, primality and factoring.

pub mod crt;
mod ecm;
pub mod factor;
pub mod small;

use rug::Integer;
use rug::integer::IsPrime;

use crate::flint;

/// Whether `n` passes the Baillie–PSW test, which is a proof below 2^64 and has no known exception above.
pub fn is_probable_prime(n: &Integer) -> bool {
    match n.to_u64() {
        Some(word) => flint::word::is_prime(word),
        // GMP runs Baillie–PSW in place of its first 24 Miller–Rabin rounds.
        None => n.is_positive() && n.is_probably_prime(24) != IsPrime::No,
    }
}

#[cfg(any(test, feature = "internals"))]
impl crate::runtime::Rng {
    /// A prime of exactly `bits` bits, for `bits` ≥ 2.
    pub fn prime(&mut self, bits: u32) -> Integer {
        let least = Integer::from(1) << (bits - 1);
        loop {
            let candidate = self.integer_below(&least) + &least;
            if is_probable_prime(&candidate) {
                return candidate;
            }
        }
    }
}
