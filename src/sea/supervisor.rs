//! Who drives the long exponentiations of a prime.

use crate::poly::quotient::{Power, Residue};
use crate::runtime::{Stepwise, Stop, Stopped};

/// Takes the steps of a long computation, and may save them or report on them.
pub trait Supervisor: Sync {
    fn run(&self, prime: u32, work: &mut dyn Stepwise, stop: &Stop) -> Result<(), Stopped>;

    /// Whether it holds a state of the computation with this subject.
    fn has_begun(&self, _prime: u32, _subject: &dyn Fn() -> String) -> bool {
        false
    }

    /// The most coefficients in a state that it holds for a prime.
    fn longest_state(&self, _prime: u32) -> Option<usize> {
        None
    }
}

/// Completes the long computations of one prime.
#[derive(Clone, Copy)]
pub struct Driver<'a> {
    pub prime: u32,
    pub supervisor: Option<&'a dyn Supervisor>,
    pub stop: &'a Stop,
}

impl Driver<'_> {
    pub fn run(self, work: &mut dyn Stepwise) -> Result<(), Stopped> {
        match self.supervisor {
            Some(supervisor) => supervisor.run(self.prime, work, self.stop),
            None => work.run(self.stop),
        }
    }

    /// Whether a state of the computation with this subject was saved.
    pub fn has_begun(self, subject: &dyn Fn() -> String) -> bool {
        self.supervisor.is_some_and(|supervisor| supervisor.has_begun(self.prime, subject))
    }

    /// The most coefficients in a state that was saved.
    pub fn longest_state(self) -> Option<usize> {
        self.supervisor?.longest_state(self.prime)
    }

    pub fn complete(self, mut power: Power) -> Result<Residue, Stopped> {
        self.run(&mut power)?;
        Ok(power.into_residue())
    }
}
