//! What the unit tests and the command-line tests share.

// Each test program uses a part of this.
#![allow(dead_code)]

pub mod cases;
pub mod programs;
pub mod sandbox;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const MAIN_DIALECTS: [&str; 4] = ["gnu", "sysv", "v4", "sbase"];

/// Every profile in dialects/.
pub fn dialects() -> Vec<String> {
    let files = repository().join("dialects").read_dir().unwrap().map(|file| file.unwrap().path());
    let mut names: Vec<String> =
        files.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// What a finished process left. Each character stands for one byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ran {
    pub stdout: String,
    pub stderr: String,
    pub status: i32,
}

pub fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

pub fn bytes(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).expect("Latin-1")).collect()
}

/// A command that sees nothing of the tester's own settings.
pub fn isolated(program: impl AsRef<std::ffi::OsStr>, home: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap_or_default())
        .env("HOME", home)
        .current_dir(home);
    command
}

pub fn run(command: &mut Command, stdin: &[u8]) -> Ran {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("the program starts");
    let mut pipe = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A program may rightly end without reading all of its input.
        scope.spawn(move || pipe.write_all(stdin));
        child.wait_with_output().unwrap()
    });
    Ran {
        stdout: latin1(&output.stdout),
        stderr: latin1(&output.stderr),
        status: output.status.code().unwrap_or(-1),
    }
}

/// The real GNU dc 1.4.1. Without it the caller skips, unless `DCKIT_REQUIRE_GNU` is set.
pub fn gnu_dc(test: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_gnu = |dc: &PathBuf| {
        Command::new(dc)
            .arg("--version")
            .output()
            .is_ok_and(|output| output.stdout.starts_with(b"dc (GNU bc 1.07.1) 1.4.1"))
    };
    let found = std::env::split_paths(&path).map(|folder| folder.join("dc")).find(is_gnu);
    if found.is_none() {
        assert!(
            std::env::var_os("DCKIT_REQUIRE_GNU").is_none(),
            "GNU dc 1.4.1 is required, and is not on PATH"
        );
        // Not `eprintln!`, which the test harness would swallow.
        std::io::stderr()
            .write_all(format!("skipped: {test} needs GNU dc 1.4.1 on PATH\n").as_bytes())
            .unwrap();
    }
    found
}

/// The real BusyBox. Without it the caller skips, unless `DCKIT_REQUIRE_GNU` is set.
pub fn busybox(test: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let has_dc = |busybox: &PathBuf| {
        Command::new(busybox)
            .args(["dc", "-e", "2 70^Zp"])
            .output()
            .is_ok_and(|output| output.stdout == b"22\n")
    };
    let found = std::env::split_paths(&path).map(|folder| folder.join("busybox")).find(has_dc);
    if found.is_none() {
        assert!(
            std::env::var_os("DCKIT_REQUIRE_GNU").is_none(),
            "BusyBox is required, and is not on PATH"
        );
        std::io::stderr()
            .write_all(format!("skipped: {test} needs BusyBox on PATH\n").as_bytes())
            .unwrap();
    }
    found
}

/// Checks the text between `<!-- NAME -->` and `<!-- end -->` in a document. With
/// `DCKIT_UPDATE_DOCS` set, rewrites it.
pub fn assert_document_has(document: &str, name: &str, generated: &str) {
    let path = repository().join(document);
    let text = std::fs::read_to_string(&path).unwrap();
    let marker = format!("<!-- {name} -->\n");
    let (before, rest) = text.split_once(&marker).expect("the start marker");
    let (current, after) = rest.split_once("<!-- end -->").expect("the end marker");
    if std::env::var_os("DCKIT_UPDATE_DOCS").is_some() {
        std::fs::write(path, format!("{before}{marker}\n{generated}\n<!-- end -->{after}"))
            .unwrap();
    } else {
        assert!(
            current.trim() == generated.trim(),
            "{document} is out of date: run DCKIT_UPDATE_DOCS=1 cargo test"
        );
    }
}

/// A run as a reader would want it: what was typed, then each stream, then the status.
pub fn transcript(typed: &str, ran: &Ran) -> String {
    let visible = |text: &str| -> String {
        let text = String::from_utf8(bytes(text)).unwrap_or_else(|_| {
            text.chars()
                .flat_map(|c| {
                    if c.is_ascii() {
                        vec![c]
                    } else {
                        format!("\\x{:02x}", c as u8).chars().collect()
                    }
                })
                .collect()
        });
        text.chars()
            .map(|c| {
                if c.is_control() && c != '\n' {
                    format!("\\x{:02x}", c as u8)
                } else {
                    c.to_string()
                }
            })
            .collect()
    };
    let mut text = format!("$ {}\n", visible(typed));
    for (label, stream) in [("stdout", &ran.stdout), ("stderr", &ran.stderr)] {
        for line in visible(stream).split_inclusive('\n') {
            let end = if line.ends_with('\n') { "" } else { " (no newline)\n" };
            text += &format!("{label} | {line}{end}").replace(" | \n", " |\n");
        }
    }
    text + &format!("status {}\n\n", ran.status)
}
