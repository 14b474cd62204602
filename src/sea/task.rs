//! What is asked of one prime.

/// A prime, and how much is worth doing there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub prime: u32,
    /// If ℓ is 2 or an Elkies prime, find t modulo this power of it where the curve allows.
    pub exponent: u32,
    /// If ℓ is an Atkin prime, what a bit of t is worth, in the units of [`Costs`](super::Costs).
    pub price: f64,
    /// Whether a small Atkin prime must leave one value, whatever the price.
    pub is_exact: bool,
}

impl Task {
    /// Everything that the modular polynomial can tell, whatever it costs.
    pub fn thorough(prime: u32) -> Self {
        Self { prime, exponent: 1, price: f64::INFINITY, is_exact: false }
    }
}
