//! Runs a script for a tool, on the engine or on a real dc.

pub mod call;
pub mod defects;
pub mod external;
pub mod parting;
pub mod run;
