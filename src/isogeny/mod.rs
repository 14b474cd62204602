//! Isogenies of prime degree, and the graphs that they form.

mod bmss;
mod branches;
mod chain;
mod elkies;
mod graph;
mod normalized;
mod rational;
mod subfield;
mod tile;
mod torsion;
mod velu;

pub use chain::Chain;
pub use graph::{Graph, is_special};
pub use normalized::NormalizedImage;
pub use rational::rational_isogenies;
pub use subfield::{seconds_to_subfield, walk_to_subfield};
pub use tile::{Tiling, Vertex};
pub use velu::{Fraction, Isogeny, Maps};

#[cfg(test)]
mod division;
#[cfg(test)]
mod tests;
