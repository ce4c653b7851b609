//! What every layer needs: errors, threads, random streams and memory.

mod error;
pub mod memory;
pub(crate) mod os_hints;
mod pool;
pub mod random;

pub(crate) use error::invalid;
pub use error::{Error, Result};
pub use pool::{Host, Threads, Unattended, Worker, max_threads};
