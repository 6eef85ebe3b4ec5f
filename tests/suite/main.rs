//! The two programs, run as a user would. It is one test program, since each costs a long build.

mod bug_for_bug;
mod conformance;
mod dc;
mod dckit;
mod differential;
mod docs;
mod files;
mod fix;
mod layers;
mod libraries;
mod pinned_commands;
mod probe;
mod project;
mod shell;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod transcripts;
mod verdicts;
mod whole_scripts;
mod without_dc;
