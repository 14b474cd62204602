//! The public interface of the library: one function for each command.
//!
//! Every result is owned. It serializes as the command's JSON, and displays as the command's text.

/// Implements `Serialize` by the type's `record` method, and with `lines` also `Display`.
macro_rules! written_as_record {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                self.record().serialize(serializer)
            }
        }
    };
    ($type:ty, lines) => {
        written_as_record!($type);

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.record().fmt(f)
            }
        }
    };
}

mod batch;
mod cm;
mod count;
mod curves;
mod endring;
mod estimate;
mod found;
mod gpu;
mod info;
mod input;
mod isogenies;
mod options;
pub mod parse;
mod path;
mod point_order;
mod polynomials;
mod primes;
#[cfg(feature = "cli")]
pub(crate) mod process;
mod progress;
mod saved;
mod search;
mod search_recipe;
mod verify;
mod volcano;

pub use batch::{Row, for_each};
pub use cm::{CmCurve, CmRequest, cm, cm_curves};
pub use count::{Count, TraceResidues, count, trace_mod};
pub use curves::{StandardCurve, curves};
pub use endring::{EndomorphismRing, endring};
pub use estimate::{Estimate, GpuEstimate, estimate};
pub use found::Found;
pub use gpu::Gpu;
pub use info::{Criteria, Info, info};
pub use input::{Entry, Input};
pub use isogenies::{Isogeny, RationalMaps, isogenies};
pub use options::{Canceller, Options};
pub use path::path;
pub use point_order::{PointOrder, point_order};
pub use polynomials::{ClassPolynomial, Modpoly, ModularPolynomial, classpoly, classpoly_in, modpoly};
pub use primes::{PrimeCount, count_primes};
pub use progress::Progress;
pub use rug::Integer;
pub use saved::{CountStatus, SearchStatus, Status, WorkDirectory, status};
pub use search::{Search, search};
pub use search_recipe::SearchRecipe;
pub use verify::{Verification, verify, verify_entry};
pub use volcano::{Drawing, PictureFormat, Volcano, volcano};

pub use crate::audit::Verdict;
pub use crate::curve::{Curve, Form, RationalCurve};
pub use crate::endomorphism::ClassMethod;
pub use crate::error::Error;
pub use crate::field::FiniteField;
pub use crate::format::Recipe;
pub use crate::format::input::Reading;
pub use crate::job::Shard;
pub use crate::modpoly::{Algorithm, Invariant};
pub use crate::search::Procedure;
