//! Eight emulated lanes for the tests. They give the results of the vector paths bit for bit, and assert every bound
//! that [`Lanes`] states, on arguments and on results.
//!
//! A lane without meaning holds NaN, as all scratch space does at first. It is not checked, and it spoils whatever
//! is computed from it, so no result can depend on what earlier work left behind.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use super::{ANCHOR, BASE, Buffer, DIGIT_BITS, IFMA_BITS, Ifma, Lanes, Modulus, ROUNDER, SPLIT_TERMS, SUM_TERMS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checked {
    has_ifma: bool,
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Doubles(pub [f64; 8]);

/// None is a lane without meaning.
#[derive(Clone, Copy)]
pub struct Integers([Option<i64>; 8]);

#[derive(Clone, Copy)]
pub struct Sum {
    /// ANCHOR plus the products rounded to multiples of 2^49.
    high: Doubles,
    /// The start plus the rounding errors.
    low: Doubles,
    /// The largest absolute value at the start.
    start: f64,
    terms: usize,
}

impl Checked {
    pub const ALL: [Self; 2] = [Self { has_ifma: false }, Self { has_ifma: true }];

    /// So many vectors without meaning.
    pub fn meaningless(vectors: usize) -> Buffer {
        let mut buffer = Buffer::zeros(vectors * Self::WIDTH);
        buffer.fill(f64::NAN);
        buffer
    }
}

const fn two_to(exponent: u32) -> f64 {
    (1u128 << exponent) as f64
}

/// Asserts |value| ≤ bound in a lane that has a meaning.
#[track_caller]
fn within(value: f64, bound: f64) -> f64 {
    assert!(value.is_nan() || value.abs() <= bound, "{value:e} is beyond its bound {bound:e}");
    value
}

/// Asserts that a lane holds an integer that no rounding can have changed.
#[track_caller]
fn exact(value: f64) -> f64 {
    assert!(value.is_nan() || within(value, two_to(53)) as i64 as f64 == value, "{value} is not an integer");
    value
}

/// a less the multiple of m that is nearest to `estimate`, in one lane.
fn less_multiple(a: f64, estimate: f64, m: &Modulus<Doubles>, lane: usize) -> f64 {
    within(estimate, two_to(51) * m.value.0[lane]);
    let quotient = estimate.mul_add(m.reciprocal.0[lane], ROUNDER) - ROUNDER;
    (-quotient).mul_add(m.value.0[lane], a)
}

/// high + low mod m, where `estimate` is their sum within a rounding error.
fn lazy_residue(high: f64, low: f64, estimate: f64, m: &Modulus<Doubles>, lane: usize) -> f64 {
    let result = exact(less_multiple(high, estimate, m, lane)) + low;
    within(result, m.value.0[lane] / 2.0 + estimate.abs() / two_to(52) + 1.0)
}

fn integers(lane: impl Fn(usize) -> f64) -> Integers {
    Integers(from_fn(|i| Some(lane(i)).filter(|value| !value.is_nan()).map(|value| value as i64)))
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl $trait for Doubles {
            type Output = Self;

            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|i| self.0[i].$method(other.0[i])))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl Add for Integers {
    type Output = Self;

    #[inline(never)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|i| Some(self.0[i]?.strict_add(other.0[i]?))))
    }
}

// The operations are kept out of line, since the kernel unrolls its loops and would take minutes to compile.
impl Lanes for Checked {
    const WIDTH: usize = 8;
    type V = Doubles;
    type Int = Integers;
    type Sum = Sum;
    type Ifma = CheckedIfma;

    fn ifma(self) -> Option<CheckedIfma> {
        self.has_ifma.then_some(CheckedIfma)
    }

    fn enable<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    fn splat(self, value: f64) -> Doubles {
        Doubles([value; 8])
    }

    fn load(self, source: &[f64]) -> Doubles {
        Doubles(source.as_chunks().0[0])
    }

    fn store(self, target: &mut [f64], value: Doubles) {
        target[..8].copy_from_slice(&value.0);
    }

    fn vectors(self, data: &[f64]) -> &[Doubles] {
        assert!(data.as_ptr().addr().is_multiple_of(size_of::<Doubles>()));
        // SAFETY: a vector has the layout of eight doubles, and the length is rounded down.
        unsafe { std::slice::from_raw_parts(data.as_ptr().cast(), data.len() / 8) }
    }

    fn vectors_mut(self, data: &mut [f64]) -> &mut [Doubles] {
        assert!(data.as_ptr().addr().is_multiple_of(size_of::<Doubles>()));
        // SAFETY: as in `vectors`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(data.as_mut_ptr().cast(), data.len() / 8) }
    }

    #[inline(never)]
    fn transpose_halves(self, rows: &mut [Doubles; 4]) {
        *rows = from_fn(|row| Doubles(from_fn(|i| rows[i % 4].0[i / 4 * 4 + row])));
    }

    #[inline(never)]
    fn low_halves(self, a: Doubles, b: Doubles) -> Doubles {
        Doubles(from_fn(|i| if i < 4 { a.0[i] } else { b.0[i - 4] }))
    }

    #[inline(never)]
    fn high_halves(self, a: Doubles, b: Doubles) -> Doubles {
        Doubles(from_fn(|i| if i < 4 { a.0[i + 4] } else { b.0[i] }))
    }

    #[inline(never)]
    fn mul_add(self, a: Doubles, b: Doubles, c: Doubles) -> Doubles {
        Doubles(from_fn(|i| a.0[i].mul_add(b.0[i], c.0[i])))
    }

    #[inline(never)]
    fn round_product(self, a: Doubles, b: Doubles) -> Doubles {
        Doubles(from_fn(|i| {
            within(a.0[i] * b.0[i], two_to(51));
            a.0[i].mul_add(b.0[i], ROUNDER) - ROUNDER
        }))
    }

