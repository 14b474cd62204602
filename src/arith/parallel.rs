//! Loops that use the current thread pool, and stay on the calling thread when there is none.
//!
//! Rayon's own loops would start a global pool on every core, whatever number of threads the user asked for.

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

/// Runs `work` with a pool of this many threads, or for one thread with none.
pub fn with_threads<R: Send>(
    threads: usize,
    work: impl FnOnce() -> crate::error::Result<R> + Send,
) -> crate::error::Result<R> {
    if threads == 1 && self::threads() == 1 {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| crate::error::Error::OutOfReach(format!("cannot start {threads} threads: {cause}")))?
        .install(work)
}
