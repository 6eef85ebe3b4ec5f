//! `cargo bench --bench start -- PEER...` times a run of `2 3+p`, taking the programs in turn.

mod support;

use std::process::Command;

use support::{DC, arguments, median, print_header, seconds};

const RUNS: usize = 4000;

fn main() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/start.dc").as_ref();
    let programs = [vec![DC.to_owned()], arguments()].concat();
    let mut times = vec![Vec::new(); programs.len()];
    for _ in 0..RUNS {
        for (program, times) in programs.iter().zip(&mut times) {
            // Cargo's path would give a peer more folders to search for its libraries.
            times.push(seconds(Command::new(program).env_remove("LD_LIBRARY_PATH"), script));
        }
    }
    let medians: Vec<f64> = times.into_iter().map(median).collect();
    print_header(["program", "median, µs", "over `dc`'s"]);
    for (program, time) in programs.iter().zip(&medians) {
        println!("| {program} | {:.0} | {:.2} |", time * 1e6, time / medians[0]);
    }
}
