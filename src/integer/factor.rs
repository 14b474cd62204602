//! Factoring within a time limit. What is left over is reported, never guessed.

use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, Instant};

use rug::Integer;
use rug::ops::Pow;

use super::ecm::{self, IsOver};
use super::is_probable_prime;
use crate::flint::factor::prime_factor;
use crate::flint::sieve;
use crate::kernel::lanes::VectorPath;
use crate::runtime::parallel;

/// Every prime below this bound is found.
pub const TRIAL_BOUND: u32 = 1 << 16;
/// The quadratic sieve takes this long on one core at this size, and twice as long with so many more bits. The figures
/// are those of the numbers that `info` sieves for P-256 and Curve25519.
const SIEVE_SECONDS: f64 = 8.0;
const SIEVE_BITS: f64 = 216.0;
const SIEVE_DOUBLING_BITS: f64 = 8.7;
/// Elliptic curves come first, for this share of the sieve's time.
const SHARE_BEFORE_SIEVE: u32 = 6;

/// A positive integer as a product of (probable) primes and of composites that resisted.
#[derive(Clone, Debug, Default)]
pub struct Factorization {
    pub primes: BTreeMap<Integer, u32>,
    /// Powers of composites that have no factor below [`TRIAL_BOUND`].
    pub composites: Vec<(Integer, u32)>,
    /// The rounds of the elliptic curve method so far.
    rounds: u64,
    /// Their time.
    spent: Duration,
}

/// The moment at which a budget ends. One of more than a century is as good as endless.
pub fn deadline(budget: Duration) -> Instant {
    Instant::now() + budget.min(Duration::from_secs(1 << 32))
}

fn sieve_time(n: &Integer) -> Duration {
    let doublings = (f64::from(n.significant_bits()) - SIEVE_BITS) / SIEVE_DOUBLING_BITS;
    Duration::try_from_secs_f64(SIEVE_SECONDS * doublings.exp2() / parallel::threads().min(parallel::cores()) as f64)
        .unwrap_or(Duration::MAX)
}

/// (r, k) with n = r^k and k > 1, if there are such.
fn as_power(n: &Integer) -> Option<(Integer, u32)> {
    let exponents = (2..n.significant_bits()).take_while(|_| n.is_perfect_power());
    exponents.map(|k| (n.clone().root(k), k)).find(|(root, k)| root.clone().pow(k) == *n)
}

impl Factorization {
    /// As much as can be found by the deadline, on the threads of the current pool.
    pub fn new(n: &Integer, deadline: Instant) -> Self {
        let (mut result, is_over) = (Self::by_trial(n), || Instant::now() >= deadline);
        while !result.is_complete() && !is_over() {
            result.refine(&is_over, deadline.saturating_duration_since(Instant::now()));
        }
        result
    }

    /// What takes no time: small primes, perfect powers, and parts that fit a word.
    pub fn by_trial(n: &Integer) -> Self {
        let (mut result, mut rest) = (Self::default(), n.clone());
        for q in (2..3).chain((3..TRIAL_BOUND).step_by(2)) {
            if rest.is_divisible_u(q) {
                result.primes.insert(q.into(), rest.remove_factor_mut(&q.into()));
            }
        }
        result.include(vec![(rest, 1)]);
        result
    }

    /// Sorts powers that have no small factor into primes and composites.
    fn include(&mut self, mut pending: Vec<(Integer, u32)>) {
        while let Some((mut n, exponent)) = pending.pop() {
            for (q, count) in &mut self.primes {
                *count += exponent * n.remove_factor_mut(q);
            }
            if n == 1 {
                continue;
            }
            if let Some((root, k)) = as_power(&n) {
                pending.push((root, exponent * k));
            } else if is_probable_prime(&n) {
                self.primes.insert(n, exponent);
                pending.append(&mut self.composites);
            } else if let Some(divisor) = n.to_u64().map(|n| Integer::from(prime_factor(n))) {
                pending.extend([(n / &divisor, exponent), (divisor, exponent)]);
            } else {
                self.composites.push((n, exponent));
            }
        }
    }

