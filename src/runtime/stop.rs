//! Cooperative cancellation of long computations.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that one thread raises and long loops poll. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    raised: Arc<AtomicBool>,
    parent: Option<Box<Stop>>,
}

/// The work was abandoned because its [`Stop`] was raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

impl Stop {
    /// A flag that can be raised alone, and that also counts as raised when this one is.
    pub fn child(&self) -> Self {
        Self { raised: Arc::default(), parent: Some(Box::new(self.clone())) }
    }

    pub fn raise(&self) {
        self.raised.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<(), Stopped> {
        if self.raised.load(Ordering::Relaxed) {
            return Err(Stopped);
        }
        self.parent.as_ref().map_or(Ok(()), |parent| parent.check())
    }
}

impl From<Stopped> for crate::error::Error {
    fn from(_: Stopped) -> Self {
        Self::Cancelled
    }
}
