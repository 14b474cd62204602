//! How much memory a computation may count on.

use std::path::Path;

use super::parallel;
use crate::error::{Result, out_of_reach};

/// What is assumed where the system does not tell.
const DEFAULT_BYTES: f64 = 16e9;

/// The number after a label at the start of a line of a file. A limit of `max` or `unlimited` gives none.
fn number(path: &Path, label: &str) -> Option<f64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The limits of the process's control groups and of all their ancestors: Slurm limits the job, and runs each task
/// some levels below it. In a container the hierarchy may be mounted from part way down, and then only its top exists.
fn group_limits(root: &Path) -> Vec<f64> {
    let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let mut limits = Vec::new();
    for line in groups.lines() {
        // A line is number:controllers:path. Version 2 has one hierarchy, and lists no controllers.
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (hierarchy, file) = if controllers.is_empty() {
            (root.join("sys/fs/cgroup"), "memory.max")
        } else if controllers.split(',').any(|controller| controller == "memory") {
            (root.join("sys/fs/cgroup").join(controllers), "memory.limit_in_bytes")
        } else {
            continue;
        };
        for ancestor in Path::new(group.trim_start_matches('/')).ancestors() {
            limits.extend(number(&hierarchy.join(ancestor).join(file), ""));
        }
    }
    limits
}

fn available_under(root: &Path) -> f64 {
    let system = number(&root.join("proc/meminfo"), "MemAvailable:").map_or(DEFAULT_BYTES, |kib| 1024.0 * kib);
    let address_space = number(&root.join("proc/self/limits"), "Max address space");
    group_limits(root).into_iter().chain(address_space).fold(system, f64::min)
}

/// The bytes that the system, the process's limit and its control groups all allow, where Linux tells.
pub fn available() -> f64 {
    available_under(Path::new("/"))
}

/// The bytes that a table of one thread may take if it would like `wanted`. It may always have 256 MB, and up to 2 GB
/// if each core has `shares` times as much.
pub fn allowance(wanted: usize, shares: usize) -> usize {
    const LEAST: usize = 1 << 28;
    const MOST: usize = 1 << 31;
    if wanted <= LEAST {
        wanted
    } else {
        (available() as usize / (shares * parallel::cores())).clamp(LEAST, MOST.min(wanted))
    }
}

/// Refuses a computation that would need more than there is.
pub fn require(bytes: f64, what: &str) -> Result<()> {
    /// Less than this is not worth asking the system about.
    const SMALL: f64 = 1e8;
    if bytes > SMALL && bytes > available() {
        out_of_reach!(
            "{what} is too large for memory: it needs about {:.1} GB, and {:.1} GB is available",
            bytes / 1e9,
            available() / 1e9
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a system with 1,024,000 bytes free allows a process in these groups, given these files of the hierarchy.
    fn allowed(groups: &str, files: &[(&str, &str)]) -> f64 {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        };
        write("proc/meminfo", "MemTotal: 2000 kB\nMemAvailable: 1000 kB");
        write("proc/self/limits", "Max address space unlimited unlimited bytes");
        write("proc/self/cgroup", groups);
        for (name, text) in files {
            write(&format!("sys/fs/cgroup/{name}"), text);
        }
        available_under(root.path())
    }

    #[test]
    fn the_least_limit_above_the_process_counts() {
        let second_version = [
            ("slurm/memory.max", "9000"),
            ("slurm/job_7/memory.max", "5000"),
            ("slurm/job_7/step_0/memory.max", "max"),
            ("slurm/job_8/memory.max", "10"),
        ];
        assert_eq!(allowed("0::/slurm/job_7/step_0/task_0", &second_version), 5000.0);
        assert_eq!(allowed("0::/user", &second_version), 1_024_000.0);
        let first_version = [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "6000"),
            ("memory/other/memory.limit_in_bytes", "10"),
        ];
        assert_eq!(allowed("5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/", &first_version), 6000.0);
    }

    #[test]
    fn a_container_sees_its_limit_at_the_top() {
        assert_eq!(allowed("0::/", &[("memory.max", "7000")]), 7000.0);
        assert_eq!(allowed("4:memory:/docker/1f2e", &[("memory/memory.limit_in_bytes", "8000")]), 8000.0);
    }
}
