//! Ports the calls of dc in a shell script or a Makefile. Every other byte stays.

use super::Port;
use crate::toolkit::edit;
use crate::toolkit::judge::examination::Examination;
use crate::toolkit::lint::file::{ExaminedFile, tidy};
use crate::toolkit::lint::patch::patch;
use crate::toolkit::lint::plan::{Goal, Plan};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::Workspace;

/// The result is given even if some calls could not be ported. Those stay as they are, and are errors.
pub fn port_shell(file: &ExaminedFile, workspace: &Workspace, goal: Goal) -> Port {
    let own = &workspace.files[file.file];
    let listing = own.listing();
    let patch = patch(&[file], &[file.all_findings(goal.route)], workspace, goal);
    let mut findings = Vec::from_iter(file.flaw.clone());
    let mut remarks = Vec::new();
    for (call, plan) in file.calls.iter().zip(&patch.plans[0]) {
        let left = |reason: &Finding| Finding {
            message: format!("this call is left as it is: {}", reason.message),
            ..reason.clone()
        };
        findings.extend(plan.obstacles.iter().map(left));
        if plan.obstacles.is_empty() {
            findings.extend(plan.remaining.iter().cloned());
            if !plan.remaining.iter().any(is_doubt) {
                remarks.push(format!(
                    "{}: {}",
                    listing.locate(call.name().start),
                    remark(call, plan, goal)
                ));
            }
        }
    }
    if file.calls.is_empty() && file.flaw.is_none() {
        remarks.push("no call of dc was found".to_owned());
    }
    tidy(&mut findings);
    remarks.dedup();
    let text = edit::apply(&own.bytes, patch.edits.get(&file.file).into_iter().flatten());
    let has_doubts = findings.iter().any(is_doubt);
    let is_verified = !has_doubts && file.calls.iter().all(Examination::runs_to_end);
    Port { files: text.map(|text| vec![text]), findings, remarks, is_verified, has_doubts }
}

/// Whether the script may do something else for it. Layout belongs to the target.
fn is_doubt(finding: &Finding) -> bool {
    finding.code != Code::Layout
}

fn remark(call: &Examination, plan: &Plan, goal: Goal) -> String {
    if call.template.has_old_operands() {
        return "old BusyBox operands are now an expression, for whole numbers".to_owned();
    }
    let done = if plan.changes.is_empty() { "needs no change" } else { "rewritten" };
    let targets = &goal.route.targets.name;
    match &call.assumptions()[..] {
        [] if call.is_proved_by_runs() => format!("{done}; verified on dckit's {targets}"),
        [] => done.to_owned(),
        assumptions => format!("{done}, assuming that {}", show::list(assumptions)),
    }
}
