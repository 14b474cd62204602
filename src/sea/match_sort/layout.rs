//! The candidates for the trace, written as sums of a baby step and a giant step.
//!
//! The exact congruences give t = t₀ + m·s. If A is the product of the other moduli in use, s is a sum of one
//! CRT term for each of them plus a multiple of A. t₀ is chosen divisible by A, so every set of terms is
//! closed under negation, and a baby step stands for itself and its negative.

use std::ops::Range;

use rug::Integer;

use crate::arith::small::inverse_mod;
use crate::sea::Congruence;

/// The values of s are kept in 128 bits, with room for their sums.
const MAX_RANGE_BITS: u32 = 118;

/// The integers in `window` that are a sum of one term from each set, plus a multiple of `period`.
pub struct Steps {
    sets: Vec<Vec<i128>>,
    period: i128,
    pub window: Range<i128>,
}

impl Steps {
    /// Two ascending lists of about equal length such that each step is, once, a sum of one entry from each.
    pub fn split(&self) -> [Vec<i128>; 2] {
        let periods = (self.window.end - self.window.start) as f64 / self.period as f64;
        let target = (self.sets.iter().map(|set| set.len() as f64).product::<f64>() * periods.max(1.0)).sqrt();
        let (mut sums, mut sets) = ([vec![0], vec![0]], self.sets.iter().collect::<Vec<_>>());
        sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
        for set in sets {
            let side = usize::from((sums[0].len() * set.len()) as f64 > 1.4 * target);
            sums[side] =
                sums[side].iter().flat_map(|sum| set.iter().map(move |term| (sum + term) % self.period)).collect();
        }
        // The first list fills `span`, and the second steps over it.
        let repeats = (target / sums[0].len() as f64).min(periods).max(1.0) as i128;
        let span = repeats * self.period;
        let first = (0..repeats).flat_map(|k| sums[0].iter().map(move |sum| sum + k * self.period));
        let lowest = self.window.start - span + 1;
        let progression =
            |sum: i128| std::iter::successors(Some(lowest + (sum - lowest).rem_euclid(span)), move |s| Some(s + span));
        let second = sums[1].iter().flat_map(|&sum| progression(sum).take_while(|&s| s < self.window.end));
        [first.collect::<Vec<_>>(), second.collect()].map(|mut list| {
            list.sort_unstable();
            list
        })
    }
}

/// A choice of congruences for a search, and their division between the two sides.
pub struct Layout {
    hasse_bound: Integer,
    exact: Vec<Congruence>,
    /// The congruences of the baby steps and of the giant steps.
    sides: [Vec<Congruence>; 2],
    /// The multiples of A that the baby steps span.
    baby_periods: f64,
    additions: f64,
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
        let (mut chosen, mut best) = (Vec::new(), Self::divide(range.to_f64(), &[]));
        for set in sets {
            chosen.push(set);
            let division = Self::divide(range.to_f64(), &chosen);
            if division.0 < best.0 {
                best = division;
            } else {
                chosen.pop();
            }
        }
        let (additions, baby_periods, sides) = best;
        let owned = |side: Vec<&Congruence>| side.into_iter().cloned().collect();
        Some(Self {
            hasse_bound: hasse_bound.clone(),
            exact: owned(exact),
            sides: sides.map(owned),
            baby_periods,
            additions,
        })
    }

    /// The expected additions, the baby periods and the two sides. Half of the giant steps are expected.
    fn divide<'c>(range: f64, sets: &[&'c Congruence]) -> (f64, f64, [Vec<&'c Congruence>; 2]) {
        let periods = sets.iter().fold(range, |periods, c| periods / f64::from(c.modulus));
        let target = (sets.iter().map(|c| c.values.len() as f64).product::<f64>() * (periods + 1.0)).sqrt();
        let (mut sets, mut sides, mut sizes) = (sets.to_vec(), [Vec::new(), Vec::new()], [1.0, 1.0]);
        sets.sort_by_key(|c| std::cmp::Reverse(c.values.len()));
        for set in sets {
            let side = usize::from(sizes[0] * set.values.len() as f64 > 1.4 * target);
            sizes[side] *= set.values.len() as f64;
            sides[side].push(set);
        }
        let baby_periods = (target / sizes[0]).round().max(1.0);
        let (babies, giants) = (sizes[0] * baby_periods / 2.0, sizes[1] * (periods / baby_periods + 1.0));
        // Each side's two lists are made by windowed multiplication.
        let lists = 2.0 * (babies.sqrt() + giants.sqrt()) * range.log2() / 6.0;
        let fits = periods > 1.0 / 16.0;
        (if fits { babies + giants / 2.0 + lists } else { f64::INFINITY }, baby_periods, sides)
    }

    /// The point additions that the search is expected to take.
    pub fn additions(&self) -> f64 {
        self.additions
    }

    pub fn hasse_bound(&self) -> &Integer {
        &self.hasse_bound
    }

    /// The Atkin primes in use.
    pub fn sets(&self) -> impl Iterator<Item = &Congruence> {
        self.sides.iter().flatten()
    }

    /// t₀, m, the baby steps and the giant steps. Every candidate is t₀ + m·(giant ± baby).
    pub fn steps(&self) -> (Integer, Integer, [Steps; 2]) {
        let period: i128 = self.sets().map(|c| i128::from(c.modulus)).product();
        let (mut origin, mut modulus) = (Integer::ZERO, Integer::from(period));
        for c in &self.exact {
            let (q, value) = (u64::from(c.modulus), u64::from(c.values[0]));
            let step =
                (value + q - u64::from(origin.mod_u(c.modulus))) * inverse_mod(modulus.mod_u(c.modulus).into(), q) % q;
            origin += &modulus * step;
            modulus *= q;
        }
        let m = modulus / period;
        let terms = |c: &Congruence| {
            let (q, cofactor) = (u64::from(c.modulus), period / i128::from(c.modulus));
            let scale = inverse_mod(u64::from(m.mod_u(c.modulus)) * (cofactor % i128::from(q)) as u64, q);
            c.values.iter().map(|&t| i128::from(u64::from(t) * scale % q) * cofactor).collect()
        };
        let [babies, giants] = self.sides.each_ref().map(|side| side.iter().map(terms).collect());
        let stride = period * self.baby_periods as i128;
        let end = |t: Integer| ((t - &origin) / &m).to_i128_wrapping();
        let (low, high) =
            (end(-self.hasse_bound.clone()) - stride / 2 - 1, end(self.hasse_bound.clone()) + stride / 2 + 2);
        let steps = [
            Steps { sets: babies, period, window: 0..stride / 2 + 1 },
            Steps { sets: giants, period: stride, window: low..high },
        ];
        (origin, m, steps)
    }
}
