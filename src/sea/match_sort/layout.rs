//! The candidates for the trace, written as sums of a baby step and a giant step.
//!
//! The exact congruences give t = t₀ + m·s. If A is the product of the other moduli in use, s is a sum of one
//! CRT term for each of them plus a multiple of A. t₀ is chosen divisible by A, so every set of terms is
//! closed under negation, and a baby step stands for itself and its negative.

use std::cmp::Reverse;
use std::ops::Range;

use rug::Integer;

use crate::integer::small::inverse_mod;
use crate::sea::Congruence;

/// The values of s are kept in 128 bits, with room for their sums.
const MAX_RANGE_BITS: u32 = 118;
/// In an even split of sets, the first half may exceed its share by this factor, about √2.
const SLACK: f64 = 1.4;

/// The integers in `window` that are a sum of one term from each set, plus a multiple of `period`.
pub struct Steps {
    sets: Vec<Vec<i128>>,
    period: i128,
    pub window: Range<i128>,
}

/// Two lists such that each step is, once, the sum of an entry from each.
pub struct Parts<T> {
    pub fine: T,
    pub coarse: T,
}

impl Steps {
    /// Ascending parts, about equally many of each kind.
    pub fn split(&self) -> Parts<Vec<i128>> {
        let periods = (self.window.end - self.window.start) as f64 / self.period as f64;
        let target = (self.sets.iter().map(|set| set.len() as f64).product::<f64>() * periods.max(1.0)).sqrt();
        let mut sets: Vec<_> = self.sets.iter().collect();
        sets.sort_by_key(|set| Reverse(set.len()));
        let mut sums = Parts { fine: vec![0], coarse: vec![0] };
        for set in sets {
            let is_full = (sums.fine.len() * set.len()) as f64 > SLACK * target;
            let list = if is_full { &mut sums.coarse } else { &mut sums.fine };
            *list = list.iter().flat_map(|sum| set.iter().map(move |term| (sum + term) % self.period)).collect();
        }

        // The fine parts fill [0, span), and the coarse ones step over the window by that much.
        let repeats = (target / sums.fine.len() as f64).min(periods).max(1.0) as i128;
        let span = repeats * self.period;
        let mut parts = Parts { fine: Vec::new(), coarse: Vec::new() };
        for k in 0..repeats {
            parts.fine.extend(sums.fine.iter().map(|sum| sum + k * self.period));
        }
        let lowest = self.window.start - (span - 1);
        for sum in sums.coarse {
            let mut coarse = lowest + (sum - lowest).rem_euclid(span);
            while coarse < self.window.end {
                parts.coarse.push(coarse);
                coarse += span;
            }
        }
        parts.fine.sort_unstable();
        parts.coarse.sort_unstable();
        parts
    }
}

/// Every candidate is `origin` + `modulus`·(giant ± baby).
pub struct Candidates {
    pub origin: Integer,
    pub modulus: Integer,
    pub babies: Steps,
    pub giants: Steps,
}

/// A division of Atkin primes between the baby and the giant steps.
struct Division<C> {
    babies: Vec<C>,
    giants: Vec<C>,
    /// The multiples of A that the baby steps span.
    baby_periods: f64,
    /// The additions to expect, with half of the giant steps.
    additions: f64,
}

impl<'c> Division<&'c Congruence> {
    /// For `range` values of s.
    fn new(range: f64, sets: &[&'c Congruence]) -> Self {
        let periods = sets.iter().fold(range, |periods, c| periods / f64::from(c.modulus));
        let size = |sets: &[&Congruence]| sets.iter().map(|c| c.values.len() as f64).product::<f64>();
        let target = (size(sets) * (periods + 1.0)).sqrt();
        let mut sets = sets.to_vec();
        sets.sort_by_key(|c| Reverse(c.values.len()));
        let (mut babies, mut giants) = (Vec::new(), Vec::new());
        for set in sets {
            let is_full = size(&babies) * set.values.len() as f64 > SLACK * target;
            if is_full { giants.push(set) } else { babies.push(set) }
        }
        let baby_periods = (target / size(&babies)).round().max(1.0);
        let baby_steps = size(&babies) * baby_periods / 2.0;
        let giant_steps = size(&giants) * (periods / baby_periods + 1.0);
        // n steps have 2√n parts, and each part takes an addition for about 6 of its bits.
        let parts = 2.0 * (baby_steps.sqrt() + giant_steps.sqrt()) * range.log2() / 6.0;
        let fits = periods > 1.0 / 16.0;
        let additions = if fits { baby_steps + giant_steps / 2.0 + parts } else { f64::INFINITY };
        Self { babies, giants, baby_periods, additions }
    }

    fn into_owned(self) -> Division<Congruence> {
        let Self { babies, giants, baby_periods, additions } = self;
        let [babies, giants] = [babies, giants].map(|sets| sets.into_iter().cloned().collect());
        Division { babies, giants, baby_periods, additions }
    }
}

/// A choice of congruences for match-and-sort.
pub struct Layout {
    hasse_bound: Integer,
    exact: Vec<Congruence>,
    division: Division<Congruence>,
}

impl Layout {
    /// The congruences by the bits that they give for each bit of candidates, exact ones first.
    pub fn by_merit(known: &[Congruence]) -> Vec<&Congruence> {
        let merit = |c: &Congruence| (c.values.len() as f64).ln() / f64::from(c.modulus).ln();
        let mut useful: Vec<_> = known.iter().filter(|c| c.values.len() < c.modulus as usize).collect();
        useful.sort_by(|a, b| merit(a).total_cmp(&merit(b)).then(a.prime.cmp(&b.prime)));
        useful
    }

