//! Modular polynomials, and their values at a curve.

mod descent;
mod evaluator;
mod instance;
mod modular_point;
mod request;
mod shape;
mod table;
mod volcano;

pub use evaluator::{Evaluator, GAMMA2_LEVELS, WEBER_LEVELS, fits_table};
pub use instance::{Instance, Neighbour, Taylor};
pub use modular_point::ModularPoint;
pub use request::{Algorithm, Evaluation};
pub use shape::{Invariant, Shape};
pub use table::{Table, Term};
pub use volcano::{Fraction, Registers, Stepper, Volcano};

#[cfg(test)]
mod tests;
