//! The calculator.

#![no_main]

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[global_allocator]
static ALLOCATOR: dckit::cli::Allocator = dckit::cli::Allocator;

dckit::entry_point!(dckit::cli::dc::main);
