//! Compare, check and port: text in, and typed results out. Nothing here reads a file or runs a `!` command.
//!
//! ```
//! use dckit::Profile;
//! use dckit::tools::{self, Language, Portability};
//!
//! let (gnu, macos) = (Profile::load("gnu")?, [Profile::load("macos")?]);
//! let script = b"echo \"$1 $2 $3 3R - * p\" | dc -\n";
//! assert_eq!(tools::check(script, Language::Shell, &gnu, &macos)?[0].portability, Portability::Breaks);
//! let port = tools::port(script, Language::Shell, &gnu, &macos)?;
//! assert_eq!(port.text.unwrap(), b"echo \"$1 $2 $3 SarLar - * p\" | dc\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;
use std::ops::Range;

use crate::dialect::Profile;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::Conditions;
use crate::toolkit::check::Checker;
pub use crate::toolkit::check::Portability;
use crate::toolkit::compare::{Contender, Disagreement};
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::plan::{Goal, Purpose};
use crate::toolkit::port::{port_script, port_shell};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::finding;
use crate::toolkit::rewrite::Route;
pub use crate::toolkit::source::language::Language;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::workspace::{NoFiles, Workspace};

/// Dialects under which a script prints the same bytes and ends alike.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// Their names.
    pub dialects: Vec<String>,
    /// What the script prints.
    pub stdout: Vec<u8>,
    /// Its messages, in a dialect that sends them there.
    pub stderr: Vec<u8>,
    /// Its exit status, or `None` if the run was stopped at a limit. Then no output is given.
    pub status: Option<i32>,
    /// The values differ from the first group's, and not only their layout.
    pub values_differ: bool,
    /// The command at which its run diverges from the first group's.
    pub parts_at: Option<Range<usize>>,
    /// The key of the profile that makes it so, such as `arithmetic.power`.
    pub rule: Option<String>,
}

/// What [`check`] says of one target.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The target's name.
    pub dialect: String,
    /// The verdict.
    pub portability: Portability,
    /// In the order of the text.
    pub findings: Vec<Finding>,
}

/// Something about a place in a script. A dc script's places are in its text without a byte-order mark,
/// in UTF-8 and with LF line ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Such as `DC002`.
    pub code: String,
    /// It is more than a note.
    pub is_error: bool,
    /// The bytes that it is about.
    pub span: Range<usize>,
    /// What is wrong.
    pub message: String,
    /// What to do, or why.
    pub help: Option<String>,
    /// Spans of the script, each with its replacement. Apply those of all of a report's errors together.
    /// A note's are its usual remedy, which changes what the script prints.
    pub edits: Vec<(Range<usize>, Vec<u8>)>,
}

/// What [`port`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// `None` if a dc script could not be ported. In a shell script, a call that could not be stays as it is.
    pub text: Option<Vec<u8>>,
    /// The port is whole if none of these is an error.
    pub findings: Vec<Finding>,
    /// Runs of the result were compared with runs of the original.
    pub is_verified: bool,
}

/// A script cannot be read, as when it is too large, or there is no target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

fn error(problem: ToolError) -> Error {
    Error(problem.to_string())
}

fn findings(findings: Vec<finding::Finding>) -> Vec<Finding> {
    let public = |own: finding::Finding| Finding {
        code: own.code.id(),
        is_error: own.is_error(),
        span: own.span,
        message: own.message,
        help: own.help,
        edits: own.edits.into_iter().map(|(_, edit)| (edit.span, edit.text)).collect(),
    };
    findings.into_iter().map(public).collect()
}

fn route(from: &Profile, targets: &[Profile]) -> Result<Route, Error> {
    if targets.is_empty() {
        Err(Error("no target was given".to_owned()))
    } else {
        Ok(Route::new(from, targets, false))
    }
}

