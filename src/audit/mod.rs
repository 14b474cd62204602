//! Judgements on a curve whose order is known or claimed.

mod claim;
mod report;
mod structure;

pub use claim::{Verdict, verify};
pub use report::{Bounded, Report, Side};
pub use structure::point_of_order;
