//! Who drives the long exponentiations of a prime.

use super::Route;
use crate::error::Result;
use crate::poly::quotient::{Power, Residue};
use crate::runtime::{Stepwise, Stop, Stopped};

/// The long computations at a prime. One step may come several times, with other operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// X^p modulo a modular polynomial.
    Frobenius,
    /// Graeffe's steps on one.
    RootSquaring,
    /// X^p modulo a kernel polynomial or a division polynomial.
    Abscissa,
    /// y^(p − 1) there.
    Ordinate,
    /// Frobenius of a period, in an abelian lift.
    Period,
    /// The pairing's power modulo Z^ℓ − 1.
    Symbol,
}

/// Where a long computation belongs in a count.
#[derive(Clone, Copy)]
pub struct Place {
    pub prime: u32,
    pub route: Route,
    pub step: Step,
}

/// Takes the steps of a long computation, and may save them or report on them.
pub trait Supervisor: Sync {
    /// The route to follow at an odd prime, given the one that was chosen. Work that was begun keeps its own.
    fn route(&self, _prime: u32, chosen: Route) -> Result<Route> {
        Ok(chosen)
    }

    fn run(&self, place: Place, work: &mut dyn Stepwise, stop: &Stop) -> Result<(), Stopped>;
}

/// Completes the long computations of one prime.
#[derive(Clone, Copy)]
pub struct Driver<'a> {
    pub prime: u32,
    /// With the route that it is told of.
    pub supervisor: Option<(&'a dyn Supervisor, Route)>,
    pub stop: &'a Stop,
}

impl Driver<'_> {
    pub fn run(self, step: Step, work: &mut dyn Stepwise) -> Result<(), Stopped> {
        match self.supervisor {
            Some((supervisor, route)) => supervisor.run(Place { prime: self.prime, route, step }, work, self.stop),
            None => work.run(self.stop),
        }
    }

    pub fn complete(self, step: Step, mut power: Power) -> Result<Residue, Stopped> {
        self.run(step, &mut power)?;
        Ok(power.into_residue())
    }
}
