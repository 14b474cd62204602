//! Factoring and proofs of primality.

use std::mem::MaybeUninit;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use flint3_sys as sys;
use rug::Integer;
use rug::integer::Order;

use super::integers::Integers;

const MAX_SIEVE_THREADS: usize = 256;

fn to_flint(n: &Integer) -> Integers {
    assert!(n.is_positive());
    Integers::from_limbs(n.as_limbs(), n.as_limbs().len())
}

/// A prime factor of n > 1, however long it takes. Above a word this is the quadratic sieve, which keeps its
/// relations in /tmp and aborts if it cannot; then there is no result.
pub fn prime_factor(n: &Integer, threads: usize) -> Option<Integer> {
    static SIEVE: Mutex<()> = Mutex::new(());
    /// The process that holds that lock, or 0. In the child of a fork, it would never be released.
    static HOLDER: AtomicU32 = AtomicU32::new(0);
    if n.significant_bits() <= 64 {
        return first_factor(n);
    }
    [0, std::process::id()].contains(&HOLDER.load(Ordering::SeqCst)).then_some(())?;
    std::io::Write::write_all(&mut tempfile::tempfile_in("/tmp").ok()?, &vec![0; 1 << 22]).ok()?;
    let _alone = SIEVE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    HOLDER.store(std::process::id(), Ordering::SeqCst);
    // SAFETY: nothing else uses FLINT's threads, and the lock keeps this call alone.
    let set_threads = |count: usize| unsafe { sys::flint_set_num_threads(count as _) };
    set_threads(threads.clamp(1, MAX_SIEVE_THREADS));
    let factor = first_factor(n);
    set_threads(1);
    HOLDER.store(0, Ordering::SeqCst);
    factor
}

fn first_factor(n: &Integer) -> Option<Integer> {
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
