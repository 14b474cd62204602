//! The AVX-512 and AVX2 paths.
//!
//! SAFETY, for every intrinsic call in this file: it is reached only through a token or through a vector made
//! by one, and a token exists only after `detect` has found the instructions. Calls that touch memory say why
//! the access is in bounds.

use std::arch::x86_64::*;
use std::ops::{Add, Mul, Sub};

use super::fused::{fused_path, operator};
use super::ifma::Absent;
use super::{ANCHOR, BASE, DIGIT_BITS, IFMA_WIDTH, Ifma, Lanes, Modulus, ROUNDER};

fused_path!(
    Avx512,
    Vector8(__m512d),
    Int8(__m512i),
    8,
    is_x86_feature_detected["avx512f", "avx512dq"],
    Avx512Ifma,
    is_x86_feature_detected!("avx512ifma").then_some(Avx512Ifma(())),
    _mm512_set1_pd,
    _mm512_loadu_pd,
    _mm512_storeu_pd,
    _mm512_add_pd,
    _mm512_sub_pd,
    _mm512_mul_pd,
    _mm512_fmadd_pd,
    _mm512_fmsub_pd,
    _mm512_fnmadd_pd,
    transpose8,
    _mm512_shuffle_f64x2::<0x44>,
    _mm512_shuffle_f64x2::<0xee>,
    _mm512_set1_epi64,
    _mm512_add_epi64,
    _mm512_and_si512,
    _mm512_srli_epi64,
    _mm512_castpd_si512,
    _mm512_castsi512_pd,
);

fused_path!(
    Avx2,
    Vector4(__m256d),
    Int4(__m256i),
    4,
    is_x86_feature_detected["avx2", "fma"],
    Absent<Vector4>,
    None,
    _mm256_set1_pd,
    _mm256_loadu_pd,
    _mm256_storeu_pd,
    _mm256_add_pd,
    _mm256_sub_pd,
    _mm256_mul_pd,
    _mm256_fmadd_pd,
    _mm256_fmsub_pd,
    _mm256_fnmadd_pd,
    transpose4,
    _mm256_permute2f128_pd::<0x20>,
    _mm256_permute2f128_pd::<0x31>,
    _mm256_set1_epi64x,
    _mm256_add_epi64,
    _mm256_and_si256,
    _mm256_srli_epi64,
    _mm256_castpd_si256,
    _mm256_castsi256_pd,
);

/// Proof that the processor has the integer multiply-add as well as [`Avx512`].
#[derive(Clone, Copy)]
pub struct Avx512Ifma(());

macro_rules! intrinsics {
    ($($name:ident($($argument:ident),*) = $intrinsic:expr;)*) => {
        $(#[inline(always)]
        fn $name(self, $($argument: Int8),*) -> Int8 {
            // SAFETY: see the top of the file.
            Int8(unsafe { $intrinsic($($argument.0),*) })
        })*
    };
}

impl Ifma for Avx512Ifma {
    type V = Vector8;
    type Word = Int8;

    #[inline(always)]
    fn enable<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
        fn enabled<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: see the top of the file.
        unsafe { enabled(body) }
    }

    #[inline(always)]
    fn splat(self, value: i64) -> Int8 {
        Avx512(()).int(value)
    }

    #[inline(always)]
    fn load(self, lanes: &[i64; IFMA_WIDTH]) -> Int8 {
        // SAFETY: the two types have the same size, and any bits are a valid vector.
        Int8(unsafe { std::mem::transmute::<[i64; IFMA_WIDTH], __m512i>(*lanes) })
    }

    #[inline(always)]
    fn lanes(self, a: Int8) -> [i64; IFMA_WIDTH] {
        // SAFETY: as in `load`.
        unsafe { std::mem::transmute::<__m512i, [i64; IFMA_WIDTH]>(a.0) }
    }

    #[inline(always)]
    fn factor(self, a: Vector8) -> Int8 {
        // SAFETY: see the top of the file.
        Int8(unsafe { _mm512_castpd_si512(a.0) })
    }

    #[inline(always)]
    fn to_double(self, a: Int8) -> Vector8 {
        // SAFETY: see the top of the file.
        Vector8(unsafe { _mm512_cvtepi64_pd(a.0) })
    }

    intrinsics! {
        add(a, b) = _mm512_add_epi64;
        sub(a, b) = _mm512_sub_epi64;
        and(a, b) = _mm512_and_si512;
        carry(a) = _mm512_srai_epi64::<52>;
        add_low(sum, a, b) = _mm512_madd52lo_epu64;
        add_high(sum, a, b) = _mm512_madd52hi_epu64;
    }
}

#[inline(always)]
fn transpose8(rows: &mut [Vector8; 4]) {
    let [a, b, c, d] = [rows[0].0, rows[1].0, rows[2].0, rows[3].0];
    // SAFETY: see the top of the file.
    unsafe {
        let pairs =
            [_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b), _mm512_unpacklo_pd(c, d), _mm512_unpackhi_pd(c, d)];
        for i in 0..2 {
            rows[i].0 = _mm512_permutex2var_pd(pairs[i], _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13), pairs[i + 2]);
            rows[i + 2].0 =
                _mm512_permutex2var_pd(pairs[i], _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15), pairs[i + 2]);
        }
    }
}

#[inline(always)]
fn transpose4(rows: &mut [Vector4; 4]) {
    let (a, b) = (rows[0].0, rows[1].0);
    // SAFETY: see the top of the file.
    (rows[0].0, rows[1].0) = unsafe { (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)) };
}
