//! Bug for bug: each command is performed correctly, and its result is then changed to the original's.
//! See the profile's `[defects]`.

mod arithmetic;
mod capacity;
mod printing;
mod reading;

use std::collections::HashMap;

use crate::dialect::{Defect, Fault, Op, Rules, choice_doc};
use crate::machine::compile::instruction::Action;
use crate::machine::core::Machine;
use crate::machine::settings::Settings;
use crate::machine::state::value::Value;
use crate::machine::trap::{Attempt, Trap};
use crate::number::Number;

/// The old `bc` keeps arrays in the registers from here on, and there they can be moved as values.
const FIRST_ARRAY_REGISTER: u32 = 0o241;

/// Something that goes wrong in the real program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefectHit {
    Defect(Defect),
    /// What is counted, and the most that fit.
    Capacity(&'static str, u64),
    /// A capacity that is known only roughly is near.
    NearCapacity(&'static str, u64),
}

impl std::fmt::Display for DefectHit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Defect(defect) => formatter.write_str(choice_doc("Defect", defect)),
            Self::Capacity(what, most) => write!(formatter, "there is room for only {most} {what}"),
            Self::NearCapacity(what, most) => write!(
                formatter,
                "room may run out here, since there is only enough for about {most} {what}"
            ),
        }
    }
}

/// What a bug-for-bug run holds beside an ordinary one.
pub struct Reproduction {
    known: Vec<Defect>,
    /// The defects that have changed a result, in order.
    met: Vec<DefectHit>,
    /// The precision is a zero with a stray pair, as it is at the start.
    has_padded_precision: bool,
    /// The highest place on the stack that holds raw memory.
    raw_value: Option<usize>,
    /// Each number in a macro, with the input base that it last ran in, and its value then.
    typed: HashMap<reading::Place, [Number; 2]>,
}

impl Reproduction {
    pub fn new(rules: &Rules, settings: &Settings) -> Option<Box<Self>> {
        if !rules.defects.reproduced || rules.defects.is_empty() {
            return None;
        }
        let mut known = rules.defects.known.clone();
        if settings.no_limits {
            known.retain(|defect| {
                !matches!(defect, Defect::LongScale | Defect::ProductScale | Defect::LongLength)
            });
        }
        Some(Box::new(Self {
            known,
            met: Vec::new(),
            has_padded_precision: true,
            raw_value: None,
            typed: HashMap::new(),
        }))
    }
}

impl Machine<'_> {
    /// The defects that have changed a result so far, in order.
    pub fn defects_met(&self) -> &[DefectHit] {
        self.defects.as_ref().map_or(&[], |defects| &defects.met)
    }

    fn known_defects(&self) -> &[Defect] {
        self.defects.as_ref().map_or(&[], |defects| &defects.known)
    }

    fn has(&self, defect: Defect) -> bool {
        self.known_defects().contains(&defect)
    }

    fn note(&mut self, hit: DefectHit) {
        if let Some(defects) = &mut self.defects
            && !defects.met.contains(&hit)
        {
            defects.met.push(hit);
        }
    }

    /// Ends the run, where the original did something that cannot be repeated.
    fn end_on_defect(&mut self, hit: DefectHit) -> Trap {
        self.note(hit);
        self.say(Fault::NotReproduced, b"", &hit.to_string()).err().unwrap_or(Trap::Fatal)
    }

    /// Puts the original's result in the place of the right one, `depth` values below the top.
    fn replace_result(&mut self, depth: usize, original: Number, blamed: Defect) {
        let Some(Value::Number(right)) = self.stack.values_mut().iter_mut().nth_back(depth) else {
            return;
        };
        let is_changed = *right != original;
        *right = original;
        if is_changed {
            self.note(DefectHit::Defect(blamed));
        }
    }

    /// An array is its register's value. Loaded as one it is raw memory, and harmless until it is used.
    fn follow_raw_value(&mut self, action: Action) -> Attempt {
        let op = self.current.op();
        let kept = self.stack.len.saturating_sub(op.map_or(0, Op::reach));
        let Some(defects) = &mut self.defects else { return Ok(()) };
        if op == Some(Op::Clear) {
            defects.raw_value = None;
        }
        if defects.raw_value.is_some_and(|place| place >= kept || op == Some(Op::PrintStack)) {
            return Err(self.end_on_defect(DefectHit::Defect(Defect::SharedArray)));
        }
        match action {
            Action::Register(Op::Load | Op::PopRegister, slot)
                if slot < FIRST_ARRAY_REGISTER && self.registers.array(slot).is_some() =>
            {
                defects.raw_value = Some(kept)
            }
            Action::Register(Op::Store, slot)
                if slot < FIRST_ARRAY_REGISTER && self.stack.len > 0 =>
            {
                self.registers.drop_array(slot)
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn dispatch_bug_for_bug(&mut self, action: Action) -> Attempt {
        let op = self.current.op();
        self.check_working_room(op)?;
        if self.has(Defect::SharedArray) {
            self.follow_raw_value(action)?;
        }
        let result = match op {
            Some(op) => self.perform_as_original(op, action),
            None => {
                self.dispatch_without_defects(action).and_then(|()| self.read_as_original(action))
            }
        };
        if let Err(Trap::Fault(Fault::NotANumber | Fault::RootOfString)) = result
            && self.has(Defect::StringOperand)
        {
            return Err(self.end_on_defect(DefectHit::Defect(Defect::StringOperand)));
        }
        result?;
        self.check_capacities(op)
    }
}
