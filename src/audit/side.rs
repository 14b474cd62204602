//! What the factors of one order show: its largest prime q, the cost of rho, and the embedding degree.

use rug::Integer;

use crate::field::FiniteField;
use crate::integer::factor::{Factorization, TRIAL_BOUND};

/// Rho must cost, and the CM discriminant must exceed, 2 to this power.
pub(super) const SECURITY_BITS: f64 = 100.0;
/// The embedding degree must be above this, and at least (q − 1) divided by it.
const EMBEDDING_INDEX: u32 = 100;
/// Embedding degrees up to this are tried one by one, so that pairing-friendly curves need no factoring.
const SMALL_DEGREES: u32 = 64;

/// A positive integer that factoring has pinned down as far as it could.
#[derive(Clone, Debug)]
pub struct Bounded {
    pub least: Integer,
    pub most: Integer,
}

pub fn log2(n: &Integer) -> f64 {
    let (mantissa, exponent) = n.to_f64_exp();
    mantissa.log2() + f64::from(exponent)
}

impl Bounded {
    pub(super) fn exactly(n: Integer) -> Self {
        Self { least: n.clone(), most: n }
    }

    pub fn exact(&self) -> Option<&Integer> {
        (self.least == self.most).then_some(&self.least)
    }

    /// The answer to a test that larger values pass, if both bounds give the same.
    pub(super) fn test(&self, passes: impl Fn(&Integer) -> bool) -> Option<bool> {
        Some(passes(&self.least)).filter(|&answer| answer == passes(&self.most))
    }
}

/// The curve or its twist.
#[derive(Clone, Debug)]
pub struct Side {
    pub order: Integer,
    pub factors: Factorization,
    /// The largest prime factor q, or 1 for the trivial group.
    pub prime: Bounded,
    /// The multiplicative order mod q of the field's size. There is none if q is unknown, or is p itself.
    pub embedding_degree: Option<Bounded>,
    pub is_anomalous: bool,
    /// The factors of q − 1, where the embedding degree needs them.
    pub(super) totient: Option<Factorization>,
}

/// log₂ of the √(πr/4) additions that Pollard's rho takes with the negation map, given log₂ r.
pub(super) fn rho_cost(bits: f64) -> f64 {
    (bits + std::f64::consts::FRAC_PI_4.log2()) / 2.0
}

impl Side {
    pub(super) fn new(field: &FiniteField, order: Integer) -> Self {
        let (factors, is_anomalous) = (Factorization::by_trial(&order), order.is_divisible(field.order()));
        let prime = Bounded::exactly(1.into());
        let mut side = Self { order, factors, prime, embedding_degree: None, is_anomalous, totient: None };
        side.conclude(field);
        side
    }

    /// Brings q and the embedding degree up to date with the factors.
    pub(super) fn conclude(&mut self, field: &FiniteField) {
        let known = self.factors.primes.keys().next_back().cloned().unwrap_or_else(|| 1.into());
        self.prime = match self.factors.composites.iter().map(|(n, _)| n).max() {
            Some(n) if self.factors.largest_prime().is_none() => {
                Bounded { least: known.max(TRIAL_BOUND.into()), most: n.clone() / TRIAL_BOUND }
            }
            _ => Bounded::exactly(known),
        };
        self.is_anomalous |= self.prime.exact() == Some(field.p());
        let Some(q) = self.prime.exact().filter(|&q| *q > 1 && q != field.p()) else { return };
        let p = field.order();
        self.embedding_degree = Some(match (1..=SMALL_DEGREES).map(Integer::from).find(|k| is_one(p, k, q)) {
            Some(degree) => Bounded::exactly(degree),
            None => {
                let totient = self.totient.get_or_insert_with(|| Factorization::by_trial(&Integer::from(q - 1)));
                multiplicative_order(p, q, totient)
            }
        });
    }

    /// log₂ of the cost of Pollard's rho, at both bounds on q.
    pub fn rho_bits(&self) -> [f64; 2] {
        [&self.prime.least, &self.prime.most].map(|q| rho_cost(log2(q)))
    }

    pub fn resists_rho(&self) -> Option<bool> {
        self.prime.test(|q| rho_cost(log2(q)) >= SECURITY_BITS)
    }

    pub fn resists_transfers(&self) -> Option<bool> {
        if self.is_anomalous || self.order == 1 {
            return Some(false);
        }
        let q = self.prime.exact()?;
        self.embedding_degree
            .as_ref()?
            .test(|degree| *degree > EMBEDDING_INDEX && degree.clone() * EMBEDDING_INDEX + 1u32 >= *q)
    }
}

/// Whether p^exponent ≡ 1 mod q.
fn is_one(p: &Integer, exponent: &Integer, q: &Integer) -> bool {
    p.clone().pow_mod(exponent, q).is_ok_and(|power| power == 1)
}

/// The order of p modulo the prime q, given the factors of q − 1.
fn multiplicative_order(p: &Integer, q: &Integer, totient: &Factorization) -> Bounded {
    let (mut multiple, rest) = (Integer::from(q - 1), totient.rest());
    for divisor in totient.primes.keys().chain([&rest]).filter(|&divisor| *divisor > 1) {
        while multiple.is_divisible(divisor) && is_one(p, &(multiple.clone() / divisor), q) {
            multiple /= divisor;
        }
    }
    if rest > 1 && multiple.is_divisible(&rest) {
        return Bounded { least: multiple.clone() / rest * TRIAL_BOUND, most: multiple };
    }
    Bounded::exactly(multiple)
}
