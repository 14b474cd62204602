//! Modular polynomials, and their values at a curve.

mod descent;
mod evaluator;
mod instance;
mod request;
mod shape;
mod site;
mod table;
mod volcano;

pub use evaluator::{Evaluator, GAMMA2_LEVELS, WEBER_LEVELS, fits_table};
pub use instance::{Instance, Neighbour};
pub use request::{Algorithm, ModularPolynomial};
pub use shape::{Invariant, Shape};
pub use site::Site;
pub use table::Table;
pub use volcano::{Registers, Stepper, Volcano};

#[cfg(test)]
mod tests;
