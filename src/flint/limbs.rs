//! Products and remainders of natural numbers held as limbs, by GMP's `mpn` layer.

use gmp_mpfr_sys::gmp;
use smallvec::{SmallVec, smallvec};

/// `out` = a·b, where `out` is as long as both factors together.
pub fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    assert!(!short.is_empty() && out.len() == a.len() + b.len());
    // SAFETY: the longer factor is first, neither is empty, and `out` is separate and has room.
    unsafe { gmp::mpn_mul(out.as_mut_ptr(), long.as_ptr(), long.len() as _, short.as_ptr(), short.len() as _) };
}

/// `sum` += a·b. The sum must be longer than both factors together, and must not overflow.
#[inline]
pub fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    for (i, &limb) in short.iter().enumerate() {
        let (low, high) = sum[i..].split_at_mut(long.len());
        // SAFETY: `low` and `long` are separate and have one length, which is positive inside this loop.
        let mut carry = unsafe { gmp::mpn_addmul_1(low.as_mut_ptr(), long.as_ptr(), long.len() as _, limb) };
        for target in high {
            let overflow;
            (*target, overflow) = target.overflowing_add(carry);
            if !overflow {
                break;
            }
            carry = 1;
        }
    }
}

/// `a` −= b, where a is no shorter and no less.
pub fn subtract(a: &mut [u64], b: &[u64]) {
    assert!(!b.is_empty() && a.len() >= b.len());
    let place = a.as_mut_ptr();
    // SAFETY: the assertion is GMP's precondition, and it allows the result in place of the first operand.
    unsafe { gmp::mpn_sub(place, place, a.len() as _, b.as_ptr(), b.len() as _) };
}

/// `out` = a mod m, where `out` is as long as m, `a` is no shorter, and m has no leading zero limb.
pub fn rem(out: &mut [u64], a: &[u64], m: &[u64]) {
    let mut quotient: SmallVec<[u64; 32]> = smallvec![0; (a.len() + 1).saturating_sub(m.len())];
    div_rem(&mut quotient, out, a, m);
}

/// The same, with a quotient that is one limb longer than the difference of the lengths.
pub fn div_rem(quotient: &mut [u64], out: &mut [u64], a: &[u64], m: &[u64]) {
    assert!(m.last().is_some_and(|&top| top != 0) && a.len() >= m.len() && out.len() == m.len());
    assert_eq!(quotient.len(), a.len() - m.len() + 1);
    // SAFETY: the assertion is GMP's precondition, and quotient and remainder have the lengths it writes.
    unsafe {
        gmp::mpn_tdiv_qr(
            quotient.as_mut_ptr(),
            out.as_mut_ptr(),
            0,
            a.as_ptr(),
            a.len() as _,
            m.as_ptr(),
            m.len() as _,
        );
    }
}

/// a mod m for a word m > 0.
pub fn rem_word(a: &[u64], m: u64) -> u64 {
    assert!(m > 0);
    // SAFETY: GMP reads `a.len()` limbs, which may be none.
    unsafe { gmp::mpn_mod_1(a.as_ptr(), a.len() as _, m) }
}
