//! Sums of products of 16-bit or 32-bit integers, which wrap around.
//!
//! Integers of less than half their width can stand in *pairs*, the first in the low half. One instruction then gives
//! the sum of two products. A compiler turns these loops the wrong way round, so they are written out for AVX2, and
//! whole tiles for AVX-512.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::VectorPath;

/// The bytes of a vector, and the most vectors that are summed at once.
const VECTOR_BYTES: usize = 32;
const TILE: usize = 4;

pub trait Short: bytemuck::Pod + Ord + Into<u64> {
    const MAX: u64;
    /// Integers in a vector, and in a tile of them.
    const LANES: usize = VECTOR_BYTES / size_of::<Self>();
    const TILE_LEN: usize = TILE * Self::LANES;

    /// The bits of each integer of a pair, which leaves the top one clear.
    const HALF: u32 = 4 * size_of::<Self>() as u32;

    fn wrapping(value: u64) -> Self;
    /// The residue, given ⌊MAX/p⌋. The estimate of the quotient is at most one too small.
    fn reduce(self, p: Self, reciprocal: Self) -> Self;

    /// sum + self·row.
    ///
    /// # Safety
    /// The processor must have AVX2.
    #[cfg(target_arch = "x86_64")]
    unsafe fn add_multiple<const PAIRS: bool>(self, row: __m256i, sum: __m256i) -> __m256i;

    /// The same on two vectors at once.
    ///
    /// # Safety
    /// The processor must have AVX-512BW.
    #[cfg(target_arch = "x86_64")]
    unsafe fn add_wide_multiple<const PAIRS: bool>(self, row: __m512i, sum: __m512i) -> __m512i;
}

/// A method that adds a multiple of a row, from the instructions for one width.
macro_rules! add_multiple {
    ($name:ident, $vector:ty, [$splat:ident, $mul:ident, $mul_pairs:ident, $add:ident]) => {
        #[cfg(target_arch = "x86_64")]
        #[inline(always)]
        unsafe fn $name<const PAIRS: bool>(self, row: $vector, sum: $vector) -> $vector {
            // SAFETY: the caller has found the instructions.
            unsafe { $add(sum, if PAIRS { $mul_pairs($splat(self as _), row) } else { $mul($splat(self as _), row) }) }
        }
    };
}

