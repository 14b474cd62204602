//! Sixteen elements of one prime field side by side, in Montgomery's form with a fixed number of 52-bit limbs.
//!
//! They fill two vectors, since each step of a product waits for the one before it and two products can overlap.
//! Each product is reduced as it is formed. That of `kernel::limbs` serves long sums instead, and its radix has one more
//! limb, which takes 2N + 1 more multiply-adds.

use std::array::from_fn;
use std::borrow::Borrow;

use rug::Integer;

use super::{Arithmetic, Field, Fp, invert_all};
use crate::kernel::lanes::{IFMA_BITS, Ifma, TWIN_WIDTH, Twin, TwinWord, vectorized};
use crate::kernel::split_limbs;
use crate::kernel::word::inverse_mod_word;
use crate::runtime::Rng;

const MASK: i64 = (1 << IFMA_BITS) - 1;

pub type Elements<I, const N: usize> = [TwinWord<I>; N];

/// Elements times R = 2^(52N), below 2p. R exceeds 4p, so a product needs no comparison with p.
pub struct FixedLanes<'f, I: Ifma, const N: usize> {
    pub twin: Twin<I>,
    field: &'f Field,
    p: [i64; N],
    twice_p: [i64; N],
    /// −1/p mod 2^52.
    minus_inverse: i64,
    one: [i64; N],
    r_squared: [i64; N],
}

/// Evaluates an expression with `$form` bound to the shortest [`FixedLanes`] for a field of odd order, if its path
/// has the instructions and it has a [`limb_count`](crate::kernel::limb_count).
macro_rules! with_fixed_lanes {
    ($field:expr, |$form:ident| $body:expr) => {
        $crate::kernel::lanes::with_lanes!($field.path(), |l| {
            $crate::kernel::lanes::Lanes::ifma(l)
                .and_then(|ifma| $crate::field::fixed_lanes::with_fixed_lanes!(@widths ifma, $field, $form, $body, 3 4 5 8 11))
        })
    };
    (@widths $ifma:ident, $field:expr, $form:ident, $body:expr, $($limbs:literal)*) => {
        match $crate::kernel::limb_count($field.bits()) {
            $(Some(width) if width <= $limbs => {
                let $form = &$crate::field::fixed_lanes::FixedLanes::<_, $limbs>::new($ifma, $field);
                Some($body)
            })*
            _ => None,
        }
    };
}
pub(crate) use with_fixed_lanes;

impl<'f, I: Ifma, const N: usize> FixedLanes<'f, I, N> {
    pub fn new(ifma: I, field: &'f Field) -> Self {
        let radix = field.element(&(Integer::from(1) << (IFMA_BITS * N as u32)));
        let minus_inverse = inverse_mod_word(field.modulus()[0]).wrapping_neg() as i64 & MASK;
        let [p, one, r_squared] = [field.modulus(), radix.limbs(), radix.square().limbs()].map(split_limbs);
        Self { twin: Twin(ifma), field, p, twice_p: p.map(|limb| 2 * limb), minus_inverse, one, r_squared }
    }

    /// The same limbs in every lane.
    #[inline(always)]
    fn repeated(&self, limbs: &[i64; N]) -> Elements<I, N> {
        let mut x = [self.twin.splat(0); N];
        for i in 0..N {
            x[i] = self.twin.splat(limbs[i]);
        }
        x
    }

    /// The elements whose reduced limbs are given, up to one for each lane. The last fills the other lanes.
    pub fn gather(&self, elements: &[&[u64]]) -> Elements<I, N> {
        let lanes: [[i64; N]; TWIN_WIDTH] = from_fn(|lane| split_limbs(elements[lane.min(elements.len() - 1)]));
        vectorized!(self, {
            self.mul(from_fn(|i| self.twin.load(&lanes.map(|limbs| limbs[i]))), self.repeated(&self.r_squared))
        })
    }

    /// The element of each lane.
    fn scatter(&self, x: &Elements<I, N>) -> [Fp<'f>; TWIN_WIDTH] {
        let rows = vectorized!(self, {
            self.least(self.mul(x, self.repeated(&split_limbs(&[1])))).map(|x| self.twin.lanes(x))
        });
        from_fn(|lane| {
            // N limbs of 52 bits take no more words, and the last may reach into one more.
            let mut words = [[0; N]; 2];
            let words = words.as_flattened_mut();
            for (i, row) in rows.iter().enumerate() {
                let (index, shifted) =
                    (i * IFMA_BITS as usize / 64, (row[lane] as u128) << (i as u32 * IFMA_BITS % 64));
                words[index] |= shifted as u64;
                words[index + 1] |= (shifted >> 64) as u64;
            }
            self.field.wrap(&words[..self.field.width()])
        })
    }

    /// The form below p, which is the same for equal elements.
    #[inline(always)]
    pub fn least(&self, x: Elements<I, N>) -> Elements<I, N> {
        self.difference(&x, &self.repeated(&self.p), &self.p)
    }

