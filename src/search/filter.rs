//! Early abort: what partial knowledge of the trace rules out.
//!
//! An order h·q with q prime has exactly the power of ℓ that h has, unless q = ℓ. That exception is kept
//! wherever the Hasse interval leaves room for it, so a good curve is never rejected.

use rug::Integer;

use super::{Candidates, Rejection, Request};
use crate::curve::{ShortCurve, shows_subgroup_of_order_three, two_adic_valuation};
use crate::error;
use crate::integer::is_probable_prime;
use crate::modpoly::ModularPoint;
use crate::runtime::Stop;
use crate::sea::{Congruence, Kind, Next, Planner, Policy, Shelving, Task, UntilEnough};

/// From this size of the field on, anomalous curves and those of low embedding degree are passed over.
const CRYPTOGRAPHIC_BITS: u32 = 100;
/// Embedding degrees up to this are low, as in SEC 1.
const LOW_DEGREE: usize = 100;
/// The highest power of 2 that halving looks for.
const MAX_HALVINGS: u32 = 8;
/// A candidate that has given this share of the bits needed will probably be counted in full.
const SIFTING_SHARE: f64 = 0.7;

/// Whether a subgroup of prime order q, over a field of p elements, is passed over for being anomalous or of low embedding degree.
pub fn is_weak(p: &Integer, q: &Integer) -> bool {
    let powers = || std::iter::successors(Some(p.clone() % q), |power| Some(power.clone() * p % q));
    p.significant_bits() >= CRYPTOGRAPHIC_BITS && powers().take(LOW_DEGREE).any(|power| power <= 1)
}

/// The ways in which a candidate can still succeed: as itself (sign 1) or as its twist (−1).
pub struct Filter<'r> {
    request: &'r Request,
    signs: Vec<i32>,
    /// The lower end of the Hasse interval.
    least_order: Integer,
    /// Whether the candidate is still likely to be rejected.
    is_sifting: bool,
    /// The task that the planner gave last, before it was cut down.
    latest: Option<Task>,
    /// The tasks that were done at no price, and those of which only the first power of the prime has been done.
    atkin_tasks: Vec<Task>,
    powers: Vec<Task>,
}

impl<'r> Filter<'r> {
    pub fn new(request: &'r Request, may_twist: bool) -> Self {
        let least_order = Integer::from(request.field.order() + 1) - Integer::from(request.field.order() << 2).sqrt();
        Self {
            request,
            signs: if may_twist { vec![1, -1] } else { vec![1] },
            least_order,
            is_sifting: true,
            latest: None,
            atkin_tasks: Vec::new(),
            powers: Vec::new(),
        }
    }

