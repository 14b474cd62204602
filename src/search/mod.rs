//! The search for curves whose order, and perhaps that of the twist, is a given cofactor times a prime.

mod candidates;
mod constants;
mod extension;
mod feasible;
mod filter;
mod procedure;
mod request;
mod run;

pub use candidates::draw;
pub use procedure::{Procedure, Published};
pub use request::{Candidates, Goal, Request};
pub use run::{Hit, Match, Outcome, Rejection, Searcher, Tally};
