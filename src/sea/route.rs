//! The route through an odd prime: one way for each stage that has several.
//!
//! The cost model chooses it when a task is handed out. Models differ between machines, so a saved state records its
//! route, and the names that serde gives here are part of the format of a work directory.

use serde::{Deserialize, Serialize};

use super::abelian::Subgroup;
use super::cost::Costs;
use super::{Task, atkin};
use crate::field::{Field, RootTest};
use crate::modpoly::Invariant;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    pub invariant: Invariant,
    pub roots: Roots,
    pub eigenvalue: Eigenvalue,
    /// Nothing if t mod ℓ is all that is wanted.
    pub power: Option<Raising>,
}

/// The way to the rational roots of the modular polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Roots {
    /// A gcd with X^q − X.
    Frobenius,
    /// Graeffe's test, by the shape of p.
    Graeffe,
    /// Graeffe's test with a numerator carried through the steps.
    CarryingGraeffe,
}

/// The way to the eigenvalue on a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Eigenvalue {
    /// One exponentiation modulo the kernel polynomial.
    WholeRing,
    /// The abelian lift whose first subgroup has this index.
    Lift(usize),
}

/// The way from the eigenvalue mod ℓ to that mod a power of ℓ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Raising {
    /// To ℓ², by the pairing of the two kernels.
    Pairing,
    Cycle(Cycle),
}

/// An isogeny cycle, with its ways to the roots at the neighbouring curves and to the eigenvalue on the long kernel.
/// The neighbours have the curve's points of order 2, and so they take its invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cycle {
    pub exponent: u32,
    pub roots: Roots,
    pub eigenvalue: Eigenvalue,
}

impl Route {
    /// The cheapest route for a task, in an invariant that the evaluator has chosen.
    pub fn choose(field: &Field, invariant: Invariant, task: Task) -> Self {
        let (costs, Task { prime: l, exponent, price, .. }) = (Costs::new(field), task);
        let power = match exponent {
            1 => None,
            _ if costs.pairs(l, exponent) => Some(Raising::Pairing),
            _ => Some(Raising::Cycle(Cycle::choose(field, costs, l, exponent))),
        };
        let (roots, eigenvalue) = (Roots::choose(field, costs, l, price), Eigenvalue::choose(costs, l, 1));
        Self { invariant, roots, eigenvalue, power }
    }

    /// Whether it can be followed at a prime. One that is read from a file might not.
    pub fn is_possible(self, field: &Field, l: u32) -> bool {
        let costs = Costs::new(field);
        let has_room = |exponent| l.checked_pow(exponent).is_some_and(|m| *field.order() > 4 * u64::from(m));
        let can_raise = |raising: Raising| match raising {
            Raising::Pairing => costs.can_pair(l, 2),
            Raising::Cycle(Cycle { exponent, roots, eigenvalue }) => {
                exponent > 1
                    && costs.cycle_fits(l, exponent)
                    && roots.is_possible(field)
                    && eigenvalue.is_possible(field, l, exponent)
            }
        };
        (l >= 5 || self.invariant == Invariant::Classical)
            && self.roots.is_possible(field)
            && self.eigenvalue.is_possible(field, l, 1)
            && self.power.is_none_or(|raising| has_room(raising.exponent()) && can_raise(raising))
    }
}

impl Roots {
    /// Graeffe's test, where it gains more than it loses: half of the time ℓ is an Atkin prime, and then the order of
    /// Frobenius must be given up or paid for with X^p.
    fn choose(field: &Field, costs: Costs, l: u32, price: f64) -> Self {
        let power = costs.power_of_x(l as usize + 1);
        let Some(test) = costs.root_test(l).filter(|test| test.cost < power) else { return Self::Frobenius };
        let traces = atkin::traces_by_order(l.into(), field.order().mod_u(l).into());
        let loss = costs.order_search(l, &traces, price).map_or(0.0, |order| order.profit.min(power) / 2.0);
        if power - test.cost > loss { Self::by(&field.root_tests()[test.index]) } else { Self::Frobenius }
    }

    fn by(test: &RootTest) -> Self {
        if test.carries { Self::CarryingGraeffe } else { Self::Graeffe }
    }

    /// The field's test that it stands for, if it is one of Graeffe's.
    pub(super) fn test(self, field: &Field) -> Option<&RootTest> {
        field.root_tests().iter().find(|test| Self::by(test) == self)
    }

    pub fn is_possible(self, field: &Field) -> bool {
        self == Self::Frobenius || self.test(field).is_some()
    }
}

impl Eigenvalue {
    /// The cheapest way on a cyclic subgroup whose order is a power of ℓ.
    pub fn choose(costs: Costs, l: u32, exponent: u32) -> Self {
        costs.abelian_lift(l, exponent).map_or(Self::WholeRing, |lift| Self::by(&lift.subgroups))
    }

    /// The lift that takes one of [`Subgroup::choices`].
    pub fn by(subgroups: &[Subgroup]) -> Self {
        Self::Lift(subgroups[0].index)
    }

    /// The subgroups that it stands for, if it is a lift.
    pub(super) fn subgroups(self, l: u32, exponent: u32) -> Option<Vec<Subgroup>> {
        match self {
            Self::WholeRing => None,
            Self::Lift(_) => Subgroup::choices(l, exponent).into_iter().find(|choice| Self::by(choice) == self),
        }
    }

    pub fn is_possible(self, field: &Field, l: u32, exponent: u32) -> bool {
        self == Self::WholeRing || field.degree() == 1 && self.subgroups(l, exponent).is_some()
    }
}

impl Raising {
    /// The power of ℓ that it reaches.
    pub fn exponent(self) -> u32 {
        match self {
            Self::Pairing => 2,
            Self::Cycle(cycle) => cycle.exponent,
        }
    }
}

impl Cycle {
    /// ℓ is an Elkies prime for the neighbours too, so the order of Frobenius has no price there.
    pub fn choose(field: &Field, costs: Costs, l: u32, exponent: u32) -> Self {
        Self {
            exponent,
            roots: Roots::choose(field, costs, l, 0.0),
            eigenvalue: Eigenvalue::choose(costs, l, exponent),
        }
    }
}
