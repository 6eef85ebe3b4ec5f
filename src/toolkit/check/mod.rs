//! `dckit check`: what will not carry over from one dialect to another.

pub mod annotations;
pub mod explain;
pub mod github;
mod own_errors;
mod report;
pub mod sarif;
#[cfg(all(test, feature = "cli"))]
mod tests;

use std::collections::BTreeMap;

pub use report::{Check, Portability};

use crate::toolkit::lint::file::{ExaminedFile, tidy};
use crate::toolkit::lint::patch::patch;
use crate::toolkit::lint::plan::{Goal, Plan, Purpose, has_precaution};
use crate::toolkit::report::finding::{Code, Finding, Remedy};
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::workspace::Workspace;
use report::{Call, Target};

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub route: &'a Route,
    /// The codes to be silent about.
    pub allowed: &'a [String],
    /// A route to the targets and to the source. With it, each error gets the edits that `fix`, or else `port`, would make.
    pub fix_route: Option<&'a Route>,
    /// Text that may run before a dc script, and store the macros that it calls.
    pub libraries: &'a [u8],
}

impl<'a> Checker<'a> {
    pub fn check(&self, file: &ExaminedFile, workspace: &Workspace) -> Check<'a> {
        let own = &workspace.files[file.file];
        let listing = file.listing(workspace);
        let mut by_target: Vec<_> =
            self.route.singles().iter().map(|route| file.findings(route)).collect();
        self.add_edits(file, workspace, &mut by_target);
        let has_named_cause = |error: &Finding| {
            let mut named = file.mistakes.iter().chain(by_target.iter().flatten().flatten());
            named.any(|found| {
                (found.code.is_mistake() || found.code == Code::PastedCharacter)
                    && listing.place(found.span.start).line == listing.place(error.span.start).line
            })
        };
        let own_errors =
            file.calls.iter().filter_map(|call| own_errors::own_error(call, self.libraries));
        let mut own_errors: Vec<Finding> =
            own_errors.filter(|error| !has_named_cause(error)).collect();
        tidy(&mut own_errors);
        let target = |(route, calls): (&'a Route, Vec<Vec<Finding>>)| {
            let mut findings = calls.concat();
            findings.extend(file.flaw.iter().chain(&file.mistakes).cloned());
            tidy(&mut findings);
            Target::new(route, findings, own_errors.clone(), &listing, self.allowed)
        };
        let targets = self.route.singles().iter().zip(by_target).map(target).collect();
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
                call.assumptions().into_iter().filter(|assumption| !known.contains(assumption)),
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

    /// `by_target` has each target's findings for each call.
    fn add_edits(
        &self,
        file: &ExaminedFile,
        workspace: &Workspace,
        by_target: &mut [Vec<Vec<Finding>>],
    ) {
        let Some(fix_route) = self.fix_route else { return };
        let of_call =
            |call: usize| by_target.iter().flat_map(|calls| calls[call].clone()).collect();
        let findings: [Vec<Vec<Finding>>; 1] = [(0..file.calls.len()).map(of_call).collect()];
        let plans = |route, purpose| {
            let goal = Goal { allows_long: true, ..Goal::new(route, purpose) };
            patch(&[file], &findings, workspace, goal).plans.concat()
        };
        let fixes = plans(fix_route, Purpose::Fix);
        let ports = if fixes.iter().any(|plan| !plan.obstacles.is_empty()) {
            plans(self.route, Purpose::Port)
        } else {
            Vec::new()
        };
        for calls in by_target {
            for (index, findings) in calls.iter_mut().enumerate() {
                match &fixes[index] {
                    plan if !plan.obstacles.is_empty() => {
                        attach(findings, &ports[index], Remedy::Port)
                    }
                    plan if plan.needs_long.is_some() => attach(findings, plan, Remedy::FixLong),
                    plan => attach(findings, plan, Remedy::Fix),
                }
            }
        }
    }
}

/// Gives each of a call's errors the change that was made for its token. The first also gets the changes that
/// other targets want, since a call's edits are right only together.
fn attach(findings: &mut [Finding], plan: &Plan, remedy: Remedy) {
    let is_made = plan.edits().next().is_some();
    let mut changes: Vec<&Finding> = plan.changes.iter().collect();
    for finding in findings.iter_mut() {
        if !finding.is_error() {
            finding.remedy = has_precaution(finding).then_some(Remedy::FixExact);
            continue;
        }
        let is_own = |change: &&Finding| {
            (change.token, change.is_about_arguments) == (finding.token, finding.is_about_arguments)
        };
        let change = changes.iter().position(is_own).map(|index| changes.remove(index));
        if let Some(change) = change {
            let reason = finding.help.take().filter(|_| finding.token.is_some());
            finding.help =
                Some(reason.into_iter().chain(change.help.clone()).collect::<Vec<_>>().join("; "));
            finding.edits.extend(change.edits.iter().filter(|_| is_made).cloned());
        }
        finding.remedy =
            match is_made && !plan.remaining.iter().any(|left| left.code == finding.code) {
                true => Some(remedy),
                false => change.is_none().then_some(Remedy::ByHand),
            };
    }
    if let Some(first) =
        findings.iter_mut().find(|finding| is_made && finding.remedy == Some(remedy))
    {
        first.edits.extend(changes.into_iter().flat_map(|change| change.edits.clone()));
    }
}
