//! The errors of the library.

/// Why a computation gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed, or names no elliptic curve or no possible request.
    #[error("{0}")]
    Input(String),
    /// The request is valid, but beyond what the method can do in the time and the memory that it has.
    #[error("{0}")]
    OutOfReach(String),
    /// The processor or the operating system did not let the work run.
    #[error("{0}")]
    System(String),
    /// The request is valid, and nothing meets it.
    #[error("{0}")]
    NoAnswer(String),
    /// The caller cancelled the computation.
    #[error("cancelled")]
    Cancelled,
    /// A file could not be read or written.
    #[error("{context}: {source}")]
    Io {
        /// What was being done.
        context: String,
        /// What the system reported.
        source: std::io::Error,
    },
    /// A result failed its own check. This is a fault in seacount or in the hardware.
    #[error("internal check failed: {0}")]
    Internal(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns [`Error::Input`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// Returns [`Error::OutOfReach`] with a formatted message.
macro_rules! out_of_reach {
    ($($message:tt)*) => {
        return Err($crate::error::Error::OutOfReach(format!($($message)*)))
    };
}
pub(crate) use out_of_reach;
