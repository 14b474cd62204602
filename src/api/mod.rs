//! The public interface of the library.

mod count;
mod options;
mod search;

pub use count::{Count, count, verify};
pub use options::{Canceller, Options, Progress};
pub use search::Search;
