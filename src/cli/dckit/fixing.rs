//! `dckit fix`: finds the scripts, and writes their changes in place or as a patch.

use std::io::Write;
use std::path::Path;

use super::common::{Done, profile, profiles, report_aside, trouble, write_exactly};
use super::finding_files::{Found, scripts_at};
use super::options;
use crate::system::files::{self, Disk};
use crate::toolkit::edit::patch::patch;
use crate::toolkit::fix::{Fixer, State};
use crate::toolkit::lint::examination::Examiner;
use crate::toolkit::lint::migration::Route;
use crate::toolkit::profiles::targets::is_same_program;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::rewrite::search::{Goal, Purpose};
use crate::toolkit::source::workspace::Workspace;

pub fn fix(options: &options::Fix, out: &mut impl Write) -> Done {
    if options.paths.iter().any(|path| path == Path::new("-")) {
        return Err(ToolError::Usage(
            "`fix` changes files, so it cannot take standard input; `port` can".to_owned(),
        ));
    }
    let from = profile(&options.from)?;
    let mut targets = profiles(&options.to)?;
    targets.retain(|to| !is_same_program(&from, to));
    targets.insert(0, from.clone());
    let route = Route::new(&from, &targets, false);

    let mut workspace = Workspace::new(&Disk);
    let mut scripts = Vec::new();
    let mut problems = Vec::new();
    let mut report = String::new();
    for found in options.paths.iter().flat_map(|path| scripts_at(path, options.language)) {
        match found {
            Ok(Found::Script { path, bytes, language }) => {
                scripts.push((
                    workspace.add(path.strip_prefix(b"./").unwrap_or(&path), bytes),
                    language,
                ));
            }
            Ok(Found::Foreign(name, reason)) => {
                report += &format!("{name}: not examined, though it seems to call dc: {reason}\n")
            }
            Err(problem) => problems.push(problem),
        }
    }
    let goal = Goal {
        exact: options.exact,
        allows_long: options.long || options.exact,
        ..Goal::new(&route, Purpose::Fix)
    };
    let fixer = Fixer {
        examiner: &Examiner::new(&from),
        goal,
        remedies: &options.apply,
        allowed: &options.allow,
    };
    let mut fix = fixer.fix(&scripts, &mut workspace);
    fix.problems.splice(..0, problems);

    let mut unwritten = Vec::new();
    for (&id, new) in &fix.files {
        let file = &workspace.files[id];
        let path = files::path(&file.path);
        if options.diff {
            // A patch changes no file through a link, or by a name that goes up and down again.
            let real = files::relative(path, Path::new(".")).filter(|real| !real.starts_with(".."));
            write_exactly(&patch(
                files::bytes(real.as_deref().unwrap_or(path)),
                ["a/", "b/"],
                &file.bytes,
                new,
            ))?;
        } else if let Err(problem) = replace(path, &file.bytes, new) {
            fix.problems.push(problem);
            unwritten.push(id);
        }
    }
    fix.files.retain(|id, _| !unwritten.contains(id));
    fix.lines.retain(|line| line.state != State::Fixed || !unwritten.contains(&line.file));
    report += &fix.report(!options.diff);
    if options.diff {
        report_aside(&report)?;
    } else {
        out.write_all(report.as_bytes()).and_then(|()| out.flush())?;
    }
    fix.problems.iter().for_each(|problem| _ = trouble(problem));
    Ok(fix.verdict().max(if options.diff && !fix.files.is_empty() {
        Verdict::Findings
    } else {
        Verdict::Clean
    }))
}

fn replace(path: &Path, old: &[u8], new: &[u8]) -> Result<(), ToolError> {
    if files::read_regular(path)? != old {
        return Err(files::unfit(
            path,
            "it changed while it was being fixed, so it is left as it is",
        ));
    }
    files::write(path, new)
}
