//! Sums of products of blocks of elements, their reduction, and the ways to and from the digits of a batch.

use super::{DIGIT_BIAS, LimbField, MASK, MAX_LIMBS, W};
use crate::kernel::Batch;
use crate::kernel::batch::MARGIN;
use crate::kernel::lanes::{DIGIT_BITS, IFMA_BITS, Ifma, Lanes};

/// Views storage as arrays of N runs of limbs.
#[inline(always)]
pub fn arrays<const LEN: usize, const N: usize>(storage: &[f64]) -> &[[[i64; LEN]; N]] {
    bytemuck::cast_slice::<f64, i64>(storage).as_chunks().0.as_chunks().0
}

#[inline(always)]
pub fn arrays_mut<const LEN: usize, const N: usize>(storage: &mut [f64]) -> &mut [[[i64; LEN]; N]] {
    bytemuck::cast_slice_mut::<f64, i64>(storage).as_chunks_mut().0.as_chunks_mut().0
}

type Word<L> = <<L as Lanes>::Ifma as Ifma>::Word;
/// Eight elements.
pub type Block<L, const N: usize> = [Word<L>; N];
/// Up to 2N + 1 limbs of any size and sign.
type Long<L> = [Word<L>; 2 * MAX_LIMBS + 1];

/// A sum of up to 1000/N products. While there are registers for it, the high halves of the products of limbs are
/// added apart, so that fewer additions wait for each other.
pub struct Columns<L: Lanes> {
    limbs: Long<L>,
    high_halves: Long<L>,
}

#[derive(Clone, Copy)]
pub struct LimbLanes<'a, L: Lanes, const N: usize> {
    pub l: L,
    pub ifma: L::Ifma,
    pub field: &'a LimbField,
}

