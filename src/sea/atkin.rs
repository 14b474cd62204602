//! Atkin primes: those ℓ at which no ℓ-isogeny is rational, so that t² − 4p is not a square mod ℓ.
//!
//! Frobenius then permutes the ℓ + 1 isogenies in cycles of one length r, the order of the ratio ζ of its
//! eigenvalues. Since t²/p = ζ + 2 + 1/ζ, each r leaves φ(r) values of t.

use std::collections::BTreeMap;

use crate::integer::small::{factor, inverse_mod, kronecker};
use crate::poly::quotient::{Composer, QuotientRing, Residue};
use crate::runtime::{Stop, Stopped};

/// The traces mod an odd prime ℓ for each order r that can occur, given p mod ℓ.
pub fn traces_by_order(l: u64, p: u64) -> BTreeMap<usize, Vec<u32>> {
    let (p_inverse, primes) = (inverse_mod(p, l), factor(l + 1));
    let mut traces = BTreeMap::<usize, Vec<u32>>::new();
    for t in (0..=l / 2).filter(|t| kronecker((t * t) as i64 - 4 * p as i64, l) == -1) {
        let sum = (t * t % l * p_inverse + l - 2) % l;
        // ζ^n + ζ^−n by the Lucas ladder.
        let lucas = |n: u64| {
            let step = |(v, next): (u64, u64), bit: u32| {
                let middle = (v * next + l - sum) % l;
                if n >> bit & 1 == 1 { (middle, (next * next + l - 2) % l) } else { ((v * v + l - 2) % l, middle) }
            };
            (0..=n.ilog2()).rev().fold((2, sum), step).0
        };
        let divisors = primes.iter().flat_map(|&(q, e)| std::iter::repeat_n(q, e as usize));
        let order = divisors.fold(l + 1, |order, q| if lucas(order / q) == 2 { order / q } else { order });
        traces
            .entry(order as usize)
            .or_default()
            .extend([t as u32, (l - t) as u32].into_iter().filter(|&t| u64::from(t) < l));
    }
    traces
}

/// A search for orders up to `bound` that takes `babies` baby steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrderSearch {
    pub bound: usize,
    pub babies: usize,
}

impl OrderSearch {
    /// The compositions with X^p, and those with the last baby step.
    pub fn steps(self) -> [usize; 2] {
        [self.babies - 1, self.bound.div_ceil(self.babies) - 1]
    }

    /// The least r with X^(p^r) = X, if the search reaches it. It may see a little past its bound.
    pub fn run(self, ring: &QuotientRing, frobenius: &Residue, stop: &Stop) -> Result<Option<usize>, Stopped> {
        let [baby_steps, giant_steps] = self.steps();
        let mut babies = vec![ring.x(), frobenius.clone()];
        let composer = Composer::new(ring, frobenius, baby_steps * ring.degree());
        for n in 2..=self.babies {
            stop.check()?;
            babies.push(composer.compose(&babies[n - 1]));
            if ring.equal(&babies[n], &babies[0]) {
                return Ok(Some(n));
            }
        }
        let (Some(mut giant), true) = (babies.pop(), giant_steps > 0) else { return Ok(None) };
        let composer = Composer::new(ring, &giant, giant_steps * ring.degree());
        for n in 2..=giant_steps + 1 {
            stop.check()?;
            giant = composer.compose(&giant);
            if let Some(index) = babies.iter().position(|baby| ring.equal(baby, &giant)) {
                return Ok(Some(n * self.babies - index));
            }
        }
        Ok(None)
    }
}