    /// The cheapest search for a trace of at most `hasse_bound`, unless the range is still too wide.
    pub fn new(hasse_bound: &Integer, known: &[Congruence]) -> Option<Self> {
        let (exact, sets): (Vec<_>, Vec<_>) = Self::by_merit(known).into_iter().partition(|c| c.exact().is_some());
        let range = exact.iter().fold(Integer::from(hasse_bound * 2), |range, c| range / c.modulus) + 1u32;
        if range.significant_bits() > MAX_RANGE_BITS {
            return None;
        }
        // Take each set in turn if it helps.
        let mut chosen = Vec::new();
        let mut best = Division::new(range.to_f64(), &chosen);
        for set in sets {
            chosen.push(set);
            let division = Division::new(range.to_f64(), &chosen);
            if division.additions < best.additions {
                best = division;
            } else {
                chosen.pop();
            }
        }
        let exact = exact.into_iter().cloned().collect();
        Some(Self { hasse_bound: hasse_bound.clone(), exact, division: best.into_owned() })
    }

    /// The point additions that the search is expected to take.
    pub fn additions(&self) -> f64 {
        self.division.additions
    }

    pub fn hasse_bound(&self) -> &Integer {
        &self.hasse_bound
    }

    /// The Atkin primes in use.
    pub fn sets(&self) -> impl Iterator<Item = &Congruence> {
        self.division.babies.iter().chain(&self.division.giants)
    }

    pub fn candidates(&self) -> Candidates {
        let period: i128 = self.sets().map(|c| i128::from(c.modulus)).product();
        // t₀ is 0 mod A, and takes on one exact congruence after another.
        let (mut origin, mut product) = (Integer::ZERO, Integer::from(period));
        for c in &self.exact {
            let q = u64::from(c.modulus);
            let gap = u64::from(c.values[0]) + q - u64::from(origin.mod_u(c.modulus));
            origin += &product * (gap * inverse_mod(product.mod_u(c.modulus).into(), q) % q);
            product *= q;
        }
        let modulus = product / period;
        // Modulo an Atkin prime q, s is t/m. The term (t/(m·A/q) mod q)·A/q is that, and 0 modulo the others.
        let terms = |c: &Congruence| {
            let (q, cofactor) = (u64::from(c.modulus), period / i128::from(c.modulus));
            let scale = inverse_mod(u64::from(modulus.mod_u(c.modulus)) * (cofactor % i128::from(q)) as u64, q);
            c.values.iter().map(|&t| i128::from(u64::from(t) * scale % q) * cofactor).collect()
        };
        // The baby steps go half a stride either way, so the giant steps must pass each end of the range by as
        // much, and by 1 more since the division rounds toward zero.
        let stride = period * self.division.baby_periods as i128;
        let s_of = |t: Integer| ((t - &origin) / &modulus).to_i128_wrapping();
        let low = s_of(-self.hasse_bound.clone()) - stride / 2 - 1;
        let high = s_of(self.hasse_bound.clone()) + stride / 2 + 1;
        let babies =
            Steps { sets: self.division.babies.iter().map(terms).collect(), period, window: 0..stride / 2 + 1 };
        let giants =
            Steps { sets: self.division.giants.iter().map(terms).collect(), period: stride, window: low..high + 1 };
        Candidates { origin, modulus, babies, giants }
    }
}
