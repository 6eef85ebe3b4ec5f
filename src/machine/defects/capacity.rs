//! The sizes at which the real program gives out.

use super::DefectHit;
use crate::dialect::{Fault, Limit, Op};
use crate::machine::core::Machine;
use crate::machine::trap::Attempt;

/// The values that an operation holds while it works. A power with a long exponent holds more.
fn working_values(op: Option<Op>) -> usize {
    match op {
        Some(Op::Divide | Op::Remainder) => 2,
        Some(Op::SquareRoot) => 4,
        Some(Op::Power) => 5,
        _ => 0,
    }
}

impl Machine<'_> {
    pub(super) fn check_working_room(&mut self, op: Option<Op>) -> Attempt {
        let most = self.rules.defects.live_values;
        if most != Limit::NONE {
            let count = self.census().count + working_values(op);
            self.passes(count, most, "values and running macros", Fault::TooManyValues)?;
        }
        Ok(())
    }

    pub(super) fn check_capacities(&mut self, op: Option<Op>) -> Attempt {
        let room = &self.rules.defects;
        self.check_working_room(None)?;
        if self.passes(self.stack.len, room.stack, "values on the stack", Fault::PushRefused)? {
            self.stack.discard(1);
        }
        if self.passes(self.depth(), room.nesting, "nested macros", Fault::CallRefused)? {
            self.leave(1);
        }
        if room.pushed != Limit::NONE
            && matches!(op, Some(Op::Store | Op::PushRegister | Op::StoreElement))
        {
            let count = self.registers.value_count();
            self.passes(count, room.pushed, "values in registers", Fault::RegistersFull)?;
        }
        Ok(())
    }

    /// Whether `count` is too many, and the run goes on. A program with no words for that crashed.
    fn passes(
        &mut self,
        count: usize,
        most: Limit,
        what: &'static str,
        fault: Fault,
    ) -> Attempt<bool> {
        if most.allows(count) || self.settings.no_limits {
            return Ok(false);
        }
        let hit = DefectHit::Capacity(what, most.0);
        if !self.rules.messages.contains_key(&fault) {
            return Err(self.end_on_defect(hit));
        }
        self.note(hit);
        if fault.is_fatal() { Err(fault.into()) } else { self.report(fault).map(|()| true) }
    }
}
