//! Safe wrappers over FLINT and over the low-level layer of GMP.
//!
//! Numbers cross this boundary as little-endian slices of 64-bit limbs. Every wrapper checks the lengths
//! that the C function relies on, so no caller can cause undefined behaviour.
#![allow(unsafe_code)]

mod allocation;
mod clock;
mod context;
pub mod factor;
mod hilbert;
mod integers;
pub mod limbs;
mod modular;
#[cfg(feature = "cli")]
pub mod out_of_memory;
#[cfg(test)]
mod poly_factor;
mod processor;
mod recurrence;
mod shaped;
pub mod sieve;
#[cfg(feature = "cli")]
pub mod signal;
pub mod word;

pub use allocation::{keep_freed_pages, release_thread_caches};
pub use clock::thread_time;
pub use context::Context;
pub use hilbert::BallPoly;
pub use modular::{ModularFunction, ModularValue, Tau};
#[cfg(test)]
pub use poly_factor::irreducible_factors;
pub use processor::check_processor;
pub use recurrence::minimal_polynomial;