impl<L: Lanes, const N: usize> LimbLanes<'_, L, N> {
    #[inline(always)]
    pub fn zero(self) -> Block<L, N> {
        [self.ifma.splat(0); N]
    }

    /// The same element in every lane.
    #[inline(always)]
    pub fn repeated(self, limbs: &[i64]) -> Block<L, N> {
        let mut x = self.zero();
        for i in 0..N {
            x[i] = self.ifma.splat(limbs[i]);
        }
        x
    }

    /// The block that begins at a place of some rows, each of which holds one limb of many elements.
    #[inline(always)]
    pub fn load<const LEN: usize>(self, rows: &[[i64; LEN]; N], at: usize) -> Block<L, N> {
        self.load_any(rows, at)
    }

    #[inline(always)]
    pub fn load_any<const LEN: usize, const M: usize>(self, rows: &[[i64; LEN]; M], at: usize) -> [Word<L>; M] {
        let mut x = [self.ifma.splat(0); M];
        for i in 0..M {
            x[i] = self.ifma.load(rows[i][at..].first_chunk().expect("the block lies within the rows"));
        }
        x
    }

    #[inline(always)]
    pub fn store<const LEN: usize>(self, rows: &mut [[i64; LEN]; N], at: usize, x: Block<L, N>) {
        for i in 0..N {
            rows[i][at..][..W].copy_from_slice(&self.ifma.lanes(x[i]));
        }
    }

    /// One element of such rows, in every lane.
    #[inline(always)]
    pub fn broadcast<const LEN: usize>(self, rows: &[[i64; LEN]; N], at: usize) -> Block<L, N> {
        let mut x = self.zero();
        for i in 0..N {
            x[i] = self.ifma.splat(rows[i][at]);
        }
        x
    }

    /// a + b as integers.
    #[inline(always)]
    pub fn sum(self, a: &Block<L, N>, b: &Block<L, N>) -> Block<L, N> {
        let mut sum = *a;
        for i in 0..N {
            sum[i] = self.ifma.add(a[i], b[i]);
        }
        self.carry(&mut sum);
        sum
    }

    /// The same with the carries left in, above the 52 bits that a product reads.
    #[inline(always)]
    pub fn factor_sum(self, a: &Block<L, N>, b: &Block<L, N>) -> Block<L, N> {
        let (f, mut sum) = (self.ifma, *a);
        sum[0] = f.add(a[0], b[0]);
        for i in 1..N {
            sum[i] = f.add(f.add(a[i], b[i]), f.carry(sum[i - 1]));
        }
        sum
    }

    /// The lower and the upper N limbs of a sum.
    #[inline(always)]
    pub fn halves(self, sum: Columns<L>) -> [Block<L, N>; 2] {
        let mut halves = [self.zero(); 2];
        for (i, limb) in halves.as_flattened_mut().iter_mut().enumerate() {
            *limb = self.ifma.add(sum.limbs[i], sum.high_halves[i]);
        }
        halves
    }

    #[inline(always)]
    pub fn subtract(self, sum: &mut Columns<L>, halves: &[Block<L, N>; 2]) {
        for (i, &limb) in halves.as_flattened().iter().enumerate() {
            sum.limbs[i] = self.ifma.sub(sum.limbs[i], limb);
        }
    }

    #[inline(always)]
    fn long_zero(self) -> Long<L> {
        [self.ifma.splat(0); _]
    }

    #[inline(always)]
    pub fn empty_sum(self) -> Columns<L> {
        Columns { limbs: self.long_zero(), high_halves: self.long_zero() }
    }

    #[inline(always)]
    pub fn add_product(self, sum: &mut Columns<L>, a: &Block<L, N>, b: &Block<L, N>) {
        for_each_limb!(i, N, {
            for j in 0..N {
                sum.limbs[i + j] = self.ifma.add_low(sum.limbs[i + j], a[i], b[j]);
            }
            let high = if N <= 5 { &mut sum.high_halves } else { &mut sum.limbs };
            for j in 0..N {
                high[i + j + 1] = self.ifma.add_high(high[i + j + 1], a[i], b[j]);
            }
        });
    }

    #[inline(always)]
    pub fn negate(self, sum: &mut Columns<L>) {
        let (f, zero) = (self.ifma, self.ifma.splat(0));
        for i in 0..2 * N {
            (sum.limbs[i], sum.high_halves[i]) = (f.sub(zero, f.add(sum.limbs[i], sum.high_halves[i])), zero);
        }
    }

    #[inline(always)]
    pub fn double(self, sum: &mut Columns<L>) {
        for i in 0..2 * N {
            let limb = self.ifma.add(sum.limbs[i], sum.high_halves[i]);
            (sum.limbs[i], sum.high_halves[i]) = (self.ifma.add(limb, limb), self.ifma.splat(0));
        }
    }

    /// sum/R. A multiple m·p with 0 ≤ m < R clears the low limbs, and with R·p/2 the result is from p/2 to 3p/2, give or
    /// take sum/R.
    #[inline(always)]
    pub fn reduce(self, Columns { limbs: mut sum, high_halves }: Columns<L>) -> Block<L, N> {
        let (f, field) = (self.ifma, self.field);
        for i in 0..2 * N {
            sum[i] = f.add(sum[i], high_halves[i]);
        }
        for i in 0..N + 1 {
            sum[N + i] = f.add(sum[N + i], f.splat(field.centre[i]));
        }
        let p = self.repeated(&field.p);
        for_each_limb!(i, N + 1, {
            let m = f.add_low(f.splat(0), sum[i], f.splat(field.minus_inverse));
            for j in 0..N {
                sum[i + j] = f.add_low(sum[i + j], m, p[j]);
            }
            for j in 0..N {
                sum[i + j + 1] = f.add_high(sum[i + j + 1], m, p[j]);
            }
            sum[i + 1] = f.add(sum[i + 1], f.carry(sum[i]));
        });
        self.carry(&mut sum[N + 1..2 * N + 1]);
        *sum[N + 1..].first_chunk().expect("the result has N limbs")
    }

    /// Makes every limb 52 bits long, and drops what is carried out of the last.
    #[inline(always)]
    fn carry(self, limbs: &mut [Word<L>]) {
        let (f, mut carry) = (self.ifma, self.ifma.splat(0));
        for limb in limbs {
            let sum = f.add(*limb, carry);
            (*limb, carry) = (f.and(sum, f.splat(MASK)), f.carry(sum));
        }
    }

    /// The elements of a batch from `first` on. Each digit is moved to its place by a product with a power of 2.
    #[inline(always)]
    pub fn enter(self, batch: &Batch, first: usize) -> Block<L, N> {
        let (l, f) = (self.l, self.ifma);
        let mut limbs = self.long_zero();
        limbs[..N].copy_from_slice(&self.repeated(&self.field.entry));
        for_each_limb!(digit, N + 2, {
            if digit < self.field.digits {
                let Place { limb, shift } = Place::of(digit);
                let value = l.load(&batch.data[digit * batch.stride + MARGIN + first..]);
                let value = f.factor(value + l.splat((MASK + 1 + DIGIT_BIAS) as f64));
                limbs[limb] = f.add_low(limbs[limb], value, f.splat(1 << shift));
                limbs[limb + 1] = f.add_high(limbs[limb + 1], value, f.splat(1 << shift));
            }
        });
        self.carry(&mut limbs[..N]);
        *limbs.first_chunk().expect("there are N limbs")
    }

    /// The reverse of `enter`, for results of `reduce`. It writes a whole vector of elements.
    #[inline(always)]
    pub fn leave(self, x: &Block<L, N>, batch: &mut Batch, first: usize) {
        let (l, f) = (self.l, self.ifma);
        let mut limbs = self.long_zero();
        for i in 0..N {
            limbs[i] = f.add(x[i], f.splat(self.field.exit[i]));
        }
        limbs[N] = f.splat(self.field.exit[N]);
        self.carry(&mut limbs[..N + 1]);
        for_each_limb!(digit, N + 2, {
            if digit < self.field.digits {
                let Place { limb, shift } = Place::of(digit);
                let mut bits = limbs[limb];
                if shift > 0 {
                    let factor = f.splat(1 << (IFMA_BITS - shift));
                    bits = f.add_low(f.add_high(f.splat(0), bits, factor), limbs[limb + 1], factor);
                }
                let value = f.to_double(f.and(bits, f.splat(2 * DIGIT_BIAS - 1))) - l.splat(DIGIT_BIAS as f64);
                l.store(&mut batch.data[digit * batch.stride + MARGIN + first..], value);
            }
        });
    }

    /// The first `count` lanes, and zeros.
    #[inline(always)]
    pub fn keep(self, mut x: Block<L, N>, count: usize) -> Block<L, N> {
        const MASKS: [i64; 2 * W] = [-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];
        let [mask] = self.load_any(&[MASKS], W - count.min(W));
        for limb in &mut x {
            *limb = self.ifma.and(*limb, mask);
        }
        x
    }
}

/// Where a digit begins.
struct Place {
    limb: usize,
    shift: u32,
}

impl Place {
    #[inline(always)]
    fn of(digit: usize) -> Self {
        let bit = digit as u32 * DIGIT_BITS;
        Self { limb: (bit / IFMA_BITS) as usize, shift: bit % IFMA_BITS }
    }
}

/// A loop of at most 13 turns, written out. The compiler would keep a long one, and with it the limbs in memory.
macro_rules! for_each_limb {
    ($i:ident, $count:expr, $body:block) => {
        for_each_limb!(@turns $i, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12)
    };
    (@turns $i:ident, $count:expr, $body:block, $($turn:literal)*) => {
        $(if const { $turn < $count } {
            let $i: usize = $turn;
            $body
        })*
    };
}
use for_each_limb;
