//! What the candidates at an Atkin prime are worth, and which ways of narrowing them pay.

use std::collections::BTreeMap;

use super::{Costs, LADDER_PRODUCTS, RING_SQUARES};
use crate::sea::atkin::OrderSearch;

/// The order of Frobenius is worth this many times its bits, since it also lets the final search choose among more
/// Atkin primes.
const ORDER_PREMIUM: f64 = 2.0;
/// Schoof's algorithm is charged this many times its products. Whole counts are quickest so.
const SCHOOF_PREMIUM: f64 = 1.4;

/// A search for the order of Frobenius, with its expected gain less its cost.
#[derive(Clone, Copy)]
pub struct Profitable {
    pub search: OrderSearch,
    pub profit: f64,
}

impl Costs {
    /// In the final search, the bits of t that a bit's worth of candidates can stand for at the margin. An
    /// Atkin prime is useful only if it does better.
    pub fn atkin_ratio(self) -> f64 {
        0.8 + 0.2 * (self.bits / 32.0).max(1.0).log2()
    }

    /// The bits that `count` candidates mod `modulus` are worth.
    pub fn worth(self, modulus: u32, count: usize) -> f64 {
        (f64::from(modulus).log2() - self.atkin_ratio() * (count as f64).log2()).max(0.0)
    }

    /// Whether Schoof's algorithm is worth the bits that it adds to so many candidates at an Atkin prime. It takes y^p,
    /// X^p from that, two compositions and some multiples.
    pub fn schoof_pays(self, l: u32, candidates: usize, price: f64) -> bool {
        let degree = (l * l / 2) as usize;
        let powers = 1.2 * self.power_of_x(degree) + self.compositions(degree, 3) + self.compositions(degree, 2);
        let cost =
            powers + self.inversion(degree) + (2.0 * RING_SQUARES + 3.0 * LADDER_PRODUCTS) * self.product(degree);
        self.coordinates == 1 && SCHOOF_PREMIUM * cost < price * (f64::from(l).log2() - self.worth(l, candidates))
    }

    fn order_steps(self, l: u32, search: OrderSearch) -> f64 {
        search.steps().into_iter().map(|steps| self.compositions(l as usize + 1, steps)).sum()
    }

    /// The search for the order of Frobenius that gains most at this price, if any gains at all. An order is as
    /// likely as it has traces, and the highest one never needs a test.
    pub fn order_search(self, l: u32, traces: &BTreeMap<usize, Vec<u32>>, price: f64) -> Option<Profitable> {
        let total: usize = traces.values().map(Vec::len).sum();
        let share = |count: usize| count as f64 / total as f64 * self.worth(l, count);
        let (mut best, mut found, mut left) = (None::<Profitable>, 0.0, total);
        for (&bound, values) in traces.iter().take(traces.len().saturating_sub(1)) {
            (found, left) = (found + share(values.len()), left - values.len());
            let searches = [bound, bound.isqrt().max(2), bound.isqrt() + 1].map(|babies| OrderSearch { bound, babies });
            let (search, cost) = searches
                .map(|search| (search, self.order_steps(l, search)))
                .into_iter()
                .min_by(|a, b| a.1.total_cmp(&b.1))?;
            let profit = if price.is_infinite() {
                price
            } else {
                ORDER_PREMIUM * price * (found + share(left) - share(total)) - cost
            };
            if price.is_infinite() || profit > best.map_or(0.0, |best| best.profit) {
                best = Some(Profitable { search, profit });
            }
        }
        best
    }
}
