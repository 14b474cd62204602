//! The vector kernel: arithmetic on many elements of F_p at once.
//!
//! Elements rest in a [`Batch`] as balanced 49-bit digits, one lane for each element. To multiply
//! polynomials they are spread into residues modulo transform primes, one lane for each prime (`conversions`),
//! convolved (`transforms`), and gathered back to digits by the explicit CRT, which reduces them mod p on the
//! way. Both conversions are matrix products. In `rings`, `montgomery` joins these into products modulo a polynomial; it stays
//! in residues from one product to the next, and reduces those mod p by `rebase`. `schoolbook` does without the
//! transforms where the degree is small, and `graeffe` squares the roots of a polynomial. With the integer multiply-add,
//! `limbs` does both of those, and Euclid's steps, with no residues at all. `matrix` keeps whole matrices in residues.
//!
//! Over an extension of F_p an element has digits for each coordinate, and a lane is a pair of a point and a prime
//! (`extensions`). Convolutions and linear combinations serve there as they are, and `separate_products` reduces their products.
//!
//! The kernel knows p as an integer, and elements as limbs and digits. The field types lie above it.

mod batch;
mod conversions;
mod elementwise;
mod euclid;
mod extensions;
pub mod lanes;
mod limbs;
mod primes;
mod rings;
mod tile_sum;
mod transforms;
pub mod word;

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use rug::Integer;

pub use batch::Batch;
pub use conversions::explicit_crt::PAIRED_DIGITS;
pub use elementwise::Operand;
pub use euclid::euclid;
pub use extensions::interpolation::points_needed;
pub use extensions::narrow_products;
pub use limbs::{LimbGraeffe, LimbRing, LimbRows, limb_count, split_limbs};
pub use rings::graeffe::{Carried, Graeffe};
pub use rings::matrix::{Entry, Matrix, MatrixPlan};
pub use rings::montgomery::{Montgomery, Residues, Transformed};
pub use rings::schoolbook::{Schoolbook, Spread};
pub use rings::separate_products::{SteppedFactor, SteppedMontgomery};
pub use transforms::convolution::{Convolution, Spectrum, product};
pub use transforms::plan::{Twist, transform_len};

use conversions::explicit_crt::{ExplicitCrt, PrimeGroup};
use conversions::rebase::{MainBase, Rebase, Route};
use lanes::{Buffer, DIGIT_BITS, VectorPath};
use limbs::LimbField;
use transforms::plan::{Transform, TransformKind};
use transforms::residue_system::ExtensionBases;

/// Every element of a batch is at most this multiple of p. See `Kernel::products` for the largest case.
const ELEMENT_BOUND: f64 = 0.58;
/// The most elements of F_p that are multiplied together between two reductions.
pub const MAX_FACTORS: u32 = 4;
/// Longer transforms are not kept, since their tables are as large as the data.
const MAX_CACHED_LEN: usize = 1536;
/// A field is small if it never needs more transform primes than this.
const SMALL_LANES: usize = 32;

/// Operands of more than this size are asked for ahead of their use (benchmark `frobenius`).
const CACHED_BYTES: usize = 1 << 18;

/// The most products, counted with their weights, that one reduction modulo a polynomial takes.
const MAX_PRODUCTS: i8 = 2;

/// What the kernel knows about one odd prime p. Tables are made on first use and shared by all threads.
///
/// A [`Convolution`] also works modulo any other odd number, and modulo a power of 2.
pub struct Kernel {
    path: VectorPath,
    p: Integer,
    log2_p: f64,
    /// The balanced digits of p. There are enough that 2^(49·digits) > 16p.
    p_digits: Vec<f64>,
    /// −1/p mod 2^49, balanced, or 0 if p is even.
    minus_inverse: f64,
    /// The weight of the top digit, divided by p.
    top_weight_over_p: f64,
    main_base: MainBase,
    extension: Option<ExtensionBases>,
    limb_field: OnceLock<Option<LimbField>>,
    groups: Vec<OnceLock<PrimeGroup>>,
    /// Indexed by the number of transform primes.
    crts: Vec<OnceLock<ExplicitCrt>>,
    rebases: Mutex<HashMap<Route, Option<Arc<Rebase>>>>,
    transforms: Mutex<HashMap<TransformKind, Arc<Transform>>>,
}

impl Kernel {
    /// Over F_p, or over F_p[z] modulo a monic polynomial with the constant first. Then p must have the
    /// [points](points_needed) for a product of [`MAX_FACTORS`].
    pub fn new(p: &Integer, modulus: Option<&[Integer]>, path: VectorPath) -> Self {
        let digits = (p.significant_bits() + 4).div_ceil(DIGIT_BITS);
        let base = Integer::from(1) << DIGIT_BITS;
        let inverse = Integer::from(-p).invert(&base).unwrap_or_default();
        let (mantissa, exponent) = p.to_f64_exp();
        let log2_p = mantissa.log2() + f64::from(exponent);
        // Sums never have more than 2^98 terms, so two digits beyond the factors are enough.
        let max_primes = (MAX_FACTORS * digits + 2) as usize;
        // The value at a point is at most twice as long as a coordinate.
        let lanes = modulus.map_or(max_primes, |m| points_needed(MAX_FACTORS, m.len() - 1) * 2 * max_primes);
        Self {
            path,
            p: p.clone(),
            log2_p,
            p_digits: balanced_digits(p, digits as usize),
            minus_inverse: balanced_digits(&inverse, 1)[0],
            top_weight_over_p: 2f64.powi((DIGIT_BITS * (digits - 1)) as i32 - exponent as i32) / mantissa,
            main_base: MainBase::new(log2_p),
            extension: modulus.map(ExtensionBases::new),
            limb_field: OnceLock::new(),
            groups: (0..lanes.div_ceil(path.width())).map(|_| OnceLock::new()).collect(),
            crts: (0..=max_primes).map(|_| OnceLock::new()).collect(),
            rebases: Mutex::default(),
            transforms: Mutex::default(),
        }
    }

