//! The security report of a curve, by the criteria of Bernstein and Lange's SafeCurves.
//!
//! Five numbers need factoring: the orders of the curve and of its twist, q − 1 for the largest prime q of each, and
//! 4p − t². They take turns, and those on which an open criterion depends get most of the time.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use rug::Integer;
use rug::ops::Pow;

use super::side::{Bounded, SECURITY_BITS, Side, log2, rho_cost};
use super::structure::{point_of_order, smaller_invariant};
use crate::curve::Curve;
use crate::field::{Field, FiniteField};
use crate::integer::factor::{Factorization, TRIAL_BOUND, deadline};
use crate::runtime::{Stop, Stopped};

/// A number on which an open criterion depends gets this many times the work of any other.
const PRIORITY: u64 = 16;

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

/// log₂(2^a + 2^b).
fn log_of_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (1.0 + (-(a - b).abs()).exp2()).log2()
}

/// log₂ of the cost of finding a key among r = 2^bits. The attacker pays v to learn it modulo each small prime v of
/// either order, as often as the higher exponent allows and while that lowers the total, and leaves the rest to rho.
fn combined_attack(mut bits: f64, orders: [&Factorization; 2]) -> f64 {
    let mut exponents = BTreeMap::new();
    for (v, &exponent) in orders.iter().flat_map(|order| &order.primes) {
        let highest = exponents.entry(v).or_insert(exponent);
        *highest = exponent.max(*highest);
    }
    let mut paid = f64::NEG_INFINITY;
    for (v, exponent) in exponents {
        let v = log2(v);
        for _ in 0..exponent {
            if log_of_sum(v, rho_cost(bits - v)) < rho_cost(bits) {
                (paid, bits) = (log_of_sum(paid, v), bits - v);
            }
        }
    }
    log_of_sum(paid, rho_cost(bits))
}

/// The time that factoring may take.
#[derive(Clone, Copy)]
pub struct Budget {
    pub time: Duration,
    /// More, which only the sieve may use, on a number that keeps a criterion open. Unlike the curves, it cannot fail.
    pub for_sieve: Duration,
}

impl Budget {
    pub const DEFAULT: Self = Self { time: Duration::from_secs(10), for_sieve: Duration::from_secs(110) };

    pub fn strictly(time: Duration) -> Self {
        Self { time, for_sieve: Duration::ZERO }
    }
}

/// The numbers that are factored.
#[derive(Clone, Copy)]
enum Number {
    Order,
    Totient,
    TwistOrder,
    TwistTotient,
    Frobenius,
}

impl Number {
    const ALL: [Self; 5] = [Self::Order, Self::Totient, Self::TwistOrder, Self::TwistTotient, Self::Frobenius];

