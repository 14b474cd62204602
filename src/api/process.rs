//! What only the command needs: hooks of the whole process, which a library must leave alone, and its units of time.

pub use crate::flint::out_of_memory::{Allocator, on_out_of_memory};
pub use crate::flint::signal::is_ignored;
pub use crate::format::record::duration;
