//! The one loop over the primes. Threads, shards, repairs and early abort are its policies.

use std::sync::Mutex;

use rug::Integer;

use super::planner::{Planner, Standing};
use super::prime::{Finding, Worker};
use super::profile::Profile;
use super::shelf::{Shelf, Shelving};
use super::{Congruence, Kind, Task};
use crate::error::Result;
use crate::runtime::parallel::{self, lock};
use crate::runtime::{Stop, Stopped};

/// What a count tells its observer as it goes.
pub enum Event<'a> {
    /// The primes begin, perhaps with some known from an earlier run.
    Started(Standing),
    /// A prime is finished. There is no standing if it was taken alone.
    Prime { congruence: &'a Congruence, profile: &'a Profile, standing: Option<Standing> },
    /// The primes have run out, and a lift begins that has no use for them.
    Lifting,
    /// The final search begins.
    Searching { additions: f64, atkin_primes: usize },
    /// The final search and the check of its result are over.
    Searched { seconds: f64 },
}

/// Receives the events of a count, from any of its threads. An error ends the count.
pub type Observer<'a> = &'a (dyn Fn(&Event) -> Result<()> + Sync);

/// The whole trace of a curve that is degenerate at a prime, if that gives it away.
pub type WholeTrace<'a> = &'a (dyn Fn(u32, &Stop) -> Result<Option<Integer>, Stopped> + Sync);

/// What a free thread is to do.
pub enum Next {
    Task(Task),
    /// This thread ends, and the others finish their tasks.
    Rest,
    /// All threads end, and their tasks are abandoned.
    Enough,
}

pub trait Policy: Send {
    /// By default, the planner's next task until it has enough.
    fn next(&mut self, planner: &mut Planner) -> Result<Next> {
        UntilEnough::task(planner)
    }

    /// What the task that it has just given is to leave for a later one.
    fn shelving(&self) -> Shelving {
        Shelving::NONE
    }

    /// Whether a curve with this congruence is still wanted.
    fn admits(&mut self, _: &Congruence) -> bool {
        true
    }
}

/// The policy of a plain count.
pub struct UntilEnough;

impl UntilEnough {
    pub fn task(planner: &mut Planner) -> Result<Next> {
        if planner.has_enough() {
            return Ok(Next::Enough);
        }
        Ok(planner.next(parallel::threads()).map_or(Next::Rest, Next::Task))
    }
}

impl Policy for UntilEnough {}

/// How the work at the primes ended.
pub enum Collected {
    /// The policy has no more tasks.
    Enough,
    /// A prime showed complex multiplication, which gave this trace.
    Trace(Integer),
    /// The policy did not admit the congruence at this prime.
    Rejected(u32),
}

struct Shared<'a> {
    planner: &'a mut Planner,
    policy: &'a mut dyn Policy,
    /// The first outcome stands; the other threads then report only that they were stopped.
    outcome: Option<Result<Collected>>,
}

/// One thread's part. It ends with nothing if the others are to go on.
fn take_tasks<'f>(
    worker: &Worker<'_, 'f>,
    shelf: &Shelf<'f>,
    shared: &Mutex<Shared>,
    whole_trace: WholeTrace,
    observer: Option<Observer>,
) -> Result<Option<Collected>> {
    loop {
        let (next, shelving) = {
            let Shared { planner, policy, .. } = &mut *lock(shared);
            (policy.next(planner)?, policy.shelving())
        };
        let task = match next {
            Next::Task(task) => task,
            Next::Rest => return Ok(None),
            Next::Enough => return Ok(Some(Collected::Enough)),
        };
        let mut admits = |congruence: &Congruence| lock(shared).policy.admits(congruence);
        let worker = Worker { shelf: Some((shelf, shelving)), ..*worker };
        let Finding { congruence, profile } = worker.run(task, &mut admits)?;
        let trace = if congruence.kind == Kind::Degenerate { whole_trace(task.prime, worker.stop)? } else { None };
        if trace.is_none() && !admits(&congruence) {
            return Ok(Some(Collected::Rejected(task.prime)));
        }
        lock(shared).planner.record(congruence.clone());
        if let Some(observer) = observer {
            let standing = Some(lock(shared).planner.standing());
            observer(&Event::Prime { congruence: &congruence, profile: &profile, standing })?;
        }
        if let Some(trace) = trace {
            return Ok(Some(Collected::Trace(trace)));
        }
    }
}

/// Works at the policy's primes on every thread, and records their congruences in the planner.
pub fn collect(
    worker: &Worker,
    planner: &mut Planner,
    policy: &mut dyn Policy,
    whole_trace: WholeTrace,
    observer: Option<Observer>,
) -> Result<Collected> {
    if let Some(observer) = observer {
        observer(&Event::Started(planner.standing()))?;
    }
    let finished = worker.stop.child();
    let shelf = Shelf::default();
    let worker = Worker { stop: &finished, ..*worker };
    let shared = Mutex::new(Shared { planner, policy, outcome: None });
    parallel::on_each_thread(|| {
        if let Some(outcome) = take_tasks(&worker, &shelf, &shared, whole_trace, observer).transpose() {
            lock(&shared).outcome.get_or_insert(outcome);
            finished.raise();
        }
    });
    lock(&shared).outcome.take().unwrap_or(Ok(Collected::Enough))
}
