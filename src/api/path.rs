//! A chain of isogenies between two curves.

use std::time::Duration;

use rug::Integer;

use super::isogenies::check_characteristic;
use super::{Isogeny, Options, Progress};
use crate::count::on_points;
use crate::curve::Curve;
use crate::endomorphism::{IsogenyClass, PathFinder};
use crate::error::{Error, Result, out_of_reach, refuse};
use crate::modpoly::Evaluator;

/// A chain of isogenies from the short form of one curve to that of another, each from the image of the last.
///
/// The steps are normalized and of prime degree, except that the last may be an isomorphism. The chain is empty if the
/// two short forms are equal. The curves lie over one prime field with p > 3, or are supersingular over one F_p².
/// Different orders give [`Error::NoAnswer`]. A search or a climb that is expected to take longer than `budget` on one
/// core is refused with its cost.
///
/// ```
/// use seacount::{Curve, Options};
///
/// let (from, to) = (Curve::weierstrass(101, 2, 3)?, Curve::weierstrass(101, 45, 91)?);
/// let chain = seacount::path(&from, &to, std::time::Duration::from_secs(60), &Options::new())?;
/// assert_eq!(chain.last().map(|step| &step.codomain), Some(&to));
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn path(from: &Curve, to: &Curve, budget: Duration, options: &Options) -> Result<Vec<Isogeny>> {
    const FIELDS: &str = "path works over prime fields, and with supersingular curves over F_p^2";
    let (p, degree) = (from.p(), from.field().degree());
    if from.field() != to.field() {
        refuse!("the two curves are over different fields, or over one field with different moduli");
    }
    if degree > 2 {
        out_of_reach!("{FIELDS}; the curves are over an extension field of degree {degree}");
    }
    check_characteristic(from)?;
    options.counting(from, |counter| {
        let trace = counter.trace(from)?.value;
        if !on_points::holds(to, counter.field, &trace) {
            let [first, second] = [trace, counter.trace(to)?.value].map(|trace| counter.field.order() - trace + 1);
            return Err(Error::NoAnswer(format!(
                "the curves are not isogenous: their orders are {first} and {second}"
            )));
        }
        options.report(Progress::Stage { name: "searching for a path", time_left: None });
        let (from, to) = (&from.short(counter.field), &to.short(counter.field));
        let (evaluator, zero) = (&Evaluator::default().for_many_curves(), Integer::ZERO);
        let class = IsogenyClass { p, trace: if degree == 1 { &trace } else { &zero }, evaluator, stop: counter.stop };
        let finder = PathFinder { class, budget };
        let chain = if degree == 1 {
            finder.over_prime_field(from, to)?
        } else if *trace.as_abs() == Integer::from(p << 1) || from.isomorphism_to(to).is_some() {
            finder.over_quadratic_field(from, to)?
        } else if trace.is_divisible(p) {
            out_of_reach!(
                "the curves are conjugate twists with j = 0 or 1728, and every isogeny between them is inseparable"
            );
        } else {
            out_of_reach!("{FIELDS}; the curves are ordinary, over an extension field");
        };
        let Some(scale) = chain.end().isomorphism_to(to).filter(|_| chain.holds()) else {
            return Err(Error::Internal("the chain of isogenies does not lead to the curve".into()));
        };
        let mut steps = chain.steps().iter().map(Isogeny::new).collect::<Result<Vec<_>>>()?;
        if chain.end() != to {
            steps.push(Isogeny::isomorphism(chain.end(), &scale)?);
        }
        Ok(steps)
    })
}
