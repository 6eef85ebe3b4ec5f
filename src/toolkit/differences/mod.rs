//! What one dialect makes of a script written for another. `check` reports it, and `port` mends it.

pub mod migration;
mod notes;
pub mod rules;
