//! What one dialect makes of a script written for another. `check` reports it, and `port` mends it.

pub mod evidence;
mod hazards;
pub mod migration;
pub mod mistakes;
mod notes;
pub mod rules;
#[cfg(test)]
mod tests;
