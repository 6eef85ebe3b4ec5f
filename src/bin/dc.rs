//! The calculator.

#![no_main]

dckit::entry_point!(dckit::cli::dc::main);
