//! Runs the original and the port, and compares the values that they print.

use super::request::{Input, Request};
use crate::dialect::{Fault, Op};
use crate::syntax::Span;
use crate::toolkit::analysis::{Analysis, Item, Observed};
use crate::toolkit::differences::evidence::{self, Home};
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::Script;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::show;
use crate::toolkit::running::defects;
use crate::toolkit::running::run::{self, Conditions, Outcome, Stop};

/// A helper can take many steps for one of the original's.
const STEP_ALLOWANCE: u64 = 10;

/// What the original does.
pub struct Baseline<'a> {
    request: Request<'a>,
    script: Script,
    /// With the input of each.
    runs: Vec<(Option<&'a Input>, Outcome)>,
    /// The last run, with what all of them showed.
    pub home: Home,
}

impl<'a> Baseline<'a> {
    pub fn record(script: &Script, request: &Request<'a>) -> Self {
        // Positions must be those of the text that is rewritten, even for a dialect that reads raw.
        let home = Home { outcome: Outcome::default(), observed: Observed::default() };
        let mut baseline =
            Self { request: *request, script: script.cleaned(), runs: Vec::new(), home };
        for input in
            request.inputs.iter().map(Some).chain(request.inputs.is_empty().then_some(None))
        {
            let seen = std::mem::take(&mut baseline.home.observed);
            baseline.home = Home::run(
                &request.route.from,
                &baseline.script,
                baseline.conditions(input),
                input.is_some(),
                seen,
            );
            baseline.runs.push((input, baseline.home.outcome.clone()));
        }
        baseline
    }

