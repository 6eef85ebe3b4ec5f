//! Two runs, with the machine's state before the first command and after each.

use serde_json::{Value, json};

use super::positions::Positions;
use super::{CONDITIONS, Program, profile, stop_reason};
use crate::dialect::Profile;
use crate::machine::Machine;
use crate::toolkit::call::run::Stepper;
use crate::toolkit::source::show;

const MOST_COMMANDS: usize = 2000;
const SHOWN_ELEMENTS: u32 = 8;

pub(super) fn step(program: &Program, dialects: &[String; 2]) -> Result<Value, String> {
    let run = |name: &String| Ok(record(program, &profile(name)?.reproducing(program.bug_for_bug)));
    dialects.iter().map(run).collect()
}

fn record(program: &Program, profile: &Profile) -> Value {
    let call = program.call();
    let plan = call.plan(&profile.rules);
    let positions = Positions::new(&program.script, &plan.script().listing(&profile.rules).text);
    let mut stepper = Stepper::new(&plan, CONDITIONS);
    let mut frames = vec![frame(&mut stepper, Value::Null, "")];
    while let Some(instruction) = stepper.fetch() {
        if frames.len() > MOST_COMMANDS {
            let ending = format!("Only the first {MOST_COMMANDS} commands are kept.");
            return json!({ "dialect": profile.name(), "frames": frames, "ending": ending });
        }
        let command = show::excerpt(stepper.machine.spelling(&instruction), 24);
        let span = stepper.machine.position(&instruction).map(|span| positions.span(&span));
        stepper.perform(instruction);
        frames.push(frame(&mut stepper, span.into(), &command));
    }
    let outcome = stepper.finish();
    let ending = outcome
        .stopped
        .map_or_else(|| format!("Ended with status {}.", outcome.transcript.status), stop_reason);
    json!({ "dialect": profile.name(), "frames": frames, "ending": ending })
}

/// `stdout` and `stderr` are what this command printed.
fn frame(stepper: &mut Stepper, span: Value, command: &str) -> Value {
    let printed = stepper.take_printed();
    let machine = &stepper.machine;
    let (precision, input_base, output_base) = machine.parameters();
    let [input_base, output_base] = [input_base, output_base]
        .map(|base| show::value(&crate::machine::Value::Number(base.clone())));
    json!({
        "span": span,
        "command": command,
        "depth": machine.depth(),
        "stack": show::stack(machine.stack()),
        "registers": (0..=u8::MAX).filter_map(|name| register(machine, name)).collect::<Vec<_>>(),
        "precision": precision,
        "inputBase": input_base,
        "outputBase": output_base,
        "stdout": show::escape_lines(&printed.stdout),
        "stderr": show::escape_lines(&printed.stderr),
    })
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
