//! The Schoof–Elkies–Atkin algorithm.

mod abelian;
pub mod atkin;
mod baby_steps;
mod congruence;
mod cost;
mod eigenvalue;
mod forecast;
mod match_sort;
mod pairing;
mod planner;
mod prime;
mod profile;
mod rates;
mod route;
mod schedule;
mod schoof;
mod shelf;
mod splitting;
mod supervisor;
mod task;
mod units;

pub use abelian::Subgroup;
pub use baby_steps::BabySteps;
pub use congruence::{Congruence, Kind};
pub use cost::{Costs, kernel_degree};
pub use eigenvalue::eigenvalue_among;
pub use forecast::{Forecast, forecast};
pub use match_sort::find_trace;
pub use planner::{Plan, Planner, Standing};
pub use prime::{Finding, Worker};
pub use profile::{Phase, Profile};
pub use route::{Cycle, Eigenvalue, Raising, Roots, Route};
pub use schedule::{Collected, Event, Next, Observer, Policy, UntilEnough, collect};
pub use shelf::Shelving;
pub use supervisor::{Driver, Place, Step, Supervisor};
pub use task::Task;
#[cfg(feature = "internals")]
pub use {forecast::Calibration, rates::Rates};

#[cfg(test)]
mod tests;