/// Runs a dc script under each dialect, with `input` for `?`, and groups those that agree.
///
/// ```
/// let dialects = [dckit::Profile::load("gnu")?, dckit::Profile::load("sbase")?];
/// let groups = dckit::tools::compare(b"3k 1.07 10^p", b"", &dialects);
/// assert_eq!((&groups[0].stdout[..], &groups[1].stdout[..]), (&b"1.967\n"[..], &b"1.956\n"[..]));
/// assert_eq!((groups[1].parts_at.clone(), groups[1].rule.as_deref()), (Some(10..11), Some("arithmetic.power")));
/// # Ok::<(), dckit::ProfileError>(())
/// ```
pub fn compare(script: &[u8], input: &[u8], dialects: &[Profile]) -> Vec<Group> {
    let call =
        Call { input: input.to_vec(), ..Call::of_script(Script::new("script", script.to_vec())) };
    let runs = dialects
        .iter()
        .map(|profile| Contender::of_profile(profile, &call, Conditions::DEFAULT))
        .collect();
    let comparison = crate::toolkit::compare::compare(&call, runs, Conditions::DEFAULT, false);
    let mut groups = Vec::new();
    for group in comparison.groups {
        let (divergence, rule) = group.divergence.unzip();
        let transcript = group.first.outcome.transcript;
        groups.push(Group {
            dialects: group.names,
            stdout: transcript.stdout,
            stderr: transcript.stderr,
            status: Some(transcript.status),
            values_differ: group.kind == Some(Disagreement::Value),
            parts_at: divergence.map(|divergence| divergence.span),
            rule: rule.flatten().map(|key| key.to_string()),
        });
    }
    if !comparison.stopped.is_empty() {
        let dialects = comparison.stopped.into_iter().map(|(name, _)| name).collect();
        groups.push(Group {
            dialects,
            stdout: Vec::new(),
            stderr: Vec::new(),
            status: None,
            values_differ: false,
            parts_at: None,
            rule: None,
        });
    }
    groups
}

/// Says what will not carry over from the dialect that a script is written in to each target.
///
/// # Errors
///
/// The script is too large or too deeply nested, or there is no target.
pub fn check(
    script: &[u8],
    language: Language,
    from: &Profile,
    targets: &[Profile],
) -> Result<Vec<Report>, Error> {
    let route = route(from, targets)?;
    let examiner = Examiner::new(from);
    let mut workspace = Workspace::new(&NoFiles);
    let file = workspace.add(b"script", script.to_vec());
    let file = examiner.examine_file(&mut workspace, file, language).map_err(error)?;
    let fix_route = Route::including_source(from, targets);
    let check =
        Checker { route: &route, allowed: &[], libraries: b"", fix_route: Some(&fix_route) }
            .check(&file, &workspace);
    let reports = check.targets.into_iter().map(|target| Report {
        dialect: target.route.targets.name.clone(),
        portability: target.portability,
        findings: findings(target.findings),
    });
    Ok(reports.collect())
}

/// Rewrites a script so that it does on every target what it did in its own dialect.
///
/// # Errors
///
/// As for [`check`].
pub fn port(
    script: &[u8],
    language: Language,
    from: &Profile,
    targets: &[Profile],
) -> Result<Port, Error> {
    let route = route(from, targets)?;
    let goal = Goal::new(&route, Purpose::Port);
    let examiner = Examiner { conditions: Conditions::DEFAULT, ..Examiner::new(from) };
    let port = if language == Language::Dc {
        port_script(&Script::new("script", script.to_vec()), &examiner, goal, None)
            .map_err(error)?
    } else {
        let mut workspace = Workspace::new(&NoFiles);
        let file = workspace.add(b"script", script.to_vec());
        port_shell(
            &examiner.examine_file(&mut workspace, file, language).map_err(error)?,
            &workspace,
            goal,
        )
    };
    Ok(Port {
        text: port.files.map(|files| files.concat()),
        findings: findings(port.findings),
        is_verified: port.is_verified,
    })
}