    /// Digits in an element of F_p.
    pub fn digits(&self) -> usize {
        self.p_digits.len()
    }

    /// The elements of F_p in an element.
    fn coordinates(&self) -> usize {
        self.extension.as_ref().map_or(1, |extension| extension.modulus.len() - 1)
    }

    /// Digits in an element.
    fn rows(&self) -> usize {
        self.coordinates() * self.digits()
    }

    pub fn zeros(&self, len: usize) -> Batch {
        Batch::zeros(self.rows(), len)
    }

    fn group(&self, index: usize) -> &PrimeGroup {
        self.groups[index].get_or_init(|| PrimeGroup::new(index, self))
    }

    /// The fewest transform primes that determine a sum of `terms` products of `factors` elements each.
    fn crt(&self, factors: u32, terms: f64) -> &ExplicitCrt {
        let bits = f64::from(factors) * (self.log2_p + ELEMENT_BOUND.log2()) + terms.log2();
        // One bit for the sign, and a margin so that rounding in the explicit CRT cannot go wrong.
        self.crt_of(primes::count_for_bits(bits + 1.01))
    }

    fn crt_of(&self, primes: usize) -> &ExplicitCrt {
        self.crts[primes].get_or_init(|| ExplicitCrt::new(primes, self))
    }

    /// log₂ of the bound on a coefficient that is held as residues, whether it came from digits or from `rebase`.
    fn running_bits(&self) -> f64 {
        self.main_base.bound().max(ELEMENT_BOUND).log2() + self.log2_p
    }

    fn rebase(&self, route: Route) -> Option<Arc<Rebase>> {
        let mut cache = self.rebases.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        cache.entry(route).or_insert_with(|| Rebase::new(self, route).map(Arc::new)).clone()
    }

    /// Transforms do not depend on p. Those of small fields stay with the thread, for the next field that it meets.
    fn transform(&self, kind: TransformKind) -> Arc<Transform> {
        thread_local!(static SMALL: RefCell<HashMap<(TransformKind, usize), Arc<Transform>>> = RefCell::default());
        let width = self.path.width();
        let make = || Arc::new(Transform::new(kind, self.groups.len().max(SMALL_LANES / width)));
        if kind.len > MAX_CACHED_LEN {
            return make();
        }
        if self.groups.len() * width <= SMALL_LANES {
            return SMALL.with_borrow_mut(|cache| cache.entry((kind, width)).or_insert_with(make).clone());
        }
        let mut cache = self.transforms.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        cache.entry(kind).or_insert_with(make).clone()
    }

    /// Lends `vectors` vectors of this thread's scratch space. Calls must not nest.
    fn with_scratch<R>(&self, vectors: usize, work: impl FnOnce(&mut [f64]) -> R) -> R {
        thread_local!(static SCRATCH: RefCell<Buffer> = RefCell::default());
        SCRATCH.with_borrow_mut(|buffer| {
            #[cfg(test)]
            if let VectorPath::Checked(_) = self.path {
                return work(&mut lanes::Checked::meaningless(vectors));
            }
            work(buffer.scratch(vectors * self.path.width()))
        })
    }
}

/// The transform prime at `index`, counting down from the largest.
#[cfg(test)]
pub fn transform_prime(index: usize) -> u64 {
    primes::nth(index).q
}

/// The low `count` digits of `value` in base 2^49, each in [−2^48, 2^48).
fn balanced_digits(value: &Integer, count: usize) -> Vec<f64> {
    let (mut limbs, sign) = (value.as_limbs().iter(), if value.is_negative() { -1.0 } else { 1.0 });
    let (mut window, mut bits) = (0i128, 0);
    let mut next = || {
        if bits < DIGIT_BITS {
            window += i128::from(limbs.next().copied().unwrap_or(0)) << bits;
            bits += 64;
        }
        let carry = (window + (1 << (DIGIT_BITS - 1))) >> DIGIT_BITS;
        let digit = (window - (carry << DIGIT_BITS)) as i64;
        (window, bits) = (carry, bits - DIGIT_BITS);
        sign * digit as f64
    };
    (0..count).map(|_| next()).collect()
}

/// Runs `$body` for runs of `$count` blocks, with `$start` the first block of a run and the constant `$size`
/// its length. Four blocks at a time keep the floating-point units full; fewer are used only at the end.
macro_rules! for_tiles {
    ($count:expr, |$start:ident, $size:ident| $body:expr) => {{
        let (count, mut $start): (usize, usize) = ($count, 0);
        while $start < count {
            $start += match count - $start {
                1 => for_tiles!(@run $size 1, $body),
                2 => for_tiles!(@run $size 2, $body),
                3 | 5 | 6 => for_tiles!(@run $size 3, $body),
                _ => for_tiles!(@run $size 4, $body),
            };
        }
    }};
    (@run $size:ident $value:literal, $body:expr) => {{
        const $size: usize = $value;
        $body;
        $size
    }};
}
use for_tiles;
