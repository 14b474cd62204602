//! The NEON path. A vector is two registers, so the kernel has the shapes and the sixteen vectors that it has with AVX2.
//!
//! SAFETY, for every intrinsic call in this file: it is reached only through a token or through a vector made
//! by one, and a token exists only after `detect` has found the instructions.

use std::arch::aarch64::*;
use std::ops::{Add, Mul, Sub};

use super::fused::{fused_path, operator};
use super::ifma::Absent;
use super::{ANCHOR, BASE, DIGIT_BITS, Lanes, Modulus, ROUNDER};

type Doubles = [float64x2_t; 2];
type Integers = [uint64x2_t; 2];

/// Functions that do the same to both registers of each argument.
macro_rules! on_both_halves {
    ($(fn $name:ident $([const $constant:ident])? ($($argument:ident),*): $from:ty => $to:ty = $half:expr;)*) => {
        $(#[inline(always)]
        unsafe fn $name $(<const $constant: i32>)? ($($argument: $from),*) -> $to {
            // SAFETY: see the top of the file.
            unsafe { [{ $(let $argument = $argument[0];)* $half }, { $(let $argument = $argument[1];)* $half }] }
        })*
    };
}

on_both_halves! {
    fn add(a, b): Doubles => Doubles = vaddq_f64(a, b);
    fn sub(a, b): Doubles => Doubles = vsubq_f64(a, b);
    fn mul(a, b): Doubles => Doubles = vmulq_f64(a, b);
    fn product_plus(a, b, c): Doubles => Doubles = vfmaq_f64(c, a, b);
    fn product_minus(a, b, c): Doubles => Doubles = vfmaq_f64(vnegq_f64(c), a, b);
    fn minus_product_plus(a, b, c): Doubles => Doubles = vfmsq_f64(c, a, b);
    fn add_integers(a, b): Integers => Integers = vaddq_u64(a, b);
    fn and(a, b): Integers => Integers = vandq_u64(a, b);
    fn shift_right[const BITS](a): Integers => Integers = vshrq_n_u64::<BITS>(a);
    fn to_bits(a): Doubles => Integers = vreinterpretq_u64_f64(a);
    fn from_bits(a): Integers => Doubles = vreinterpretq_f64_u64(a);
}

#[inline(always)]
unsafe fn splat(value: f64) -> Doubles {
    // SAFETY: see the top of the file.
    [unsafe { vdupq_n_f64(value) }; 2]
}

#[inline(always)]
unsafe fn splat_integer(value: i64) -> Integers {
    // SAFETY: see the top of the file.
    [unsafe { vdupq_n_u64(value as u64) }; 2]
}

#[inline(always)]
unsafe fn load(source: *const f64) -> Doubles {
    // SAFETY: the caller has checked that four doubles are there.
    unsafe { source.cast::<Doubles>().read_unaligned() }
}

#[inline(always)]
unsafe fn store(target: *mut f64, value: Doubles) {
    // SAFETY: the caller has checked that four doubles fit.
    unsafe { target.cast::<Doubles>().write_unaligned(value) }
}

#[inline(always)]
unsafe fn halves<const HALF: usize>(a: Doubles, b: Doubles) -> Doubles {
    [a[HALF], b[HALF]]
}

#[inline(always)]
fn transpose(rows: &mut [Vector4; 4]) {
    let (a, b) = (rows[0].0, rows[1].0);
    for half in 0..2 {
        // SAFETY: see the top of the file.
        (rows[0].0[half], rows[1].0[half]) = unsafe { (vzip1q_f64(a[half], b[half]), vzip2q_f64(a[half], b[half])) };
    }
}

fused_path!(
    Neon,
    Vector4(Doubles),
    Int4(Integers),
    4,
    is_aarch64_feature_detected["neon"],
    Absent<Vector4>,
    None,
    splat,
    load,
    store,
    add,
    sub,
    mul,
    product_plus,
    product_minus,
    minus_product_plus,
    transpose,
    halves::<0>,
    halves::<1>,
    splat_integer,
    add_integers,
    and,
    shift_right,
    to_bits,
    from_bits,
);
