//! What running a script shows that reading it cannot.

use foldhash::HashMap;

use crate::dialect::Op;
use crate::machine::{Instruction, Machine, Value};

/// What one command was given.
#[derive(Clone, Debug, Default)]
pub struct Sightings {
    pub number: bool,
    /// A string that is not in the script.
    pub built: bool,
    /// The script's strings, each by the offset of its first byte.
    pub strings: Vec<usize>,
}

/// By the offset of each command that ran.
#[derive(Debug, Default)]
pub struct Observed(pub HashMap<usize, Sightings>);

impl Observed {
    /// Notes the operand of the command about to be performed; for a conditional, its register.
    pub fn note(&mut self, machine: &Machine, instruction: &Instruction) {
        let Some(span) = machine.position(instruction) else { return };
        let sightings = self.0.entry(span.start).or_default();
        let operand = match instruction.op() {
            Some(
                Op::Execute
                | Op::Print
                | Op::PrintInline
                | Op::PrintBytes
                | Op::Length
                | Op::ToCharacter,
            ) => machine.stack().last(),
            Some(op) if op.relation().is_some() => machine.register(instruction),
            _ => None,
        };
        match operand {
            None => {}
            Some(Value::Number(_)) => sightings.number = true,
            Some(Value::Text(text)) => match text.origin(0) {
                None => sightings.built = true,
                Some(origin) if sightings.strings.contains(&origin) => {}
                Some(origin) => sightings.strings.push(origin),
            },
        }
    }
}
