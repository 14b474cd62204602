//! Arithmetic: finite fields, word-size fields and polynomials.

#[macro_use]
mod operators;

mod arithmetic;
pub mod crt;
pub mod cubic;
pub mod default_moduli;
mod ecm;
mod extension;
pub mod factor;
pub mod field;
mod finite_field;
pub mod fixed;
pub mod fixed_lanes;
mod matrices;
pub mod memory;
mod modulus;
pub mod parallel;
mod poly;
pub mod quotient;
mod residues;
mod rng;
mod root_test;
mod roots;
pub mod series;
pub mod small;
mod stepwise;
mod stop;
#[cfg(test)]
pub mod testing;
mod vector;
pub mod word;

pub(crate) use arithmetic::with_arithmetic;
pub use arithmetic::{Arithmetic, InverseBatch, invert_all};
pub use extension::FixedDegree;
pub use field::{Field, Fp, is_probable_prime};
pub use finite_field::{FiniteField, MAX_DEGREE, MAX_FIELD_BITS, check_degree, check_modulus};
pub use matrices::Matrices;
pub use poly::{Poly, RootSquaring, half_gcd_len};
pub use rng::Rng;
pub use root_test::RootTest;
pub use roots::{quadratic_character, quadratic_root};
pub use stepwise::Stepwise;
pub use stop::{Stop, Stopped};
pub use vector::Vector;
