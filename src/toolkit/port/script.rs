//! Ports a dc script, and says what its runs did and did not show.

use super::Port;
use crate::toolkit::call::Call;
use crate::toolkit::edit::{self, Edit};
use crate::toolkit::judge::examination::{Examination, Examiner, with_input};
use crate::toolkit::judge::real::{self, RealDc};
use crate::toolkit::judge::same_values;
use crate::toolkit::lint::file::tidy;
use crate::toolkit::lint::plan::{Goal, has_precaution, plan};
use crate::toolkit::profiles::targets::name;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::finding::{Code, Finding};

use crate::toolkit::source::script::{Listing, Script};
use crate::toolkit::source::show;

/// `program` is a real dc to verify on as well.
pub fn port_script(
    script: &Script,
    examiner: &Examiner,
    goal: Goal,
    program: Option<&dyn RealDc>,
) -> Result<Port, ToolError> {
    let file = examiner.examine_script(script.clone(), 0)?;
    let call = &file.calls[0];
    let refusal = |mut findings: Vec<Finding>| {
        tidy(&mut findings);
        Ok(Port {
            files: None,
            findings,
            remarks: Vec::new(),
            is_verified: false,
            has_doubts: false,
        })
    };
    let findings: Vec<Finding> =
        goal.route.singles().iter().flat_map(|route| call.findings(route)).collect();
    let plan = plan(call, &findings, goal, b"");
    if !plan.obstacles.is_empty() {
        return refusal(plan.obstacles);
    }
    let mut edits: Vec<Edit> = plan.edits().map(|(_, edit)| edit.clone()).collect();
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    let files = apply_to_each_file(&script.clean, &edits);
    if let Some(program) = program
        && let Some(finding) =
            real_difference(call, &Script::new(script.name.clone(), files.concat()), goal, program)?
    {
        return refusal(vec![finding]);
    }
    let mut findings = plan.remaining;
    tidy(&mut findings);
    let mut remarks = Vec::new();
    for (name, register) in &plan.renamed {
        remarks.push(format!(
            "register \"{}\" is now `{}`",
            show::escape(name),
            show::escape(&[*register])
        ));
    }
    let taken: Vec<String> = plan.taken.iter().map(|&byte| show::escape(&[byte])).collect();
    if !taken.is_empty() {
        remarks.push(format!("registers taken: {}", taken.join(" ")));
    }
    remarks.extend(coverage(call, &script.clean, goal, program));
    let is_verified = call.runs.iter().any(|run| !run.reference.outcome.values.is_empty());
    let has_doubts = findings.iter().any(has_precaution);
    Ok(Port { files: Some(files), findings, remarks, is_verified, has_doubts })
}

/// Each file of the result ends its last line. An edit belongs to the file that it starts in.
fn apply_to_each_file(listing: &Listing, mut edits: &[Edit]) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    let mut start = 0;
    let ends = listing.files.iter().skip(1).map(|(_, next)| *next).chain([usize::MAX]);
    for end in ends {
        let own = edits
            .split_off(..edits.partition_point(|edit| edit.span.start < end))
            .unwrap_or_default();
        let end =
            end.min(listing.text.len()).max(start).max(own.last().map_or(0, |last| last.span.end));
        let own: Vec<Edit> = own.iter().map(|edit| edit.moved(start, 0)).collect();
        let mut text = edit::apply(&listing.text[start..end], &own).unwrap_or_default();
        if end == listing.text.len() && text.last().is_some_and(|&last| last != b'\n') {
            text.push(b'\n');
        }
        files.push(text);
        start = end;
    }
    files
}

/// How the port fails on a real dc, in the runs that end.
fn real_difference(
    call: &Examination,
    ported: &Script,
    goal: Goal,
    program: &dyn RealDc,
) -> Result<Option<Finding>, ToolError> {
    for run in call.runs.iter().filter(|run| run.reference.outcome.stopped.is_none()) {
        let original = &run.reference.outcome;
        let conditions = run.reference.conditions;
        let ported = with_input(Call::of_script(ported.clone()), run.input);
        let mut outcome = real::run(program, &ported, conditions)?;
        real::recognise(&mut outcome, &ported, &goal.route.targets.members, conditions);
        if outcome.stopped.is_some() || !same_values(original, &outcome) {
            let [wanted, got] =
                [original, &outcome].map(|outcome| show::without_layout(&outcome.values));
            let agreed =
                wanted.iter().zip(&got).take_while(|(a, b)| a == b).count().saturating_sub(10);
            let what = outcome
                .stopped
                .map_or(format!("prints `{}`", show::excerpt(&got[agreed..], 50)), |stop| {
                    format!("was {stop}")
                });
            let problem = format!(
                "the original prints `{}`, but on `{}` the port {what}",
                show::excerpt(&wanted[agreed..], 50),
                program.command()
            );
            return Ok(Some(Finding::new(Code::PortDiffers, call.name(), problem)));
        }
    }
    Ok(None)
}

fn coverage(
    call: &Examination,
    listing: &Listing,
    goal: Goal,
    program: Option<&dyn RealDc>,
) -> Vec<String> {
    if call.runs.is_empty() {
        return vec!["not verified: the script uses macros or values that it does not make; name the files that do along with it".to_owned()];
    }
    let mut remarks = Vec::new();
    let targets = show::list(&goal.route.targets.members.iter().map(name).collect::<Vec<_>>());
    for run in &call.runs {
        let outcome = &run.reference.outcome;
        let on = run.input.map_or("with no input".to_owned(), |input| format!("on {}", input.name));
        let real = program
            .filter(|_| outcome.stopped.is_none())
            .map_or(String::new(), |program| format!(", and on `{}`", program.command()));
        let lines =
            show::count(outcome.values.split_inclusive(|&byte| byte == b'\n').count(), "line");
        remarks.push(match outcome.values.is_empty() {
            true => format!("not verified: {on}, the script prints nothing to compare"),
            false => format!(
                "verified on dckit's {targets}{real}: {on}, both print the same values ({lines})"
            ),
        });
        remarks.extend(
            outcome
                .stopped
                .map(|stop| format!("not verified: what follows, as the run was {stop}")),
        );
    }
    if call.runs.iter().any(|run| run.reference.outcome.skipped_shell) {
        remarks
            .push("not verified: `!` commands, which are not run without --allow-shell".to_owned());
    }
    let places: Vec<String> = call
        .macros_not_run()
        .filter_map(|first| Some(listing.locate(first.code.body.id?)))
        .collect();
    if !places.is_empty() {
        let listed = places[..places.len().min(20)].join(", ")
            + if places.len() > 20 { ", ..." } else { "" };
        remarks.push(format!(
            "not verified: {} that never ran, at {listed}",
            show::count(places.len(), "macro")
        ));
    }
    remarks
}
