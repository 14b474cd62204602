//! Sums and differences of residues that are held as limbs.

use crate::kernel::word::{add_if, sub_borrow};

#[inline]
pub fn add_mod(a: &mut [u64], b: &[u64], p: &[u64]) {
    with_width(
        a,
        b,
        p,
        #[inline(always)]
        |a, b, p| {
            let carry = add_if(a, b, true);
            let borrow = sub_borrow(a, p);
            add_if(a, p, borrow && !carry);
        },
    );
}

#[inline]
pub fn sub_mod(a: &mut [u64], b: &[u64], p: &[u64]) {
    with_width(
        a,
        b,
        p,
        #[inline(always)]
        |a, b, p| {
            let borrow = sub_borrow(a, b);
            add_if(a, p, borrow);
        },
    );
}

/// Calls `operation` so that the compiler can unroll it for the smallest widths.
#[inline(always)]
fn with_width(a: &mut [u64], b: &[u64], p: &[u64], operation: impl Fn(&mut [u64], &[u64], &[u64])) {
    match p.len() {
        1 => operation(&mut a[..1], &b[..1], &p[..1]),
        2 => operation(&mut a[..2], &b[..2], &p[..2]),
        4 => operation(&mut a[..4], &b[..4], &p[..4]),
        _ => operation(a, b, p),
    }
}

/// a − b mod p, for a < p and b ≤ p.
#[inline(always)]
fn difference(a: u64, b: u64, p: u64) -> u64 {
    let (difference, borrow) = a.overflowing_sub(b);
    difference.wrapping_add(std::hint::select_unpredictable(borrow, p, 0))
}

/// a += b for residues that stand end to end. Mod 2 a limb may hold 64 of them.
#[inline]
pub fn add_all(a: &mut [u64], b: &[u64], p: &[u64]) {
    match *p {
        [2] => a.iter_mut().zip(b).for_each(|(a, b)| *a ^= b),
        [p] => a.iter_mut().zip(b).for_each(|(a, b)| *a = difference(*a, p - b, p)),
        _ => a.chunks_exact_mut(p.len()).zip(b.chunks_exact(p.len())).for_each(|(a, b)| add_mod(a, b, p)),
    }
}

/// a −= b, likewise.
#[inline]
pub fn sub_all(a: &mut [u64], b: &[u64], p: &[u64]) {
    match *p {
        [2] => add_all(a, b, p),
        [p] => a.iter_mut().zip(b).for_each(|(a, &b)| *a = difference(*a, b, p)),
        _ => a.chunks_exact_mut(p.len()).zip(b.chunks_exact(p.len())).for_each(|(a, b)| sub_mod(a, b, p)),
    }
}
