//! The time that each part of the work at a prime takes.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::flint::thread_time;

/// The parts of a count, for its profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Evaluation,
    Frobenius,
    Roots,
    Isogeny,
    Eigenvalue,
    AtkinOrder,
    PrimePowers,
}

impl Phase {
    pub const NAMES: [&str; 7] =
        ["modular polynomial", "Frobenius", "roots", "isogeny", "eigenvalue", "Atkin order", "prime powers"];
}

/// Seconds spent in each [`Phase`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile(pub [f64; 7]);

impl Profile {
    pub fn total(&self) -> Duration {
        Duration::try_from_secs_f64(self.0.iter().sum()).unwrap_or_default()
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, seconds)| *sum += seconds);
    }
}

/// Makes a [`Profile`].
#[derive(Default)]
pub struct Stopwatch {
    pub profile: Profile,
    /// Long work may be paused or niced for hours, so it counts the thread's own time. That clock is too slow to read in
    /// a short count.
    pub is_long: bool,
}

impl Stopwatch {
    pub fn time<R>(&mut self, phase: Phase, work: impl FnOnce() -> R) -> R {
        let (start, used) = (Instant::now(), self.is_long.then(thread_time));
        let result = work();
        let spent = used.map_or_else(|| start.elapsed(), |used| thread_time().saturating_sub(used));
        self.profile.0[phase as usize] += spent.as_secs_f64();
        result
    }
}
