//! Arrays that travel over the stack with their register's value. See the profile's `array_is_value`.

use crate::dialect::Op;
use crate::machine::compile::instruction::Action;
use crate::machine::core::Machine;
use crate::machine::trap::Attempt;

impl Machine<'_> {
    /// The fast loops stand aside while the stack holds such a value.
    pub fn dispatch_carrying_arrays(&mut self, action: Action) -> Attempt {
        let memory_cap = self.settings.safety.memory;
        let op = self.current.op();
        let loaded = match action {
            Action::Register(Op::Load | Op::PopRegister, slot) => self.registers.array(slot),
            _ => None,
        };
        if loaded.is_none() && self.stack.carried.is_empty() {
            return self.dispatch(action);
        }
        let loaded = loaded.map(|array| array.copy(memory_cap)).transpose()?;
        let reach = op.filter(|op| !matches!(op, Op::Print | Op::PrintStack)).map_or(0, Op::reach);
        let kept = self.stack.len.saturating_sub(reach);
        let carried = &mut self.stack.carried;
        let operands = carried.split_off(carried.partition_point(|(place, _)| *place < kept));
        self.dispatch(action)?;
        self.stack.carried.extend(loaded.map(|array| (kept, array)));
        for (place, array) in operands.into_iter().rev() {
            match action {
                Action::Command(Op::Swap) => self.stack.carried.push((2 * kept + 1 - place, array)),
                Action::Command(Op::Duplicate) => self
                    .stack
                    .carried
                    .extend([(place, array.copy(memory_cap)?), (place + 1, array)]),
                Action::Register(Op::Store | Op::PushRegister, slot) => {
                    self.program.guard(slot);
                    self.registers.set_array(slot, array);
                }
                _ => {}
            }
        }
        Ok(())
    }
}