    /// The cofactors wanted, each with the side of the candidate that must have it under this sign.
    fn cofactors(&self, sign: i32) -> impl Iterator<Item = (i32, &'r Integer)> + use<'r> {
        [(sign, &self.request.goal.cofactor)]
            .into_iter()
            .chain(self.request.goal.twist_cofactor.as_ref().map(|h| (-sign, h)))
    }

    /// Whether h times the prime itself is too small to be an order.
    fn is_decisive(&self, h: &Integer, prime: u32) -> bool {
        Integer::from(h * prime) < self.least_order
    }

    /// Keeps the signs that `test` passes, and says whether any is left.
    fn keep(&mut self, test: impl Fn(&Self, i32) -> bool) -> bool {
        self.signs = self.signs.iter().copied().filter(|&sign| test(self, sign)).collect();
        !self.signs.is_empty()
    }

    /// A discriminant that is not a square means a point of order 2. That halves a search for odd orders at the
    /// cost of a Legendre symbol.
    pub fn admits_discriminant(&mut self, curve: &ShortCurve) -> bool {
        let is_even = curve.discriminant().legendre() < 0;
        self.keep(|filter, sign| {
            !is_even || filter.cofactors(sign).all(|(_, h)| h.is_even() || !filter.is_decisive(h, 2))
        })
    }

    /// The order mod 4, and then the exact powers of 2.
    pub fn admits_two_part(&mut self, point: &ModularPoint, stop: &Stop) -> error::Result<bool> {
        let (curve, torsion) = (point.curve(), point.two_torsion(stop)?);
        if !self.admits(&Congruence::mod_four(torsion.trace_mod_four())) {
            return Ok(false);
        }
        let Some(e) = torsion.abscissa(stop)? else { return Ok(true) };
        Ok(self.keep(|filter, sign| {
            filter.cofactors(sign).filter(|(_, h)| filter.is_decisive(h, 2)).all(|(side, h)| {
                let wanted = h.find_one(0).unwrap_or(0).min(MAX_HALVINGS);
                two_adic_valuation(curve, e, side, (wanted + 1).min(MAX_HALVINGS)) == wanted
            })
        }))
    }

    /// Over a prime field, one power finds most of the curves that have an isogeny of degree 3. It is taken if the goal
    /// allows none, whatever its eigenvalue λ = ±1.
    pub fn admits_three_part(&self, curve: &ShortCurve) -> bool {
        let field = curve.field();
        let trace = (1 + field.order().mod_u(3)) % 3;
        let elkies = Congruence::new(3, 3, Kind::Elkies, vec![trace, (3 - trace) % 3]);
        field.degree() > 1
            || self.signs.iter().any(|&sign| self.fits(sign, &elkies))
            || !shows_subgroup_of_order_three(curve)
    }

    /// Whether one of a congruence's values suits the goal under this sign.
    fn fits(&self, sign: i32, congruence: &Congruence) -> bool {
        let (modulus, p) = (congruence.modulus, i64::from(self.request.field.order().mod_u(congruence.modulus)));
        let part = |n: u32| crate::integer::small::gcd(n.into(), modulus.into());
        congruence.values.iter().any(|&t| {
            let order = |side: i32| (p + 1 - i64::from(side) * i64::from(t)).rem_euclid(modulus.into()) as u32;
            self.cofactors(sign)
                .all(|(side, h)| part(order(side)) == part(h.mod_u(modulus)) || !self.is_decisive(h, congruence.prime))
        })
    }

    /// The first sign under which a candidate with this trace meets the goal.
    pub fn judge(&self, trace: &Integer) -> Result<i32, Rejection> {
        let (p, mut rejection) = (self.request.field.order(), Rejection::Composite);
        for &sign in &self.signs {
            let quotient = |(side, h): (i32, &Integer)| {
                let (q, rest) = (Integer::from(p + 1) - trace.clone() * side).div_rem(h.clone());
                (rest == 0 && is_probable_prime(&q)).then_some(q)
            };
            let Some(primes) = self.cofactors(sign).map(quotient).collect::<Option<Vec<_>>>() else { continue };
            let is_admitted = match &self.request.candidates {
                Candidates::Published(published) => published.admits(p, &primes[0]),
                _ => true,
            };
            if is_admitted && !primes.iter().any(|q| is_weak(p, q)) {
                return Ok(sign);
            }
            rejection = Rejection::Weak;
        }
        Err(rejection)
    }
}

impl Policy for Filter<'_> {
    /// What cannot reject a curve waits, since few candidates get far. At first that is all the work at an Atkin prime
    /// but finding it. A power of a prime seldom rejects a curve that the prime has passed, so the powers wait until they
    /// may end the count.
    fn next(&mut self, planner: &mut Planner) -> error::Result<Next> {
        let is_atkin = |task: &Task| planner.known().iter().any(|c| c.prime == task.prime && c.kind == Kind::Atkin);
        if let Some(task) = self.latest.take() {
            if is_atkin(&task) && self.is_sifting {
                self.atkin_tasks.push(task);
            } else if !is_atkin(&task) && task.exponent > 1 {
                self.powers.push(task);
            }
        }
        let owed: f64 = self.powers.iter().map(|t| f64::from(t.exponent - 1) * f64::from(t.prime).log2()).sum();
        let (expected, needed) = (planner.known_bits() + owed, planner.plan().needed_bits());
        self.is_sifting &= expected < SIFTING_SHARE * needed;
        if !self.is_sifting
            && let Some(task) = self.atkin_tasks.pop().or_else(|| self.powers.pop_if(|_| expected >= needed))
        {
            return Ok(Next::Task(task));
        }
        Ok(match UntilEnough::task(planner)? {
            Next::Task(task) if task.prime > 2 => {
                self.latest = Some(task);
                let price = if self.is_sifting { 0.0 } else { task.price };
                Next::Task(Task { exponent: 1, price, ..task })
            }
            next => next,
        })
    }

    fn shelving(&self) -> Shelving {
        self.latest.map_or(Shelving::NONE, |task| Shelving { atkin: self.is_sifting, elkies: task.exponent > 1 })
    }

    fn admits(&mut self, congruence: &Congruence) -> bool {
        self.keep(|filter, sign| filter.fits(sign, congruence))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::Form;
    use crate::search::Goal;

    #[test]
    fn weak_curves_are_passed_over_only_at_cryptographic_sizes() {
        let judge = |p: Integer, cofactor: u32, trace: Integer| {
            let goal = Goal { form: Form::Weierstrass, cofactor: cofactor.into(), twist_cofactor: None };
            let (field, candidates) = (crate::field::FiniteField::prime(p).unwrap(), Candidates::Seeded(String::new()));
            Filter::new(&Request { field, goal, a: None, candidates, limit: None }, false).judge(&trace)
        };
        // Anomalous curves, and BN254 with its embedding degree of 12.
        assert_eq!(judge(101.into(), 1, 1.into()), Ok(1));
        assert_eq!(judge((Integer::from(1) << 127) - 1, 1, 1.into()), Err(Rejection::Weak));
        let bn = crate::format::named_curve("alt_bn128").unwrap().p().clone();
        assert_eq!(judge(bn, 1, Integer::from(4965661367192848881u64).square() * 6 + 1), Err(Rejection::Weak));
    }
}
