//! The security report of a curve, by the criteria of Bernstein and Lange's SafeCurves.

use std::time::{Duration, Instant};

use rug::Integer;
use rug::ops::Pow;

use super::structure::{point_of_order, smaller_invariant};
use crate::arith::Field;
use crate::arith::factor::{Factorization, TRIAL_BOUND};
use crate::curve::Curve;

/// Rho must cost, and the CM discriminant must exceed, 2 to this power.
const SECURITY_BITS: f64 = 100.0;
/// The embedding degree must be above this, and at least (q − 1) divided by it.
const EMBEDDING_INDEX: u32 = 100;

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
    fn exactly(n: Integer) -> Self {
        Self { least: n.clone(), most: n }
    }

    pub fn exact(&self) -> Option<&Integer> {
        (self.least == self.most).then_some(&self.least)
    }

    /// The answer to a test that larger values pass, if both bounds give the same.
    fn test(&self, passes: impl Fn(&Integer) -> bool) -> Option<bool> {
        Some(passes(&self.least)).filter(|&answer| answer == passes(&self.most))
    }
}

/// The curve or its twist.
pub struct Side {
    pub order: Integer,
    pub factors: Factorization,
    /// The largest prime factor q, or 1 for the trivial group.
    pub prime: Bounded,
    /// The order of p mod q. There is none if q is unknown, or is p itself.
    pub embedding_degree: Option<Bounded>,
    pub is_anomalous: bool,
}

impl Side {
    fn new(p: &Integer, order: Integer, budget: Duration) -> Self {
        let start = Instant::now();
        let factors = Factorization::new(&order, start + budget);
        let known = factors.primes.keys().next_back().cloned().unwrap_or_else(|| 1.into());
        let prime = match factors.composites.iter().map(|(n, _)| n).max() {
            Some(n) if factors.largest_prime().is_none() => {
                Bounded { least: known.max(TRIAL_BOUND.into()), most: n.clone() / TRIAL_BOUND }
            }
            _ => Bounded::exactly(known),
        };
        let q = prime.exact().filter(|&q| *q > 1 && q != p);
        let embedding_degree = q.map(|q| multiplicative_order(p, q, start + budget));
        Self { is_anomalous: order.is_divisible(p), order, factors, prime, embedding_degree }
    }

    /// log₂ of the √(πq/4) additions that Pollard's rho takes with the negation map, at both bounds on q.
    pub fn rho_bits(&self) -> [f64; 2] {
        [&self.prime.least, &self.prime.most].map(Self::rho_cost)
    }

    fn rho_cost(q: &Integer) -> f64 {
        (log2(q) + std::f64::consts::FRAC_PI_4.log2()) / 2.0
    }

    pub fn resists_rho(&self) -> Option<bool> {
        self.prime.test(|q| Self::rho_cost(q) >= SECURITY_BITS)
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

/// The order of p modulo the prime q.
fn multiplicative_order(p: &Integer, q: &Integer, deadline: Instant) -> Bounded {
    let is_one = |exponent: &Integer| p.clone().pow_mod(exponent, q).is_ok_and(|power| power == 1);
    // Pairing-friendly curves need no factoring.
    if let Some(degree) = (1..=64).map(Integer::from).find(is_one) {
        return Bounded::exactly(degree);
    }
    let (mut multiple, factors) = (Integer::from(q - 1), Factorization::new(&Integer::from(q - 1), deadline));
    let rest = factors.rest();
    for divisor in factors.primes.keys().chain([&rest]).filter(|&divisor| *divisor > 1) {
        while multiple.is_divisible(divisor) && is_one(&(multiple.clone() / divisor)) {
            multiple /= divisor;
        }
    }
    if rest > 1 && multiple.is_divisible(&rest) {
        return Bounded { least: multiple.clone() / rest * TRIAL_BOUND, most: multiple };
    }
    Bounded::exactly(multiple)
}

/// The absolute value of the discriminant of the field Q(√−n).
pub fn field_discriminant(factors: &Factorization) -> Bounded {
    let odd_part = |(base, exponent): (&Integer, &u32)| base.clone().pow(exponent % 2);
    let known: Integer = factors.primes.iter().map(odd_part).product();
    let rest: Integer = factors.composites.iter().map(|(base, exponent)| odd_part((base, exponent))).product();
    // A square that is odd is 1 mod 4, so the factor 4 does not depend on how the rest splits.
    let known = if Integer::from(&known * &rest).mod_u(4) == 3 { known } else { known * 4 };
    if rest.is_perfect_square() {
        Bounded::exactly(known)
    } else {
        Bounded { least: known.clone() * TRIAL_BOUND, most: known * rest }
    }
}

pub struct Report {
    pub curve: Side,
    pub twist: Side,
    /// The n of Z/n × Z/(order/n), if it could be found.
    pub smaller_invariant: Option<Integer>,
    /// A point of the largest prime order known, and that order.
    pub generator: Option<([Integer; 2], Integer)>,
    /// The absolute value of the discriminant of Q(√(t² − 4p)).
    pub discriminant: Bounded,
}

impl Report {
    /// The three chains of factoring share the budget, each taking what the one before has left.
    pub fn new(curve: &Curve, field: &Field, trace: &Integer, budget: Duration) -> Self {
        let (p, deadline) = (curve.p(), Instant::now() + budget);
        let share = |parts: u32| deadline.saturating_duration_since(Instant::now()) / parts;
        let own = Side::new(p, Integer::from(p + 1) - trace, share(3));
        let smaller_invariant = smaller_invariant(curve, field, &own.order, deadline);
        let twist = Side::new(p, Integer::from(p + 1) + trace, share(2));
        let discriminant =
            field_discriminant(&Factorization::new(&(Integer::from(p << 2) - trace.clone().square()), deadline));
        let generator = own
            .factors
            .primes
            .keys()
            .next_back()
            .and_then(|q| Some((point_of_order(curve, field, &own.order, q)?, q.clone())));
        Self { curve: own, twist, smaller_invariant, generator, discriminant }
    }

    /// Whether the curve meets each criterion, where that is known.
    pub fn verdicts(&self) -> [(&'static str, Option<bool>); 4] {
        let twist = match (self.twist.resists_rho(), self.twist.resists_transfers()) {
            (Some(false), _) | (_, Some(false)) => Some(false),
            (rho, transfers) => rho.and(transfers),
        };
        [
            ("rho", self.curve.resists_rho()),
            ("transfers", self.curve.resists_transfers()),
            ("discriminant", self.discriminant.test(|d| log2(d) > SECURITY_BITS)),
            ("twist", twist),
        ]
    }
}
