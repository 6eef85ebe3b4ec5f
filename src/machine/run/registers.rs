//! The commands on registers and arrays.

use crate::dialect::{Fault, Op};
use crate::machine::core::Machine;
use crate::machine::state::registers::Slot;
use crate::machine::state::value::Value;
use crate::machine::trap::{Attempt, Trap};

/// The registers in which the old `bc` kept its functions `a` to `v`. It overlooked the rest.
const FUNCTIONS: std::ops::RangeInclusive<Slot> = 1..=22;

impl Machine<'_> {
    #[inline]
    pub fn register_value(&mut self, slot: Slot) -> Attempt<Value> {
        match self.registers.get(slot) {
            Some(value) => Ok(value.clone()),
            None if FUNCTIONS.contains(&slot)
                && self.rules.messages.contains_key(&Fault::UndefinedFunction) =>
            {
                self.report(Fault::UndefinedFunction)?;
                Ok(Value::text(b"c0 1Q".to_vec()))
            }
            None if self.rules.errors.array_hides_register
                && self.registers.array(slot).is_some() =>
            {
                Err(Fault::RegisterWithoutValue.into())
            }
            None if self.rules.registers.loading_unset_fails => Err(Fault::UnsetRegister.into()),
            None => Ok(Value::ZERO),
        }
    }

    #[inline]
    pub fn load(&mut self, slot: Slot) -> Attempt {
        self.register_value(slot).map(|value| self.stack.push(value))
    }

    #[inline]
    pub fn store(&mut self, slot: Slot) -> Attempt {
        self.registers.set(slot, self.stack.pop().ok_or(Fault::NothingToStore)?);
        if self.rules.registers.array_is_value {
            self.registers.drop_array(slot);
        }
        Ok(())
    }

    pub fn push_register(&mut self, slot: Slot) -> Attempt {
        let value = self.stack.pop().ok_or(Fault::NothingToStore)?;
        if self.rules.registers.push_keeps_string && value.as_number().is_none() {
            self.stack.push(value.clone());
        }
        Ok(self.registers.push(slot, value, self.settings.safety.memory)?)
    }

    pub fn pop_register(&mut self, slot: Slot) -> Attempt {
        self.stack.push(self.registers.pop(slot).ok_or(Fault::EmptyRegister)?);
        Ok(())
    }

    pub fn load_element(&mut self, slot: Slot) -> Attempt {
        let index = self.index_argument(Op::LoadElement)?;
        let element = self.registers.array(slot).map_or(Ok(0), |array| array.word(index));
        let element = element.map_or_else(Value::clone, Value::int);

        self.stack.push(element);
        Ok(())
    }

    pub fn store_element(&mut self, slot: Slot) -> Attempt {
        let recovery = &self.rules.errors;
        let has_bad_index = self.stack.len == 0 && self.rules.arguments.missing_is_minus_one;
        if self.stack.len < 2
            && !has_bad_index
            && !recovery.short_stack_loses.contains(&Op::StoreElement)
        {
            return Err(Fault::StackEmpty.into());
        }
        let index = self.index_argument(Op::StoreElement);
        if let Err(Trap::Fault(Fault::NegativeIndex | Fault::IndexTooLarge)) = index
            && recovery.bad_argument_is_lost
            && recovery.bad_index_loses_value
        {
            self.pop()?;
        }
        let leaves_name = recovery.leave_name.contains(&Op::StoreElement);
        let lack = if leaves_name { Fault::NothingToStore } else { Fault::StackEmpty };
        let index = index?;
        let value = self.stack.pop().ok_or(lack)?;
        self.refuse_string(Op::StoreElement, &value)?;
        if self.rules.registers.array_is_value {
            self.program.guard(slot);
            if self.registers.get(slot).is_none() {
                self.registers.set(slot, Value::text(b"<array>".to_vec()));
            }
        }
        Ok(self.registers.set_element(slot, index, value, self.settings.safety.memory)?)
    }
}
