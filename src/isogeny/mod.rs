//! Isogenies of prime degree, and the graphs that they form.

mod bmss;
mod elkies;
mod graph;
mod normalized;
mod rational;

pub use graph::{Graph, is_special};
pub use normalized::{Isogeny, NormalizedImage};
pub use rational::rational_isogenies;

#[cfg(test)]
mod tests;
