//! One line for each change, and one for each call that is left.

use super::Fix;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::lint::plan::{Plan, has_precaution};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::silence::Silencer;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::script::Listing;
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

/// One line of the report.
pub struct Line {
    pub file: FileId,
    /// In the file as it was.
    place: String,
    pub offset: usize,
    pub state: State,
    pub text: String,
}

pub fn describe(finding: &Finding) -> String {
    format!("{} [{}]", finding.message, finding.code.id())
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
    fn add(&mut self, offset: usize, state: State, text: String) {
        self.lines.push(Line::new(self.file.file, self.listing, offset, state, text));
    }

    fn unsilenced(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        self.silencer.silence(&mut findings);
        findings
    }

    pub fn call(&mut self, findings: &[Finding], plan: &Plan) {
        let is_changed = plan.edits().next().is_some();
        for change in plan.changes.iter().filter(|_| is_changed) {
            match change.edits.first().filter(|(id, _)| *id != self.file.file) {
                Some((id, edit)) => {
                    let listing = self.workspace.files[*id].listing();
                    // The line itself is in the named file, so the message need not say so.
                    let text = describe(change)
                        .split_once(": ")
                        .map_or_else(String::new, |(_, rest)| rest.to_owned());
                    self.lines.push(Line::new(*id, &listing, edit.span.start, State::Fixed, text));
                }
                None => self.add(change.span.start, State::Fixed, describe(change)),
            }
        }
        let remaining =
            self.unsilenced(if is_changed { &plan.remaining } else { findings }.to_vec());
        let Some(first) =
            remaining.iter().min_by_key(|finding| (!finding.is_error(), finding.span.start))
        else {
            return;
        };
        let advice = match plan.obstacles.first() {
            _ if first.code == Code::Unexamined => "; `dckit audit` can watch it run".to_owned(),
            _ if !first.is_error() => {
                if has_precaution(first) { "; --exact guards against it" } else { "" }.to_owned()
            }
            Some(Finding { message, help: Some(help), .. }) if *message != first.message => {
                format!("; {message}, and {help}")
            }
            Some(reason) if reason.message != first.message => {
                format!("; change it by hand, since {}", reason.message)
            }
            _ => format!("; {}", first.help.as_deref().unwrap_or("change it by hand")),
        };
        let text = describe(first) + &advice;
        let is_said = |line: &Line| line.file == self.file.file && line.text == text;
        if first.is_error() {
            self.add(first.span.start, State::Left, text);
        } else if !self.lines.iter().any(is_said) {
            self.add(first.span.start, State::Note, text);
        }
    }

    pub fn file(&mut self) {
        for finding in
            self.unsilenced(self.file.flaw.iter().chain(&self.file.mistakes).cloned().collect())
        {
            let advice = match &finding.help {
                _ if !finding.edits.is_empty() => {
                    format!("; --apply {} changes it", finding.code.id())
                }
                Some(help) => format!("; {help}"),
                None => String::new(),
            };
            self.add(
                finding.span.start,
                if finding.is_error() { State::Left } else { State::Note },
                describe(&finding) + &advice,
            );
        }
    }
}

impl Line {
    pub fn new(file: FileId, listing: &Listing, offset: usize, state: State, text: String) -> Self {
        let place = listing.place(offset.min(listing.text.len()));
        Self { file, place: format!("{}:{place}", listing.file_name(place)), offset, state, text }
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
        for line in &self.lines {
            let state = match line.state {
                State::Fixed => styled(GOOD, fixed),
                State::Left => styled(BAD, "left"),
                State::Note => styled(ASIDE, "note"),
            };
            text += &format!("{}: {state}: {}\n", line.place, line.text);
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
