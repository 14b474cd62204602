//! Factoring and proofs of primality.

use std::mem::MaybeUninit;
use std::sync::Mutex;

use flint3_sys as sys;
use rug::Integer;
use rug::integer::Order;

use super::integers::Integers;

fn to_flint(n: &Integer) -> Integers {
    assert!(n.is_positive());
    Integers::from_limbs(n.as_limbs(), n.as_limbs().len())
}

/// A divisor of n other than 1 and n, if one curve of the elliptic curve method finds it. n must be odd, and
/// larger than a word.
pub fn ecm_curve(n: &Integer, first_bound: u64, seed: u64) -> Option<Integer> {
    assert!(n.is_odd() && n.significant_bits() > 64 && first_bound >= 100);
    let (source, mut divisor, mut state) = (to_flint(n), Integers::zeros(1), MaybeUninit::zeroed());
    // SAFETY: the generator is initialised before use and owns no memory; both integers are valid.
    let found = unsafe {
        sys::flint_rand_init(state.as_mut_ptr());
        sys::flint_rand_set_seed(state.as_mut_ptr(), seed, !seed);
        sys::fmpz_factor_ecm(
            divisor.as_mut_ptr(),
            1,
            first_bound,
            50 * first_bound,
            state.as_mut_ptr(),
            source.as_ptr(),
        )
    };
    let mut limbs = vec![0; n.as_limbs().len()];
    (found != 0).then(|| divisor.write_limbs(&mut limbs, n.as_limbs().len()))?;
    Some(Integer::from_digits(&limbs, Order::Lsf).gcd(n)).filter(|divisor| *divisor != 1 && divisor != n)
}

/// A prime factor of n > 1, however long it takes. Above a word this is the quadratic sieve, which keeps its
/// relations in /tmp and aborts if it cannot; then there is no result.
pub fn prime_factor(n: &Integer) -> Option<Integer> {
    static SIEVE: Mutex<()> = Mutex::new(());
    let _alone = SIEVE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    if n.significant_bits() > 64 {
        std::io::Write::write_all(&mut tempfile::tempfile_in("/tmp").ok()?, &vec![0; 1 << 22]).ok()?;
    }
    let (source, mut limbs, mut factors) = (to_flint(n), vec![0; n.as_limbs().len()], MaybeUninit::uninit());
    // SAFETY: the list is initialised before use and cleared after it. Its first entry is read only if there is
    // one, and as a divisor of n it fits n's limbs.
    unsafe {
        sys::fmpz_factor_init(factors.as_mut_ptr());
        let mut factors = factors.assume_init();
        sys::fmpz_factor(&mut factors, source.as_ptr());
        if factors.num > 0 {
            sys::fmpz_get_ui_array(limbs.as_mut_ptr(), limbs.len() as i64, factors.p);
        }
        sys::fmpz_factor_clear(&mut factors);
    }
    Some(Integer::from_digits(&limbs, Order::Lsf)).filter(|factor| *factor > 1)
}

/// Whether n > 0 is prime, with a proof. It takes about a second at 700 bits.
pub fn is_proved_prime(n: &Integer) -> bool {
    // SAFETY: the argument is a valid integer that outlives the call.
    unsafe { sys::fmpz_is_prime(to_flint(n).as_ptr()) == 1 }
}
