//! `dckit compare`: runs a script under several dialects and says how they differ.

mod comparison;
mod report;

pub use comparison::{Contender, Disagreement, Group, compare};
