//! `dckit check`: finds the scripts, and prints each one's verdicts.

use std::io::Write;

use serde_json::{Value, json};

use super::common::{Done, profile, profiles_or_main, trouble, write_json};
use super::finding_files::{Found, scripts_at};
use super::options;
use crate::cli::streams;
use crate::dialect::Profile;
use crate::system::files::{self, Disk};
use crate::toolkit::check::{Checker, Portability, Style};
use crate::toolkit::lint::examination::Examiner;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::lint::migration::Route;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::workspace::Workspace;

struct Run<'a> {
    options: &'a options::Check,
    examiner: Examiner,
    route: Route,
    /// For a survey in words, the systems that are in use today.
    current: Option<Route>,
    style: Style,
    verdict: Verdict,
    reports: Vec<Value>,
    problems: Vec<ToolError>,
    not_read: Vec<Value>,
    out: &'a mut dyn Write,
}

pub fn check(options: &options::Check, out: &mut impl Write) -> Done {
    let from = profile(&options.from)?;
    let mut targets = profiles_or_main(&options.to)?;
    let style = match options.to.is_empty() {
        _ if options.short => Style::Short,
        true => Style::Survey,
        false => Style::Full,
    };
    if options.to.is_empty() && !targets.iter().any(|target| target.name() == from.name()) {
        targets.insert(0, from.clone());
    }
    let route = |targets: &[Profile]| Route::new(&from, targets, options.extended_names);
    let mut run = Run {
        options,
        examiner: Examiner { extended_names: options.extended_names, ..Examiner::new(&from) },
        route: route(&targets),
        current: (style == Style::Survey && !options.json).then(|| route(&Profile::current())),
        style,
        verdict: Verdict::Clean,
        reports: Vec::new(),
        problems: Vec::new(),
        not_read: Vec::new(),
        out,
    };
    if let Some(text) = &options.expression {
        let language = options.language.map_or(Language::Dc, Into::into);
        run.found(
            Ok(Found::Script {
                path: b"-e".to_vec(),
                bytes: text.as_encoded_bytes().to_vec(),
                language,
            }),
            false,
        )?;
    }
    if options.together {
        run.together()?;
    }
    for path in options.scripts.iter().filter(|_| !options.together) {
        let mut count = 0;
        for found in scripts_at(path, options.language) {
            count += usize::from(run.found(found, path.is_dir())?);
        }
        if count == 0 {
            streams::complain(format_args!(
                "dckit: {}: no dc script, and no shell script that calls dc",
                files::name(path)
            ));
        }
    }
    if options.json {
        write_json(
            &json!({ "scripts": run.reports, "problems": run.problems, "not_read": run.not_read }),
        )?;
    }
    Ok(run.verdict)
}

impl Run<'_> {
    fn together(&mut self) -> Result<(), ToolError> {
        match files::read_script(&self.options.scripts) {
            Ok(script) => {
                let mut workspace = Workspace::new(&Disk);
                let file = workspace.add(b"-", Vec::new());
                let report = self.report(&self.examiner.examine_script(script, file), &workspace);
                self.add(Ok(report))
            }
            Err(problem) => self.add(Err(problem)),
        }
    }

    /// Returns whether there was anything to say. In a folder, a script that has no call is passed over.
    fn found(
        &mut self,
        found: Result<Found, ToolError>,
        is_in_folder: bool,
    ) -> Result<bool, ToolError> {
        let report = match found {
            Ok(Found::Script { path, bytes, language }) => {
                let mut workspace = Workspace::new(&Disk);
                let file = workspace.add(&path, bytes);
                match self.examiner.examine_file(&mut workspace, file, language) {
                    Ok(file)
                        if is_in_folder
                            && file.calls.is_empty()
                            && !file.flaw.as_ref().is_some_and(|flaw| flaw.is_error()) =>
                    {
                        return Ok(false);
                    }
                    examined => examined.map(|file| self.report(&file, &workspace)),
                }
            }
            Ok(Found::Foreign(name, reason)) => {
                self.not_read.push(json!({ "file": name, "reason": reason }));
                if !self.options.json {
                    writeln!(
                        self.out,
                        "{name}: not examined, though it seems to call dc: {reason}"
                    )?;
                }
                return Ok(true);
            }
            Err(problem) => Err(problem),
        };
        self.add(report).map(|()| true)
    }

    /// A file's verdict, and its report as JSON or as text.
    fn report(&self, file: &ExaminedFile, workspace: &Workspace) -> (Verdict, Value) {
        let finds_edits = self.options.json || self.style == Style::Full;
        let checker =
            Checker { routes: self.route.singles(), allowed: &self.options.allow, finds_edits };
        let check = checker.check(file, workspace);
        let verdict = check.verdict(self.options.to.is_empty());
        if self.options.json {
            return (verdict, check.json());
        }
        let mut text = check.text(self.style);
        if let Some(current) = &self.current {
            let current = Checker { routes: current.singles(), ..checker }.check(file, workspace);
            let broken = current.with(Portability::Breaks);
            if !broken.is_empty() {
                text += &format!(
                    "  of the systems in use today, it breaks on {}; --to current shows why\n",
                    broken.join(", ")
                );
            }
        }
        if self.style != Style::Short {
            text += &check.assumptions();
        }
        (verdict, text.into())
    }

    fn add(&mut self, report: Result<(Verdict, Value), ToolError>) -> Result<(), ToolError> {
        self.verdict =
            self.verdict.max(report.as_ref().map_or_else(trouble, |(verdict, _)| *verdict));
        match report {
            Ok((_, Value::String(text))) => {
                self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush())?
            }
            Ok((_, json)) => self.reports.push(json),
            Err(problem) => self.problems.push(problem),
        }
        Ok(())
    }
}
