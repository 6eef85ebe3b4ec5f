//! One `dc` engine that behaves as any real dc.
//!
//! Load a [`Profile`], then give a [`Runner`] a script and your own input and output:
//!
//! ```
//! use dckit::{Profile, Runner};
//!
//! for (dialect, expected) in [("gnu", "1.967\n"), ("sbase", "1.956\n")] {
//!     let profile = Profile::load(dialect)?;
//!     let (script, input) = ("3k 1.07 ? ^p", "10\n");
//!     let mut stdout = Vec::new();
//!     let status =
//!         Runner::new(&profile).run(script.as_bytes(), input.as_bytes(), &mut stdout, std::io::stderr())?;
//!     assert_eq!((status, &stdout[..]), (0, expected.as_bytes()));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Session`] keeps its state between scripts. With `default-features = false` the crate is only this
//! library, without the two programs and their dependencies. The feature `tools` then adds the module of
//! that name, which compares, checks and ports scripts.

// Much of the engine's inner surface serves only the programs.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

/// The entry points of the two programs. Not part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod dialect;
/// What the fuzz targets call. Not part of the API.
#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "tools")]
mod invocation;
mod library;
mod machine;
mod number;
/// What the playground's page calls. Not part of the API.
#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod playground;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;
mod syntax;
mod system;
mod text;
#[cfg(feature = "tools")]
mod toolkit;

pub use dialect::{Profile, ProfileError};
pub use library::runner::Runner;
pub use library::session::{Interrupt, NotANumber, Output, SafetyLimits, Session, Value};
#[cfg(feature = "tools")]
pub use library::tools;
