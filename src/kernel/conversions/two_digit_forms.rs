//! Linear forms modulo a p of two digits by the integer multiply-add, with four products for each term.
//!
//! Let Σ y·c/p = k + f, with k an integer and |f| ≤ 1/2. The result is Σ y·c − k·p = f·p. Its low digit follows from the
//! low bits of the c and of p, and for its high digit a rough f is enough. A bias is added to each y, to make it positive.

use rug::Integer;

use crate::kernel::batch::MARGIN;
use crate::kernel::lanes::{BASE, DIGIT_BITS, IFMA_BITS, Ifma, Lanes, vectorized};
use crate::kernel::{Batch, Kernel};

/// Each term leaves an error of 2^−51 in f. Within these limits the error in f·p is below 2^43, and no sum overflows.
const MAX_TERMS: usize = 256;
const MAX_BITS: u32 = 86;

const UNIT: i64 = 1 << IFMA_BITS;
/// This exceeds a reduced residue.
const BIAS: i64 = 1 << DIGIT_BITS;

/// A constant c in [0, p).
#[derive(Clone, Copy)]
struct Constant {
    low_bits: i64,
    /// The first two limbs of c/p.
    fraction: [i64; 2],
}

impl Constant {
    fn new(c: &Integer, p: &Integer) -> Self {
        let limb = |value: Integer| value.keep_bits(IFMA_BITS).to_i64_wrapping();
        let c = c.clone().modulo(p);
        let fraction = [1, 2].map(|limbs| limb((c.clone() << (limbs * IFMA_BITS)) / p));
        Self { low_bits: limb(c), fraction }
    }
}

struct Form {
    constants: Vec<Constant>,
    /// What takes the bias out again.
    correction: Constant,
}

/// A form for each coordinate, all in the same values.
pub struct TwoDigitForms(Vec<Form>);

impl TwoDigitForms {
    /// Nothing unless p has the size for it, and the processor the instructions.
    pub fn new(kernel: &Kernel, constants: &[Vec<Integer>]) -> Option<Self> {
        let p = &kernel.p;
        let suits = kernel.digits() == 2 && p.significant_bits() <= MAX_BITS && constants[0].len() <= MAX_TERMS;
        let form = |constants: &Vec<Integer>| Form {
            constants: constants.iter().map(|c| Constant::new(c, p)).collect(),
            correction: Constant::new(&(constants.iter().sum::<Integer>() * -BIAS), p),
        };
        (suits && kernel.path.has_ifma()).then(|| Self(constants.iter().map(form).collect()))
    }

    /// Writes U blocks from their reduced values, which are used up.
    pub fn apply<L: Lanes, const U: usize>(
        &self,
        l: L,
        kernel: &Kernel,
        rows: &mut [[L::V; U]],
        start: usize,
        out: &mut Batch,
    ) {
        let ifma = l.ifma().expect("the forms are made only for a path with the instructions");
        let minus_p = -kernel.p.to_i64_wrapping() & (UNIT - 1);
        let p_over_base = 1.0 / kernel.top_weight_over_p;
        vectorized!(ifma, {
            for y in rows.as_flattened_mut() {
                *y = *y + l.splat((UNIT + BIAS) as f64);
            }
            for (coordinate, Form { constants, correction }) in self.0.iter().enumerate() {
                // The halves make the truncations below into roundings.
                let mut low = [ifma.splat(correction.low_bits + BIAS / 2); U];
                let mut fraction = [ifma.splat(correction.fraction[0] + UNIT / 2); U];
                let [mut whole, mut finer] = [[ifma.splat(0); U]; 2];
                for (row, c) in rows.iter().zip(constants) {
                    for u in 0..U {
                        let y = ifma.factor(row[u]);
                        low[u] = ifma.add_low(low[u], y, ifma.splat(c.low_bits));
                        whole[u] = ifma.add_high(whole[u], y, ifma.splat(c.fraction[0]));
                        fraction[u] = ifma.add_low(fraction[u], y, ifma.splat(c.fraction[0]));
                        finer[u] = ifma.add_high(finer[u], y, ifma.splat(c.fraction[1]));
                    }
                }
                for u in 0..U {
                    let fraction = ifma.add(fraction[u], finer[u]);
                    let k = ifma.add(whole[u], ifma.carry(fraction));
                    let low = ifma.and(ifma.add_low(low[u], k, ifma.splat(minus_p)), ifma.splat(BIAS - 1));
                    let low = ifma.to_double(low) - l.splat(BASE / 2.0);
                    let f = ifma.to_double(ifma.and(fraction, ifma.splat(UNIT - 1))) - l.splat((UNIT / 2) as f64);
                    let rough = l.mul_add(f, l.splat(p_over_base / UNIT as f64), low * l.splat(-1.0 / BASE));
                    let at = 2 * coordinate * out.stride + MARGIN + (start + u) * L::WIDTH;
                    l.store(&mut out.data[at..], low);
                    l.store(&mut out.data[at + out.stride..], l.round_product(rough, l.splat(1.0)));
                }
            }
        })
    }
}
