//! Threads that do the work while Python's own waits for it and listens for signals.
//!
//! They are kept for later calls, since a thread's tables and buffers take longer to make than a small count.

use std::sync::Mutex;
use std::sync::mpsc::{Sender, channel};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// It gives the step that announces its end. That comes once the thread is free, so that the next call finds it.
type Task = Box<dyn FnOnce() -> Box<dyn FnOnce()> + Send>;

struct Worker {
    tasks: Sender<Task>,
    /// A child of a fork inherits the list but not its threads.
    process: u32,
}

static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());

fn idle_worker() -> Option<Worker> {
    // After a fork, the lock may be held by a thread that is no more.
    let mut idle = IDLE.try_lock().ok()?;
    while let Some(worker) = idle.pop() {
        if worker.process == std::process::id() {
            return Some(worker);
        }
        std::mem::forget(worker);
    }
    None
}

fn new_worker() -> std::io::Result<Worker> {
    let (tasks, queue) = channel::<Task>();
    let own = tasks.clone();
    std::thread::Builder::new().name("seacount".into()).stack_size(STACK_BYTES).spawn(move || {
        while let Ok(task) = queue.recv() {
            let announce = task();
            let worker = Worker { tasks: own.clone(), process: std::process::id() };
            let is_listed = IDLE.try_lock().map(|mut idle| idle.push(worker)).is_ok();
            announce();
            if !is_listed {
                return;
            }
        }
    })?;
    Ok(Worker { tasks, process: std::process::id() })
}

/// Runs `work` on another thread, and then `finish` with its result.
pub fn spawn<R: 'static>(
    work: impl FnOnce() -> R + Send + 'static,
    finish: impl FnOnce(R) + Send + 'static,
) -> std::io::Result<()> {
    let task: Task = Box::new(move || {
        let result = work();
        Box::new(move || finish(result))
    });
    let worker = idle_worker().map_or_else(new_worker, Ok)?;
    worker.tasks.send(task).map_err(|_| std::io::Error::other("a worker thread has ended"))
}