    fn conditions(&self, input: Option<&'a Input>) -> Conditions<'a> {
        Conditions { input: input.map_or(b"", |input| &input.bytes), ..self.request.conditions }
    }

    /// Whether the runs say nothing, since the script needs macros or values that it does not make.
    pub fn lacks_context(&self, analysis: &Analysis) -> bool {
        let calls_outside = |item: Item| {
            let callee = item
                .op()
                .filter(|op| op.calls() && *op != Op::ReadLine)
                .map(|op| analysis.site(item).callee(op));
            callee.is_some_and(|callee| callee.unset && !callee.may_be_string())
                && self.home.observed.sightings.contains_key(&item.offset())
        };
        self.home.is_fragment(analysis)
            && (self.home.outcome.fault.is_some() || analysis.items().any(calls_outside))
    }

    /// The first way in which the port fails to match.
    pub fn difference(&self, ported: &[u8]) -> Option<Finding> {
        let (ported, route) = (Script::new("port", ported.to_vec()), self.request.route);
        let mut trials = self.runs.iter().flat_map(|run| route.targets().map(move |to| (run, to)));
        trials.find_map(|((input, original), to)| {
            let mut allowed = Conditions { extended_names: false, ..self.conditions(*input) };
            if original.stopped.is_none_or(|stop| stop == Stop::NoInput) {
                allowed.max_steps = allowed.max_steps.saturating_mul(STEP_ALLOWANCE);
                allowed.max_output = allowed.max_output.saturating_mul(4);
            }
            let (outcome, troubles) =
                defects::run_watching(&to.rules, &ported, allowed, input.is_some());
            let on = input.map_or(String::new(), |input| format!("on {}, ", input.name));
            let ends_early =
                outcome.fault.is_some_and(|fault| to.rules.ending_status(fault).is_some())
                    && original.transcript.status == 0;
            if let Some((problem, agreed)) =
                evidence::mismatch(original, &outcome, &route.from_name, to)
            {
                let span = self.printing_command(*input, agreed).unwrap_or(0..1);
                let finding = Finding::new(
                    Code::ValuesDiffer,
                    span,
                    format!("{on}even when ported, {problem}"),
                );
                return Some(
                    finding
                        .help("`dckit compare` finds the command at which the two dialects part"),
                );
            } else if ends_early && outcome.fault != Some(Fault::BadLine) {
                let problem = format!(
                    "{on}the original goes on after this error, but an error ends the run in {}",
                    route.to_name
                );
                return Some(Finding::new(
                    Code::ValuesDiffer,
                    original.first_error.clone().unwrap_or(0..1),
                    problem,
                ));
            }
            if original.transcript.stderr.is_empty()
                && !outcome.transcript.stderr.is_empty()
                && outcome
                    .faults
                    .iter()
                    .any(|fault| fault.is_warning() && *fault != Fault::Deprecated)
            {
                let said = show::excerpt(outcome.transcript.stderr.trim_ascii(), 80);
                return Some(Finding::new(
                    Code::ValuesDiffer,
                    0..1,
                    format!("{on}even when ported, it draws the warning `{said}`"),
                ));
            }
            let (trouble, _) = troubles.first()?;
            Some(Finding::new(
                Code::Defect,
                0..1,
                format!("{on}the port cannot avoid this: {}", trouble.describe(&route.to_name)),
            ))
        })
    }

    /// The same on a real dc, for the runs that end.
    pub fn real_difference(&self, ported: &[u8]) -> Result<Option<Finding>, ToolError> {
        let Some(program) = self.request.program else { return Ok(None) };
        let ported = Script::new(self.script.name.clone(), ported.to_vec());
        for (input, original) in self.runs.iter().filter(|(_, original)| original.stopped.is_none())
        {
            let conditions = Conditions { extended_names: false, ..self.conditions(*input) };
            let real = program.run(&ported, conditions)?;
            let (wanted, got) = (
                show::without_layout(&original.values),
                show::without_layout(&real.transcript.stdout),
            );
            let is_modelled = || {
                self.request.route.targets().any(|to| {
                    run::run(&to.rules, &ported, conditions).transcript.stdout
                        == real.transcript.stdout
                })
            };
            if real.stopped.is_some() || wanted != got && !is_modelled() {
                let agreed =
                    wanted.iter().zip(&got).take_while(|(a, b)| a == b).count().saturating_sub(10);
                let what = real
                    .stopped
                    .map_or(format!("prints `{}`", show::excerpt(&got[agreed..], 50)), |stop| {
                        format!("was {stop}")
                    });
                let problem = format!(
                    "the original prints `{}`, but on `{}` the port {what}",
                    show::excerpt(&wanted[agreed..], 50),
                    program.command
                );
                return Ok(Some(Finding::new(Code::ValuesDiffer, 0..1, problem)));
            }
        }
        Ok(None)
    }

    /// The command that prints the byte at `offset` of the original's values, or else its last.
    fn printing_command(&self, input: Option<&'a Input>, offset: usize) -> Option<Span> {
        let (mut span, quiet) = (None, Conditions { allow_shell: false, ..self.conditions(input) });
        run::watch(&self.request.route.from.rules, &self.script, quiet, |stepper, instruction| {
            if stepper.machine.values().len() > offset {
                stepper.stop(Stop::Output(offset));
            } else {
                span = stepper.machine.position(instruction).or(span.take());
            }
        });
        span
    }

    /// What the runs did and did not show.
    pub fn coverage(&self, analysis: &Analysis) -> Vec<String> {
        if self.lacks_context(analysis) {
            return vec!["not verified: the script uses macros or values that it does not make; name the files that do along with it".to_owned()];
        }
        let mut remarks = Vec::new();
        let targets: Vec<String> =
            self.request.route.targets().map(|to| show::escape(to.name().as_bytes())).collect();
        for (input, outcome) in &self.runs {
            let on = input.map_or("with no input".to_owned(), |input| format!("on {}", input.name));
            let real = self
                .request
                .program
                .filter(|_| outcome.stopped.is_none())
                .map_or(String::new(), |program| format!(", and on `{}`", program.command));
            let lines =
                show::count(outcome.values.split_inclusive(|&byte| byte == b'\n').count(), "line");
            remarks.push(match outcome.values.is_empty() {
                true => format!("not verified: {on}, the script prints nothing to compare"),
                false => format!(
                    "verified on dckit's {}{real}: {on}, both print the same values ({lines})",
                    targets.join(" and ")
                ),
            });
            remarks.extend(
                outcome
                    .stopped
                    .map(|stop| format!("not verified: what follows, as the run was {stop}")),
            );
        }
        if self.runs.iter().any(|(_, outcome)| outcome.skipped_shell) {
            remarks.push(
                "not verified: `!` commands, which are not run without --allow-shell".to_owned(),
            );
        }
        let never_ran = analysis.code.values().filter(|code| {
            let mut commands =
                code.items().filter(|item| !item.kind().is_blank_or_comment()).peekable();
            commands.peek().is_some()
                && !commands.any(|item| self.home.observed.sightings.contains_key(&item.offset()))
        });
        let places: Vec<String> =
            never_ran.filter_map(|code| Some(self.script.clean.locate(code.body.id?))).collect();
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
