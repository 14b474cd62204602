//! The memory that FLINT and the C library keep for later.

use flint3_sys as sys;

/// Frees the integers, primes and transform tables that FLINT keeps for the calling thread, which are otherwise
/// lost when it ends. The thread may go on using FLINT.
pub fn release_thread_caches() {
    // SAFETY: only this thread's caches are freed, and no wrapper holds a pointer into them between calls.
    unsafe { sys::flint_cleanup() };
}

/// Makes the C library keep the pages of freed blocks. The kernel makes and frees many buffers, and the GNU library
/// would hand their pages back each time, only to fault them in again.
pub fn keep_freed_pages() {
    // Once it has freed a block this large, it keeps smaller ones. Unlike `mallopt`, this lets it raise the limit
    // further, and leaves alone a limit that the user has set.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
}

#[cfg(test)]
pub(super) mod tests {
    use std::process::{Command, Output};

    use super::*;

    /// In a process that runs one test alone, the case that it is to try.
    pub const CASE: &str = "SEACOUNT_TEST_CASE";

    pub fn run_alone(test: &str, case: &str) -> Output {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", &format!("flint::{test}")]).env(CASE, case).output().unwrap()
    }

    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[test]
    fn threads_that_release_their_caches_leave_nothing() {
        if std::env::var(CASE).is_err() {
            let output = run_alone("allocation::tests::threads_that_release_their_caches_leave_nothing", "measure");
            assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
            return;
        }
        let growth = |releases: bool| {
            // SAFETY: the call only reads the heap's counters.
            let bytes_in_use = || Some(unsafe { libc::mallinfo2() }).map_or(0, |heap| heap.uordblks + heap.hblkhd);
            let before = bytes_in_use();
            for _ in 0..20 {
                let work = move || {
                    assert!(crate::flint::factor::is_proved_prime(&((rug::Integer::from(1) << 127) - 1)));
                    if releases {
                        release_thread_caches();
                    }
                };
                std::thread::spawn(work).join().unwrap();
            }
            bytes_in_use().saturating_sub(before)
        };
        let (kept, released) = (growth(false), growth(true));
        assert!(kept > 1 << 20 && released < kept / 100, "{kept} bytes kept, {released} after releasing");
    }
}