    /// The time in which the sieve, which cannot be cut short, would split the smallest composite.
    pub fn sieve_time(&self) -> Option<Duration> {
        self.composites.iter().map(|(n, _)| sieve_time(n)).min()
    }

    /// Splits the smallest composite by the sieve, and says whether the sieve could run.
    pub fn sieve(&mut self) -> bool {
        self.composites.sort_by(|a, b| b.0.cmp(&a.0));
        let Some(divisor) = self.composites.last().and_then(|(n, _)| sieve::divisor(n, parallel::threads())) else {
            return false;
        };
        let parts = self.composites.pop().map(|(n, exponent)| vec![(n / &divisor, exponent), (divisor, exponent)]);
        self.include(parts.unwrap_or_default());
        true
    }

    /// One more attempt: the sieve if it is due and fits in `time_left`, or else a round of curves on each thread.
    pub fn refine(&mut self, is_over: IsOver, time_left: Duration) {
        let is_due = |time: Duration| time <= time_left && self.spent >= time / SHARE_BEFORE_SIEVE;
        if self.sieve_time().is_some_and(is_due) && self.sieve() {
            return;
        }
        let path = VectorPath::selected().unwrap_or(VectorPath::available()[0]);
        let rounds: Vec<u64> = (self.rounds..).take(parallel::threads()).collect();
        let (mut parts, start) = (Vec::new(), Instant::now());
        for (n, exponent) in std::mem::take(&mut self.composites) {
            match parallel::find_map(&rounds, |&round| ecm::divisor(&n, round, path, is_over)) {
                Some(divisor) => parts.extend([(n / &divisor, exponent), (divisor, exponent)]),
                None => self.composites.push((n, exponent)),
            }
        }
        self.rounds += rounds.len() as u64;
        self.spent += start.elapsed();
        self.include(parts);
    }

    /// The work that will have been done after the next round, in a unit that is the same for all numbers.
    pub fn effort(&self) -> u64 {
        (0..=self.rounds).map(ecm::first_bound).sum()
    }

    pub fn is_complete(&self) -> bool {
        self.composites.is_empty()
    }

    /// The part that is not factored.
    pub fn rest(&self) -> Integer {
        self.composites.iter().map(|(n, exponent)| n.clone().pow(exponent)).product()
    }

    /// The largest prime factor, if it is certain that none in the rest is larger.
    pub fn largest_prime(&self) -> Option<&Integer> {
        self.primes
            .keys()
            .next_back()
            .filter(|&q| self.composites.iter().all(|(n, _)| Integer::from(n / TRIAL_BOUND) < *q))
    }
}

impl fmt::Display for Factorization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = |base: String, exponent: u32| if exponent > 1 { format!("{base}^{exponent}") } else { base };
        let primes = self.primes.iter().map(|(q, &exponent)| power(q.to_string(), exponent));
        let composites = self.composites.iter().map(|(n, exponent)| power(format!("[composite {n}]"), *exponent));
        let factors: Vec<String> = primes.chain(composites).collect();
        f.write_str(&if factors.is_empty() { "1".into() } else { factors.join(" * ") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_are_found_or_left_marked() {
        // 2^128 + 1 (Morrison and Brillhart), times 12 and the square of 2^61 − 1.
        let n = ((Integer::from(1) << 128u32) + 1u32) * 12u32 * Integer::from((1u64 << 61) - 1).square();
        let complete = Factorization::new(&n, Instant::now() + Duration::from_secs(3600));
        assert_eq!(
            complete.to_string(),
            "2^2 * 3 * 59649589127497217 * 2305843009213693951^2 * 5704689200685129054721"
        );
        let partial = Factorization::new(&n, Instant::now());
        assert_eq!((partial.rest(), partial.largest_prime()), (n / 12u32, None));
    }
}
