//! Eight elements of F_p side by side as N limbs of 52 bits, for the integer multiply-add.
//!
//! The element x of a [`Batch`] is held as x + p, which is positive. Any number of products are added in [`Columns`]
//! without carries, and Montgomery's reduction then divides by R = 2^(52(N+1)). With that extra limb the sum hardly
//! adds to the result, so no comparison with p is needed.

mod euclid;
mod ring;

use rug::Integer;

pub use euclid::euclid;
pub use ring::{LimbRing, LimbRows};

use super::batch::MARGIN;
use super::lanes::{DIGIT_BITS, IFMA_BITS, IFMA_WIDTH, Ifma, Lanes};
use super::word::inverse_mod_word;
use super::{Batch, Kernel};

/// The numbers of limbs that are compiled, as [`with_limbs`] lists them.
const COUNTS: [usize; 6] = [2, 3, 4, 5, 8, 11];
const MAX_LIMBS: usize = 11;
/// Elements in a block.
const W: usize = IFMA_WIDTH;
const MASK: i64 = (1 << IFMA_BITS) - 1;
/// This makes a digit positive.
const DIGIT_BIAS: i64 = 1 << (DIGIT_BITS - 1);

/// The low limbs of an integer, in two's complement.
type Constant = [i64; MAX_LIMBS + 1];

fn constant(value: Integer) -> Constant {
    let value = value.keep_bits(IFMA_BITS * (MAX_LIMBS as u32 + 1));
    split(value.as_limbs())
}

/// The low 52N bits of a natural number.
pub fn split<const N: usize>(words: &[u64]) -> [i64; N] {
    std::array::from_fn(|i| {
        let (index, shift) = (i * IFMA_BITS as usize / 64, i * IFMA_BITS as usize % 64);
        let word = |i: usize| u128::from(words.get(i).copied().unwrap_or(0));
        ((word(index + 1) << 64 | word(index)) >> shift) as i64 & MASK
    })
}

/// The N for a p of so many bits, unless it is too large. There is room for 4p.
pub fn limb_count(bits: u32) -> Option<usize> {
    COUNTS.into_iter().find(|&count| bits + 2 <= IFMA_BITS * count as u32)
}

/// The constants for one odd p.
pub struct LimbField {
    count: usize,
    digits: usize,
    p: Constant,
    /// −1/p mod 2^52.
    minus_inverse: i64,
    /// 2^51·p.
    centre: Constant,
    /// p less the biases of all digits, and its negative.
    entry: Constant,
    exit: Constant,
    /// R mod p, and its square.
    radix: Integer,
    radix_limbs: Constant,
    radix_squared: Constant,
}

impl LimbField {
    /// Nothing unless the field is prime, p has a size for it, and the processor the instructions.
    pub fn new(kernel: &Kernel) -> Option<Self> {
        let (p, digits) = (&kernel.p, kernel.digits());
        if !kernel.path.has_ifma() || kernel.coordinates() > 1 || p.is_even() {
            return None;
        }
        let count = limb_count(p.significant_bits())?;
        let biases = (0..digits).fold(Integer::ZERO, |sum, _| (sum << DIGIT_BITS) + DIGIT_BIAS);
        let radix = (Integer::from(1) << (IFMA_BITS * (count as u32 + 1))) % p;
        Some(Self {
            count,
            digits,
            p: constant(p.clone()),
            minus_inverse: inverse_mod_word(p.to_u64_wrapping()).wrapping_neg() as i64 & MASK,
            centre: constant(p.clone() << (IFMA_BITS - 1)),
            entry: constant(p.clone() - &biases),
            exit: constant(biases - p),
            radix_limbs: constant(radix.clone()),
            radix_squared: constant(radix.clone().square() % p),
            radix,
        })
    }
}

/// Evaluates a block with `$form` bound to the [`LimbLanes`] of a [`LimbField`], and the instructions enabled.
macro_rules! with_limbs {
    ($path:expr, $field:expr, |$form:ident| $body:block) => {
        $crate::kernel::lanes::with_lanes!($path, |l| {
            let ifma = l.ifma().expect("a field has limbs only on a path with the instructions");
            with_limbs!(@counts l, ifma, $field, $form, $body, 2 3 4 5 8 11)
        })
    };
    (@counts $l:ident, $ifma:ident, $field:expr, $form:ident, $body:block, $($count:literal)*) => {
        match $field.count {
            $($count => {
                let $form = LimbLanes::<_, $count> { l: $l, ifma: $ifma, field: $field };
                $crate::kernel::lanes::vectorized!($ifma, $body)
            })*
            _ => unreachable!("the count is one of those that are compiled"),
        }
    };
}
use with_limbs;

