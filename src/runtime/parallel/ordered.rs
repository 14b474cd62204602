//! A stream of items worked on by all threads, with the results in their order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, PoisonError};

use super::{alone, lock, on_each_thread, threads};

struct Queue<R, B, S> {
    /// The number of the next result for the sink.
    due: usize,
    waiting: BTreeMap<usize, R>,
    sink: S,
    verdict: ControlFlow<B>,
    /// Whether the sink has broken, or a thread has panicked.
    is_over: bool,
}

/// Runs a closure if its thread panics.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}

/// Runs `work` on a stream of items, each on one thread, and hands the results to `sink` in order until that
/// breaks. At most `lookahead` results wait for their turn, so memory does not grow with the stream. `abandon`
/// is called when no more results are wanted, to cut short the work in hand.
pub fn ordered<T: Send, R: Send, B: Send>(
    items: impl Iterator<Item = T> + Send,
    lookahead: usize,
    work: impl Fn(T) -> R + Sync,
    sink: impl FnMut(R) -> ControlFlow<B> + Send,
    abandon: impl Fn() + Sync,
) -> ControlFlow<B> {
    if threads() == 1 {
        return items.map(work).try_for_each(sink);
    }
    let source = Mutex::new(items.fuse().enumerate());
    let queue = Queue { due: 0, waiting: BTreeMap::new(), sink, verdict: ControlFlow::Continue(()), is_over: false };
    let (queue, moved) = (Mutex::new(queue), Condvar::new());
    let next_item = || {
        let (index, item) = lock(&source).next()?;
        let room = moved.wait_while(lock(&queue), |queue| !queue.is_over && index >= queue.due + lookahead);
        if room.unwrap_or_else(PoisonError::into_inner).is_over { None } else { Some((index, item)) }
    };
    let run = || {
        // The others must not wait for a result that will never come.
        let _alarm = OnPanic(|| {
            lock(&queue).is_over = true;
            moved.notify_all();
        });
        while let Some((index, item)) = next_item() {
            let result = work(item);
            let queue = &mut *lock(&queue);
            queue.waiting.insert(index, result);
            while !queue.is_over
                && let Some(result) = queue.waiting.remove(&queue.due)
            {
                queue.verdict = (queue.sink)(result);
                queue.is_over = queue.verdict.is_break();
                queue.due += 1;
            }
            moved.notify_all();
            if queue.is_over {
                return abandon();
            }
        }
    };
    on_each_thread(|| alone(run));
    queue.into_inner().unwrap_or_else(PoisonError::into_inner).verdict
}
