//! How much memory a computation may count on.

use crate::error::{Result, refuse};

/// The bytes that the system, the process's limit and its control group all allow, where Linux tells.
pub fn available() -> f64 {
    let number = |path: &str, label: &str| {
        let text = std::fs::read_to_string(path).ok()?;
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse::<f64>().ok()
    };
    let system = number("/proc/meminfo", "MemAvailable:").map_or(16e9, |kilobytes| 1024.0 * kilobytes);
    let limits = [number("/proc/self/limits", "Max address space"), number("/sys/fs/cgroup/memory.max", "")];
    limits.into_iter().flatten().fold(system, f64::min)
}

/// Refuses a computation that would need more than there is.
pub fn require(bytes: f64, what: &str) -> Result<()> {
    /// Less than this is not worth asking the system about.
    const SMALL: f64 = 1e8;
    if bytes > SMALL && bytes > available() {
        refuse!(
            "{what} is too large for memory: it needs about {:.1} GB, and {:.1} GB is available",
            bytes / 1e9,
            available() / 1e9
        );
    }
    Ok(())
}
