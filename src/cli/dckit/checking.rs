//! `dckit check`: finds the scripts, and prints each one's verdicts.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::common::{Done, profile, profiles_or, trouble, write_json};
use super::finding_files::{Finder, Found};
use super::options::{self, Format};
use super::pinned;
use super::progress::Progress;
use super::project::{Project, Projects};
use crate::cli::streams;
use crate::dialect::Profile;
use crate::system::files::{self, Disk};
use crate::toolkit::check::annotations::{Annotation, Remark, annotations};
use crate::toolkit::check::{Checker, github, sarif};
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::Workspace;

/// What holds for every file.
struct Setup<'a> {
    format: Format,
    allowed: &'a [String],
    examiner: Examiner,
    route: Route,
    /// For the edits, in the formats that show them.
    fix_route: Option<Route>,
    /// The text of the dc files that may run before a script, and store its macros.
    libraries: Vec<u8>,
}

struct Run<'a> {
    setup: &'a Setup<'a>,
    progress: &'a Progress,
    out: &'a mut dyn Write,
    verdict: Verdict,
    /// These wait for the end, in the formats that are one document.
    reports: Vec<Value>,
    annotations: Vec<Annotation>,
    remarks: Vec<Remark>,
}

impl<'a> Setup<'a> {
    fn new(
        options: &'a options::Check,
        project: &'a Project,
        libraries: Vec<u8>,
    ) -> Result<Self, ToolError> {
        let format = match options.format {
            Some(format) => format,
            None if options.json => Format::Json,
            None if options.short => Format::Short,
            None => Format::Text,
        };
        let from = profile(&project.source(&options.from))?;
        let targets = profiles_or(project.targets(&options.to), Profile::current)?;
        Ok(Self {
            format,
            libraries,

            allowed: project.allowed(&options.allow),
            examiner: Examiner { extended_names: options.extended_names, ..Examiner::new(&from) },
            route: Route::new(&from, &targets, options.extended_names),
            fix_route: (format != Format::Short).then(|| Route::including_source(&from, &targets)),
        })
    }

    fn checker(&self) -> Checker<'_> {
        Checker {
            route: &self.route,
            allowed: self.allowed,
            fix_route: self.fix_route.as_ref(),
            libraries: &self.libraries,
        }
    }
}

/// The dc scripts that are checked, and the files that their snapshots or their projects load.
fn libraries(paths: &[PathBuf], projects: &Projects) -> Vec<u8> {
    let scripts = paths.iter().flat_map(|path| pinned::at(path, projects)).flatten();
    let all: std::collections::BTreeSet<PathBuf> = scripts
        .flat_map(|script| {
            [script.libraries(projects).unwrap_or_default(), vec![script.path]].concat()
        })
        .collect();
    all.iter()
        .flat_map(|path| crate::text::decode(&files::read_regular(path).unwrap_or_default()))
        .collect()
}

pub fn check(options: &options::Check, out: &mut impl Write) -> Done {
    let projects = Projects::default();
    let project = projects.above(Path::new("."))?;
    let mut paths = options.scripts.clone();
    if paths.is_empty() && options.expression.is_none() {
        paths.push(project.top());
    }
    let setup = Setup::new(options, &project, libraries(&paths, &projects))?;
    let progress = Progress::new();
    let finder = Finder {
        language: options.language,
        is_hook: options.hook,
        project: &project,
        progress: &progress,
    };
    let mut run = Run {
        setup: &setup,
        progress: &progress,
        out,
        verdict: Verdict::Clean,
        reports: Vec::new(),
        annotations: Vec::new(),
        remarks: Vec::new(),
    };
    if let Some(text) = &options.expression {
        let language = options.language.unwrap_or(Language::Dc);
        let bytes = text.as_encoded_bytes().to_vec();
        run.found(Ok(Found::Script { path: b"-e".to_vec(), bytes, language }), false)?;
    }
    if options.together {
        run.together(&paths)?;
    }
    for path in paths.iter().filter(|_| !options.together) {
        let mut count = 0;
        for found in finder.scripts_at(path) {
            count += usize::from(run.found(found, finder.searches(path))?);
        }
        if count == 0 && !options.hook && setup.format != Format::Github {
            progress.erase();
            streams::complain(format_args!(
                "dckit: {}: no dc script, and no shell script that calls dc",
                files::name(path)
            ));
        }
    }
    run.finish()
}

