//! The processor time of a thread, from the C library.

use std::time::Duration;

/// How long the calling thread has run. Unlike the time of day, it stands still while the process is paused or waits
/// for a core.
pub fn thread_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to the struct, and leaves it zero if it fails.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
