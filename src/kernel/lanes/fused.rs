//! A path from the intrinsics of an instruction set. Exact products come from the fused multiply-add: if h is the
//! rounded a·b, then fma(a, b, −h) is the rounding error, exactly.
//!
//! SAFETY, for every intrinsic call in this file: it is reached only through a token or through a vector made
//! by one, and a token exists only after `detect` has found the instructions. Calls that touch memory say why
//! the access is in bounds.

macro_rules! operator {
    ($type:ident, $trait:ident, $method:ident, $intrinsic:ident) => {
        impl $trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: see the top of the file.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    };
}

macro_rules! fused_path {
    (
        $token:ident, $vector:ident($raw:ty), $int:ident($raw_int:ty), $width:literal, $detect:ident[$($feature:tt),*],
        $ifma:ty, $detect_ifma:expr,
        $splat:ident, $load:ident, $store:ident, $add:ident, $sub:ident, $mul:ident,
        $fmadd:ident, $fmsub:ident, $fnmadd:ident, $transpose:ident, $low_halves:expr, $high_halves:expr,
        $splat_int:ident, $add_int:ident, $and:ident, $shift:ident, $to_bits:ident, $from_bits:ident $(,)?
    ) => {
        /// Proof that the processor has this instruction set.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $token(());

        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $vector($raw);

        #[derive(Clone, Copy)]
        pub struct $int($raw_int);

        operator!($vector, Add, add, $add);
        operator!($vector, Sub, sub, $sub);
        operator!($vector, Mul, mul, $mul);
        operator!($int, Add, add, $add_int);

        impl $token {
            pub fn detect() -> Option<Self> {
                ($(std::arch::$detect!($feature))&&*).then_some(Self(()))
            }

            #[inline(always)]
            fn int(self, value: i64) -> $int {
                // SAFETY: see the top of the file.
                $int(unsafe { $splat_int(value) })
            }

            /// The distance in last places from `origin` to a value of the same binade.
            #[inline(always)]
            fn places(self, value: $vector, origin: f64) -> $int {
                // SAFETY: see the top of the file.
                $int(unsafe { $to_bits(value.0) }) + self.int(-(origin.to_bits() as i64))
            }

            /// c − a·b, rounded once.
            #[inline(always)]
            fn sub_product(self, c: $vector, a: $vector, b: $vector) -> $vector {
                // SAFETY: see the top of the file.
                $vector(unsafe { $fnmadd(a.0, b.0, c.0) })
            }
        }

        impl Lanes for $token {
            const WIDTH: usize = $width;
            type V = $vector;
            type Int = $int;
            /// ANCHOR plus the products rounded to multiples of 2^49, and the sum of the rounding errors.
            type Sum = ($vector, $vector);
            type Ifma = $ifma;

            #[inline(always)]
            fn ifma(self) -> Option<$ifma> {
                $detect_ifma
            }

            #[inline(always)]
            fn enable<R>(self, body: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                fn enabled<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: see the top of the file.
                unsafe { enabled(body) }
            }

            #[inline(always)]
            fn splat(self, value: f64) -> $vector {
                // SAFETY: see the top of the file.
                $vector(unsafe { $splat(value) })
            }

            #[inline(always)]
            fn load(self, source: &[f64]) -> $vector {
                // SAFETY: the slicing checks that a whole vector is there, and the load needs no alignment.
                $vector(unsafe { $load(source[..$width].as_ptr()) })
            }

            #[inline(always)]
            fn store(self, target: &mut [f64], value: $vector) {
                // SAFETY: the slicing checks that a whole vector fits, and the store needs no alignment.
                unsafe { $store(target[..$width].as_mut_ptr(), value.0) }
            }

            #[inline(always)]
            fn vectors(self, data: &[f64]) -> &[$vector] {
                let start = data.as_ptr().cast::<$vector>();
                assert!(start.is_aligned());
                // SAFETY: the start is aligned, the length is rounded down, and any bits are a valid vector.
                unsafe { std::slice::from_raw_parts(start, data.len() / $width) }
            }

            #[inline(always)]
            fn vectors_mut(self, data: &mut [f64]) -> &mut [$vector] {
                let start = data.as_mut_ptr().cast::<$vector>();
                assert!(start.is_aligned());
                // SAFETY: as in `vectors`, and the borrow is exclusive.
                unsafe { std::slice::from_raw_parts_mut(start, data.len() / $width) }
            }

            #[inline(always)]
            fn transpose_halves(self, rows: &mut [$vector; 4]) {
                $transpose(rows);
            }

            #[inline(always)]
            fn low_halves(self, a: $vector, b: $vector) -> $vector {
                // SAFETY: see the top of the file.
                $vector(unsafe { $low_halves(a.0, b.0) })
            }

            #[inline(always)]
            fn high_halves(self, a: $vector, b: $vector) -> $vector {
                // SAFETY: see the top of the file.
                $vector(unsafe { $high_halves(a.0, b.0) })
            }

            #[inline(always)]
            fn mul_add(self, a: $vector, b: $vector, c: $vector) -> $vector {
                // SAFETY: see the top of the file.
                $vector(unsafe { $fmadd(a.0, b.0, c.0) })
            }

            #[inline(always)]
            fn mul_mod(self, a: $vector, b: $vector, m: Modulus<$vector>) -> $vector {
                let high = a * b;
                // SAFETY: see the top of the file.
                let low = $vector(unsafe { $fmsub(a.0, b.0, high.0) });
                self.reduce(high, m) + low
            }

            #[inline(always)]
            fn mul_mod_tile<const U: usize>(self, a: [$vector; U], b: [$vector; U], m: Modulus<$vector>) -> [$vector; U] {
                let [mut high, mut low, mut quotient] = [a; 3];
                for u in 0..U {
                    high[u] = a[u] * b[u];
                }
                for u in 0..U {
                    quotient[u] = self.mul_add(high[u], m.reciprocal, self.splat(ROUNDER));
                    // SAFETY: see the top of the file.
                    low[u] = $vector(unsafe { $fmsub(a[u].0, b[u].0, high[u].0) });
                }
                for u in 0..U {
                    high[u] = self.sub_product(high[u], quotient[u] - self.splat(ROUNDER), m.value);
                }
                for u in 0..U {
                    low[u] = high[u] + low[u];
                }
                low
            }

            #[inline(always)]
            fn reduce(self, a: $vector, m: Modulus<$vector>) -> $vector {
                self.sub_product(a, self.round_product(a, m.reciprocal), m.value)
            }

            #[inline(always)]
            fn sum_from(self, value: $vector) -> Self::Sum {
                (self.splat(ANCHOR), value)
            }

            #[inline(always)]
            fn add_product(self, (high, low): Self::Sum, a: $vector, b: $vector) -> Self::Sum {
                let next = self.mul_add(a, b, high);
                (next, low + self.mul_add(a, b, high - next))
            }

            #[inline(always)]
            fn sum_mod(self, (high, low): Self::Sum, m: Modulus<$vector>) -> $vector {
                let high = high - self.splat(ANCHOR);
                self.sub_product(high, self.round_product(high + low, m.reciprocal), m.value) + low
            }

            #[inline(always)]
            fn split(self, (high, low): Self::Sum) -> ($int, $int) {
                (self.places(high, ANCHOR), self.to_int(low))
            }

            #[inline(always)]
            fn to_int(self, value: $vector) -> $int {
                self.places(value + self.splat(ROUNDER), ROUNDER)
            }

            #[inline(always)]
            fn carry(self, value: $int) -> ($vector, $int) {
                // The bias 2^62 makes the value positive, since AVX2 has no signed shift.
                let biased = value + self.int((1 << 62) + (1 << (DIGIT_BITS - 1)));
                // SAFETY: see the top of the file.
                unsafe {
                    let low = $int($and(biased.0, self.int((1 << DIGIT_BITS) - 1).0));
                    let digit = $vector($from_bits((low + self.int(ROUNDER.to_bits() as i64)).0));
                    let carry = $int($shift::<49>(biased.0)) + self.int(-(1 << (62 - DIGIT_BITS)));
                    (digit - self.splat(ROUNDER + BASE / 2.0), carry)
                }
            }
        }
    };
}

pub(super) use {fused_path, operator};
