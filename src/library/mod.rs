//! The public library. Everything that is exported from here is a promise.

mod profile;
pub mod runner;
pub mod session;
#[cfg(feature = "tools")]
pub mod tools;
