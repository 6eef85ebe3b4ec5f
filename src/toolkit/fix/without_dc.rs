//! `dckit fix --without-dc`: replaces every call that can be, and says what the files then need.

use std::collections::BTreeSet;

use super::{Fix, Fixer, Line, State};
use crate::toolkit::edit::{Edit, overlap};
use crate::toolkit::lint::without_dc::{Tool, replace};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::silence::Silencer;
use crate::toolkit::source::language::{Language, tests_for_dc};
use crate::toolkit::source::workspace::{FileId, Workspace};

fn sentence(tool: Tool) -> &'static str {
    match tool {
        Tool::Shell => "the shell works this out itself",
        Tool::Bc => "bc works this out",
        Tool::Awk => {
            "awk works this out, exactly if no step has more than 15 digits, decimals included; otherwise it fails with a message"
        }
    }
}

impl Fixer<'_> {
    /// `fallback` is for the calls that the shell cannot work out itself.
    pub fn remove_dc(
        &self,
        scripts: &[(FileId, Language)],
        workspace: &mut Workspace,
        fallback: Tool,
    ) -> Fix {
        let mut fix = Fix::default();
        let files = self.examine(scripts, workspace, &mut fix.problems);
        let mut edited = workspace.clone();
        for file in &files {
            let (listing, bytes) = (file.listing(workspace), &workspace.files[file.file].bytes);
            let silencer = Silencer::new(&listing, self.allowed);
            let is_allowed = |finding: &Finding| {
                let mut findings = vec![finding.clone()];
                silencer.silence(&mut findings);
                findings.is_empty()
            };
            let mut report = |state, finding: Finding| {
                fix.lines.push(Line { state, ..Line::of_change(file.file, &listing, &finding) })
            };
            let (mut edits, mut tools, mut names): (Vec<Edit>, _, _) =
                (Vec::new(), BTreeSet::new(), Vec::new());
            // The calls inside a call's text come before it.
            for call in &file.calls {
                let finding = |message: &str| Finding::new(Code::NeedsDc, call.name(), message);
                if names.contains(&call.name()) {
                    continue;
                }
                names.push(call.name());
                let readings: Vec<_> =
                    file.calls.iter().filter(|other| other.name() == call.name()).collect();
                let replaced = match &file.flaw {
                    _ if is_allowed(&finding("")) => Err(None),
                    Some(flaw) => Err(Some(flaw.message.clone())),
                    None => replace(&readings, bytes, &edits, fallback).map_err(Some),
                };
                match replaced {
                    Ok((tool, new)) => {
                        edits.retain(|inner| {
                            !new.iter().any(|edit| overlap(&edit.span, &inner.span))
                        });
                        edits.extend(new);
                        tools.insert(tool);
                        report(State::Fixed, finding(sentence(tool)));
                    }
                    Err(Some(reason)) => {
                        report(State::Left, finding(&format!("this needs dc: {reason}")))
                    }
                    Err(None) => fix.keeps_dc = true,
                }
            }
            let tests = tests_for_dc(bytes).map(|at| at..at + 2).filter(|span| {
                file.script.is_none() && !names.iter().any(|name| overlap(name, span))
            });
            let tests = tests.map(|span| {
                Finding::new(Code::NeedsDc, span, "this tests for dc, and must change by hand")
            });
            let unread = file.flaw.clone().filter(|_| names.is_empty());
            tests
                .chain(unread)
                .filter(|test| !is_allowed(test))
                .for_each(|test| report(State::Left, test));
            fix.calls += names.len();
            if !edits.is_empty() && self.apply(&files, file.file, &edits, &mut edited, &mut fix) {
                fix.tools.extend(tools);
            }
        }
        fix.lines.retain(|line| line.state != State::Fixed || fix.files.contains_key(&line.file));
        fix.lines.sort_by_key(|line| (line.file, line.start));
        fix
    }
}

impl Fix {
    /// The last line of the report.
    pub fn needs(&self) -> String {
        let keeps_dc = self.keeps_dc
            || !self.problems.is_empty()
            || self.lines.iter().any(|line| line.state == State::Left);
        let tool = [(Tool::Bc, "bc"), (Tool::Awk, "awk")]
            .into_iter()
            .find(|(tool, _)| self.tools.contains(tool));
        match (tool, keeps_dc) {
            (Some((_, name)), true) => format!("the project now needs {name}, and still needs dc"),
            (Some((_, name)), false) => format!("the project now needs {name}, and no dc"),
            (None, true) => "the project still needs dc".to_owned(),
            (None, false) => "the project needs no dc, and nothing new".to_owned(),
        }
    }
}
