//! One line for each change, and one for each call that is left.

use super::{Fix, Fixer};
use crate::toolkit::lint::evidence::Findings;
use crate::toolkit::lint::examination::Examination;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::silence::Silencer;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::rewrite::mend::{Mended, Reason};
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
    pub fixer: &'r Fixer<'r>,
    pub file: &'r ExaminedFile<'r>,
    pub listing: &'r Listing,
    pub silencer: &'r Silencer<'r>,
    pub workspace: &'r Workspace<'r>,
    pub lines: &'r mut Vec<Line>,
    pub has_told_of_zero: bool,
}

impl Report<'_> {
    fn add(&mut self, offset: usize, state: State, text: String) {
        self.lines.push(Line::new(self.file.file, self.listing, offset, state, text));
    }

    fn unsilenced(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        self.silencer.silence(&mut findings);
        findings
    }

    pub fn call(&mut self, call: &Examination, mended: &Mended) {
        let start = call.template.command.as_ref().map_or(0, |command| command.name.start);
        let all = || mended.findings.iter().flat_map(Findings::all);
        let gravest = all().min_by_key(|finding| !finding.is_error());
        if mended.changes_arguments {
            let reason = mended
                .findings
                .iter()
                .flat_map(|findings| &findings.at_command)
                .find(|finding| finding.code == Code::Call)
                .or(gravest);
            self.add(
                reason.map_or(start, |reason| reason.span.start),
                State::Fixed,
                reason.map_or_else(String::new, describe),
            );
        }
        for edit in mended.solution.translation.edits.iter().filter(|_| !mended.edits.is_empty()) {
            let is_near = |finding: &&Finding| {
                finding.span.start <= edit.span.end && edit.span.start <= finding.span.end
            };
            let near = mended
                .findings
                .iter()
                .flat_map(|findings| &findings.in_text)
                .filter(is_near)
                .min_by_key(|finding| !finding.is_error());
            let Some((id, placed)) = call
                .template
                .place(edit, self.file.file)
                .and_then(|edits| edits.into_iter().next())
            else {
                continue;
            };
            let text = match near.or(gravest.filter(|_| {
                !mended.changes_arguments && mended.solution.translation.edits.len() == 1
            })) {
                Some(reason) => describe(reason),
                None if call.is_script() && edit.span.is_empty() => {
                    "helpers for the changes below".to_owned()
                }
                None => gravest.map_or("part of the change to this call".to_owned(), |reason| {
                    format!("part of the change for: {}", describe(reason))
                }),
            };
            let named = (id != self.file.file).then(|| self.workspace.files[id].listing());
            self.lines.push(Line::new(
                id,
                named.as_ref().unwrap_or(self.listing),
                placed.span.start,
                State::Fixed,
                text,
            ));
        }
        let remaining = self.unsilenced(self.file.placed(
            call,
            mended.remaining(call, self.fixer.goal),
            self.workspace,
        ));
        let Some(first) = remaining.iter().min_by_key(|finding| !finding.is_error()) else {
            return;
        };
        if first.code == Code::Printing {
            // Nearly any call with decimals can print a zero, so once for a file is enough.
            if std::mem::replace(&mut self.has_told_of_zero, true) {
                return;
            }
        }
        let advice = match (&mended.left, mended.obstacles.first()) {
            _ if !first.is_error() && first.code == Code::Unexamined => {
                "; `dckit audit` can watch it run".to_owned()
            }
            _ if !first.is_error() => {
                if first.emulation.is_some() { "; --exact guards against it" } else { "" }
                    .to_owned()
            }
            (Some(reason @ Reason::Long(_)), _) => format!("; {reason}, and --long applies it"),
            (Some(Reason::Text), Some(obstacle)) => {
                format!("; change it by hand, since {}", obstacle.message)
            }
            (Some(reason), _) => format!("; change it by hand, since {reason}"),
            (None, _) => format!("; {}", first.help.as_deref().unwrap_or("change it by hand")),
        };
        self.add(
            first.span.start,
            if first.is_error() { State::Left } else { State::Note },
            describe(first) + &advice,
        );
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
