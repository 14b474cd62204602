//! Factors of a word, and proofs of primality.

use std::mem::MaybeUninit;

use flint3_sys as sys;
use rug::Integer;

use super::integers::Integers;

/// A prime factor of n > 1.
pub fn prime_factor(n: u64) -> u64 {
    assert!(n > 1);
    let mut factors = MaybeUninit::<sys::n_factor_t>::zeroed();
    // SAFETY: zeros are an empty list, which owns no memory and has room for the primes of any word.
    unsafe {
        sys::n_factor(factors.as_mut_ptr(), n, 1);
        factors.assume_init().p[0]
    }
}

/// Whether n > 0 is prime, with a proof. It takes about a second at 700 bits.
pub fn is_proved_prime(n: &Integer) -> bool {
    // SAFETY: the argument is a valid integer that outlives the call.
    unsafe { sys::fmpz_is_prime(Integers::of(n).as_ptr()) == 1 }
}
