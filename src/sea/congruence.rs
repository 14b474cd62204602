//! What one prime says about the trace.

use serde::{Deserialize, Serialize};

/// How a congruence was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// From the points of order 2.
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

    /// The value of t, if only one is possible.
    pub fn exact(&self) -> Option<u32> {
        (self.values.len() == 1).then(|| self.values[0])
    }
}
