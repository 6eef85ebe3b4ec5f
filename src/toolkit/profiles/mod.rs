//! What the tools ask of profiles: their keys, the keys' examples, and what a set of them has in common.

#[cfg(feature = "cli")]
pub mod examples;

pub mod keys;
pub mod targets;
