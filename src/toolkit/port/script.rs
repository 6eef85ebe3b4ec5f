//! Ports a dc script, and says what its runs did and did not show.

use super::Port;
use crate::toolkit::call::Call;
use crate::toolkit::edit::{self, Edit};
use crate::toolkit::judge::real::{self, RealDc};
use crate::toolkit::judge::same_values;
use crate::toolkit::lint::examination::{Examination, Examiner, with_input};
use crate::toolkit::lint::migration::Migration;
use crate::toolkit::lint::reading;
use crate::toolkit::profiles::targets::name;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::search::{Goal, Search, Solution};
use crate::toolkit::source::script::{Listing, Script};
use crate::toolkit::source::show;

/// `program` is a real dc to verify on as well.
pub fn port_script(
    script: &Script,
    examiner: &Examiner,
    goal: Goal,
    program: Option<&dyn RealDc>,
) -> Result<Port, ToolError> {
    let call = &examiner.examine(crate::toolkit::call::template::Template::of_script(script));
    let refusal = |mut findings: Vec<Finding>| {
        findings.sort_by_key(|finding| finding.span.start);
        Ok(Port { files: None, findings, remarks: Vec::new(), is_verified: false })
    };
    let solution = match Search::new(call, goal, &call.template.delivery).solve(false, true) {
        Ok(solution) => solution,
        Err(findings) => return refusal(findings),
    };
    let files = apply_to_each_file(&script.clean, &solution.translation.edits);
    if let Some(program) = program.filter(|_| !call.lacks_context())
        && let Some(finding) =
            real_difference(call, &Script::new(script.name.clone(), files.concat()), goal, program)?
    {
        return refusal(vec![finding]);
    }
    let mut findings = solution.translation.findings.clone();
    findings.extend(open_notes(call, &solution, goal));
    findings.sort_by_key(|finding| finding.span.start);
    let mut remarks = Vec::new();
    for (name, register) in &solution.translation.renamed {
        remarks.push(format!(
            "register \"{}\" is now `{}`",
            show::escape(name),
            show::escape(&[*register])
        ));
    }
    let taken: Vec<String> =
        solution.translation.taken.iter().map(|&byte| show::escape(&[byte])).collect();
    if !taken.is_empty() {
        remarks.push(format!("registers taken: {}", taken.join(" ")));
    }
    remarks.extend(coverage(call, &script.clean, goal, program));
    let is_verified = !call.lacks_context()
        && call.trials.iter().any(|trial| !trial.reference.outcome.values.is_empty());
    Ok(Port { files: Some(files), findings, remarks, is_verified })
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

/// What may still differ, where no run could decide.
fn open_notes(call: &Examination, solution: &Solution, goal: Goal) -> Vec<Finding> {
    let mut notes = Vec::new();
    for route in goal.route.singles() {
        let [open, decided] =
            reading::findings(&Migration::new(&call.analysis, route), &call.decider());
        notes.extend(decided.into_iter().filter(|note| note.code == Code::Unexamined));
        for note in open {
            match note.emulation {
                Some(emulation) if solution.emulations.contains(&emulation) => {}
                Some(_) => {
                    notes.push(note.help(
                        "no run showed a difference here; --exact adds a helper all the same",
                    ))
                }
                None if matches!(note.code, Code::NearLimit | Code::Unexamined) => notes.push(note),
                None => {}
            }
        }
    }
    crate::toolkit::lint::file::tidy(&mut notes);
    notes
}

/// How the port fails on a real dc, in the runs that end.
fn real_difference(
    call: &Examination,
    ported: &Script,
    goal: Goal,
    program: &dyn RealDc,
) -> Result<Option<Finding>, ToolError> {
    for trial in call.trials.iter().filter(|trial| trial.reference.outcome.stopped.is_none()) {
        let original = &trial.reference.outcome;
        let conditions = trial.reference.conditions;
        let ported = with_input(Call::of_script(ported.clone()), trial.input);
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
            return Ok(Some(Finding::new(Code::PortDiffers, 0..1, problem)));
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
    if call.lacks_context() {
        return vec!["not verified: the script uses macros or values that it does not make; name the files that do along with it".to_owned()];
    }
    let mut remarks = Vec::new();
    let targets = show::list(&goal.route.targets.members.iter().map(name).collect::<Vec<_>>());
    for trial in &call.trials {
        let outcome = &trial.reference.outcome;
        let on =
            trial.input.map_or("with no input".to_owned(), |input| format!("on {}", input.name));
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
    if call.trials.iter().any(|trial| trial.reference.outcome.skipped_shell) {
        remarks
            .push("not verified: `!` commands, which are not run without --allow-shell".to_owned());
    }
    let never_ran = call.analysis.code.values().filter(|code| {
        let mut commands =
            code.items().filter(|item| !item.kind().is_blank_or_comment()).peekable();
        commands.peek().is_some() && !commands.any(|item| call.is_reached(item))
    });
    let places: Vec<String> =
        never_ran.filter_map(|code| Some(listing.locate(code.body.id?))).collect();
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
