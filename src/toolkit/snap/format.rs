//! The snapshot file: TOML, with output escaped so that any bytes survive.

use serde::{Deserialize, Serialize};

use crate::toolkit::call::run::Transcript;
use crate::toolkit::source::show;

const FIRST_VERSION: i64 = 1;
/// It adds commands and `bug_for_bug`, and is written only where one of those is needed.
const SECOND_VERSION: i64 = 2;
const HEADER: &str = "# Written by `dckit snap record`.";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub extended_names: bool,
    pub bug_for_bug: bool,
    /// The real dc that it came from. A note for the reader: it is never run.
    pub recorded_from: Option<String>,
    /// What is pinned, unless that is the script beside the file.
    pub command: Option<Command>,
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Command {
    /// The program and its arguments. Never empty.
    pub words: Vec<String>,
    pub input: Vec<u8>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Run {
    /// A built-in name, or a profile's path from the snapshot's folder.
    pub dialect: String,
    pub transcript: Transcript,
    /// A command's calls of dc. They explain a change, and never make one.
    pub calls: Vec<Answered>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Answered {
    /// As it could be typed.
    pub call: String,
    pub answer: Transcript,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: i64,
    /// Repeats the runs' names, so that a file cut short does not pass for a whole one.
    dialects: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    extended_names: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    bug_for_bug: bool,
    recorded_from: Option<String>,
    command: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    input: String,
    run: Vec<RecordedRun>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct RecordedRun {
    dialect: String,
    status: i32,
    stdout: String,
    stderr: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    call: Vec<RecordedCall>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct RecordedCall {
    line: String,
    status: i32,
    stdout: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    stderr: String,
}

/// Why some text is no snapshot.
#[derive(Debug, PartialEq)]
pub enum Damage {
    NotText,
    /// What the TOML reader or writer said.
    Toml(String),
    Version(Option<i64>),
    RunsMissing,
    /// Its keys are not those of its version.
    WrongKind,
    BadEscape,
}

impl std::fmt::Display for Damage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::NotText => formatter.write_str("it is not UTF-8 text"),
            Self::Toml(problem) => formatter.write_str(problem),
            Self::Version(None) => formatter.write_str("it has no version number"),
            Self::Version(Some(other)) => {
                write!(
                    formatter,
                    "it has version {other}, and this release reads versions {FIRST_VERSION} and {SECOND_VERSION}"
                )
            }
            Self::RunsMissing => {
                formatter.write_str("its runs are not those that `dialects` lists")
            }
            Self::WrongKind => write!(
                formatter,
                "version {SECOND_VERSION} needs a `command` of one word or more, or `bug_for_bug`, and version {FIRST_VERSION} can have neither"
            ),
            Self::BadEscape => formatter.write_str("`\\x` needs two hex digits"),
        }
    }
}

/// Whether a file is meant as a command's snapshot, even a damaged one. Other programs write `.snap` files too.
pub fn is_of_command(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(&crate::text::decode(bytes)).into_owned();
    let head = text.split("\n[[run]]").next().unwrap_or_default();
    let value = |key: &str| {
        head.lines()
            .find_map(|line| Some(line.strip_prefix(key)?.trim_start().strip_prefix('=')?.trim()))
    };
    let is_ours = head.starts_with(HEADER) || value("dialects").is_some();
    let needs_command =
        value("version") == Some(&SECOND_VERSION.to_string()) && value("bug_for_bug").is_none();
    is_ours && (value("command").is_some() || needs_command)
}

fn unescape(text: &str) -> Result<Vec<u8>, Damage> {
    show::unescape(text).ok_or(Damage::BadEscape)
}

fn transcript(status: i32, stdout: &str, stderr: &str) -> Result<Transcript, Damage> {
    Ok(Transcript { stdout: unescape(stdout)?, stderr: unescape(stderr)?, status })
}

impl Snapshot {
    pub fn write(&self) -> Result<String, Damage> {
        let call = |Answered { call, answer }: &Answered| RecordedCall {
            line: call.clone(),
            status: answer.status,
            stdout: show::escape_lines(&answer.stdout),
            stderr: show::escape_lines(&answer.stderr),
        };
        let run = |run: &Run| RecordedRun {
            dialect: run.dialect.clone(),
            status: run.transcript.status,
            stdout: show::escape_lines(&run.transcript.stdout),
            stderr: show::escape_lines(&run.transcript.stderr),
            call: run.calls.iter().map(call).collect(),
        };
        let command = self.command.as_ref();
        let file = File {
            version: if command.is_some() || self.bug_for_bug {
                SECOND_VERSION
            } else {
                FIRST_VERSION
            },
            dialects: self.runs.iter().map(|run| run.dialect.clone()).collect(),
            extended_names: self.extended_names,
            bug_for_bug: self.bug_for_bug,
            recorded_from: self.recorded_from.clone(),
            command: command.map(|command| command.words.clone()),
            input: command.map(|command| show::escape_lines(&command.input)).unwrap_or_default(),
            run: self.runs.iter().map(run).collect(),
        };
        let body = toml::to_string(&file).map_err(|error| Damage::Toml(error.to_string()))?;
        Ok(format!("{HEADER} In output, \\xNN stands for a byte.\n{body}"))
    }

    pub fn read(bytes: &[u8]) -> Result<Self, Damage> {
        let text = crate::text::decode_text(bytes).ok_or(Damage::NotText)?;
        let explain = |error: toml::de::Error| {
            let line = error.span().map(|span| {
                text.as_bytes()[..span.start].iter().filter(|&&byte| byte == b'\n').count() + 1
            });
            Damage::Toml(
                line.map_or(String::new(), |line| format!("line {line}: "))
                    + &show::escape(error.message().as_bytes()),
            )
        };
        match text
            .parse::<toml::Table>()
            .map_err(explain)?
            .get("version")
            .and_then(toml::Value::as_integer)
        {
            Some(FIRST_VERSION | SECOND_VERSION) => {}
            other => return Err(Damage::Version(other)),
        }
        let file: File = toml::from_str(&text).map_err(explain)?;
        if file.run.is_empty() || !file.run.iter().map(|run| &run.dialect).eq(&file.dialects) {
            return Err(Damage::RunsMissing);
        }
        let has_calls = file.run.iter().any(|run| !run.call.is_empty());
        let script_version = if file.bug_for_bug { SECOND_VERSION } else { FIRST_VERSION };
        let command = match (file.version, file.command) {
            (version, None) if version == script_version && file.input.is_empty() && !has_calls => {
                None
            }
            (SECOND_VERSION, Some(words)) if !words.is_empty() => {
                Some(Command { words, input: unescape(&file.input)? })
            }
            _ => return Err(Damage::WrongKind),
        };
        let call = |call: RecordedCall| {
            Ok(Answered {
                answer: transcript(call.status, &call.stdout, &call.stderr)?,
                call: call.line,
            })
        };
        let run = |run: RecordedRun| {
            Ok(Run {
                transcript: transcript(run.status, &run.stdout, &run.stderr)?,
                calls: run.call.into_iter().map(call).collect::<Result<_, Damage>>()?,
                dialect: run.dialect,
            })
        };
        let runs = file.run.into_iter().map(run).collect::<Result<_, Damage>>()?;
        Ok(Self {
            extended_names: file.extended_names,
            bug_for_bug: file.bug_for_bug,
            recorded_from: file.recorded_from,
            command,
            runs,
        })
    }
}
