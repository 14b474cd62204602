//! Isogenies of odd prime degree, found from the modular polynomial.

mod bmss;
mod elkies;
mod normalized;

pub use normalized::{Isogeny, NormalizedImage};

#[cfg(test)]
mod tests;
