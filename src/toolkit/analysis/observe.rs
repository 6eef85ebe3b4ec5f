//! What running a script shows that reading it cannot.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::dialect::{Op, Use};
use crate::machine::{Action, Instruction, Machine, Value};

/// What one command was given.
#[derive(Clone, Debug, Default)]
pub struct Sightings {
    pub number: bool,
    /// A string that is not in the script.
    pub built: bool,
    /// The script's strings, each by the offset of its first byte.
    pub strings: Vec<usize>,
    /// The stack held all its operands.
    pub had_operands: bool,
}

#[derive(Debug, Default)]
pub struct Observed {
    /// By the offset of each command that ran.
    pub sightings: HashMap<usize, Sightings>,
    /// The one-byte registers that were read before they were set.
    pub read_unset: BTreeSet<u8>,
    /// It reached for more values than there were, which a script run before it could leave.
    pub wants_arguments: bool,
}

impl Observed {
    /// Notes the operand of the command about to be performed; for a conditional, its register.
    /// `offset` leads from a position in the run to one in the text that is analysed.
    pub fn note(
        &mut self,
        machine: &Machine,
        instruction: &Instruction,
        offset: &impl Fn(usize) -> usize,
    ) {
        if let Action::Register(op, slot) = instruction.action
            && (op == Op::Load || op.calls())
            && machine.register(instruction).is_none()
        {
            self.read_unset.extend(u8::try_from(slot).ok());
        }
        let Some(span) = machine.position(instruction) else { return };
        let sightings = self.sightings.entry(offset(span.start)).or_default();
        let Some(op) = instruction.op() else { return };
        let takes = op.signature().takes;
        sightings.had_operands |= machine.stack().len() >= takes.len();
        let wanted = match (op, machine.stack().last().and_then(Value::as_int)) {
            (Op::Rotate, Some(count)) => count.unsigned_abs().saturating_add(1) as usize,
            _ => takes.len(),
        };
        self.wants_arguments |= machine.stack().len() < wanted;
        let operand = match takes {
            _ if op.relation().is_some() => machine.register(instruction),
            [Use::Executed | Use::Printed | Use::Measured] => machine.stack().last(),
            _ => None,
        };
        match operand {
            None => {}
            Some(Value::Number(_)) => sightings.number = true,
            Some(Value::Text(text)) => match text.origin(0).map(offset) {
                None => sightings.built = true,
                Some(origin) if sightings.strings.contains(&origin) => {}
                Some(origin) => sightings.strings.push(origin),
            },
        }
    }
}