impl Run<'_> {
    fn together(&mut self, paths: &[PathBuf]) -> Result<(), ToolError> {
        let mut workspace = Workspace::new(&Disk);
        let first = workspace.add(b"-", Vec::new());
        match files::read_script(paths, None)
            .and_then(|script| self.setup.examiner.examine_script(script, first))
        {
            Ok(file) => {
                let paths: Vec<Vec<u8>> =
                    paths.iter().map(|path| files::bytes(path).to_vec()).collect();
                self.report(&file, &workspace, &paths)
            }
            Err(problem) => self.trouble(&problem),
        }
    }

    /// Returns whether there was anything to say. In a search, a script that has no call is passed over.
    fn found(
        &mut self,
        found: Result<Found, ToolError>,
        is_search: bool,
    ) -> Result<bool, ToolError> {
        match found {
            Ok(Found::Script { path, bytes, language }) => {
                self.progress.show(show::escape(&path));
                let mut workspace = Workspace::new(&Disk);
                let file = workspace.add(&path, bytes);
                match self.setup.examiner.examine_file(&mut workspace, file, language) {
                    Ok(file) if is_search && has_nothing_to_check(&file) => return Ok(false),
                    Ok(file) => self.report(&file, &workspace, &[path])?,
                    Err(problem) => self.trouble(&problem)?,
                }
            }
            Ok(Found::Foreign { path, reason }) => {
                if matches!(self.setup.format, Format::Text | Format::Short) {
                    let name = show::escape(&path);
                    self.print(&format!(
                        "{name}: not examined, though it seems to call dc: {reason}\n"
                    ))?;
                }
                self.remark(Remark { path: Some(path), message: reason, is_trouble: false })?;
            }
            Err(problem) => self.trouble(&problem)?,
        }
        Ok(true)
    }

    /// `paths` are those of the files that make the script.
    fn report(
        &mut self,
        file: &ExaminedFile,
        workspace: &Workspace,
        paths: &[Vec<u8>],
    ) -> Result<(), ToolError> {
        let setup = self.setup;
        let check = setup.checker().check(file, workspace);
        self.verdict = self.verdict.max(check.verdict());
        let annotated = || annotations(&check, file, workspace, paths);
        match setup.format {
            Format::Text => self.print(&check.text())?,
            Format::Short => self.print(&check.short())?,
            Format::Json => self.reports.push(check.json()),
            Format::Sarif => self.annotations.extend(annotated()),
            Format::Github => {
                self.print(&annotated().iter().map(github::annotation).collect::<String>())?
            }
        }
        Ok(())
    }

    fn trouble(&mut self, problem: &ToolError) -> Result<(), ToolError> {
        self.verdict = Verdict::Trouble;
        // GitHub looks for commands on stderr too, and a file's name could pass for one there.
        if self.setup.format != Format::Github {
            self.progress.erase();
            trouble(problem);
        }
        self.remark(Remark { path: None, message: problem.to_string(), is_trouble: true })
    }

    fn remark(&mut self, remark: Remark) -> Result<(), ToolError> {
        if self.setup.format == Format::Github {
            self.print(&github::remark(&remark))?;
        }
        self.remarks.push(remark);
        Ok(())
    }

    fn print(&mut self, text: &str) -> Result<(), ToolError> {
        self.progress.erase();
        Ok(self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush())?)
    }

    fn finish(self) -> Done {
        self.progress.erase();
        if self.setup.format == Format::Sarif {
            write_json(&sarif::log(&self.annotations, &self.remarks))?;
        } else if self.setup.format == Format::Json {
            let (problems, not_read): (Vec<_>, Vec<_>) =
                self.remarks.iter().partition(|remark| remark.is_trouble);
            let problems: Vec<&str> = problems.iter().map(|remark| &*remark.message).collect();
            let unread = |remark: &Remark| json!({ "file": remark.path.as_deref().map(show::escape), "reason": remark.message });
            let not_read: Vec<Value> = not_read.into_iter().map(unread).collect();
            write_json(
                &json!({ "scripts": self.reports, "problems": problems, "not_read": not_read }),
            )?;
        }
        Ok(self.verdict)
    }
}

fn has_nothing_to_check(file: &ExaminedFile) -> bool {
    file.calls.is_empty() && !file.flaw.as_ref().is_some_and(|flaw| flaw.is_error())
}
