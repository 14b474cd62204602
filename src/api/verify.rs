//! Checking what is claimed about a curve.

use std::fmt;

use rug::Integer;

use super::{Entry, Options};
use crate::audit::{self, Claims, Verdict};
use crate::curve::{Curve, Origin};
use crate::error::{Result, refuse};
use crate::field::Field;
use crate::format::published;
use crate::format::record::Record;
use crate::runtime::Rng;

const UNCHECKED: &str = "unchecked";

fn verify_with(curve: &Curve, order: &Integer, factors: &[Integer], options: &Options) -> Result<Verdict> {
    options.clone().threads(1).run(|path| {
        audit::verify(
            curve,
            &Field::of(curve.field(), path),
            order,
            factors,
            &mut Rng::unpredictable()?,
            options.stop(),
        )
    })
}

/// Checks a claimed order without counting, on points that the claimant cannot predict.
///
/// ```
/// use seacount::{Curve, Options};
///
/// // 126 kills every point of this curve, but its order is 108.
/// let curve = Curve::weierstrass(127, 0, 1)?;
/// assert!(!seacount::verify(&curve, &126.into(), &Options::new())?.is_correct());
/// assert!(seacount::verify(&curve, &108.into(), &Options::new())?.is_correct());
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn verify(curve: &Curve, order: &Integer, options: &Options) -> Result<Verdict> {
    verify_with(curve, order, &[], options)
}

/// The result of checking an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// The curve.
    pub curve: Curve,
    /// The order that was checked.
    pub order: Integer,
    /// Whether that is the order.
    pub verdict: Verdict,
    /// What was compared with the curve: `order`, and then any of `subgroup order`, `cofactor`, `trace`, `twist order`,
    /// `j`, `generator`, `generator order` and `seed`.
    pub checked: Vec<&'static str>,
    /// If the order is right, each other statement that fails.
    pub objections: Vec<String>,
    /// If a seed was stated: `x962` or `brainpool` for the rule by which it gives the curve, `wrong`, or `unchecked`.
    pub seed: Option<&'static str>,
}

impl Verification {
    /// Whether all that was checked is right. A `false` is always certain.
    pub fn is_correct(&self) -> bool {
        self.verdict.is_correct() && self.objections.is_empty()
    }

    fn record(&self) -> Record {
        let record = Record::of_curve(&self.curve).integer("order", &self.order).with("correct", self.is_correct());
        let record = record.with("proved", self.verdict.is_proved()).texts("checked", &self.checked);
        record.text("reason", self).text_if("seed_check", self.seed)
    }
}

written_as_record!(Verification);

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.objections.is_empty() {
            return write!(f, "wrong: {}", self.objections.join("; "));
        }
        self.verdict.fmt(f)?;
        if self.verdict.is_correct() {
            write!(f, "; checked: {}", self.checked.join(", "))?;
        }
        match self.seed {
            Some(UNCHECKED) => {
                f.write_str("; the seed is not checked: it is malformed, or may be for another rule or basis")
            }
            Some(rule) => write!(f, "; the seed gives the curve by the rule of {rule}"),
            None => Ok(()),
        }
    }
}

/// Checks the given order, or without one all that the entry states: its order, cofactor, trace, j, generator and seed.
/// The curve is counted only if those leave its order open. An entry that only names a standard curve states its
/// published order and generator.
///
/// `factors` are known primes of the order or of the twist's order, which may allow a proof.
pub fn verify_entry(
    entry: &Entry,
    order: Option<&Integer>,
    factors: &[Integer],
    options: &Options,
) -> Result<Verification> {
    let (curve, own, is_whole) = (entry.curve(), entry.claims(), order.is_none());
    if let Some(cause) = own.unread.first().filter(|_| is_whole) {
        refuse!("a stated value cannot be checked: {cause}");
    }
    let name = entry.name().filter(|_| own.is_empty());
    let published = name.map(|name| published::claims(name, curve)).transpose()?.flatten();
    let published = published.map(|claims| Claims { has_other_seed: own.has_other_seed, ..claims });
    let claims = published.as_ref().unwrap_or(own);
    if is_whole && claims.is_empty() {
        refuse!("no order, trace or generator is stated; give --order or --trace");
    }
    let order = match order.cloned().or_else(|| claims.implied_order(curve)) {
        Some(order) => order,
        None => super::count(curve, options)?.order().clone(),
    };
    let stated = [&claims.subgroup_order, &claims.order, &claims.cofactor].into_iter().flatten();
    let hints = factors.iter().chain(stated.filter(|n| **n > 1 && **n != order));
    let verdict = verify_with(curve, &order, &hints.cloned().collect::<Vec<_>>(), options)?;
    let goes_on = is_whole && verdict.is_correct();
    let origin = goes_on.then(|| claims.origin(curve)).flatten();
    let objections = if goes_on { claims.objections_given(curve, &order, origin) } else { Vec::new() };
    let seed = origin.map(|origin| match origin {
        Origin::X962 => "x962",
        Origin::Brainpool => "brainpool",
        Origin::Unrelated => "wrong",
        Origin::Unknown => UNCHECKED,
    });
    let mut checked = vec!["order"];
    checked.extend(goes_on.then(|| claims.checked(&order)).into_iter().flatten());
    checked.extend(seed.filter(|outcome| *outcome != UNCHECKED).map(|_| "seed"));
    Ok(Verification { curve: curve.clone(), order, verdict, checked, objections, seed })
}
