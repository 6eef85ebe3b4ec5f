//! `dckit fix`: finds the scripts, and writes their changes in place or as a patch.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::common::{Done, profile, profiles_or, report_aside, trouble, write_exactly};
use super::finding_files::{Finder, Found};
use super::options;
use super::progress::Progress;
use super::project::{self, Project};
use crate::dialect::Profile;
use crate::system::files::{self, Disk};
use crate::system::search;
use crate::toolkit::edit::patch::patch;
use crate::toolkit::fix::{Fixer, State};
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::plan::{Goal, Purpose};

use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::{File, FileSystem, Workspace};

/// The disk, less what the project excludes: a call that names such a file must not lead to its being changed.
struct ProjectFiles<'a> {
    project: &'a Project,
    is_heeded: bool,
    /// What the user named.
    paths: &'a [PathBuf],
}

impl FileSystem for ProjectFiles<'_> {
    fn identity(&self, path: &[u8]) -> Option<Vec<u8>> {
        Disk.identity(path)
    }

    fn read(&self, path: &[u8]) -> Result<Vec<u8>, String> {
        if self.is_heeded && self.project.excludes(files::path(path)) {
            return Err(format!("{} excludes {}", project::FILE_NAME, show::escape(path)));
        }
        Disk.read(path)
    }

    /// Only a file under a folder that was given, or beside a file that was.
    fn may_change(&self, path: &[u8]) -> bool {
        let Ok(real) = files::path(path).canonicalize() else { return false };
        self.paths.iter().any(|given| match given.canonicalize() {
            Ok(folder) if folder.is_dir() => {
                real.starts_with(&folder) && search::is_reachable(&real, &folder)
            }
            given => given.is_ok_and(|given| given.parent() == real.parent()),
        })
    }
}

pub fn fix(options: &options::Fix, out: &mut impl Write) -> Done {
    if options.paths.iter().any(|path| path == Path::new("-")) {
        return Err(ToolError::Usage(
            "`fix` changes files, so it cannot take standard input; `port` can".to_owned(),
        ));
    }
    let project = Project::find()?;
    // A file that is changed in place must go on working on the real program, whatever its manual says.
    let from = profile(&project.source(&options.from))?.real();
    let route = Route::including_source(
        &from,
        &profiles_or(project.targets(&options.to), Profile::current)?,
    );
    let whole_project = [project.top()];
    let paths = if options.paths.is_empty() { &whole_project[..] } else { &options.paths };

    let progress = Progress::new();
    let finder = Finder {
        language: options.language,
        is_hook: options.hook,
        project: &project,
        progress: &progress,
    };
    let is_heeded = options.hook || !paths.iter().any(|path| project.excludes(path));
    let disk = ProjectFiles { project: &project, is_heeded, paths };
    let mut workspace = Workspace::new(&disk);
    let mut scripts = Vec::new();
    let mut problems = Vec::new();
    let mut report = String::new();
    for found in paths.iter().flat_map(|path| finder.scripts_at(path)) {
        match found {
            Ok(Found::Script { path, bytes, language }) => {
                scripts.push((
                    workspace.add(path.strip_prefix(b"./").unwrap_or(&path), bytes),
                    language,
                ));
            }
            Ok(Found::Foreign { path, reason }) => {
                let name = show::escape(&path);
                report += &format!("{name}: not examined, though it seems to call dc: {reason}\n")
            }
            Err(problem) => problems.push(problem),
        }
    }
    let has_foreign_calls = !report.is_empty();
    let goal = Goal {
        exact: options.exact,
        allows_long: options.long || options.exact,
        ..Goal::new(&route, Purpose::Fix)
    };
    let fixer = Fixer {
        examiner: &Examiner::new(&from),
        goal,
        remedies: &options.apply,
        allowed: project.allowed(&options.allow),
        on_file: &|name| progress.show(name),
    };
    let mut fix = match options.without_dc {
        None => fixer.fix(&scripts, &mut workspace),
        Some(tool) => fixer.remove_dc(&scripts, &mut workspace, tool),
    };
    fix.keeps_dc |= has_foreign_calls;
    progress.erase();
    fix.problems.splice(..0, problems);

    let top = if options.paths.is_empty() { &whole_project[0] } else { Path::new(".") };
    let mut unwritten = Vec::new();
    for group in fix.groups() {
        let changes: Vec<_> =
            group.iter().map(|id| (&workspace.files[*id], &fix.files[id][..])).collect();
        if options.diff {
            changes.into_iter().try_for_each(|(file, new)| write_patch(file, new, top))?;
        } else if let Err(problem) = replace(&changes) {
            fix.problems.push(problem);
            unwritten.extend(group);
        }
    }
    fix.files.retain(|id, _| !unwritten.contains(id));
    fix.lines.retain(|line| line.state != State::Fixed || !unwritten.contains(&line.file));
    report += &fix.report(!options.diff);
    if options.without_dc.is_some() {
        report += &(fix.needs() + "\n");
    }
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

fn write_patch(file: &File, new: &[u8], top: &Path) -> Result<(), ToolError> {
    let path = files::path(&file.path);
    // A patch changes no file through a link, or by a name that goes up and down again.
    let real = files::relative(path, top).filter(|real| !real.starts_with(".."));
    write_exactly(&patch(
        files::bytes(real.as_deref().unwrap_or(path)),
        ["a/", "b/"],
        &file.bytes,
        new,
    ))
    .map(drop)
}

fn replace(changes: &[(&File, &[u8])]) -> Result<(), ToolError> {
    for (file, _) in changes {
        let path = files::path(&file.path);
        if files::read_regular(path)? != *file.bytes {
            return Err(files::unfit(
                path,
                "it changed while it was being fixed, so it is left as it is",
            ));
        }
    }
    files::replace_together(
        &changes.iter().map(|(file, new)| (files::path(&file.path), *new)).collect::<Vec<_>>(),
    )
}
