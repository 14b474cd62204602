//! What every long computation needs: threads, cancellation, work in steps, a limit on memory, and random numbers.

pub mod memory;
pub mod parallel;
mod rng;
mod stepwise;
mod stop;

pub use rng::Rng;
pub use stepwise::{Operand, Stepwise};
pub use stop::{Stop, Stopped};
