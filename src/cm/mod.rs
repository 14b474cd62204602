//! Complex multiplication: class groups of imaginary quadratic orders, and primes as norms.

mod class_group;
mod cornacchia;
mod form;
mod hilbert;
mod invariant;
mod norms;
mod presentation;
mod relation;

pub use class_group::{
    MAX_DISCRIMINANT, check_discriminant, class_number, estimated_class_number, estimated_size,
    polycyclic_presentation, reduced_forms,
};
pub use cornacchia::{represent, traces, with_units};
pub use form::{QuadraticForm, fundamental_part};
pub use hilbert::{coefficient_bits, polynomial_from_roots, small_class_polynomial};
pub use invariant::ClassInvariant;
pub use norms::{PrimePower, traces_of_norm};
pub use presentation::Presentation;
pub use relation::{FactorBase, MAX_NORM, PrimeIdeal, Word};
