//! Vector lanes of doubles that hold integers exactly, and the one place that selects an instruction set.
//!
//! Code is written once over [`Lanes`]. A value of a `Lanes` type is a token which proves that the processor
//! has the instructions; vectors can be made only through a token, so their operators are safe.
#![allow(unsafe_code)]

mod buffer;
mod carryless;
#[cfg(test)]
mod checked;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod fused;
mod ifma;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod prefetch;
mod short;
mod two_vectors;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::{Add, Mul, Sub};
use std::sync::OnceLock;

pub use buffer::Buffer;
pub use carryless::{add_carryless_product, add_carryless_square};
#[cfg(test)]
pub use checked::Checked;
pub use ifma::{IFMA_BITS, IFMA_WIDTH, Ifma};
#[cfg(target_arch = "aarch64")]
pub use neon::Neon;
pub use portable::Portable;
pub use prefetch::{Ahead, Cursor};
pub use short::{Short, add_multiples};
pub use two_vectors::{TWIN_WIDTH, Twin, TwinWord};
#[cfg(target_arch = "x86_64")]
pub use x86::{Avx2, Avx512};

/// The width of a digit, the unit in which long integers are spread over doubles.
pub const DIGIT_BITS: u32 = 49;
/// 2^49, the base of those digits.
pub const BASE: f64 = (1u64 << DIGIT_BITS) as f64;
/// The widest vector of any path, in doubles. Storage is padded and aligned to it.
pub const MAX_WIDTH: usize = 8;
/// Vectors that are worked on side by side, so that their operations overlap.
pub const TILE: usize = 4;
/// How many products one [`Lanes::Sum`] can take.
pub const SUM_TERMS: usize = 24;
/// How many products [`Lanes::split`] can take in one sum.
pub const SPLIT_TERMS: usize = 8;
/// 1.5·2^52. Adding it rounds a double below 2^51 to an integer, which the low bits then hold.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// 1.5·2^101. A double this large has a last place of 2^49, so products added to it lose only their low digit.
#[cfg(any(test, target_arch = "x86_64", target_arch = "aarch64"))]
const ANCHOR: f64 = ROUNDER * BASE;

/// A modulus for each lane, with its rounded reciprocal.
#[derive(Clone, Copy)]
pub struct Modulus<V> {
    pub value: V,
    pub reciprocal: V,
}

impl Modulus<f64> {
    pub fn of(q: u64) -> Self {
        Self { value: q as f64, reciprocal: 1.0 / q as f64 }
    }

    /// The same in every lane.
    #[inline(always)]
    pub fn splat<L: Lanes>(self, l: L) -> Modulus<L::V> {
        Modulus { value: l.splat(self.value), reciprocal: l.splat(self.reciprocal) }
    }
}

/// The operations of one instruction set. Every bound below is on absolute values.
pub trait Lanes: Copy + Send + Sync {
    /// Doubles in a vector.
    const WIDTH: usize;
    /// A vector of doubles.
    type V: Copy + Send + Sync + Add<Output = Self::V> + Sub<Output = Self::V> + Mul<Output = Self::V>;
    /// A vector of 64-bit integers.
    type Int: Copy + Add<Output = Self::Int>;
    /// An exact sum of up to [`SUM_TERMS`] products, whose partial sums stay within 2^100.
    type Sum: Copy;
    type Ifma: Ifma<V = Self::V>;

    /// The integer multiply-add, if the processor has that too.
    fn ifma(self) -> Option<Self::Ifma>;

    /// Runs `body` with the instructions enabled. The closure must be `#[inline(always)]` to gain from it.
    fn enable<R>(self, body: impl FnOnce() -> R) -> R;

    fn splat(self, value: f64) -> Self::V;
    /// The first `WIDTH` doubles of a slice.
    fn load(self, source: &[f64]) -> Self::V;
    fn store(self, target: &mut [f64], value: Self::V);
    /// Views doubles that start on a vector boundary of a [`Buffer`] as vectors.
    fn vectors(self, data: &[f64]) -> &[Self::V];
    fn vectors_mut(self, data: &mut [f64]) -> &mut [Self::V];
    /// Transposes the two squares that the halves of the first `WIDTH`/2 vectors make.
    fn transpose_halves(self, rows: &mut [Self::V; MAX_WIDTH / 2]);
    /// The lower half of `a`, then that of `b`. A single lane has no halves.
    fn low_halves(self, a: Self::V, b: Self::V) -> Self::V;
    /// The upper half of `a`, then that of `b`.
    fn high_halves(self, a: Self::V, b: Self::V) -> Self::V;