    /// x − y, plus the modulus if that is negative. The limbs may have any size.
    #[inline(always)]
    fn difference(&self, x: &Elements<I, N>, y: &Elements<I, N>, modulus: &[i64; N]) -> Elements<I, N> {
        let (f, mut difference) = (self.twin, *x);
        // What is carried out of the top is the sign: 0, or all ones.
        let mut sign = f.splat(0);
        for i in 0..N {
            difference[i] = f.sub(x[i], y[i]);
            sign = f.carry(f.add(difference[i], sign));
        }
        for i in 0..N {
            difference[i] = f.add(difference[i], f.and(sign, f.splat(modulus[i])));
        }
        self.carried(difference)
    }

    /// The same value with limbs of 52 bits.
    #[inline(always)]
    fn carried(&self, mut x: Elements<I, N>) -> Elements<I, N> {
        let (f, mut carry) = (self.twin, self.twin.splat(0));
        for i in 0..N {
            let limb = f.add(x[i], carry);
            (x[i], carry) = (f.and(limb, f.splat(MASK)), f.carry(limb));
        }
        x
    }

    /// x·y/R. Each limb of y adds x·limb and the multiple m·p that clears the lowest limb, which is then dropped.
    #[inline(always)]
    fn product(&self, x: &Elements<I, N>, y: &Elements<I, N>) -> Elements<I, N> {
        let (f, zero, p) = (self.twin, self.twin.splat(0), self.repeated(&self.p));
        let mut sum = [zero; N];
        for &limb in y {
            let low = f.add_low(sum[0], x[0], limb);
            let m = f.add_low(zero, low, f.splat(self.minus_inverse));
            for i in 0..N {
                let above = if i + 1 < N { f.add_low(sum[i + 1], x[i + 1], limb) } else { zero };
                sum[i] = f.add_high(above, x[i], limb);
            }
            let carry = f.carry(f.add_low(low, m, p[0]));
            for i in 0..N {
                sum[i] = f.add_high(sum[i], m, p[i]);
                if i + 1 < N {
                    sum[i] = f.add_low(sum[i], m, p[i + 1]);
                }
            }
            sum[0] = f.add(sum[0], carry);
        }
        self.carried(sum)
    }
}

impl<I: Ifma, const N: usize> Arithmetic for &FixedLanes<'_, I, N> {
    type Element = Elements<I, N>;

    fn characteristic(self) -> Integer {
        self.field.p().clone()
    }

    fn order(self) -> Integer {
        self.field.order().clone()
    }

    fn enter(self, limbs: &[u64]) -> Self::Element {
        self.gather(&[self.field.enter(limbs).limbs()])
    }

    fn leave(self, x: impl Borrow<Self::Element>) -> Integer {
        self.scatter(x.borrow())[0].to_integer()
    }

    fn random(self, rng: &mut Rng) -> Self::Element {
        self.enter(self.field.random(rng).limbs())
    }

    fn key(self, x: impl Borrow<Self::Element>) -> u64 {
        self.twin.lanes(self.least(*x.borrow())[0])[0] as u64
    }

    fn equal(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> bool {
        vectorized!(self, { self.least(self.sub(x, y)).into_iter().all(|limb| self.twin.lanes(limb)[0] == 0) })
    }

    #[inline(always)]
    fn enable<R>(self, body: impl FnOnce() -> R) -> R {
        self.twin.0.enable(body)
    }

    #[inline(always)]
    fn zero(self) -> Self::Element {
        [self.twin.splat(0); N]
    }

    #[inline(always)]
    fn one(self) -> Self::Element {
        self.repeated(&self.one)
    }

    #[inline(always)]
    fn add(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> Self::Element {
        let mut sum = *x.borrow();
        for i in 0..N {
            sum[i] = self.twin.add(sum[i], y.borrow()[i]);
        }
        self.difference(&sum, &self.repeated(&self.twice_p), &self.twice_p)
    }

    #[inline(always)]
    fn sub(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> Self::Element {
        self.difference(x.borrow(), y.borrow(), &self.twice_p)
    }

    /// This is a routine of its own, which keeps the code short where there are many products.
    #[inline(always)]
    fn mul(self, x: impl Borrow<Self::Element>, y: impl Borrow<Self::Element>) -> Self::Element {
        #[inline(never)]
        fn product<I: Ifma, const N: usize>(
            f: &FixedLanes<I, N>,
            x: &Elements<I, N>,
            y: &Elements<I, N>,
        ) -> Elements<I, N> {
            vectorized!(f, { f.product(x, y) })
        }
        product(self, x.borrow(), y.borrow())
    }

    /// If one lane is zero, all become zero.
    fn inverse(self, x: impl Borrow<Self::Element>) -> Self::Element {
        let mut lanes = self.scatter(x.borrow());
        invert_all(self.field, &mut lanes);
        self.gather(&lanes.each_ref().map(Fp::limbs))
    }
}
