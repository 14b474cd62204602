//! Loops that use the current thread pool, and stay on the calling thread when there is none.
//!
//! Rayon's own loops would start a global pool on every core, whatever number of threads the user asked for.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex};

use rayon::prelude::*;

/// The threads that the loops below will use.
pub fn threads() -> usize {
    if rayon::current_thread_index().is_some() { rayon::current_num_threads() } else { 1 }
}

/// The results of `work` on each item, in order, or the error of one of them.
pub fn try_map<T: Sync, R: Send, E: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<R, E> + Sync + Send,
) -> Result<Vec<R>, E> {
    if threads() > 1 { items.par_iter().with_max_len(1).map(work).collect() } else { items.iter().map(work).collect() }
}

/// A result of `work` on some item, if any gives one. Items are taken roughly in order.
pub fn find_map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> Option<R> + Sync + Send) -> Option<R> {
    if threads() > 1 { items.iter().par_bridge().find_map_any(work) } else { items.iter().find_map(work) }
}

/// Runs `work` once on each thread.
pub fn on_each_thread(work: impl Fn() + Sync) {
    if threads() == 1 {
        return work();
    }
    rayon::scope(|scope| {
        (1..threads()).for_each(|_| scope.spawn(|_| work()));
        work();
    });
}

/// The cores that this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// A pool has no more threads than this, or than there are cores. Idle threads search each other for work, so
/// thousands on a small machine would take minutes to do nothing.
const MAX_POOL: usize = 256;

/// Runs `work` with a pool of this many threads, or for one thread with none.
pub fn with_threads<R: Send>(
    threads: usize,
    work: impl FnOnce() -> crate::error::Result<R> + Send,
) -> crate::error::Result<R> {
    if threads == 1 && self::threads() == 1 {
        return work();
    }
    let threads = if threads > MAX_POOL { threads.min(cores().max(MAX_POOL)) } else { threads };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| crate::error::Error::OutOfReach(format!("cannot start {threads} threads: {cause}")))?
        .install(work)
}

/// Runs `work` on a stream of items, each on one thread, and hands the results to `sink` in order until that
/// breaks. At most `lookahead` results wait for their turn, so memory does not grow with the stream. `abandon`
/// is called when no more results are wanted, to cut short the work in hand.
pub fn ordered<T: Send, R: Send, B: Send>(
    items: impl Iterator<Item = T> + Send,
    lookahead: usize,
    work: impl Fn(T) -> R + Sync,
    mut sink: impl FnMut(R) -> ControlFlow<B> + Send,
    abandon: impl Fn() + Sync,
) -> ControlFlow<B> {
    let threads = threads();
    if threads == 1 {
        return items.map(work).try_for_each(sink);
    }
    let source = Mutex::new(items.fuse().enumerate());
    // The number of the next result due, the results that wait, and the sink's verdict.
    let (queue, moved) = (Mutex::new((0, BTreeMap::new(), ControlFlow::Continue(()), &mut sink)), Condvar::new());
    let run = || -> Option<()> {
        // If this thread panics, the others must not wait for its result.
        let _alarm = Alarm(|| {
            let _poisoned = queue.lock();
            moved.notify_all();
        });
        loop {
            let (index, item) = source.lock().ok()?.next()?;
            let waiting = moved
                .wait_while(queue.lock().ok()?, |(due, _, verdict, _)| {
                    verdict.is_continue() && index >= *due + lookahead
                })
                .ok()?;
            waiting.2.is_continue().then_some(())?;
            drop(waiting);
            let result = catch_unwind(AssertUnwindSafe(|| work(item)));
            let (due, results, verdict, sink) = &mut *queue.lock().ok()?;
            results.insert(index, result.unwrap_or_else(|fault| resume_unwind(fault)));
            while verdict.is_continue()
                && let Some(result) = results.remove(due)
            {
                (*verdict, *due) = (sink(result), *due + 1);
            }
            moved.notify_all();
            if verdict.is_break() {
                abandon();
                return None;
            }
        }
    };
    // Threads of their own are outside the pool, so the loops inside `work` stay sequential.
    std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(run))));
    queue.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).2
}

struct Alarm<F: Fn()>(F);

impl<F: Fn()> Drop for Alarm<F> {
    fn drop(&mut self) {
        self.0();
    }
}
