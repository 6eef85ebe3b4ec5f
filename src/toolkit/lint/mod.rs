//! What one dialect makes of a call that was written for another, and the edit that puts it right.
//!
//! `rules` is the one table of what can differ. `findings` puts its matches together with what runs show,
//! `plan` gives a call's findings their edits, and `patch` does so for whole files, and reads them back.

mod command_line;
pub mod explanation;
pub mod file;
mod findings;
pub mod patch;
pub mod plan;
mod results;
mod rules;
mod runs;
pub mod without_dc;
