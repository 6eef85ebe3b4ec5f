//! Two runs, side by side, after the same number of commands. They are run again for each question.

use serde::Deserialize;
use serde_json::{Value, json};

use super::positions::Positions;
use super::{CONDITIONS, Program, profile, stop_reason};
use crate::machine::Machine;
use crate::syntax::Span;
use crate::toolkit::call::Plan;
use crate::toolkit::call::run::Stepper;
use crate::toolkit::source::show;

const SHOWN_ELEMENTS: usize = 8;
/// In the search for a difference, only so many values of the stack are compared after each command.
const WATCHED_VALUES: usize = 16;

#[derive(Deserialize)]
pub struct Question {
    program: Program,
    dialects: [String; 2],
    at: u64,
    /// In place of `at`, the first step that differs: at the command that starts here, if any does.
    seek: Option<usize>,
}

struct Side<'a> {
    stepper: Stepper<'a>,
    /// The last command and its place, until the run has ended.
    command: Option<(Vec<u8>, Option<Span>)>,
    /// How much had been printed before it.
    written: u64,
}

impl<'a> Side<'a> {
    fn new(plan: &'a Plan) -> Self {
        Self { stepper: Stepper::new(plan, CONDITIONS), command: None, written: 0 }
    }

    /// Returns whether there was another command.
    fn step(&mut self) -> bool {
        let mut spelling = self.command.take().unwrap_or_default().0;
        self.written = self.stepper.machine.written();
        let Some(instruction) = self.stepper.fetch() else { return false };
        self.stepper.machine.spelling(&instruction).clone_into(&mut spelling);
        self.command = Some((spelling, self.stepper.machine.position(&instruction)));
        self.stepper.perform(instruction);
        true
    }

    /// What is quick to compare of the state.
    fn outline(&self) -> impl PartialEq {
        let machine = &self.stepper.machine;
        let stack = machine.stack();
        let top = &stack[stack.len().saturating_sub(WATCHED_VALUES)..];
        (&self.command, stack.len(), top, machine.parameters())
    }
}

/// Each step at which the runs start to differ, or print otherwise, with its command's place; and how many steps there are.
fn differences(plans: &[Plan; 2]) -> (Vec<(u64, Option<Span>)>, u64) {
    let mut sides = plans.each_ref().map(Side::new);
    let (mut found, mut count, mut differed) = (Vec::new(), 0, false);
    while sides.each_mut().map(Side::step) != [false; 2] {
        count += 1;
        let [a, b] = &mut sides;
        let has_printed =
            [&*a, &*b].iter().any(|side| side.stepper.machine.written() > side.written);
        let prints_otherwise = has_printed && a.stepper.take_printed() != b.stepper.take_printed();
        let differs = a.outline() != b.outline();
        if prints_otherwise || differs && !differed {
            found.push((
                count,
                a.command.iter().chain(&b.command).find_map(|(_, span)| span.clone()),
            ));
        }
        differed = differs;
    }
    let [a, b] = sides.map(|side| side.stepper.finish().transcript);
    found.extend((a != b).then_some((count, None)));
    (found, count)
}

pub(super) fn step(Question { program, dialects, at, seek }: &Question) -> Result<Value, String> {
    let [a, b] = dialects.each_ref().map(|name| profile(name));
    let profiles = [a?, b?].map(|profile| profile.reproducing(program.bug_for_bug));
    let call = program.call();
    let plans = profiles.each_ref().map(|profile| call.plan(&profile.rules));
    let positions = Positions::new(&program.script, &plans[0].script().clean.text);
    let (differences, last) = differences(&plans);
    let sought = seek.and_then(|start| {
        let is_there = |span: &Span| positions.span(span)["from"] == start;
        let there = differences.iter().find(|(_, span)| span.as_ref().is_some_and(is_there));
        there.or(differences.first())
    });
    let at = sought.map_or(*at, |(step, _)| *step).min(last);
    let mut sides = plans.each_ref().map(Side::new);
    for side in &mut sides {
        (0..at).take_while(|_| side.step()).count();
    }
    let [a, b] = sides.each_ref().map(|side| &side.stepper.machine);
    let has_same_values = a.values() == b.values();
    let mut differing = vec![
        ("command", sides[0].command != sides[1].command),
        ("stack", a.stack() != b.stack()),
        ("settings", a.parameters() != b.parameters()),
        ("registers", !a.has_registers_of(b)),
        ("output", !has_same_values),
    ];
    let frames = sides.map(|side| frame(side, &positions));
    let differs = |field: &str| frames[0][field] != frames[1][field];
    differing.extend([
        ("layout", has_same_values && differs("stdout")),
        ("messages", differs("stderr")),
        ("ending", at == last && differs("ending")),
    ]);
    differing.retain(|(_, differs)| *differs);
    Ok(json!({
        "at": at,
        "last": last,
        "next": differences.iter().map(|(step, _)| *step).find(|&step| step > at),
        "differences": differing.iter().map(|(part, _)| part).collect::<Vec<_>>(),
        "frames": frames,
    }))
}

/// A run's state, with all that it has printed, and how it ends if it has no further command.
fn frame(mut side: Side, positions: &Positions) -> Value {
    let machine = &side.stepper.machine;
    let (precision, input_base, output_base) = machine.parameters();
    let [input_base, output_base] = [input_base, output_base]
        .map(|base| show::value(&crate::machine::Value::Number(base.clone())));
    let (command, span) = side.command.take().unzip();
    let mut frame = json!({
        "span": span.flatten().map(|span| positions.span(&span)),
        "command": command.map(|spelling| show::excerpt(&spelling, 24)),
        "depth": machine.depth(),
        "stack": show::stack(machine.stack()),
        "registers": (0..=u8::MAX).filter_map(|name| register(machine, name)).collect::<Vec<_>>(),
        "precision": precision,
        "inputBase": input_base,
        "outputBase": output_base,
        "ending": null,
    });
    let mut printed = side.stepper.take_printed();
    if side.stepper.fetch().is_none() {
        let outcome = side.stepper.finish();
        let ended = || format!("Ended with status {}.", outcome.transcript.status);
        frame["ending"] = outcome.stopped.map_or_else(ended, stop_reason).into();
        printed.stdout.extend(outcome.transcript.stdout);
        printed.stderr.extend(outcome.transcript.stderr);
    }
    frame["stdout"] = show::escape_lines(&printed.stdout).into();
    frame["stderr"] = show::escape_lines(&printed.stderr).into();
    frame
}

fn register(machine: &Machine, name: u8) -> Option<Value> {
    let value = machine.held_by(name);
    let (elements, count) = machine.elements_of(name, SHOWN_ELEMENTS);
    let shown = |(index, value): &(u32, _)| json!({ "index": index, "value": show::value(value) });
    (value.is_some() || count > 0).then(|| {
        json!({
            "name": show::escape(&[name]),
            "value": value.map(show::value),
            "covered": machine.covered_in(name),
            "elements": elements.iter().map(shown).collect::<Vec<_>>(),
            "moreElements": count - elements.len(),
        })
    })
}
