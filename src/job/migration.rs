//! The saved exponentiations of format 1, which name neither their route nor their step.
//!
//! The number of a state's coefficients shows its ring, and so the route. Its file is named by a hash of the operands,
//! so it is found when its computation begins, and is saved in format 2 from then on. A wrong guess at the route costs
//! time, and nothing else.

use super::directory::{Directory, digest};
use super::state::{State, prefix};
use crate::count::Counter;
use crate::curve::Curve;
use crate::error::Result;
use crate::field::Field;
use crate::modpoly::ModularPoint;
use crate::poly::quotient::QuotientRing;
use crate::runtime::{Operand, Stepwise};
use crate::sea::{Costs, Cycle, Eigenvalue, Raising, Roots, Route, Step, Subgroup, kernel_degree};

/// Whether a state's name has no step between its prime and its hash.
pub fn is_of_format_1(name: &str) -> bool {
    name.matches('-').count() == 2
}

/// The name that format 1 gives to the state of a computation.
pub fn name(prime: u32, step: Step, operands: &[Operand]) -> String {
    let kind = match step {
        Step::RootSquaring => "graeffe ",
        Step::Symbol => "cyclic ",
        Step::Frobenius | Step::Abscissa | Step::Ordinate | Step::Period => "",
    };
    let spelt = operands.iter().map(|operand| match operand {
        Operand::Number(n) => n.to_string(),
        Operand::Polynomial(coefficients) => {
            format!("[{}]", Vec::from_iter(coefficients.iter().map(ToString::to_string)).join(", "))
        }
    });
    format!("{}{}.json", prefix(prime), digest(format!("{kind}{}", Vec::from_iter(spelt).join(" "))))
}

/// The route on which these files of a prime were written. Where they show nothing, it is the one that was chosen.
pub fn route(
    directory: &Directory,
    names: &[String],
    curve: &Curve,
    Counter { field, evaluator, stop, .. }: &Counter,
    l: u32,
    chosen: Route,
) -> Result<Route> {
    let states = names.iter().filter_map(|name| directory.glance::<State>(name));
    let mut route = by_lengths(&Vec::from_iter(states.map(|state| state.coefficients.len())), field, l, chosen);
    // All invariants have one degree, so only the hash tells an X^p that was begun in the level's usual one.
    let usual = evaluator.shape(l as usize);
    if usual.invariant != chosen.invariant {
        let instance = evaluator.instantiate_in(usual, &ModularPoint::new(&curve.short(field)), stop)?;
        let operands = QuotientRing::new(instance.polynomial()).power_of_x(field.p()).operands();
        if names.contains(&name(l, Step::Frobenius, &operands)) {
            route = Route { invariant: usual.invariant, roots: Roots::Frobenius, ..route };
        }
    }
    Ok(Some(route).filter(|route| route.is_possible(field, l)).unwrap_or(chosen))
}

/// The route whose states have so many coefficients.
fn by_lengths(lengths: &[usize], field: &Field, l: u32, chosen: Route) -> Route {
    let (costs, level, has) = (Costs::new(field), l as usize, |len: usize| lengths.contains(&len));
    let frobenius = has(level + 1).then_some(Roots::Frobenius);
    let graeffe = [(level + 2, Roots::Graeffe), (2 * level + 3, Roots::CarryingGraeffe)]
        .into_iter()
        .find_map(|(len, roots)| (has(len) && roots.is_possible(field)).then_some(roots));
    let eigenvalue = |exponent: u32| {
        let has_period = |subgroups: &Vec<Subgroup>| subgroups.iter().any(|subgroup| has(subgroup.degree()));
        let lifts = Subgroup::choices(l, exponent).into_iter().filter(has_period).map(|lift| Eigenvalue::by(&lift));
        let lifts = Vec::from_iter(lifts.filter(|lift| lift.is_possible(field, l, exponent)));
        // Two lifts may have a degree in common.
        let lift = lifts.iter().find(|&&lift| lift == chosen.eigenvalue).or(lifts.first()).copied();
        has(kernel_degree(l, exponent)).then_some(Eigenvalue::WholeRing).or(lift)
    };
    // A lift to ℓ² has the pairing's degree, and is taken for it unless it is the chosen way.
    let lifts_to_square =
        matches!(chosen.power, Some(Raising::Cycle(Cycle { exponent: 2, eigenvalue: Eigenvalue::Lift(_), .. })));
    let is_paired = has(level) && !lifts_to_square && costs.can_pair(l, 2) && costs.can_raise(l, 2);
    let cycles = (2..).take_while(|&exponent| costs.cycle_fits(l, exponent)).filter_map(|exponent| {
        Some(Raising::Cycle(Cycle { eigenvalue: eigenvalue(exponent)?, ..Cycle::choose(field, costs, l, exponent) }))
    });
    let mut power = if is_paired { Some(Raising::Pairing) } else { cycles.last().or(chosen.power) };
    // Where both tests were begun, X^p is the curve's own, and Graeffe's is finished or is a neighbour's.
    if let Some(Raising::Cycle(cycle)) = &mut power {
        cycle.roots = graeffe.or(frobenius).unwrap_or(cycle.roots);
    }
    let roots = frobenius.or(graeffe).unwrap_or(chosen.roots);
    Route { roots, eigenvalue: eigenvalue(1).unwrap_or(chosen.eigenvalue), power, ..chosen }
}
