//! What one dialect makes of a call that was written for another. Reading finds what may differ, and the
//! judge's runs confirm it or clear it. `check` reports the findings, and `rewrite` mends them.

pub mod evidence;
pub mod examination;
pub mod file;
mod hazards;
pub mod migration;
mod mistakes;
mod notes;
pub mod reading;
mod results;
pub mod samples;
