//! The snapshot file: TOML, with output escaped so that any bytes survive.

use serde::{Deserialize, Serialize};

use crate::toolkit::call::run::Transcript;
use crate::toolkit::source::show;

const VERSION: i64 = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub extended_names: bool,
    /// The real dc that it came from. A note for the reader: it is never run.
    pub recorded_from: Option<String>,
    /// A dialect is a built-in name, or a profile's path from the snapshot's folder.
    pub runs: Vec<(String, Transcript)>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: i64,
    /// Repeats the runs' names, so that a file cut short does not pass for a whole one.
    dialects: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    extended_names: bool,
    recorded_from: Option<String>,
    run: Vec<RecordedRun>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct RecordedRun {
    dialect: String,
    status: i32,
    stdout: String,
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
                    "it has version {other}, and this release reads version {VERSION}"
                )
            }
            Self::RunsMissing => {
                formatter.write_str("its runs are not those that `dialects` lists")
            }
            Self::BadEscape => formatter.write_str("`\\x` needs two hex digits"),
        }
    }
}

impl Snapshot {
    pub fn write(&self) -> Result<String, Damage> {
        let run = |(dialect, transcript): &(String, Transcript)| RecordedRun {
            dialect: dialect.clone(),
            status: transcript.status,
            stdout: show::escape_lines(&transcript.stdout),
            stderr: show::escape_lines(&transcript.stderr),
        };
        let file = File {
            version: VERSION,
            dialects: self.runs.iter().map(|(dialect, _)| dialect.clone()).collect(),
            extended_names: self.extended_names,
            recorded_from: self.recorded_from.clone(),
            run: self.runs.iter().map(run).collect(),
        };
        let body = toml::to_string(&file).map_err(|error| Damage::Toml(error.to_string()))?;
        Ok(format!("# Written by `dckit snap record`. In output, \\xNN stands for a byte.\n{body}"))
    }

    pub fn read(bytes: &[u8]) -> Result<Self, Damage> {
        let text = String::from_utf8(crate::text::decode(bytes)).map_err(|_| Damage::NotText)?;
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
            Some(VERSION) => {}
            other => return Err(Damage::Version(other)),
        }
        let file: File = toml::from_str(&text).map_err(explain)?;
        if file.run.is_empty() || !file.run.iter().map(|run| &run.dialect).eq(&file.dialects) {
            return Err(Damage::RunsMissing);
        }
        let run = |run: RecordedRun| {
            let transcript = Transcript {
                stdout: show::unescape(&run.stdout).ok_or(Damage::BadEscape)?,
                stderr: show::unescape(&run.stderr).ok_or(Damage::BadEscape)?,
                status: run.status,
            };
            Ok((run.dialect, transcript))
        };
        let runs = file.run.into_iter().map(run).collect::<Result<_, Damage>>()?;
        Ok(Self { extended_names: file.extended_names, recorded_from: file.recorded_from, runs })
    }
}
