//! The least linear recurrence of a sequence over F_p.

use std::mem::MaybeUninit;

use flint3_sys as sys;

use super::integers::Integers;

/// The monic minimal polynomial of a sequence that is at least twice as long as that polynomial's degree. Both are laid
/// out as for `Context`.
pub fn minimal_polynomial(sequence: &[u64], modulus: &[u64]) -> Vec<u64> {
    let (width, len) = (modulus.len(), sequence.len() / modulus.len());
    assert!(len > 0);
    let (p, terms) = (Integers::from_limbs(modulus, width), Integers::from_limbs(sequence, width));
    let (mut context, mut polynomial) = (MaybeUninit::uninit(), Integers::zeros(len + 1));
    // SAFETY: the context is initialised before use and cleared after it. FLINT reads `len` reduced terms, and writes
    // at most one coefficient more.
    let used = unsafe {
        sys::fmpz_mod_ctx_init(context.as_mut_ptr(), p.as_ptr());
        let used = sys::_fmpz_mod_poly_minpoly(polynomial.as_mut_ptr(), terms.as_ptr(), len as i64, context.as_ptr());
        sys::fmpz_mod_ctx_clear(context.as_mut_ptr());
        used
    };
    let mut limbs = vec![0; used as usize * width];
    polynomial.write_limbs(&mut limbs, width);
    limbs
}
