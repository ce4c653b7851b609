//! Refuses a request that cannot fit in memory, before anything is allocated.

use std::sync::LazyLock;

use super::error::{Error, Result};

/// The bytes of physical memory, or the container's limit if that is lower.
static LIMIT: LazyLock<f64> = LazyLock::new(|| {
    // Where the size of memory is unknown (Windows), the system refuses what it cannot back.
    let unknown = 2f64.powi(42);
    #[cfg(unix)]
    // SAFETY: `sysconf` touches no memory of ours.
    let sizes = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|k| unsafe { libc::sysconf(k) });
    #[cfg(not(unix))]
    let sizes = [0; 2];
    let physical = (sizes[0] > 0).then(|| sizes[0] as f64 * sizes[1] as f64);
    let read = |file| std::fs::read_to_string(format!("/sys/fs/cgroup/{file}")).ok();
    let limits = ["memory.max", "memory/memory.limit_in_bytes"].into_iter();
    let limits = limits.filter_map(|file| read(file)?.trim().parse().ok());
    limits.fold(physical.unwrap_or(unknown), f64::min)
});

/// `what` is the subject of the message, and `fix` its last clause.
pub fn require(bytes: f64, what: impl FnOnce() -> String, fix: &str) -> Result<()> {
    if bytes <= *LIMIT {
        return Ok(());
    }
    let (what, bytes, limit) = (what(), in_units(bytes), in_units(*LIMIT));
    Err(Error::OutOfMemory(format!(
        "{what} would take {bytes}, and this machine has {limit} of memory; {fix}"
    )))
}

/// To three digits.
fn in_units(bytes: f64) -> String {
    let digits = bytes.log10() as usize;
    match ["bytes", "kB", "MB", "GB", "TB", "PB", "EB"].get(digits / 3) {
        Some(unit) => {
            let size = bytes / 1e3f64.powi(digits as i32 / 3);
            format!("{size:.0$} {unit}", 2 - digits % 3)
        }
        None => format!("{:.2e} EB", bytes / 1e18),
    }
}
