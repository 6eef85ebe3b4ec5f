//! The snapshot file: TOML, with output escaped so that any bytes survive.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::toolkit::call::run::Transcript;
use crate::toolkit::source::show;

const VERSION: i64 = 3;
const HEADER: &str = "# Written by `dckit snap record`.";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub setup: Setup,
    /// The real dc that it came from. A note for the reader: it is never run.
    pub recorded_from: Option<String>,
    /// Each dialect, by a built-in name or by a profile's path from the snapshot's folder, and what it gave.
    pub runs: Vec<(String, Transcript)>,
    /// The file holds calls of dc, as version 2 did. They may be secret, so they are never read.
    pub holds_calls: bool,
}

/// How the runs are made.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    /// What is pinned, unless that is the script beside the file.
    pub command: Option<Command>,
    /// The files that run before the script, by their paths from the snapshot's folder.
    pub libraries: Vec<String>,
    pub extended_names: bool,
    pub bug_for_bug: bool,
    pub max_steps: Option<u64>,
    pub max_output: Option<usize>,
    pub timeout: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Command {
    /// The program and its arguments. Never empty.
    pub words: Vec<String>,
    pub input: Vec<u8>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: i64,
    /// Repeats the runs' names, so that a file cut short does not pass for a whole one.
    dialects: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    load: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    extended_names: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    bug_for_bug: bool,
    max_steps: Option<u64>,
    max_output: Option<usize>,
    timeout: Option<u64>,
    recorded_from: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    command: Vec<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    input: String,
    run: Vec<Run>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Run {
    #[serde(default)]
    dialects: Vec<String>,
    status: i32,
    stdout: String,
    stderr: String,
    /// Before version 3, a run had one dialect.
    #[serde(skip_serializing)]
    dialect: Option<String>,
    #[serde(skip_serializing)]
    call: Option<IgnoredAny>,
}

/// Gathers the names that have equal values, in the order of their first times.
pub fn grouped<N, T: PartialEq>(pairs: impl IntoIterator<Item = (N, T)>) -> Vec<(Vec<N>, T)> {
    let mut groups: Vec<(Vec<N>, T)> = Vec::new();
    for (name, value) in pairs {
        match groups.iter_mut().find(|(_, own)| *own == value) {
            Some((names, _)) => names.push(name),
            None => groups.push((vec![name], value)),
        }
    }
    groups
}

/// Whether a file pins a command, even if it is damaged. `None` if it is another program's `.snap` file.
pub fn pins_command(bytes: &[u8]) -> Option<bool> {
    let text = String::from_utf8_lossy(&crate::text::decode(bytes)).into_owned();
    let head = text.split("\n[[run]]").next().unwrap_or_default();
    let has = |key: &str| {
        head.lines().any(|line| line.split_once('=').is_some_and(|(own, _)| own.trim() == key))
    };
    (head.starts_with(HEADER) || has("dialects")).then(|| has("command"))
}

fn unescape(text: &str) -> Result<Vec<u8>, String> {
    show::unescape(text).ok_or_else(|| "`\\x` needs two hex digits".to_owned())
}

impl Snapshot {
    pub fn run(&self, dialect: &str) -> Option<&Transcript> {
        self.runs.iter().find(|(own, _)| own == dialect).map(|(_, transcript)| transcript)
    }

    pub fn write(&self) -> Result<String, String> {
        let run = |(dialects, transcript): (Vec<String>, Transcript)| Run {
            dialects,
            status: transcript.status,
            stdout: show::escape_lines(&transcript.stdout),
            stderr: show::escape_lines(&transcript.stderr),
            ..Run::default()
        };
        let Setup { extended_names, bug_for_bug, max_steps, max_output, timeout, .. } = self.setup;
        let command = self.setup.command.as_ref();
        let file = File {
            version: VERSION,
            dialects: self.runs.iter().map(|(dialect, _)| dialect.clone()).collect(),
            load: self.setup.libraries.clone(),
            extended_names,
            bug_for_bug,
            max_steps,
            max_output,
            timeout,
            recorded_from: self.recorded_from.clone(),
            command: command.map(|command| command.words.clone()).unwrap_or_default(),
            input: command.map(|command| show::escape_lines(&command.input)).unwrap_or_default(),
            run: grouped(self.runs.clone()).into_iter().map(run).collect(),
        };
        let body = toml::to_string(&file).map_err(|error| error.to_string())?;
        Ok(format!("{HEADER} In output, \\xNN stands for a byte.\n{body}"))
    }

    /// The error says why the text is no snapshot.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let text = crate::text::decode_text(bytes).ok_or("it is not UTF-8 text")?;
        let explain = |error: toml::de::Error| {
            let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start)];
            let line = before.split(|&byte| byte == b'\n').count();
            format!("line {line}: {}", show::escape(error.message().as_bytes()))
        };
        let table = text.parse::<toml::Table>().map_err(explain)?;
        let version = table.get("version").and_then(toml::Value::as_integer);
        let version = version.ok_or("it has no version number")?;
        if !(1..=VERSION).contains(&version) {
            return Err(format!("it has version {version}, and this release reads 1 to {VERSION}"));
        }
        let file: File = toml::from_str(&text).map_err(explain)?;
        let mismatch = "its runs are not those that `dialects` lists";
        let mut runs = Vec::new();
        for dialect in &file.dialects {
            let run = file.run.iter().find(|run| run.names().any(|name| name == dialect));
            let Run { stdout, stderr, status, .. } = run.ok_or(mismatch)?;
            let (stdout, stderr) = (unescape(stdout)?, unescape(stderr)?);
            runs.push((dialect.clone(), Transcript { stdout, stderr, status: *status }));
        }
        if runs.is_empty() || runs.len() != file.run.iter().flat_map(Run::names).count() {
            return Err(mismatch.to_owned());
        }
        let command = Command { words: file.command, input: unescape(&file.input)? };
        let setup = Setup {
            command: Some(command).filter(|command| !command.words.is_empty()),
            libraries: file.load,
            extended_names: file.extended_names,
            bug_for_bug: file.bug_for_bug,
            max_steps: file.max_steps,
            max_output: file.max_output,
            timeout: file.timeout,
        };
        let holds_calls = file.run.iter().any(|run| run.call.is_some());
        Ok(Self { setup, recorded_from: file.recorded_from, runs, holds_calls })
    }
}

impl Run {
    fn names(&self) -> impl Iterator<Item = &String> {
        self.dialects.iter().chain(&self.dialect)
    }
}
