//! Runs a script for a tool, on the engine or on a real dc.

pub mod external;
pub mod run;
