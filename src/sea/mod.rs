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
mod schedule;
mod schoof;
mod supervisor;
mod units;

pub use baby_steps::BabySteps;
pub use congruence::{Congruence, Kind};
pub use eigenvalue::eigenvalue_among;
pub use forecast::forecast;
pub use match_sort::find_trace;
pub use planner::{Plan, Planner, Standing};
pub use prime::{Finding, Task, Worker};
pub use profile::{Phase, Profile};
pub use schedule::{Collected, Event, Next, Observer, Policy, UntilEnough, collect};
pub use supervisor::{Driver, Supervisor};
#[cfg(feature = "internals")]
pub use {cost::Costs, forecast::Calibration, rates::Rates};

#[cfg(test)]
mod tests;
