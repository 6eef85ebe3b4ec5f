//! `cargo bench --bench tools` times `dckit` on scripts of two sizes. Ten times the input should cost about
//! ten times as much. Given a folder, as in `cargo bench --bench tools -- FOLDER`, it times `fix --diff` on
//! each script there instead.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const SIZES: [usize; 2] = [200, 2000];
const TOOLS: [&[&str]; 3] =
    [&["check", "--to", "macos"], &["port", "--from", "gnu", "--to", "macos"], &["fix", "--diff"]];

/// Each kind of script, with the ending of its file's name.
fn scripts(size: usize) -> [(&'static str, &'static str, String); 6] {
    let joined = |between: &str, piece: &dyn Fn(usize) -> String| {
        (0..size).map(piece).collect::<Vec<_>>().join(between)
    };
    let call = |index| format!("dc -e \"$1 {index} 2 3R + p\"");
    let fed_back = |index| format!("x=$(echo \"$x {index} + p\" | dc -)");
    let sum = joined(" ", &|index| format!("$v{index} +"));
    [
        ("calls", "sh", joined("\n", &call)),
        ("calls joined by `&&`", "sh", joined(" && ", &call)),
        ("calls that feed each other", "sh", joined("\n", &fed_back)),
        ("expansions in one call", "sh", format!("dc -e \"0 {sum} 1 2 3R p\"")),
        ("commands in a dc script", "dc", joined("\n", &|index| format!("1 2 {index} 3R + + p"))),
        ("nested macros", "dc", format!("{}1 2 3 3R p{}", "[".repeat(size), "]x".repeat(size))),
    ]
}

/// The best of three runs, in milliseconds.
fn time(tool: &[&str], script: &Path) -> f64 {
    let once = |_| {
        let started = Instant::now();
        let mut dckit = Command::new(env!("CARGO_BIN_EXE_dckit"));
        let status =
            dckit.args(tool).arg(script).stdout(Stdio::null()).stderr(Stdio::null()).status();
        assert!(matches!(status.unwrap().code(), Some(0 | 1)), "{tool:?} {}", script.display());
        started.elapsed().as_secs_f64() * 1e3
    };
    (0..3).map(once).fold(f64::MAX, f64::min)
}

/// The processor time of each script under a folder that calls dc.
fn time_real_scripts(folder: &str) {
    let dckit = || Command::new(env!("CARGO_BIN_EXE_dckit"));
    let report = dckit().args(["check", "--json", "--to", "gnu", folder]).output().unwrap().stdout;
    let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
    let mut times: Vec<(f64, &str)> = Vec::new();
    for script in report["scripts"].as_array().unwrap() {
        let name = script["script"].as_str().unwrap();
        // The second line of `times` has the user and the system time of the shell's children.
        let line = r#""$0" fix --diff "$1" >/dev/null 2>&1; times"#;
        let printed = Command::new("bash")
            .args(["-c", line])
            .arg(dckit().get_program())
            .arg(name)
            .output()
            .unwrap();
        let printed = String::from_utf8(printed.stdout).unwrap();
        let seconds = |time: &str| {
            let (minutes, seconds) = time.trim_end_matches('s').split_once('m').unwrap();
            60.0 * minutes.parse::<f64>().unwrap() + seconds.parse::<f64>().unwrap()
        };
        times.push((printed.lines().last().unwrap().split(' ').map(seconds).sum(), name));
    }
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mean = times.iter().map(|(seconds, _)| seconds).sum::<f64>() / times.len() as f64;
    let (worst, name) = times.last().expect("a script that calls dc");
    println!(
        "{} files: mean {mean:.3} s, median {:.3} s, worst {worst:.3} s ({name})",
        times.len(),
        times[times.len() / 2].0
    );
}

fn main() {
    if let Some(folder) = std::env::args().skip(1).find(|word| !word.starts_with('-')) {
        return time_real_scripts(&folder);
    }
    let folder = tempfile::tempdir().unwrap();
    println!("| ms for {} and {} | `check` | `port` | `fix` |", SIZES[0], SIZES[1]);
    println!("| --- | --- | --- | --- |");
    let [small, large] = SIZES.map(scripts);
    for ((kind, ending, small), (_, _, large)) in small.into_iter().zip(large) {
        let path = folder.path().join(format!("script.{ending}"));
        let cells = TOOLS.map(|tool| {
            let [small, large] = [&small, &large].map(|text| {
                std::fs::write(&path, text).unwrap();
                time(tool, &path)
            });
            format!("{small:.0}, {large:.0}")
        });
        println!("| {kind} | {} |", cells.join(" | "));
    }
}
