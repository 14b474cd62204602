//! The rings Z/p^k, for the canonical lift.

use rug::ops::Pow;

use super::{Field, FiniteField};
use crate::flint;

/// Z/p^k, which is no field for k > 1. It shares the representation of F_p, and so its sums, its products and their
/// polynomials. Only units may be inverted, and there are no roots or gcds. `p` gives its characteristic, which is p^k.
pub type PrimePowerRing = Field;

impl Field {
    /// Z/p^k for the characteristic p of this field.
    pub fn prime_power_ring(&self, k: u32) -> PrimePowerRing {
        let n = self.p().clone().pow(k);
        let context = flint::Context::of_ring(n.as_limbs());
        Self::with_context(&FiniteField::of_checked_prime(n), context, self.path)
    }
}
