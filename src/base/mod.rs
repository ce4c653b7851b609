//! What every layer needs: errors, threads, random streams and memory.

pub mod error;
pub mod memory;
pub(crate) mod os_hints;
pub mod pool;
pub mod random;
