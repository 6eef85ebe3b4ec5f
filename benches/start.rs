//! `cargo bench --bench start -- PEER...` times a run of `2 3+p`, taking the programs in turn.

mod support;

use std::process::Command;

use support::{DC, arguments, print_header, seconds};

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
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    print_header(["program", "median, µs", "over `dc`'s"]);
    for (program, own) in programs.iter().zip(&times) {
        let median = own[RUNS / 2];
        println!("| {program} | {:.0} | {:.2} |", median * 1e6, median / times[0][RUNS / 2]);
    }
}
