//! `cargo bench --bench race -- PEER...` times `dc` against other dcs, given by path, and checks every answer.
//! With `--scripts FOLDER` first, it takes the scripts there, and a peer counts if it answers as `dc` does.

#[expect(dead_code, reason = "a race keeps each program's output")]
mod support;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};
use support::{DC, arguments, print_header};

const TIME_LIMIT: Duration = Duration::from_secs(10);

/// The time and the output of one run, unless it outlasts `time_limit`.
fn run(program: &str, script: &Path, time_limit: Duration) -> Option<(Duration, Vec<u8>)> {
    let mut command = Command::new(program);
    command.stdin(File::open(script).unwrap()).stdout(Stdio::piped()).stderr(Stdio::null());
    let (sender, receiver) = mpsc::channel();
    let started = Instant::now();
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{program}: {error}"));
    let mut stdout = child.stdout.take().unwrap();
    std::thread::spawn(move || {
        let mut output = Vec::new();
        stdout.read_to_end(&mut output).unwrap();
        sender.send((started.elapsed(), output))
    });
    let finished = receiver.recv_timeout(time_limit).ok();
    child.kill().and_then(|()| child.wait()).unwrap();
    finished
}

fn digest(output: &[u8]) -> String {
    let unwrapped = String::from_utf8_lossy(output).replace("\\\n", "");
    Sha256::digest(unwrapped).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The best of at least three runs, and of as many as fit in a second. `None` if slow or wrong.
fn best(program: &str, script: &Path, answer: &str, time_limit: Duration) -> Option<f64> {
    let started = Instant::now();
    let mut times = Vec::new();
    while times.len() < 3 || started.elapsed().as_secs() < 1 {
        let Some((time, output)) = run(program, script, time_limit) else { break };
        if answer != digest(&output) {
            return None;
        }
        times.push(time);
    }
    times.into_iter().min().map(|time| time.as_secs_f64() * 1e3)
}

/// From GNU time, where there is one.
fn peak_memory(script: &Path) -> Option<String> {
    let report = Command::new("/usr/bin/time")
        .args(["-f", "%M", DC])
        .stdin(File::open(script).ok()?)
        .output()
        .ok()?;
    Some(format!(
        "{:.1}",
        String::from_utf8(report.stderr).ok()?.trim().parse::<f64>().ok()? / 1024.0
    ))
}

fn scripts_in(folder: &Path) -> Vec<PathBuf> {
    let mut scripts: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    scripts.sort();
    scripts
}

/// Prints a row for each script, and returns the ratios.
fn race(scripts: &[PathBuf], peers: &[String], answer_to: impl Fn(&Path) -> String) -> Vec<f64> {
    let mut ratios = Vec::new();
    for script in scripts {
        let name = script.file_stem().unwrap().to_str().unwrap();
        let answer = &answer_to(script);
        let ours = best(DC, script, answer, TIME_LIMIT)
            .unwrap_or_else(|| panic!("{name}: wrong answer, or none in time"));
        let mut fastest: Option<(f64, usize)> = None;
        for (index, peer) in peers.iter().enumerate() {
            let time_limit = fastest
                .map_or(TIME_LIMIT, |(time, _)| Duration::from_secs_f64(time / 500.0 + 0.05));
            let time = best(peer, script, answer, time_limit)
                .filter(|&time| fastest.is_none_or(|(known, _)| time < known));
            fastest = time.map(|time| (time, index + 1)).or(fastest);
        }
        let versus = fastest.map_or("- | - | -".to_owned(), |(time, peer)| {
            format!("{time:.1} | {peer} | {:.1}", time / ours)
        });
        println!(
            "| {name} | {ours:.1} | {versus} | {} |",
            peak_memory(script).unwrap_or("-".to_owned())
        );
        ratios.extend(fastest.map(|(time, _)| time / ours));
    }
    ratios
}

fn summarise(title: &str, ratios: &[f64]) {
    if let Some(worst) = ratios.iter().copied().reduce(f64::min) {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!("| **{title}: mean (worst)** | | | | **{mean:.1}** ({worst:.1}) | |");
    }
}

fn main() {
    let peers = arguments();
    print_header(["workload", "dc, ms", "fastest peer, ms", "which", "ratio", "dc peak, MiB"]);
    if let [option, folder, peers @ ..] = &peers[..]
        && option == "--scripts"
    {
        let own_answer =
            |script: &Path| digest(&run(DC, script, TIME_LIMIT).expect("an answer in time").1);
        let ratios = race(&scripts_in(folder.as_ref()), peers, own_answer);
        return summarise(&format!("all {}", ratios.len()), &ratios);
    }
    let benches = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches");
    let scratch = tempfile::tempdir().unwrap();
    let answers: BTreeMap<String, String> =
        serde_json::from_slice(&fs::read(benches.join("answers.json")).unwrap()).unwrap();
    let column = scratch.path().join("column.dc");
    let additions: String =
        (1..=500_000u64).map(|line| format!("{} +\n", line * 7919 % 100_000)).collect();
    fs::write(&column, format!("0\n{additions}p\n")).unwrap();

    let mut all = Vec::new();
    for set in ["everyday", "workloads", "more"] {
        let mut scripts = scripts_in(&benches.join(set));
        if set == "more" {
            scripts.push(column.clone());
        }
        let ratios = race(&scripts, &peers, |script| {
            answers[&format!("{set}/{}", script.file_stem().unwrap().display())].clone()
        });
        summarise(&format!("`{set}`"), &ratios);
        all.extend(ratios);
    }
    summarise(&format!("all {}", all.len()), &all);
}
