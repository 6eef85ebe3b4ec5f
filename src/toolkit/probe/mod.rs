//! `dckit probe`: names a real dc, or learns it as a profile.

pub mod answers;
mod guesses;
mod learn;
mod programs;
pub mod questions;
mod report;
pub mod script;
#[cfg(test)]
mod tests;

pub use report::Verdicts;