    fn name(self) -> &'static str {
        match self {
            Self::Order => "the order",
            Self::Totient => "q - 1",
            Self::TwistOrder => "the twist's order",
            Self::TwistTotient => "the twist's q - 1",
            Self::Frobenius => "4p - t^2",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Report {
    pub curve: Side,
    pub twist: Side,
    /// The n of Z/n × Z/(order/n), if it could be found.
    pub smaller_invariant: Option<Integer>,
    /// A point of the largest prime order known, and that order.
    pub generator: Option<([Integer; 2], Integer)>,
    /// The absolute value of the discriminant of Q(√(t² − 4p)).
    pub discriminant: Bounded,
    /// The factors of 4p − t².
    frobenius: Factorization,
}

impl Report {
    /// Factors on the threads of the current pool until all is known or the budget is spent. `progress` hears the
    /// time that each part is expected to take.
    pub fn new(
        curve: &Curve,
        field: &Field,
        trace: &Integer,
        Budget { time: budget, for_sieve }: Budget,
        stop: &Stop,
        progress: &dyn Fn(Duration),
    ) -> Result<Self, Stopped> {
        progress(budget);
        let (definition, size, start) = (curve.field(), field.order(), Instant::now());
        // Over an extension Frobenius may be an integer, which has no CM field.
        let magnitude = Integer::from(size << 2) - trace.clone().square();
        let frobenius = Factorization::by_trial(&magnitude.clone().max(1.into()));
        let own = Side::new(definition, Integer::from(size + 1) - trace);
        let mut report = Self {
            smaller_invariant: smaller_invariant(curve, field, &own.order, deadline(budget / 4)),
            curve: own,
            twist: Side::new(definition, Integer::from(size + 1) + trace),
            generator: None,
            discriminant: if magnitude == 0 { Bounded::exactly(magnitude) } else { field_discriminant(&frobenius) },
            frobenius,
        };
        let is_over = || start.elapsed() >= budget || stop.check().is_err();
        while let Some(number) = report.next_to_factor().filter(|_| !is_over()) {
            // The sieve's time is not taken from a number that may settle a criterion.
            let may_sieve = !report.waiting_for(number).is_empty() || report.obstacles().is_empty();
            let time_left = if may_sieve { budget.saturating_sub(start.elapsed()) } else { Duration::ZERO };
            report.change(number, definition, |factors| factors.refine(&is_over, time_left));
        }
        for number in Number::ALL {
            let mut has_run = true;
            while has_run
                && !report.waiting_for(number).is_empty()
                && let Some(time) = report.unfinished(number).and_then(Factorization::sieve_time)
                && start.elapsed().saturating_add(time) <= budget.saturating_add(for_sieve)
            {
                stop.check()?;
                progress(time);
                report.change(number, definition, |factors| has_run = factors.sieve());
            }
        }
        stop.check()?;
        if let Some(q) = report.curve.factors.primes.keys().next_back() {
            report.generator = point_of_order(curve, field, &report.curve.order, q).map(|point| (point, q.clone()));
        }
        Ok(report)
    }

    /// The factors of a number that is needed and not yet fully factored.
    fn unfinished(&self, number: Number) -> Option<&Factorization> {
        let factors = match number {
            Number::Order => &self.curve.factors,
            Number::Totient => self.curve.totient.as_ref()?,
            Number::TwistOrder => &self.twist.factors,
            Number::TwistTotient => self.twist.totient.as_ref()?,
            Number::Frobenius => &self.frobenius,
        };
        (!factors.is_complete()).then_some(factors)
    }

    /// Works on the factors of a number, and brings up to date what follows from them.
    fn change(&mut self, number: Number, field: &FiniteField, work: impl FnOnce(&mut Factorization)) {
        let factors = match number {
            Number::Order => Some(&mut self.curve.factors),
            Number::Totient => self.curve.totient.as_mut(),
            Number::TwistOrder => Some(&mut self.twist.factors),
            Number::TwistTotient => self.twist.totient.as_mut(),
            Number::Frobenius => Some(&mut self.frobenius),
        };
        if let Some(factors) = factors {
            work(factors);
        }
        match number {
            Number::Order | Number::Totient => self.curve.conclude(field),
            Number::TwistOrder | Number::TwistTotient => self.twist.conclude(field),
            Number::Frobenius => self.discriminant = field_discriminant(&self.frobenius),
        }
    }

    /// The open criteria that the factors of a number may settle.
    fn waiting_for(&self, number: Number) -> Vec<&'static str> {
        let is_combined_open = self.resists_combined_attack().is_none();
        let depends = |criterion: &str| match number {
            Number::Order if criterion == "twist" => is_combined_open,
            Number::Order => criterion != "discriminant" && self.curve.prime.exact().is_none(),
            Number::Totient => criterion == "transfers",
            Number::TwistOrder => criterion == "twist" && (is_combined_open || self.twist.prime.exact().is_none()),
            Number::TwistTotient => criterion == "twist" && self.twist.resists_transfers().is_none(),
            Number::Frobenius => criterion == "discriminant",
        };
        let open = self.verdicts().into_iter().filter(|(_, verdict)| verdict.is_none());
        open.map(|(criterion, _)| criterion).filter(|criterion| depends(criterion)).collect()
    }

    /// The number that has had the least of its share.
    fn next_to_factor(&self) -> Option<Number> {
        let weight = |number| if self.waiting_for(number).is_empty() { PRIORITY } else { 1 };
        let used = |number| Some((number, self.unfinished(number)?.effort() * weight(number)));
        Number::ALL.into_iter().filter_map(used).min_by_key(|&(_, used)| used).map(|(number, _)| number)
    }

    /// A sentence for each number that has left a criterion open.
    pub fn obstacles(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for number in Number::ALL {
            let Some(factors) = self.unfinished(number) else { continue };
            let (bits, name) = (factors.rest().significant_bits(), number.name());
            for criterion in self.waiting_for(number) {
                sentences.push(format!(
                    "{criterion} is unknown: {bits} bits of {name} were not factored in time; a larger --budget may \
                     settle it"
                ));
            }
        }
        sentences
    }

    /// log₂ of the cost of the attack that combines the small subgroups of both curves with rho: at least and at
    /// most. At worst, what is not factored is all small primes that cost nothing.
    pub fn combined_attack_bits(&self) -> [f64; 2] {
        let (orders, q) = ([&self.curve.factors, &self.twist.factors], &self.curve.prime);
        let most = combined_attack(log2(&q.most), orders);
        if orders.iter().all(|order| order.is_complete()) {
            return [most, most];
        }
        let unknown: f64 = orders.iter().map(|order| log2(&order.rest())).sum();
        [combined_attack((log2(&q.least) - unknown).max(0.0), orders), most]
    }

    fn resists_combined_attack(&self) -> Option<bool> {
        let [least, most] = self.combined_attack_bits().map(|bits| bits >= SECURITY_BITS);
        (least == most).then_some(least)
    }

    /// Whether the curve meets each criterion, where that is known.
    pub fn verdicts(&self) -> [(&'static str, Option<bool>); 4] {
        let parts = [self.twist.resists_rho(), self.twist.resists_transfers(), self.resists_combined_attack()];
        let twist = if parts.contains(&Some(false)) { Some(false) } else { parts[0].and(parts[1]).and(parts[2]) };
        [
            ("rho", self.curve.resists_rho()),
            ("transfers", self.curve.resists_transfers()),
            ("discriminant", self.discriminant.test(|d| log2(d) > SECURITY_BITS)),
            ("twist", twist),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::lanes::VectorPath;

    fn report(curve: &Curve, trace: &str, seconds: u64) -> Report {
        let (field, budget) = (Field::of(curve.field(), VectorPath::available()[0]), Duration::from_secs(seconds));
        Report::new(curve, &field, &trace.parse().unwrap(), Budget::strictly(budget), &Stop::default(), &|_| {})
            .unwrap()
    }

    fn p256(seconds: u64) -> Report {
        report(&crate::format::named_curve("P-256").unwrap(), "89188191154553853111372247798585809583", seconds)
    }

    #[test]
    fn a_twist_that_resists_rho_can_fail_the_combined_attack() {
        // PARI gives the trace.
        let curve = Curve::weierstrass((Integer::from(1) << 216u32) - 377u32, -3, 1043).unwrap();
        let report = report(&curve, "641854810767423828122331630985808", 3600);
        assert_eq!([report.twist.resists_rho(), report.twist.resists_transfers()], [Some(true); 2]);
        assert_eq!(report.combined_attack_bits().map(|bits| (10.0 * bits).round()), [863.0; 2]);
        assert_eq!(report.verdicts()[3], ("twist", Some(false)));
    }

    #[test]
    fn p256_is_settled_as_safecurves_has_it() {
        let report = p256(3600);
        assert!(report.verdicts().iter().all(|&(_, verdict)| verdict == Some(true)) && report.obstacles().is_empty());
        assert_eq!((10.0 * report.combined_attack_bits()[0]).round(), 1203.0);
    }

    #[test]
    fn every_open_criterion_names_the_budget() {
        let report = p256(0);
        let open: Vec<_> = report.verdicts().into_iter().filter(|(_, verdict)| verdict.is_none()).collect();
        assert_eq!(open.len(), 3);
        for (criterion, _) in open {
            assert!(report.obstacles().iter().any(|text| text.starts_with(criterion) && text.contains("--budget")));
        }
    }
}