    #[inline(never)]
    fn mul_mod(self, a: Doubles, b: Doubles, m: Modulus<Doubles>) -> Doubles {
        Doubles(from_fn(|i| {
            let high = exact(a.0[i]) * exact(b.0[i]);
            lazy_residue(high, a.0[i].mul_add(b.0[i], -high), high, &m, i)
        }))
    }

    #[inline(never)]
    fn reduce(self, a: Doubles, m: Modulus<Doubles>) -> Doubles {
        Doubles(from_fn(|i| {
            let a = within(exact(a.0[i]), two_to(53) - m.value.0[i]);
            within(less_multiple(a, a, &m, i), m.value.0[i] / 2.0 + 2.0)
        }))
    }

    #[inline(never)]
    fn sum_from(self, value: Doubles) -> Sum {
        let start = value.0.iter().map(|&x| within(exact(x), two_to(51)).abs()).fold(0.0, f64::max);
        Sum { high: self.splat(ANCHOR), low: value, start, terms: 0 }
    }

    #[inline(never)]
    fn add_product(self, mut sum: Sum, a: Doubles, b: Doubles) -> Sum {
        sum.terms += 1;
        assert!(sum.terms <= if sum.start > two_to(50) { SUM_TERMS - 4 } else { SUM_TERMS }, "too many products");
        for i in 0..8 {
            let (a, b) = (exact(a.0[i]), exact(b.0[i]));
            let next = a.mul_add(b, sum.high.0[i]);
            sum.low.0[i] += a.mul_add(b, sum.high.0[i] - next);
            sum.high.0[i] = next;
            within(next - ANCHOR, two_to(100));
        }
        sum
    }

    #[inline(never)]
    fn sum_mod(self, sum: Sum, m: Modulus<Doubles>) -> Doubles {
        Doubles(from_fn(|i| {
            let (high, low) = (sum.high.0[i] - ANCHOR, sum.low.0[i]);
            lazy_residue(high, low, high + low, &m, i)
        }))
    }

    #[inline(never)]
    fn split(self, sum: Sum) -> (Integers, Integers) {
        assert!(sum.terms <= SPLIT_TERMS && sum.start == 0.0, "the sum cannot be split");
        (integers(|i| (sum.high.0[i] - ANCHOR) / BASE), self.to_int(sum.low))
    }

    #[inline(never)]
    fn to_int(self, value: Doubles) -> Integers {
        integers(|i| (within(value.0[i], two_to(51)) + ROUNDER) - ROUNDER)
    }

    #[inline(never)]
    fn carry(self, value: Integers) -> (Doubles, Integers) {
        assert!(value.0.iter().flatten().all(|value| value.unsigned_abs() < 1 << 62), "too large to carry");
        let carries = value.0.map(|value| Some((value? + (1 << (DIGIT_BITS - 1))) >> DIGIT_BITS));
        let digit = |i: usize| Some((value.0[i]? - (carries[i]? << DIGIT_BITS)) as f64);
        (Doubles(from_fn(|i| digit(i).unwrap_or(f64::NAN))), Integers(carries))
    }
}

#[derive(Clone, Copy)]
pub struct CheckedIfma;

impl Integers {
    #[inline(never)]
    fn with(self, other: Self, operation: fn(i64, i64) -> i64) -> Self {
        Self(from_fn(|i| Some(operation(self.0[i]?, other.0[i]?))))
    }
}

/// The product of the low 52 bits.
fn long_product(a: i64, b: i64) -> i128 {
    i128::from(a.rem_euclid(1 << IFMA_BITS)) * i128::from(b.rem_euclid(1 << IFMA_BITS))
}

impl Ifma for CheckedIfma {
    type V = Doubles;
    type Word = Integers;

    fn enable<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(never)]
    fn splat(self, value: i64) -> Integers {
        Integers([Some(value); 8])
    }

    #[inline(never)]
    fn load(self, lanes: &[i64; 8]) -> Integers {
        Integers(lanes.map(Some))
    }

    #[inline(never)]
    fn lanes(self, a: Integers) -> [i64; 8] {
        a.0.map(|lane| lane.expect("the lane has a meaning"))
    }

    #[inline(never)]
    fn factor(self, a: Doubles) -> Integers {
        integers(|i| {
            assert!(a.0[i].is_nan() || (two_to(52)..two_to(53)).contains(&a.0[i]), "{:e} is no factor", a.0[i]);
            a.0[i]
        })
    }

    #[inline(never)]
    fn to_double(self, a: Integers) -> Doubles {
        assert!(a.0.iter().flatten().all(|lane| lane.abs() <= 1 << 53));
        Doubles(a.0.map(|lane| lane.map_or(f64::NAN, |lane| lane as f64)))
    }

    fn add(self, a: Integers, b: Integers) -> Integers {
        a + b
    }

    fn sub(self, a: Integers, b: Integers) -> Integers {
        a.with(b, i64::strict_sub)
    }

    fn and(self, a: Integers, b: Integers) -> Integers {
        a.with(b, |a, b| a & b)
    }

    fn carry(self, a: Integers) -> Integers {
        a.with(a, |a, _| a >> IFMA_BITS)
    }

    #[inline(never)]
    fn add_low(self, sum: Integers, a: Integers, b: Integers) -> Integers {
        sum + a.with(b, |a, b| (long_product(a, b) % (1 << IFMA_BITS)) as i64)
    }

    #[inline(never)]
    fn add_high(self, sum: Integers, a: Integers, b: Integers) -> Integers {
        sum + a.with(b, |a, b| (long_product(a, b) >> IFMA_BITS) as i64)
    }
}
