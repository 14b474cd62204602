//! Factoring within a time limit. What is left over is reported, never guessed.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Instant;

use rug::Integer;
use rug::ops::Pow;

use super::is_probable_prime;
use crate::flint::factor::{ecm_curve, prime_factor};

/// Every prime below this bound is found.
pub const TRIAL_BOUND: u32 = 1 << 16;
/// Composites up to this size go to the quadratic sieve, which then takes about a second.
const SIEVE_BITS: u32 = 168;

/// A positive integer as a product of (probable) primes and of composites that resisted.
#[derive(Clone, Debug, Default)]
pub struct Factorization {
    pub primes: BTreeMap<Integer, u32>,
    /// Powers of composites that have no factor below [`TRIAL_BOUND`].
    pub composites: Vec<(Integer, u32)>,
}

/// (r, k) with n = r^k and k > 1, if there are such.
fn as_power(n: &Integer) -> Option<(Integer, u32)> {
    let exponents = (2..n.significant_bits()).take_while(|_| n.is_perfect_power());
    exponents.map(|k| (n.clone().root(k), k)).find(|(root, k)| root.clone().pow(k) == *n)
}

impl Factorization {
    /// Trial division and perfect powers always run; the elliptic curve method runs until the deadline.
    pub fn new(n: &Integer, deadline: Instant) -> Self {
        let (mut result, mut rest) = (Self::default(), n.clone());
        for q in (2..3).chain((3..TRIAL_BOUND).step_by(2)) {
            if rest.is_divisible_u(q) {
                result.primes.insert(q.into(), rest.remove_factor_mut(&q.into()));
            }
        }
        let (mut pending, mut curves) = (vec![(rest, 1)], 0);
        while let Some((mut n, exponent)) = pending.pop() {
            for (q, count) in &mut result.primes {
                *count += exponent * n.remove_factor_mut(q);
            }
            if n == 1 {
                continue;
            }
            if let Some((root, k)) = as_power(&n) {
                pending.push((root, exponent * k));
            } else if is_probable_prime(&n) {
                result.primes.insert(n, exponent);
                pending.append(&mut result.composites);
            } else if let Some(divisor) = split(&n, &mut curves, deadline) {
                pending.extend([(n / &divisor, exponent), (divisor, exponent)]);
            } else {
                result.composites.push((n, exponent));
            }
        }
        result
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

/// A proper divisor of a composite. The bound of the curves grows with their number.
fn split(n: &Integer, curves: &mut u64, deadline: Instant) -> Option<Integer> {
    if n.significant_bits() <= 64 {
        return prime_factor(n);
    }
    let mut may_sieve = n.significant_bits() <= SIEVE_BITS;
    while Instant::now() < deadline {
        if *curves > 20
            && std::mem::take(&mut may_sieve)
            && let Some(factor) = prime_factor(n)
        {
            return Some(factor);
        }
        *curves += 1;
        if let Some(divisor) = ecm_curve(n, 200 + 90 * *curves + *curves * *curves / 4, *curves) {
            return Some(divisor);
        }
    }
    None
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
    use std::time::Duration;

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
