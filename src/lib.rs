//! Counts the points of elliptic curves over finite fields, by the Schoof–Elkies–Atkin algorithm or a canonical lift.
//!
//! ```
//! use seacount::{Curve, Options};
//!
//! let curve = Curve::named("secp128r1")?;
//! let count = seacount::count(&curve, &Options::new())?;
//! assert_eq!(count.order().to_string(), "340282366762482138443322565580356624661");
//! # Ok::<(), seacount::Error>(())
//! ```
//!
//! Each command of `seacount` is a function here. Its result serializes as the command's JSON, and displays as the
//! command's text.
//!
//! The library never prints or exits. [`Options`] sets the threads, a progress callback and cancellation.
#![deny(unsafe_code)]
#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

mod flint;
#[macro_use]
mod field;
mod api;
mod audit;
#[cfg(feature = "cli")]
mod cli;
mod cm;
mod count;
mod curve;
mod endomorphism;
mod error;
mod format;
#[cfg_attr(not(feature = "gpu"), path = "gpu/absent.rs")]
mod gpu;
mod integer;
mod isogeny;
mod job;
mod kernel;
mod lift;
mod modpoly;
mod poly;
mod runtime;
mod sea;
mod search;

pub use api::*;

/// The allocator of the `seacount` command. It is not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use api::process::Allocator as __Allocator;
/// The entry point of the `seacount` command. It is not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as __main;

/// What the benchmarks measure. It is not part of the library's interface.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::count::{Counter, one_word};
    pub use crate::field::{Field, Vector};
    pub use crate::gpu::{Card, CardField, Least};
    pub use crate::kernel::lanes::VectorPath;
    pub use crate::poly::quotient::{Composer, QuotientRing, roots_of_quadratic};
    pub use crate::poly::{Poly, RootSquaring};
    pub use crate::runtime::{Rng, Stepwise, Stop};
    pub mod kernel {
        pub use crate::kernel::*;
    }
    pub use crate::curve::ShortCurve;
    pub use crate::flint::thread_time;
    pub use crate::isogeny::NormalizedImage;
    pub use crate::modpoly::{Evaluator, ModularPoint, Shape, Volcano};
    pub use crate::sea::{Calibration, Congruence, Costs, Kind, Phase, Plan, Planner, Profile, Rates, Task};
}
