//! The printing commands.

use std::borrow::Cow;

use super::layout::{Figures, Line};
use crate::dialect::{Characters, Column, Fault, NumberAsBytes, Stream};
use crate::machine::core::Machine;
use crate::machine::state::value::{self, Value};
use crate::machine::trap::Attempt;
use crate::number::{FractionLength, Number};

/// What a printed string's `\n` and the like stand for.
pub fn with_escapes(text: &[u8]) -> Cow<'_, [u8]> {
    if text.is_empty() {
        return b"\0".into();
    }
    if !text.contains(&b'\\') {
        return text.into();
    }
    let mut plain = Vec::new();
    let mut rest = text;
    while let [first, after @ ..] = rest {
        let code = after.first().filter(|_| *first == b'\\');
        let known = code.and_then(|code| b"abefnqrt\\".iter().position(|known| known == code));
        plain.push(known.map_or(*first, |index| b"\x07\x08\\\x0c\n\"\r\t\\"[index]));
        rest = &after[usize::from(known.is_some())..];
    }
    plain.into()
}

impl Machine<'_> {
    pub fn print_figures(&mut self, figures: &Figures, ends_line: bool) -> Attempt {
        self.output.put_figures(figures, &self.rules.output, ends_line);
        self.output.emit(b"", b"")
    }

    #[inline]
    fn print_number(&mut self, number: &Number, ends_line: bool) -> Attempt {
        if self.defects.is_some() && self.print_bug_for_bug(number, ends_line)? {
            return Ok(());
        }
        let budget = self.settings.safety.own_budget();
        self.print_figures(
            &Figures::new(number, &self.output_base, &self.rules.output, &budget)?,
            ends_line,
        )
    }

    #[inline]
    pub fn print_text(&mut self, text: &[u8]) -> Attempt {
        if self.rules.output.column != Column::PerValue {
            self.output.count_columns(text);
        }
        self.output.emit(text, text)
    }

    #[inline]
    fn print_value(&mut self, value: &Value, ends_line: bool) -> Attempt {
        let rules = self.rules;
        let budget = self.calculator.budget;
        let text = match value {
            Value::Number(number) => return self.print_number(number, ends_line),
            Value::Text(text) => text.bytes(),
        };
        if rules.arithmetic.strings_are_numbers && value::looks_like_number(text) {
            self.print_number(&value::number_from_pairs(text, &budget)?, ends_line)
        } else if rules.arithmetic.strings_have_scale && value::looks_like_number(text) {
            self.print_number(&value::scaled_number_from_pairs(text, &budget)?, ends_line)
        } else if rules.output.string_escapes {
            self.print_text(&with_escapes(text))
        } else {
            self.print_text(text)
        }
    }

    #[inline]
    fn print_line(&mut self, indent: &[u8], value: &Value) -> Attempt {
        self.output.put_indent(indent);
        self.print_value(value, true)?;
        if self.rules.output.column == Column::RunningLoosely && value.as_number().is_none() {
            return self.output.emit(b"\n", b"\n");
        }
        self.print_text(b"\n")
    }

    #[inline]
    pub fn print_top(&mut self) -> Attempt {
        let top = self.stack.values().last().ok_or(Fault::StackEmpty)?.clone();
        self.print_line(self.rules.output.indent.as_bytes(), &top)
    }

    pub fn print_to_stderr(&mut self) -> Attempt {
        let top = self.stack.values().last().ok_or(Fault::StackEmpty)?;
        let layout = &self.rules.output;
        let mut text = Vec::new();
        match top {
            Value::Text(string) => text.extend(string.bytes()),
            Value::Number(number) => {
                let figures = Figures::new(
                    number,
                    &self.output_base,
                    layout,
                    &self.settings.safety.own_budget(),
                )?;
                figures.lay_out(
                    layout,
                    &mut Line::new(&mut text, self.output.width, layout.line_break.as_bytes(), 0),
                    true,
                );
            }
        }
        text.push(b'\n');
        self.output.message(Stream::Stderr, &text)
    }

    pub fn print_bytes_and_keep(&mut self) -> Attempt {
        self.stack.push(self.stack.values().last().ok_or(Fault::StackEmpty)?.clone());
        self.print_bytes()
    }

    pub fn print_inline(&mut self) -> Attempt {
        let top = self.pop()?;
        self.print_value(&top, false)
    }

    pub fn print_bytes(&mut self) -> Attempt {
        let layout = &self.rules.output;
        let budget = self.calculator.budget;
        let number = match self.pop()? {
            Value::Text(text) if layout.column == Column::RunningLoosely => {
                return self.output.emit(text.bytes(), text.bytes());
            }
            Value::Text(text) if layout.number_as_bytes == NumberAsBytes::StoredForm => {
                return self
                    .print_text(text.bytes().split(|&byte| byte == 0).next().unwrap_or_default());
            }
            Value::Text(text) => return self.print_text(text.bytes()),
            Value::Number(number) => number,
        };
        if number.is_negative() && self.rules.arguments.characters == Characters::Unsigned {
            return Err(Fault::NegativeArgument.into());
        }
        let bytes = match layout.number_as_bytes {
            NumberAsBytes::AllBytes => number.whole_bytes(),
            NumberAsBytes::SignificantBytes if number.whole().is_zero() => Vec::new(),
            NumberAsBytes::SignificantBytes => number.whole_bytes(),
            NumberAsBytes::LowByte => vec![number.low_byte()],
            NumberAsBytes::WithFraction if number.scale() == 0 || number.is_zero() => {
                number.whole_bytes()
            }
            NumberAsBytes::WithFraction => {
                let digits = number.digits(&Number::int(256), FractionLength::Enough, &budget)?;
                let byte =
                    |field: &[u8]| field.iter().fold(0, |byte, digit| byte * 10 + (digit - b'0'));
                digits
                    .whole
                    .chunks(digits.width)
                    .chain(digits.fraction.chunks(digits.width))
                    .map(byte)
                    .collect()
            }
            NumberAsBytes::StoredForm => value::scaled_pairs_of_number(&number, &budget)?
                .into_iter()
                .take_while(|&byte| byte != 0)
                .collect(),
            NumberAsBytes::DigitPairs => {
                return self.print_figures(
                    &Figures::new(&number.whole(), &Number::int(100), layout, &budget)?,
                    false,
                );
            }
        };
        if layout.column != Column::PerValue {
            // The dialects that count these count a newline among them as any other byte.
            self.output.column += bytes.len();
        }
        self.output.emit(&bytes, &bytes)
    }

    pub fn print_stack(&mut self) -> Attempt {
        if self.stack.len == 0 && self.rules.errors.empty_listing_fails {
            return Err(Fault::StackEmpty.into());
        }
        for index in (0..self.stack.len).rev() {
            let value = &self.stack.values()[index];
            if self.allows_fast_loop
                && self
                    .output
                    .print_short(
                        value,
                        true,
                        self.rules,
                        &self.output_base,
                        &self.calculator.budget,
                    )
                    .is_some()
            {
                continue;
            }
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
