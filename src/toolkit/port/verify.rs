//! Runs the original and the port, and compares the values that they print.

use std::cell::RefCell;

use super::request::{Input, Request};
use crate::dialect::{Op, Rules};
use crate::machine::{Instruction, Machine};
use crate::syntax::{Kind, Span};
use crate::toolkit::analysis::{Analysis, Observed};
use crate::toolkit::files::script::{Listing, Script};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::show;
use crate::toolkit::running::run::{self, Conditions, Outcome, Stop};

/// A helper can take many steps for one of the original's.
const STEP_ALLOWANCE: u64 = 10;

struct OriginalRun<'a> {
    input: Option<&'a Input>,
    outcome: Outcome,
}

/// What the original does.
pub struct Baseline<'a> {
    script: Script,
    runs: Vec<OriginalRun<'a>>,
    pub observed: Observed,
}

fn conditions<'a>(request: &Request<'a>, input: Option<&'a Input>) -> Conditions<'a> {
    Conditions { input: input.map_or(b"", |input| &input.bytes), ..request.conditions }
}

/// With no input to give, a run tells nothing past its first `?`.
fn run_watching(
    rules: &Rules,
    script: &Script,
    conditions: Conditions,
    has_input: bool,
    mut watch: impl FnMut(&Machine, &Instruction),
) -> Outcome {
    run::watch(rules, script, conditions, |stepper, instruction| {
        watch(&stepper.machine, instruction);
        if !has_input && instruction.op() == Some(Op::ReadLine) {
            stepper.stop(Stop::NoInput);
        }
    })
}

/// The line of `values` that `offset` is in, for a message.
fn line_at(values: &[u8], offset: usize) -> String {
    if offset >= values.len() {
        return "nothing more".to_owned();
    }
    let start = values[..offset].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let line = values[start.max(offset.saturating_sub(20))..].split(|&byte| byte == b'\n').next();
    format!("`{}`", show::excerpt(line.unwrap_or_default(), 40))
}

impl<'a> Baseline<'a> {
    pub fn record(script: &Script, request: &Request<'a>) -> Self {
        // Positions must be those of the text that is rewritten, even for a dialect that reads raw.
        let script = Script::new(script.name.clone(), script.clean.text.clone());
        let observed = RefCell::new(Observed::default());
        let run = |input: Option<&'a Input>| {
            let note = |machine: &Machine, instruction: &Instruction| {
                observed.borrow_mut().note(machine, instruction)
            };
            OriginalRun {
                input,
                outcome: run_watching(
                    &request.from.rules,
                    &script,
                    conditions(request, input),
                    input.is_some(),
                    note,
                ),
            }
        };
        let runs = if request.inputs.is_empty() {
            vec![run(None)]
        } else {
            request.inputs.iter().map(Some).map(run).collect()
        };
        Self { script, runs, observed: observed.into_inner() }
    }

    /// The first way in which the port fails to match.
    pub fn difference(
        &self,
        ported: &[u8],
        request: &Request<'a>,
        listing: &Listing,
    ) -> Option<Finding> {
        let ported = Script::new("port", ported.to_vec());
        self.runs.iter().find_map(|OriginalRun { input, outcome: original }| {
            let mut allowed = Conditions { extended_names: false, ..conditions(request, *input) };
            if original.stopped.is_none_or(|stop| stop == Stop::NoInput) {
                allowed.max_steps = allowed.max_steps.saturating_mul(STEP_ALLOWANCE);
                allowed.max_output = allowed.max_output.saturating_mul(4);
            }
            let outcome = run_watching(&request.to.rules, &ported, allowed, input.is_some(), |_, _| ());
            let agreed = original.values.iter().zip(&outcome.values).take_while(|(a, b)| a == b).count();
            let ends_agree = |short: &Outcome, long: &Outcome| agreed == short.values.len() && (short.stopped.is_some() || agreed == long.values.len());
            let (from, to) = (show::escape(request.from.name().as_bytes()), show::escape(request.to.name().as_bytes()));
            let problem = if let Some(stop) = outcome.stopped.filter(|_| original.stopped.is_none()) {
                format!("the original ends, but the port was {stop}")
            } else if !ends_agree(original, &outcome) && !ends_agree(&outcome, original) {
                format!("this prints {} under {from}, but the port prints {} under {to}", line_at(&original.values, agreed), line_at(&outcome.values, agreed))
            } else if outcome.had_error && !original.had_error && original.stopped.is_none_or(|stop| stop == Stop::NoInput) {
                format!("the original runs without an error under {from}, but the port does not under {to}")
            } else {
                return None;
            };
            let on = input.map_or(String::new(), |input| format!("on {}, ", input.name));
            let span = self.printing_command(request, *input, agreed).unwrap_or(0..listing.text.len().min(1));
            let finding = Finding::new(Code::ValuesDiffer, span, on + &problem);
            Some(finding.help("`dckit compare` finds the command at which the two dialects part"))
        })
    }

    /// The command that prints the byte at `offset` of the original's values, or else its last.
    fn printing_command(
        &self,
        request: &Request<'a>,
        input: Option<&'a Input>,
        offset: usize,
    ) -> Option<Span> {
        let (mut span, quiet) =
            (None, Conditions { allow_shell: false, ..conditions(request, input) });
        run::watch(&request.from.rules, &self.script, quiet, |stepper, instruction| {
            if stepper.machine.values().len() > offset {
                stepper.stop(Stop::Output(offset));
            } else {
                span = stepper.machine.position(instruction).or(span.take());
            }
        });
        span
    }

    /// What the runs did and did not show.
    pub fn coverage(&self, analysis: &Analysis, listing: &Listing) -> Vec<String> {
        let mut remarks = Vec::new();
        for OriginalRun { input, outcome } in &self.runs {
            let on = input.map_or("with no input".to_owned(), |input| format!("on {}", input.name));
            let lines =
                show::count(outcome.values.split_inclusive(|&byte| byte == b'\n').count(), "line");
            remarks.push(match outcome.values.is_empty() {
                true => format!("not verified: {on}, the script prints nothing to compare"),
                false => format!("verified: {on}, both print the same values ({lines})"),
            });
            remarks.extend(
                outcome
                    .stopped
                    .map(|stop| format!("not verified: what follows, as the run was {stop}")),
            );
        }
        if self.runs.iter().any(|run| run.outcome.skipped_shell) {
            remarks.push(
                "not verified: `!` commands, which are not run without --allow-shell".to_owned(),
            );
        }
        let never_ran = analysis.code.values().filter(|code| {
            let mut commands = code
                .items()
                .filter(|item| !matches!(item.token().kind, Kind::Blank | Kind::Comment))
                .peekable();
            commands.peek().is_some()
                && !commands.any(|item| self.observed.0.contains_key(&item.offset()))
        });
        let places: Vec<String> =
            never_ran.filter_map(|code| Some(listing.place(code.body.id?).to_string())).collect();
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
}
