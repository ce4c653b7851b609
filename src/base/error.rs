//! Why the engine can refuse or stop. A message names the argument, the cause and the fix.

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    Invalid(String),
    OutOfMemory(String),
    /// The host asked to stop, or its tiebreak rule failed.
    Stopped,
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(message.into()))
}
