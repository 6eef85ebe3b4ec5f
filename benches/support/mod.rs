//! What the benchmarks of `dc` share.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub const DC: &str = env!("CARGO_BIN_EXE_dc");

/// Those that follow `--` on cargo's command line.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// The seconds from starting a program on a script to its end. It must succeed; its output is dropped.
pub fn seconds(command: &mut Command, script: &Path) -> f64 {
    command.stdin(File::open(script).unwrap()).stdout(Stdio::null());
    let started = Instant::now();
    let status = command.status().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(status.success(), "{command:?} < {}: {status}", script.display());
    started.elapsed().as_secs_f64()
}

pub fn print_header<'a>(columns: impl IntoIterator<Item = &'a str>) {
    let columns: Vec<&str> = columns.into_iter().collect();
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// Of ratios whose two times were taken together, this is steady even when the machine's speed is not.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
