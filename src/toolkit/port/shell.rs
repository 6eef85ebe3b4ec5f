//! Ports the calls of dc in a shell script or a Makefile. Every other byte stays.

use super::Port;
use crate::toolkit::edit;
use crate::toolkit::judge::Difference;
use crate::toolkit::lint::evidence::Findings;
use crate::toolkit::lint::examination::Examination;
use crate::toolkit::lint::file::{ExaminedFile, tidy};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::mend::{Mended, mend};
use crate::toolkit::rewrite::search::Goal;
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::Workspace;

/// The result is given even if some calls could not be ported; those stay as they are, and are errors.
pub fn port_shell(file: &ExaminedFile, workspace: &Workspace, goal: Goal) -> Port {
    let own = &workspace.files[file.file];
    let listing = own.listing();
    let mending =
        mend(&[file], vec![file.all_findings(goal.route)], workspace, goal, &|_, _, _| false);
    let mut findings = Vec::new();
    let mut remarks = Vec::new();
    if let Some(flaw) = &file.flaw {
        let refusal = Finding::new(
            Code::Inexpressible,
            flaw.span.clone(),
            "a file that could not be read whole is not rewritten",
        );
        findings.extend([flaw.clone(), refusal]);
    }
    for (call, mended) in file.calls.iter().zip(&mending.calls[0]).filter(|_| file.flaw.is_none()) {
        let name = call.template.command.as_ref().map_or(0..1, |command| command.name.clone());
        let error = |code, message: String| Finding::new(code, name.clone(), message);
        if let Some(reason) = &mended.left {
            findings.extend(file.placed(
                call,
                Findings { in_text: mended.obstacles.clone(), at_command: Vec::new() },
                workspace,
            ));
            findings
                .push(error(Code::Inexpressible, format!("this call is left as it is: {reason}")));
            continue;
        } else if let Some(gap) = &call.template.gap {
            findings.push(error(
                Code::Inexpressible,
                format!("only the arguments of this call are ported: {gap}"),
            ));
            continue;
        }
        let mut remaining = mended.remaining(call, goal);
        remaining.in_text.extend(mended.solution.translation.findings.iter().cloned());
        if keeps_other_status(call, mended, goal) {
            remaining.at_command.push(error(
                Code::Status,
                "no rewrite gives this call the exit status that it had".to_owned(),
            ));
        }
        let is_ported = !remaining.all().any(Finding::is_error);
        findings.extend(file.placed(call, remaining, workspace));
        if is_ported {
            remarks.push(format!("{}: {}", listing.locate(name.start), remark(call, mended, goal)));
        }
    }
    if file.calls.is_empty() && file.flaw.is_none() {
        remarks.push("no call of dc was found".to_owned());
    }
    tidy(&mut findings);
    remarks.dedup();
    let text = edit::apply(&own.bytes, mending.edits.get(&file.file).into_iter().flatten());
    let is_verified =
        !findings.iter().any(Finding::is_error) && file.calls.iter().all(Examination::runs_to_end);
    Port { files: text.map(|text| vec![text]), findings, remarks, is_verified }
}

/// A source that fails where the target does not only draws a note from `check`. But that is no port.
fn keeps_other_status(call: &Examination, mended: &Mended, goal: Goal) -> bool {
    let fails = call.trials.iter().any(|trial| trial.reference.outcome.transcript.status != 0);
    fails
        && call
            .hear(goal.route, mended.result.as_ref().unwrap_or(&call.template))
            .iter()
            .any(|hearing| hearing.ruling.difference == Some(Difference::Succeeds))
}

fn remark(call: &Examination, mended: &Mended, goal: Goal) -> String {
    if call.template.has_old_operands() {
        return "old BusyBox operands are now an expression, for whole numbers".to_owned();
    }
    let done = if mended.result.is_some() { "rewritten" } else { "needs no change" };
    let tried = call.trials.iter().enumerate().filter(|(index, trial)| {
        trial.likelihood <= goal.reach()
            && !mended.solution.failures.iter().any(|(failed, _)| failed == index)
    });
    let targets = &goal.route.targets.name;
    match (tried.count(), &call.assumptions[..]) {
        (0, _) => done.to_owned(),
        _ if !call.runs_to_end() => {
            format!("{done}; verified on dckit's {targets} only as far as it can be run here")
        }
        (_, []) => format!("{done}; verified on dckit's {targets}"),
        (count, assumptions) => format!(
            "{done}; verified on dckit's {targets} with {} of values, assuming that {}",
            show::count(count, "set"),
            show::list(assumptions)
        ),
    }
}
