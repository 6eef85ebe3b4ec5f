//! `cargo bench --bench dialects` times long plain scripts under a dialect of each family, beside `gnu`.

mod support;

use std::process::Command;

use fastrand::Rng;
use support::{DC, arguments, median, print_header, seconds};

const FAMILIES: [&str; 7] = ["macos", "busybox", "openbsd", "solaris", "sbase", "sysv", "v4"];
const LINES: usize = 400_000;
const RUNS: usize = 31;

/// A name, what comes first, and what is repeated. Each `N` is a random number.
const SCRIPTS: [(&str, &str, &str); 7] = [
    ("a column", "0\n", "N +\n"),
    ("the same on one line", "0 ", "N + "),
    ("a sum in a register", "0sa\n", "N sb la lb + sa\n"),
    ("a result for each line", "", "N N * N / p c\n"),
    ("with a label", "", "[row]p N 3 * p c\n"),
    ("a call for each line", "[d*la+sa]sf 0sa\n", "N lfx\n"),
    ("a column of long numbers", "0\n", "NNNNNNNN +\n"),
];

fn main() {
    let named = arguments();
    let dialects = if named.is_empty() {
        FAMILIES.into()
    } else {
        Vec::from_iter(named.iter().map(String::as_str))
    };
    let script = tempfile::NamedTempFile::new().unwrap();
    let mut rng = Rng::with_seed(1);
    print_header(["script", "`gnu`, ms"].into_iter().chain(dialects.iter().copied()));
    for (name, first, repeated) in SCRIPTS {
        let mut text = first.to_owned();
        for character in repeated.repeat(LINES).chars() {
            match character {
                'N' => text += &rng.u32(1..100_000).to_string(),
                other => text.push(other),
            }
        }
        std::fs::write(&script, text + "\n").unwrap();
        let time =
            |dialect: &&str| seconds(Command::new(DC).args(["--dialect", dialect]), script.path());
        let ratio = |dialect| median((0..RUNS).map(|_| time(dialect) / time(&"gnu")).collect());
        let ratios: String =
            dialects.iter().map(|dialect| format!(" {:.2} |", ratio(dialect))).collect();
        let usual = median((0..RUNS).map(|_| time(&"gnu")).collect());
        println!("| {name} | {:.0} |{ratios}", usual * 1e3);
    }
}
