//! Judgements on a curve whose order is known or claimed.

mod claim;
mod point_order;
mod report;
mod side;
mod stated;
mod structure;

pub use claim::{Verdict, verify};
pub use point_order::{OrderBounds, order_of_point};
pub use report::{Budget, Report};
pub use side::{Bounded, Side};
pub use stated::{Claims, Generator};
pub use structure::point_of_order;