type Word<L> = <<L as Lanes>::Ifma as Ifma>::Word;
/// Eight elements.
type Block<L, const N: usize> = [Word<L>; N];
/// Up to 2N + 1 limbs of any size and sign.
type Long<L> = [Word<L>; 2 * MAX_LIMBS + 1];

/// A sum of up to 1000/N products. While there are registers for it, the high halves of the products of limbs are
/// added apart, so that fewer additions wait for each other.
struct Columns<L: Lanes> {
    limbs: Long<L>,
    high_halves: Long<L>,
}

#[derive(Clone, Copy)]
struct LimbLanes<'a, L: Lanes, const N: usize> {
    l: L,
    ifma: L::Ifma,
    field: &'a LimbField,
}

impl<L: Lanes, const N: usize> LimbLanes<'_, L, N> {
    #[inline(always)]
    fn zero(self) -> Block<L, N> {
        [self.ifma.splat(0); N]
    }

    /// The same element in every lane.
    #[inline(always)]
    fn repeated(self, limbs: &[i64]) -> Block<L, N> {
        let mut x = self.zero();
        for i in 0..N {
            x[i] = self.ifma.splat(limbs[i]);
        }
        x
    }

    /// The block that begins at a place of some rows, each of which holds one limb of many elements.
    #[inline(always)]
    fn load<const LEN: usize>(self, rows: &[[i64; LEN]; N], at: usize) -> Block<L, N> {
        self.load_any(rows, at)
    }

    #[inline(always)]
    fn load_any<const LEN: usize, const M: usize>(self, rows: &[[i64; LEN]; M], at: usize) -> [Word<L>; M] {
        let mut x = [self.ifma.splat(0); M];
        for i in 0..M {
            x[i] = self.ifma.load(rows[i][at..].first_chunk().expect("the block lies within the rows"));
        }
        x
    }

    #[inline(always)]
    fn store<const LEN: usize>(self, rows: &mut [[i64; LEN]; N], at: usize, x: Block<L, N>) {
        for i in 0..N {
            rows[i][at..][..W].copy_from_slice(&self.ifma.lanes(x[i]));
        }
    }

    /// One element of such rows, in every lane.
    #[inline(always)]
    fn broadcast<const LEN: usize>(self, rows: &[[i64; LEN]; N], at: usize) -> Block<L, N> {
        let mut x = self.zero();
        for i in 0..N {
            x[i] = self.ifma.splat(rows[i][at]);
        }
        x
    }

    /// a + b as integers.
    #[inline(always)]
    fn sum(self, a: &Block<L, N>, b: &Block<L, N>) -> Block<L, N> {
        let mut sum = *a;
        for i in 0..N {
            sum[i] = self.ifma.add(a[i], b[i]);
        }
        self.carry(&mut sum);
        sum
    }

    #[inline(always)]
    fn long_zero(self) -> Long<L> {
        [self.ifma.splat(0); _]
    }

    #[inline(always)]
    fn empty_sum(self) -> Columns<L> {
        Columns { limbs: self.long_zero(), high_halves: self.long_zero() }
    }

    #[inline(always)]
    fn add_product(self, sum: &mut Columns<L>, a: &Block<L, N>, b: &Block<L, N>) {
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
    fn negate(self, sum: &mut Columns<L>) {
        let (f, zero) = (self.ifma, self.ifma.splat(0));
        for i in 0..2 * N {
            (sum.limbs[i], sum.high_halves[i]) = (f.sub(zero, f.add(sum.limbs[i], sum.high_halves[i])), zero);
        }
    }

    /// sum/R. A multiple m·p with 0 ≤ m < R clears the low limbs, and with R·p/2 the result is from p/2 to 3p/2, give or
    /// take sum/R.
    #[inline(always)]
    fn reduce(self, Columns { limbs: mut sum, high_halves }: Columns<L>) -> Block<L, N> {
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
    fn enter(self, batch: &Batch, first: usize) -> Block<L, N> {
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
    fn leave(self, x: &Block<L, N>, batch: &mut Batch, first: usize) {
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
    fn keep(self, mut x: Block<L, N>, count: usize) -> Block<L, N> {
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
