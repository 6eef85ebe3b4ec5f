//! The tools.

#![no_main]

dckit::entry_point!(dckit::cli::dckit::main);
