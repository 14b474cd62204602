//! Eight elements of F_p side by side as N limbs of 52 bits, for the integer multiply-add.
//!
//! The element x of a batch is held as x + p, which is positive. Many products are added in columns without carries,
//! and Montgomery's reduction then divides by R = 2^(52(N+1)). With that extra limb the sum hardly
//! adds to the result, so no comparison with p is needed.

mod arithmetic;
mod euclid;
mod folds;
mod graeffe;
mod ring;

use rug::Integer;

pub use euclid::euclid;
pub use graeffe::LimbGraeffe;
pub use ring::{LimbRing, LimbRows};

use super::Kernel;
use super::lanes::{DIGIT_BITS, IFMA_BITS, IFMA_WIDTH};
use super::word::inverse_mod_word;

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
    split_limbs(value.as_limbs())
}

/// The low 52N bits of a natural number.
pub fn split_limbs<const N: usize>(words: &[u64]) -> [i64; N] {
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
    fn new(kernel: &Kernel) -> Option<Self> {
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

impl Kernel {
    pub(super) fn limb_field(&self) -> Option<&LimbField> {
        self.limb_field.get_or_init(|| LimbField::new(self)).as_ref()
    }

    /// R mod p, if the field has limbs.
    pub fn limb_radix(&self) -> Option<&Integer> {
        Some(&self.limb_field()?.radix)
    }
}

/// Evaluates a block with `$form` bound to the `LimbLanes` of a [`LimbField`], and the instructions enabled.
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
                let $form = $crate::kernel::limbs::arithmetic::LimbLanes::<_, $count> { l: $l, ifma: $ifma, field: $field };
                $crate::kernel::lanes::vectorized!($ifma, $body)
            })*
            _ => unreachable!("the count is one of those that are compiled"),
        }
    };
}
use with_limbs;
