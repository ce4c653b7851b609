//! Why the engine can refuse or stop.

use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// A request that cannot be honoured. The text names the argument, the cause and the fix.
    Invalid(String),
    /// The host asked to stop, or its tiebreak rule failed.
    Stopped,
}

pub type Result<T> = std::result::Result<T, Error>;

pub(crate) fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(message.into()))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(message) => f.write_str(message),
            Self::Stopped => f.write_str("stopped by the caller"),
        }
    }
}

impl std::error::Error for Error {}
