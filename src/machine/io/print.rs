//! The printing commands.

use super::layout::Figures;
use crate::dialect::{Fault, NumberAsBytes};
use crate::machine::core::Machine;
use crate::machine::state::value::{self, Value};
use crate::machine::trap::Attempt;
use crate::number::Number;

impl Machine<'_> {
    fn print_figures(&mut self, figures: &Figures) -> Attempt {
        figures.lay_out(&self.rules.output, self.output.width, &mut self.output.pending);
        if let Some(values) = &mut self.output.values {
            figures.write_plainly(values);
        }
        self.output.emit(b"", b"")
    }

    #[inline]
    fn print_number(&mut self, number: &Number) -> Attempt {
        let budget = self.settings.safety.own_budget();
        self.print_figures(&Figures::new(
            number,
            &self.output_base,
            self.rules.output.fraction_digits,
            &budget,
        )?)
    }

    #[inline]
    fn print_value(&mut self, value: &Value) -> Attempt {
        match value {
            Value::Number(number) => self.print_number(number),
            Value::Text(text)
                if self.rules.arithmetic.strings_are_numbers
                    && value::looks_like_number(text.bytes()) =>
            {
                self.print_number(&value::number_from_pairs(text.bytes(), &self.calculator.budget)?)
            }
            Value::Text(text) => self.output.emit(text.bytes(), text.bytes()),
        }
    }

    #[inline]
    fn print_line(&mut self, indent: &[u8], value: &Value) -> Attempt {
        if !indent.is_empty() {
            self.output.pending.extend_from_slice(indent);
        }
        self.print_value(value)?;
        self.output.emit(b"\n", b"\n")
    }

    #[inline]
    pub fn print_top(&mut self) -> Attempt {
        let top = self.stack.values().last().ok_or(Fault::StackEmpty)?.clone();
        self.print_line(self.rules.output.indent.as_bytes(), &top)
    }

    pub fn print_inline(&mut self) -> Attempt {
        let top = self.pop()?;
        self.print_value(&top)
    }

    pub fn print_bytes(&mut self) -> Attempt {
        let bytes = match (self.pop()?, self.rules.output.number_as_bytes) {
            (Value::Text(text), _) => return self.output.emit(text.bytes(), text.bytes()),
            (Value::Number(number), NumberAsBytes::AllBytes) => number.whole_bytes(),
            (Value::Number(number), NumberAsBytes::LowByte) => vec![number.low_byte()],
            (Value::Number(number), NumberAsBytes::DigitPairs) => {
                let (rule, budget) = (self.rules.output.fraction_digits, self.calculator.budget);
                return self.print_figures(&Figures::new(
                    &number.whole(),
                    &Number::Int(100),
                    rule,
                    &budget,
                )?);
            }
        };
        self.output.emit(&bytes, &bytes)
    }

    pub fn print_stack(&mut self) -> Attempt {
        for index in (0..self.stack.len).rev() {
            self.print_line(
                self.rules.output.indent.as_bytes(),
                &self.stack.values()[index].clone(),
            )?;
        }
        if self.rules.output.stack_listing_has_registers {
            let listed: Vec<_> =
                self.registers.iter().map(|(slot, value)| (slot, value.clone())).collect();
            for (slot, value) in listed {
                let label = [b"\"", &self.registers.name(slot)[..], b"\" "].concat();
                self.output.emit(&label, &label)?;
                self.print_line(b"", &value)?;
            }
        }
        Ok(())
    }
}