    /// a·b + c, rounded once or twice.
    fn mul_add(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;

    /// a·b mod m, exactly, for a·b ≤ 2^51·m. The result is at most m/2 + a·b/2^52.
    fn mul_mod(self, a: Self::V, b: Self::V, m: Modulus<Self::V>) -> Self::V;

    /// [`Lanes::mul_mod`] on a tile. Its steps wait for each other, so the vector paths take each for the whole tile.
    #[inline(always)]
    fn mul_mod_tile<const U: usize>(self, mut a: [Self::V; U], b: [Self::V; U], m: Modulus<Self::V>) -> [Self::V; U] {
        for u in 0..U {
            a[u] = self.mul_mod(a[u], b[u], m);
        }
        a
    }

    /// A sum that starts from `value`, which is at most 2^51. Above 2^50, it takes four products fewer.
    fn sum_from(self, value: Self::V) -> Self::Sum;
    fn add_product(self, sum: Self::Sum, a: Self::V, b: Self::V) -> Self::Sum;
    /// The sum mod m, for a sum s ≤ 2^51·m. The result is at most m/2 + s/2^52.
    fn sum_mod(self, sum: Self::Sum, m: Modulus<Self::V>) -> Self::V;
    /// (high, low) with sum = high·2^49 + low, for at most [`SPLIT_TERMS`] products added to zero.
    fn split(self, sum: Self::Sum) -> (Self::Int, Self::Int);

    /// The integer nearest to a value of at most 2^51.
    fn to_int(self, value: Self::V) -> Self::Int;
    /// (digit, carry) with value = carry·2^49 + digit and digit ≤ 2^48, for a value below 2^62.
    fn carry(self, value: Self::Int) -> (Self::V, Self::Int);

    /// The integer nearest to a·b, which is at most 2^51.
    #[inline(always)]
    fn round_product(self, a: Self::V, b: Self::V) -> Self::V {
        self.mul_add(a, b, self.splat(ROUNDER)) - self.splat(ROUNDER)
    }

    /// a mod m, for a ≤ 2^53 − m. The result is at most m/2 + 2.
    fn reduce(self, a: Self::V, m: Modulus<Self::V>) -> Self::V;

    #[inline(always)]
    fn reduce_tile<const U: usize>(self, mut a: [Self::V; U], m: Modulus<Self::V>) -> [Self::V; U] {
        for u in 0..U {
            a[u] = self.reduce(a[u], m);
        }
        a
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        self.splat(0.0)
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        self.sum_from(self.splat(-0.0))
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VectorPath {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
    #[cfg(test)]
    Checked(Checked),
    Portable(Portable),
}

/// Evaluates an expression with `$lanes` bound to the token of a [`VectorPath`].
macro_rules! with_lanes {
    ($path:expr, |$lanes:ident| $body:expr) => {
        match $path {
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::lanes::VectorPath::Avx512($lanes) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::lanes::VectorPath::Avx2($lanes) => $body,
            #[cfg(target_arch = "aarch64")]
            $crate::kernel::lanes::VectorPath::Neon($lanes) => $body,
            #[cfg(test)]
            $crate::kernel::lanes::VectorPath::Checked($lanes) => $body,
            $crate::kernel::lanes::VectorPath::Portable($lanes) => $body,
        }
    };
}
pub(crate) use with_lanes;

/// Compiles a block with the instructions of the token `$lanes` enabled.
macro_rules! vectorized {
    ($lanes:expr, $body:block) => {
        $lanes.enable(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

impl VectorPath {
    pub const PORTABLE: Self = Self::Portable(Portable);

    /// Every path that this processor can run, fastest first.
    pub fn available() -> Vec<Self> {
        let mut paths = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            paths.extend(Avx512::detect().map(Self::Avx512));
            paths.extend(Avx2::detect().map(Self::Avx2));
        }
        #[cfg(target_arch = "aarch64")]
        paths.extend(Neon::detect().map(Self::Neon));
        paths.push(Self::Portable(Portable));
        #[cfg(test)]
        paths.extend(Checked::ALL.map(Self::Checked));
        paths
    }

    /// The path that `SEACOUNT_SIMD` names, or else the fastest. The error says why the name cannot serve.
    pub fn selected() -> Result<Self, String> {
        static SELECTED: OnceLock<Result<VectorPath, String>> = OnceLock::new();
        let select = || {
            let paths = Self::available();
            let setting = std::env::var_os("SEACOUNT_SIMD").unwrap_or_default();
            let name = setting.to_string_lossy().to_ascii_lowercase();
            match paths.iter().find(|path| name.is_empty() || path.name() == name) {
                Some(path) => Ok(*path),
                None if ["avx512", "avx2", "neon"].contains(&&name[..]) => {
                    Err(format!("SEACOUNT_SIMD asks for {name}, which this processor does not have"))
                }
                None => Err(format!("SEACOUNT_SIMD is {setting:?}; it must be avx512, avx2, neon or portable")),
            }
        };
        SELECTED.get_or_init(select).clone()
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            #[cfg(test)]
            Self::Checked(_) => "checked",
            Self::Portable(_) => "portable",
        }
    }

    pub fn has_ifma(self) -> bool {
        with_lanes!(self, |lanes| lanes.ifma().is_some())
    }

    /// Doubles in a vector.
    pub fn width(self) -> usize {
        fn width<L: Lanes>(_: L) -> usize {
            L::WIDTH
        }
        with_lanes!(self, |lanes| width(lanes))
    }
}

#[cfg(test)]
mod tests;