macro_rules! short {
    ($type:ty, $double:ty, $narrow:tt, $wide:tt) => {
        impl Short for $type {
            const MAX: u64 = <$type>::MAX as u64;

            #[inline(always)]
            fn wrapping(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn reduce(self, p: Self, reciprocal: Self) -> Self {
                let rest = self - ((<$double>::from(self) * <$double>::from(reciprocal)) >> Self::BITS) as Self * p;
                rest.min(rest.wrapping_sub(p))
            }

            add_multiple!(add_multiple, __m256i, $narrow);
            add_multiple!(add_wide_multiple, __m512i, $wide);
        }
    };
}

short!(
    u16,
    u32,
    [_mm256_set1_epi16, _mm256_mullo_epi16, _mm256_maddubs_epi16, _mm256_add_epi16],
    [_mm512_set1_epi16, _mm512_mullo_epi16, _mm512_maddubs_epi16, _mm512_add_epi16]
);
short!(
    u32,
    u64,
    [_mm256_set1_epi32, _mm256_mullo_epi32, _mm256_madd_epi16, _mm256_add_epi32],
    [_mm512_set1_epi32, _mm512_mullo_epi32, _mm512_madd_epi16, _mm512_add_epi32]
);

/// sums[k] += Σ_i factors[i]·table[i·step + k], for a whole number of vectors that is at most a tile. The product of
/// two pairs is that of their first integers plus that of their second.
#[inline]
pub fn add_multiples<T: Short, const PAIRS: bool>(
    path: VectorPath,
    sums: &mut [T],
    factors: &[T],
    table: &[T],
    step: usize,
) {
    assert!(sums.len().is_multiple_of(T::LANES) && sums.len() <= T::TILE_LEN);
    assert!(factors.is_empty() || (factors.len() - 1) * step + sums.len() <= table.len());
    #[cfg(not(target_arch = "x86_64"))]
    let _ = path;
    #[cfg(target_arch = "x86_64")]
    if path.width() == 8 && sums.len() == T::TILE_LEN && is_x86_feature_detected!("avx512bw") {
        // SAFETY: the processor has the instructions, and the assertion keeps every row within the table.
        return unsafe { on_wide_vectors::<T, PAIRS>(sums, factors, table, step) };
    }
    #[cfg(target_arch = "x86_64")]
    if path.width() > 1 && is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has the instructions, and the assertion keeps every row within the table.
        return unsafe {
            match sums.len() / T::LANES {
                0 => {}
                1 => on_vectors::<T, PAIRS, 1>(sums, factors, table, step),
                2 => on_vectors::<T, PAIRS, 2>(sums, factors, table, step),
                3 => on_vectors::<T, PAIRS, 3>(sums, factors, table, step),
                _ => on_vectors::<T, PAIRS, TILE>(sums, factors, table, step),
            }
        };
    }
    for (i, &factor) in factors.iter().enumerate() {
        for (sum, &entry) in sums.iter_mut().zip(&table[i * step..]) {
            let (a, b, low): (u64, u64, u64) = (factor.into(), entry.into(), (1 << T::HALF) - 1);
            let product = if PAIRS { (a & low) * (b & low) + (a >> T::HALF) * (b >> T::HALF) } else { a * b };
            *sum = T::wrapping(product.wrapping_add((*sum).into()));
        }
    }
}

/// # Safety
/// The processor must have AVX2, and the table must hold U vectors from the start of each factor's row.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
unsafe fn on_vectors<T: Short, const PAIRS: bool, const U: usize>(
    sums: &mut [T],
    factors: &[T],
    table: &[T],
    step: usize,
) {
    let sums = &mut bytemuck::cast_slice_mut::<T, u8>(sums).as_chunks_mut::<VECTOR_BYTES>().0[..U];
    let mut vectors: [__m256i; U] = std::array::from_fn(|u| bytemuck::cast(sums[u]));
    for (i, factor) in factors.iter().enumerate() {
        for (u, sum) in vectors.iter_mut().enumerate() {
            // SAFETY: as above. The load needs no alignment.
            *sum = unsafe {
                factor
                    .add_multiple::<PAIRS>(_mm256_loadu_si256(table.as_ptr().add(i * step + u * T::LANES).cast()), *sum)
            };
        }
    }
    sums.copy_from_slice(&vectors.map(bytemuck::cast));
}

/// # Safety
/// The processor must have AVX-512BW, `sums` must be a whole tile, and the table must hold one from the start of each
/// factor's row.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw")]
unsafe fn on_wide_vectors<T: Short, const PAIRS: bool>(sums: &mut [T], factors: &[T], table: &[T], step: usize) {
    // SAFETY: every vector lies within the sums or the table, as above. Neither loads nor stores need alignment.
    unsafe {
        let load = |values: &[T], first: usize| _mm512_loadu_si512(values.as_ptr().add(first).cast());
        let mut vectors: [__m512i; TILE / 2] = std::array::from_fn(|u| load(sums, 2 * u * T::LANES));
        for (i, factor) in factors.iter().enumerate() {
            for (u, sum) in vectors.iter_mut().enumerate() {
                *sum = factor.add_wide_multiple::<PAIRS>(load(table, i * step + 2 * u * T::LANES), *sum);
            }
        }
        for (u, sum) in vectors.into_iter().enumerate() {
            _mm512_storeu_si512(sums.as_mut_ptr().add(2 * u * T::LANES).cast(), sum);
        }
    }
}
