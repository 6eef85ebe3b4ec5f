//! `dckit check`: what will not carry over from one dialect to another.

pub mod annotations;
pub mod explain;
pub mod github;
mod report;
pub mod sarif;
#[cfg(all(test, feature = "cli"))]
mod tests;

use std::collections::BTreeMap;

pub use report::{Check, Portability, Style};

use crate::toolkit::edit::overlap;
use crate::toolkit::lint::evidence::Findings;
use crate::toolkit::lint::file::{ExaminedFile, tidy};
use crate::toolkit::lint::migration::Route;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::mend::{Mended, Reason, mend};
use crate::toolkit::rewrite::search::{Goal, Purpose};
use crate::toolkit::source::workspace::Workspace;
use report::{Call, Target};

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    /// At least one, each with one target, and all from the same dialect.
    pub routes: &'a [Route],
    /// The codes to be silent about.
    pub allowed: &'a [String],
    /// Work out whether `port` can mend each error, and with what edits.
    pub finds_edits: bool,
}

impl<'a> Checker<'a> {
    pub fn check(&self, file: &ExaminedFile, workspace: &Workspace) -> Check<'a> {
        let own = &workspace.files[file.file];
        let listing = file.listing(workspace);
        let target = |route| {
            Target::new(route, self.findings(file, route, workspace), &listing, self.allowed)
        };
        let targets = self.routes.iter().map(target).collect();
        // The readings of one call are one entry.
        let mut calls: BTreeMap<usize, Call> = BTreeMap::new();
        for call in &file.calls {
            let Some(command) = &call.template.command else { continue };
            let place = listing.place(command.name.start);
            let entry = calls.entry(command.name.start).or_insert(Call {
                place,
                examined: true,
                reason: None,
                assumptions: Vec::new(),
            });
            entry.reason = entry.reason.take().or(call.template.gap.clone());
            entry.examined = entry.reason.is_none();
            let known: std::collections::BTreeSet<String> =
                entry.assumptions.iter().cloned().collect();
            entry.assumptions.extend(
                call.assumptions.iter().filter(|assumption| !known.contains(*assumption)).cloned(),
            );
        }
        let name = file.script.as_ref().map_or_else(|| own.name(), |script| script.name.clone());
        Check {
            name,
            language: file.language,
            listing,
            targets,
            calls: calls.into_values().collect(),
        }
    }

    fn findings(&self, file: &ExaminedFile, route: &Route, workspace: &Workspace) -> Vec<Finding> {
        let mut calls = file.all_findings(route);
        let mut mended = Vec::new();
        if self.finds_edits && calls.iter().flatten().flat_map(Findings::all).any(Finding::is_error)
        {
            mended = mend(
                &[file],
                vec![calls.clone()],
                workspace,
                Goal::new(route, Purpose::Port),
                &|_, _, _| false,
            )
            .calls
            .concat();
        }
        let mut findings = Vec::new();
        for (index, (call, own)) in file.calls.iter().zip(&mut calls).enumerate() {
            let placed = file.placed(call, own.pop().unwrap_or_default(), workspace);
            let mended = mended.get(index);
            let in_text = mended.map(|mended| mended.obstacles.clone()).unwrap_or_default();
            let obstacles =
                file.placed(call, Findings { in_text, ..Findings::default() }, workspace);
            findings.extend(with_edits(placed, mended, &obstacles));
        }
        findings.extend(file.flaw.iter().chain(&file.mistakes).cloned());
        tidy(&mut findings);
        findings
    }
}

/// An error can be mended even if others in its call cannot.
fn can_mend(error: &Finding, mended: &Mended, obstacles: &[Finding]) -> bool {
    let is_in_the_way = |obstacle: &Finding| {
        let is_of_whole_call = matches!(obstacle.code, Code::PortDiffers | Code::Defect);
        obstacle.is_error() && (is_of_whole_call || overlap(&obstacle.span, &error.span))
    };
    match mended.left {
        None => !mended.edits.is_empty(),
        Some(Reason::Text) => {
            error.code != Code::DifferentOutput && !obstacles.iter().any(is_in_the_way)
        }
        Some(Reason::InNamedFile) => true,
        Some(_) => false,
    }
}

/// Gives each of a call's errors the edits at its place. The first gets the rest, such as the helpers.
fn with_edits(
    mut findings: Vec<Finding>,
    mended: Option<&Mended>,
    obstacles: &[Finding],
) -> Vec<Finding> {
    findings.sort_by_key(|finding| finding.span.start);
    for finding in findings.iter_mut().filter(|finding| finding.mendable.is_none()) {
        finding.mendable = match (mended, finding.code) {
            (Some(mended), _) if finding.is_error() => Some(can_mend(finding, mended, obstacles)),
            (_, Code::NotACommand | Code::NearLimit) => Some(false),
            _ => finding.emulation.map(|_| true),
        };
    }
    let mut errors: Vec<&mut Finding> =
        findings.iter_mut().filter(|finding| finding.is_error()).collect();
    for edit in mended.into_iter().flat_map(|mended| &mended.edits) {
        let span = &edit.1.span;
        let last = errors.partition_point(|finding| finding.span.start <= span.end).checked_sub(1);
        let owner = last.filter(|&index| span.start <= errors[index].span.end).unwrap_or(0);
        if let Some(owner) = errors.get_mut(owner) {
            owner.edits.push(edit.clone());
        }
    }
    findings
}
