//! One line for each change, and one for each call that is left.

use super::Fix;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::lint::plan::{Plan, has_precaution};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::silence::Silencer;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::script::{Listing, Place};
use crate::toolkit::source::show::{self, ASIDE, BAD, GOOD, styled};
use crate::toolkit::source::workspace::{FileId, Workspace};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    Fixed,
    /// It breaks on some target, and is left as it is.
    Left,
    Note,
}

/// One line of the report. Its places are in the file as it was.
pub struct Line {
    pub file: FileId,
    pub(super) file_name: String,
    pub start: Place,
    pub end: Place,
    pub state: State,
    pub code: Code,
    pub message: String,
    pub advice: Option<String>,
}

/// Makes the lines for one file.
pub struct Report<'r> {
    pub file: &'r ExaminedFile<'r>,
    pub listing: &'r Listing,
    pub silencer: &'r Silencer<'r>,
    pub workspace: &'r Workspace<'r>,
    pub lines: &'r mut Vec<Line>,
}

impl Report<'_> {
    fn add(&mut self, finding: &Finding, advice: Option<String>) {
        let state = if finding.is_error() { State::Left } else { State::Note };
        self.lines.push(Line {
            state,
            advice,
            ..Line::of_change(self.file.file, self.listing, finding)
        });
    }

    fn unsilenced(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        self.silencer.silence(&mut findings);
        findings
    }

    pub fn call(&mut self, findings: &[Finding], plan: &Plan) {
        let is_changed = plan.edits().next().is_some();
        for change in plan.changes.iter().filter(|_| is_changed) {
            let line = match change.edits.first().filter(|(id, _)| *id != self.file.file) {
                Some((id, edit)) => {
                    // The line itself is in the named file, so the message need not say so.
                    let message =
                        change.message.split_once(": ").map_or(&*change.message, |(_, rest)| rest);
                    let moved = Finding::new(change.code, edit.span.clone(), message);
                    Line::of_change(*id, &self.workspace.files[*id].listing(), &moved)
                }
                None => Line::of_change(self.file.file, self.listing, change),
            };
            self.lines.push(line);
        }
        let remaining =
            self.unsilenced(if is_changed { &plan.remaining } else { findings }.to_vec());
        let Some(first) =
            remaining.iter().min_by_key(|finding| (!finding.is_error(), finding.span.start))
        else {
            return;
        };
        let advice = match plan.obstacles.first() {
            _ if first.code == Code::Unexamined => {
                Some("`dckit audit` can watch it run".to_owned())
            }
            _ if !first.is_error() => {
                has_precaution(first).then(|| "--exact guards against it".to_owned())
            }
            Some(Finding { message, help: Some(help), .. }) if *message != first.message => {
                Some(format!("{message}, and {help}"))
            }
            Some(reason) if reason.message != first.message => {
                Some(format!("change it by hand, since {}", reason.message))
            }
            _ => Some(first.help.as_deref().unwrap_or("change it by hand").to_owned()),
        };
        let is_said = |line: &Line| line.file == self.file.file && line.message == first.message;
        if first.is_error() || !self.lines.iter().any(is_said) {
            self.add(first, advice);
        }
    }

    pub fn file(&mut self) {
        for finding in
            self.unsilenced(self.file.flaw.iter().chain(&self.file.mistakes).cloned().collect())
        {
            let remedy = (!finding.edits.is_empty())
                .then(|| format!("--apply {} changes it", finding.code.id()));
            self.add(&finding, remedy.or(finding.help.clone()));
        }
    }
}

impl Line {
    pub fn of_change(file: FileId, listing: &Listing, finding: &Finding) -> Self {
        let [start, end] = [finding.span.start, finding.span.end]
            .map(|offset| listing.place(offset.min(listing.text.len())));
        let (code, message) = (finding.code, finding.message.clone());
        let file_name = listing.file_name(start).to_owned();
        Self { file, file_name, start, end, state: State::Fixed, code, message, advice: None }
    }
}

impl Fix {
    pub fn verdict(&self) -> Verdict {
        if !self.problems.is_empty() {
            Verdict::Trouble
        } else if self.lines.iter().any(|line| line.state == State::Left) {
            Verdict::Findings
        } else {
            Verdict::Clean
        }
    }

    /// `is_written` is whether the files have been changed.
    pub fn report(&self, is_written: bool) -> String {
        let fixed = if is_written { "fixed" } else { "to fix" };
        let mut text = String::new();
        for Line { file_name, start, state, code, message, advice, .. } in &self.lines {
            let state = match state {
                State::Fixed => styled(GOOD, fixed),
                State::Left => styled(BAD, "left"),
                State::Note => styled(ASIDE, "note"),
            };
            let advice = advice.as_ref().map_or(String::new(), |advice| format!("; {advice}"));
            text += &format!("{file_name}:{start}: {state}: {message} [{}]{advice}\n", code.id());
        }
        let count = |state| self.lines.iter().filter(|line| line.state == state).count();
        text + &format!(
            "{} of dc: {} {fixed} in {}, {} left, {}\n",
            show::count(self.calls, "call"),
            show::count(count(State::Fixed), "place"),
            show::count(self.files.len(), "file"),
            count(State::Left),
            show::count(count(State::Note), "note")
        )
    }
}
