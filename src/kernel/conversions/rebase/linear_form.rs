//! A linear form modulo one transform prime, with a lane for each set of values.

use crate::kernel::lanes::{Lanes, Modulus, SUM_TERMS};
use crate::kernel::tile_sum::{Modular, TileSum};
use crate::kernel::word::balanced;

pub struct LinearForm {
    pub modulus: Modulus<f64>,
    pub constants: Vec<f64>,
    /// How many of the products one sum holds. That is about twice the worst case, as the constants are known.
    run: usize,
}

impl LinearForm {
    /// For values of at most `bound`·q.
    pub fn new(constants: impl IntoIterator<Item = u64>, q: u64, bound: f64) -> Self {
        let constants: Vec<f64> = constants.into_iter().map(|c| balanced(c, q)).collect();
        let fits = |run: &[f64]| run.iter().map(|c| c.abs()).sum::<f64>() * bound < 1.99 * q as f64;
        let run = (1..=SUM_TERMS).rev().find(|&run| constants.chunks(run).all(fits)).expect("one product fits");
        Self { modulus: Modulus::of(q), constants, run }
    }

    /// `start` plus as many terms of the form as there are `rows`, at most 0.86q.
    #[inline(always)]
    pub fn add_to<L: Lanes, const U: usize>(&self, l: L, start: [L::V; U], rows: &[[L::V; U]]) -> [L::V; U] {
        let mut sums = TileSum::new(Modular { l, q: self.modulus.splat(l), capacity: self.run }, start);
        for (row, &constant) in rows.iter().zip(&self.constants) {
            sums.add_multiple(l.splat(constant), row);
        }
        sums.totals()
    }
}
