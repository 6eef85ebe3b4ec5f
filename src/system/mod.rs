//! Files, streams, processes and signals.

#[cfg(feature = "cli")]
pub mod replace;
pub mod shell;
#[cfg(feature = "cli")]
pub mod signals;
#[cfg(feature = "cli")]
pub mod stdio;
