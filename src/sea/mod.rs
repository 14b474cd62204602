//! The Schoof–Elkies–Atkin algorithm.

mod abelian;
mod atkin;
mod baby_steps;
mod congruence;
mod cost;
mod count;
mod direct;
mod eigenvalue;
mod forecast;
mod match_sort;
mod method;
pub mod one_word;
mod pairing;
mod planner;
mod prime;
mod profile;
mod rates;
mod schedule;
mod schoof;
mod special;
mod subfield;
mod supervisor;
mod units;
pub mod verify;

pub use congruence::{Congruence, Kind};
pub use count::{BY_LIFT, Counter, Start, failed_check, way_without_primes};
#[cfg(test)]
pub use direct::direct_trace;
pub use direct::trace_if_small;
pub use eigenvalue::eigenvalue_among;
pub use forecast::forecast;
pub use method::{Method, Trace};
pub use planner::{Plan, Planner, Standing};
pub use prime::Task;
pub use profile::{Phase, Profile};
pub use schedule::{Collected, Event, Next, Policy, UntilEnough};
pub use special::{first_digit, supersingular_traces};
pub use subfield::by_descent;
pub use supervisor::{Driver, Supervisor};
#[cfg(feature = "internals")]
pub use {cost::Costs, forecast::Calibration, rates::Rates};

#[cfg(test)]
mod tests;
