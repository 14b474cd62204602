//! What one prime says about the trace.

use serde::{Deserialize, Serialize};

use super::Task;
use crate::integer::small::is_prime;

/// How a congruence was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// From the points of order 2 and their halves.
    TwoTorsion,
    /// From an eigenvalue of Frobenius on a rational cyclic subgroup.
    Elkies,
    /// From the lack of such a subgroup.
    Atkin,
    /// The formulas divide by zero, which shows an endomorphism of small degree. Every residue is possible.
    Degenerate,
}

/// The possible values of t modulo a power of one prime. More than one value always come in pairs ±t.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Congruence {
    pub prime: u32,
    pub modulus: u32,
    pub kind: Kind,
    /// Ascending, in [0, modulus).
    pub values: Vec<u32>,
}

impl Congruence {
    pub fn new(prime: u32, modulus: u32, kind: Kind, mut values: Vec<u32>) -> Self {
        values.sort_unstable();
        values.dedup();
        Self { prime, modulus, kind, values }
    }

    pub fn mod_four(trace: u32) -> Self {
        Self::new(2, 4, Kind::TwoTorsion, vec![trace])
    }

    /// Whether the fields keep the rules above. Those read from a file might not.
    pub fn is_well_formed(&self) -> bool {
        let Self { prime, modulus, values, .. } = self;
        let is_power = is_prime((*prime).into()) && *modulus > 1 && prime.pow(modulus.ilog(*prime)) == *modulus;
        let is_sorted = values.is_sorted_by(|a, b| a < b) && values.last().is_some_and(|last| last < modulus);
        is_power
            && is_sorted
            && (values.len() == 1 || values.iter().all(|t| values.binary_search(&((modulus - t) % modulus)).is_ok()))
    }

    /// A task that finds at least as much.
    pub fn task(&self) -> Task {
        Task { exponent: self.modulus.ilog(self.prime), is_exact: self.exact().is_some(), ..Task::thorough(self.prime) }
    }

    /// The value of t, if only one is possible.
    pub fn exact(&self) -> Option<u32> {
        (self.values.len() == 1).then(|| self.values[0])
    }
}
