//! The report on a curve's group and security.

use std::fmt;
use std::time::Duration;

use rug::Integer;

use super::{Count, Options, Progress};
use crate::audit::{Bounded, Budget, Report, Side};
use crate::curve::Curve;
use crate::error::Result;
use crate::format::record::{Record, Value};
use crate::integer::factor::Factorization;
use crate::integer::small::is_prime;

/// Whether a curve meets each criterion of SafeCurves. Factoring may leave one unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Criteria {
    /// Pollard's rho costs at least 2^100.
    pub rho: Option<bool>,
    /// The curve is not anomalous, and its embedding degree is large.
    pub transfers: Option<bool>,
    /// The discriminant of the CM field exceeds 2^100.
    pub discriminant: Option<bool>,
    /// The twist passes the first two, and the attack that combines both curves costs at least 2^100.
    pub twist: Option<bool>,
}

/// A curve's group structure and security. Its JSON also has the factors, and bounds on what is unknown.
#[derive(Clone, Debug)]
pub struct Info {
    count: Count,
    report: Report,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Json,
    Text,
}

impl Record {
    /// A value if it is known; otherwise null, and the bounds on its absolute value beside it.
    fn bounded(self, key: &str, value: Option<&Bounded>, sign: i32) -> Self {
        let record = self.integer_or_null(key, value.and_then(Bounded::exact).map(|exact| exact.clone() * sign));
        let Some(bounds) = value.filter(|value| value.exact().is_none()) else { return record };
        let name = format!("{key}{}", if sign < 0 { "_magnitude" } else { "" });
        record.integer(&format!("{name}_at_least"), &bounds.least).integer(&format!("{name}_at_most"), &bounds.most)
    }

    /// The same for a cost in bits.
    fn bits(self, key: &str, bounds: [f64; 2], is_exact: bool) -> Self {
        let [least, most] = bounds.map(|bits| (bits.max(0.0) * 10.0).round() / 10.0);
        if is_exact {
            return self.with(key, least);
        }
        self.with(key, Value::NULL).with(&format!("{key}_at_least"), least).with(&format!("{key}_at_most"), most)
    }

    fn factors(self, key: &str, factors: &Factorization, style: Style) -> Self {
        if style == Style::Text {
            return self.text(&format!("{key}_factors"), factors);
        }
        let powers: Value = factors
            .primes
            .iter()
            .map(|(q, exponent)| Value::List(vec![Value::integer(q), (*exponent).into()]))
            .collect();
        self.with(&format!("{key}_factors"), powers).integer(&format!("{key}_unfactored"), factors.rest())
    }

    fn side(self, prefix: &str, side: &Side, style: Style) -> Self {
        let key = |name: &str| format!("{prefix}{name}");
        let record = self.integer(&key("order"), &side.order).factors(&key("order"), &side.factors, style);
        let record =
            record.bounded(&key("largest_prime"), Some(&side.prime), 1).with(&key("anomalous"), side.is_anomalous);
        let record = match style {
            Style::Text if side.is_anomalous => record.text(&key("embedding_degree"), "none"),
            _ => record.bounded(&key("embedding_degree"), side.embedding_degree.as_ref(), 1),
        };
        record.bits(&key("rho_bits"), side.rho_bits(), side.prime.exact().is_some())
    }
}

impl Info {
    /// The curve with its order.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// The invariants of the group that exceed 1, the largest first, unless factoring left them open.
    pub fn group(&self) -> Option<Vec<Integer>> {
        let n = self.report.smaller_invariant.as_ref()?;
        Some([self.count.order().clone() / n, n.clone()].into_iter().filter(|n| *n > 1).collect())
    }

    /// The largest prime factor of the order, if it is known.
    pub fn largest_prime(&self) -> Option<&Integer> {
        self.report.curve.prime.exact()
    }

    /// The order of the field's size modulo that prime, if it is known.
    pub fn embedding_degree(&self) -> Option<&Integer> {
        self.report.curve.embedding_degree.as_ref()?.exact()
    }

    /// The discriminant of the field of Frobenius, if it is known.
    pub fn cm_discriminant(&self) -> Option<Integer> {
        self.report.discriminant.exact().map(|magnitude| -magnitude.clone())
    }

    /// The verdicts.
    pub fn criteria(&self) -> Criteria {
        let [rho, transfers, discriminant, twist] = self.report.verdicts().map(|(_, verdict)| verdict);
        Criteria { rho, transfers, discriminant, twist }
    }

    /// For each criterion that is unknown, the number that was not factored in time.
    pub fn obstacles(&self) -> Vec<String> {
        self.report.obstacles()
    }

    /// Over an extension field, the attacks that the criteria leave out.
    pub fn note(&self) -> Option<&'static str> {
        match self.count.curve().field().degree() {
            1 => None,
            degree if is_prime(degree as u64) => Some("index calculus over extension fields is not judged"),
            _ => Some("the degree is composite: subfield and descent attacks are not judged"),
        }
    }

    fn in_style(&self, style: Style) -> Record {
        let (curve, trace, report) = (self.count.curve(), self.count.trace(), &self.report);
        let element = |number: &Integer| Value::element(curve.field(), number);
        let mut record = Record::of_curve(curve).with("j", element(&curve.j_invariant())).integer("trace", trace);
        record = record.with("supersingular", trace.is_divisible(curve.p())).side("", &report.curve, style);
        record = match (self.group(), style) {
            (None, _) => record.with("group", Value::NULL),
            (Some(invariants), Style::Json) => record.integers("group", invariants),
            (Some(invariants), Style::Text) if invariants.is_empty() => record.text("group", "trivial"),
            (Some(invariants), Style::Text) => {
                record.text("group", invariants.iter().map(|n| format!("Z/{n}")).collect::<Vec<_>>().join(" x "))
            }
        };
        if let Some(([x, y], order)) = &report.generator {
            record = record.with("gx", element(x)).with("gy", element(y)).integer("generator_order", order);
        }
        record = record.bounded("cm_discriminant", Some(&report.discriminant), -1).side("twist_", &report.twist, style);
        let [least, most] = report.combined_attack_bits();
        let mut criteria = Record::default();
        for (name, verdict) in report.verdicts() {
            criteria = criteria.text(name, verdict.map_or("unknown", |passes| if passes { "pass" } else { "fail" }));
        }
        record = record.bits("combined_attack_bits", [least, most], least == most).with("criteria", criteria);
        record.text_if("note", self.note())
    }

    fn record(&self) -> Record {
        self.in_style(Style::Json)
    }
}

written_as_record!(Info);

impl fmt::Display for Info {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.in_style(Style::Text).fmt(f)
    }
}

/// Counts a curve and reports on it. Factoring runs on all the threads, for at most about `budget`. By default it has
/// 10 seconds, and up to two minutes where the quadratic sieve can factor what keeps a criterion open.
pub fn info(curve: &Curve, budget: Option<Duration>, options: &Options) -> Result<Info> {
    options.counting(curve, |counter| {
        let (count, budget) =
            (Count::new(curve, counter.trace(curve)?), budget.map_or(Budget::DEFAULT, Budget::strictly));
        let progress = |time| options.report(Progress::Stage { name: "factoring", time_left: Some(time) });
        Ok(Info { report: Report::new(curve, counter.field, count.trace(), budget, counter.stop, &progress)?, count })
    })
}
