//! The check of a claimed order, without a count.

use std::fmt;

use rug::Integer;

use crate::count::on_points::{bits_per_pair, try_points};
use crate::count::trace_if_small;
use crate::curve::{Abscissas, Curve};
use crate::error::{Result, refuse};
use crate::field::Field;
use crate::flint::factor::is_proved_prime;
use crate::integer::factor::Factorization;
use crate::runtime::{Rng, Stop};

/// Where there is no proof, a wrong order passes with probability below 2 to the minus this.
const SECURITY_BITS: u32 = 128;
/// A factor up to this size is proved prime, which takes about a second, and then so is p.
const PROOF_BITS: u32 = 700;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Reason {
    OutsideHasse,
    Counted(Integer),
    /// A point of this side is not killed.
    Survivor(i32),
    /// This side has a point of the prime order q, whose primality is or is not proved.
    LargePrime {
        side: i32,
        q: Integer,
        is_proved: bool,
    },
    RandomPoints(u32),
}

/// The result of checking a claimed order. Its `Display` form gives the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    is_correct: bool,
    reason: Reason,
    /// Whether p is only a probable prime.
    assumes_p: bool,
    /// What the order of the field is called.
    order_name: &'static str,
}

impl Verdict {
    /// Whether the order is right. A `false` is always certain.
    pub fn is_correct(&self) -> bool {
        self.is_correct
    }

    /// Whether the answer is proved. If not, a wrong order had a chance below 2^−128 of passing, and
    /// above 2^64 that assumes that p, which passes the Baillie–PSW test, is prime.
    pub fn is_proved(&self) -> bool {
        !matches!(self.reason, Reason::RandomPoints(_) | Reason::LargePrime { is_proved: false, .. })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |side: &i32| if *side > 0 { "the curve" } else { "its twist" };
        let q = self.order_name;
        f.write_str(if self.is_correct { "correct: " } else { "wrong: " })?;
        match &self.reason {
            Reason::OutsideHasse => write!(f, "the order is outside the Hasse interval, more than 2√{q} from {q} + 1"),
            Reason::Counted(order) => write!(f, "proved by a direct count, which gives {order}"),
            Reason::Survivor(side) => {
                write!(f, "a point of {} is not killed by the order that the claim implies for it", name(side))
            }
            Reason::LargePrime { side, q, is_proved: true } => {
                write!(
                    f,
                    "proved; {} has a point of prime order {q}, which has one multiple in the Hasse interval",
                    name(side)
                )
            }
            Reason::LargePrime { side, q, is_proved: false } => write!(
                f,
                "proved if the factor of {} bits that passes the Baillie-PSW test is prime, as the order of a point of {}; \
                 either way the chance of error is below 2^-{SECURITY_BITS}",
                q.significant_bits(),
                name(side)
            ),
            Reason::RandomPoints(pairs) => write!(
                f,
                "{pairs} random points of the curve and {pairs} of its twist are killed, so the chance of error is below \
                 2^-{SECURITY_BITS}; a proof needs a prime factor above 4√{q} of either order"
            ),
        }?;
        if self.is_correct && self.assumes_p {
            f.write_str("; this assumes that p, a probable prime by the Baillie-PSW test, is prime")?;
        }
        Ok(())
    }
}

/// A prime above the width of the Hasse interval that divides the order of one side, with a point to show that it divides the true order.
fn large_prime(curve: &dyn Abscissas, trace: &Integer, side: i32, hints: &[Integer], rng: &mut Rng) -> Option<Reason> {
    let (size, order) = (curve.field().order(), Integer::from(curve.field().order() + 1) - trace.clone() * side);
    // A hint need not be prime: the large prime may lie in it, or in what it leaves.
    let shared: Vec<Integer> = hints.iter().map(|hint| hint.clone().gcd(&order)).filter(|part| *part > 1).collect();
    let rest = shared.iter().fold(order.clone(), |rest, part| rest.remove_factor(part).0);
    let mut primes = shared.iter().chain([&rest]).flat_map(|part| Factorization::by_trial(part).primes.into_keys());
    let q = primes.find(|q| q.clone().square() > size.clone() * 16u32)?;
    let x = (0..8).map(|_| curve.random_abscissa(side, rng)).find(|x| !curve.is_killed_by(x, &(order.clone() / &q)))?;
    let is_proved = q.significant_bits() <= PROOF_BITS && is_proved_prime(&q);
    Some(if curve.is_killed_by(&x, &order) {
        Reason::LargePrime { side, q, is_proved }
    } else {
        Reason::Survivor(side)
    })
}

/// Checks an order. `hints` are factors of it or of the twist's order. The points come from `rng`, which
/// whoever made the claim must not be able to predict.
pub fn verify(
    curve: &Curve,
    field: &Field,
    order: &Integer,
    hints: &[Integer],
    rng: &mut Rng,
    stop: &Stop,
) -> Result<Verdict> {
    if hints.iter().any(|hint| *hint < 2) {
        refuse!("a factor must be at least 2");
    }
    let trace = Integer::from(field.order() + 1) - order;
    let order_name = if field.degree() == 1 { "p" } else { "q" };
    let verdict = |is_correct, reason| {
        // No composite below 2^64 passes the Baillie–PSW test.
        let is_probable = field.p().significant_bits() > 64;
        let needs_proof = is_probable && matches!(reason, Reason::LargePrime { is_proved: true, .. });
        if needs_proof && !is_proved_prime(field.p()) {
            refuse!("p is not prime, though it passes the Baillie-PSW test");
        }
        Ok(Verdict { is_correct, reason, assumes_p: is_probable && !needs_proof, order_name })
    };
    if trace.clone().square() > Integer::from(field.order() << 2) {
        return verdict(false, Reason::OutsideHasse);
    }
    if let Some(counted) = trace_if_small(curve, field) {
        return verdict(trace == counted, Reason::Counted(Integer::from(field.order() + 1) - counted));
    }
    let (curve, pairs) = (&*curve.abscissas(field), SECURITY_BITS.div_ceil(bits_per_pair(field.bits())).max(2));
    if let Err(side) = try_points(curve, &trace, pairs, rng) {
        return verdict(false, Reason::Survivor(side));
    }
    stop.check()?;
    let reason = [1, -1]
        .into_iter()
        .find_map(|side| large_prime(curve, &trace, side, hints, rng))
        .unwrap_or(Reason::RandomPoints(pairs));
    verdict(!matches!(reason, Reason::Survivor(_)), reason)
}
