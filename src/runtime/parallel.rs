//! Loops that use the threads of [`with_threads`], and stay on the calling thread outside it.
//!
//! Rayon's own loops would start a global pool on every core, whatever number of threads the user asked for.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::flint::release_thread_caches;

mod ordered;

pub use ordered::ordered;

/// A pool has no more threads than this, or than there are cores. Idle threads search each other for work, so
/// thousands on a small machine would take minutes to do nothing.
const MAX_POOL: usize = 256;

thread_local! {
    static THREADS: Cell<usize> = const { Cell::new(1) };
}

/// The pool of the last call, kept for the next.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

struct Pool {
    threads: ThreadPool,
    /// A child of a fork inherits the pool but not its threads.
    process: u32,
}

/// Hears how many parts of some work are done, and of how many.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Locks a mutex whose content a panic elsewhere cannot have made unsafe to use.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The threads that the loops below will use.
pub fn threads() -> usize {
    THREADS.get()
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
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Runs `work` with the loops above kept on this thread.
fn alone<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(usize);

    impl Drop for Restore {
        fn drop(&mut self) {
            THREADS.set(self.0);
        }
    }
    let _restore = Restore(THREADS.replace(1));
    work()
}

fn take_pool(threads: usize) -> Result<Pool> {
    // After a fork, the lock may be held by a thread that is no more.
    match IDLE.try_lock().ok().and_then(|mut idle| idle.take()) {
        Some(pool) if pool.process != std::process::id() => std::mem::forget(pool),
        Some(pool) if pool.threads.current_num_threads() == threads => return Ok(pool),
        _ => {}
    }
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    match builder.start_handler(move |_| THREADS.set(threads)).exit_handler(|_| release_thread_caches()).build() {
        Ok(threads) => Ok(Pool { threads, process: std::process::id() }),
        Err(cause) => Err(Error::System(format!("cannot start {threads} threads: {cause}"))),
    }
}

/// Runs `work` with a pool of this many threads, or for one thread with none.
pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> Result<R> + Send) -> Result<R> {
    if threads == 1 {
        return alone(work);
    }
    let pool = take_pool(threads.min(cores().max(MAX_POOL)))?;
    let result = pool.threads.install(work);
    if let Ok(mut idle) = IDLE.try_lock() {
        *idle = Some(pool);
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_gets_the_threads_that_it_asks_for_wherever_it_is_made() {
        let inside = |count| with_threads(count, || Ok(threads())).unwrap();
        assert_eq!(with_threads(3, || Ok([threads(), inside(1), inside(2), threads()])).unwrap(), [3, 1, 2, 3]);
        let foreign = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        assert_eq!(foreign.install(|| [threads(), inside(3)]), [1, 3]);
    }
}
