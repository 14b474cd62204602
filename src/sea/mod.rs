//! The Schoof–Elkies–Atkin algorithm.

mod atkin;
mod congruence;
mod cost;
mod count;
mod eigenvalue;
mod forecast;
mod match_sort;
pub mod one_word;
mod planner;
mod prime;
mod schedule;
mod special;
pub mod verify;

pub use congruence::{Congruence, Kind};
pub use count::{Counter, Method, Start, failed_check};
pub use forecast::forecast;
pub use planner::{Plan, Planner};
pub use prime::{Phase, Profile, Task};
pub use schedule::{Event, Observer, work};
pub use special::{DIRECT_BOUND, direct_trace};

#[cfg(test)]
mod tests;
