//! The fast loop for the top level. A long script is read once, so nothing is compiled: each plain
//! token is performed as it is read, and anything else is left to the full commands.

use std::sync::atomic::Ordering::Relaxed;

use super::context::{Operating, Surroundings};
use crate::dialect::{Checked, LateValues, Op};
use crate::machine::compile::fuse::{FusedStep, on_stack};
use crate::machine::core::Machine;
use crate::machine::state::calculator::BINARY;
use crate::machine::state::stack::fill;
use crate::machine::state::value::Value;
use crate::number::Number;
use crate::syntax::{Lexer, PLAIN_DIGITS, Plain};

/// A script with less than this waiting is over before the fast loop would pay.
const LEAST_WAITING: usize = 64;

/// The length of the first line, with its end, if it is all plain.
fn plain_line(lexer: &Lexer, text: &[u8]) -> Option<usize> {
    let mut at = 0;
    while *text.get(at)? != b'\n' {
        at += lexer.plain(&text[at..])?.1;
    }
    lexer.is_blank(b'\n').then_some(at + 1)
}

fn leading_blanks(lexer: &Lexer, text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| lexer.is_blank(byte)).count()
}

fn starts_with_operator(lexer: &Lexer, text: &[u8]) -> bool {
    let blanks = leading_blanks(lexer, text);
    matches!(lexer.plain(&text[blanks..]), Some((Plain::Command(op), _)) if BINARY.contains(&op))
}

impl<'m> Operating<'_, 'm> {
    /// Returns how many bytes it performed.
    #[inline(always)]
    fn run_text(&mut self, text: &[u8], end: usize, around: &mut Surroundings<'m, '_>) -> usize {
        // A number that stays on the stack may have to be read again.
        let keeps_numbers = around.rules.registers.late_values == LateValues::ElementsAndNumbers;
        let mut at = 0;
        let lexer = around.lexer;
        while at < end
            && let Some((token, length)) = lexer.plain(&text[at..])
            && !(keeps_numbers
                && matches!(token, Plain::Number { .. })
                && !starts_with_operator(lexer, &text[at + length..]))
            && self.perform(token, around).is_some()
        {
            at += length;
        }
        at
    }

    #[inline(always)]
    fn perform(&mut self, token: Plain, around: &mut Surroundings<'m, '_>) -> Option<()> {
        let step = &FusedStep::default();
        match token {
            Plain::Blank => {}
            Plain::Number { digits, scale } => {
                fill(self.cells.get_mut(self.len)?, Value::Number(Number::decimal(digits, scale)));
                self.len += 1;
            }
            _ if around.attention.load(Relaxed) => return None,
            Plain::Command(Op::Add) => self.arithmetic::<{ on_stack(0) }>(step, around)?,
            Plain::Command(Op::Subtract) => self.arithmetic::<{ on_stack(1) }>(step, around)?,
            Plain::Command(Op::Multiply) => self.arithmetic::<{ on_stack(2) }>(step, around)?,
            Plain::Command(Op::Divide) => self.arithmetic::<{ on_stack(3) }>(step, around)?,
            Plain::Command(Op::Remainder) => self.arithmetic::<{ on_stack(4) }>(step, around)?,
            Plain::Command(Op::Duplicate) => self.duplicate()?,
            Plain::Command(Op::Swap) => self.swap()?,
            Plain::Command(op @ (Op::Print | Op::PrintInline)) => self.print(op, around)?,
            Plain::Command(op) => self.command(op, around)?,
            Plain::Register(_, name) if around.program.guards(name.into()) => return None,
            Plain::Register(Op::Load, name) => self.load(name.into())?,
            Plain::Register(Op::Store, name) => self.store(name.into(), false)?,
            Plain::Register(..) => return None,
        }
        Some(())
    }
}

impl Machine<'_> {
    /// Performs plain tokens of the script, as far as they have arrived.
    #[inline]
    pub fn run_typed(&mut self) {
        let waiting = self.script_reader().waiting();
        if waiting.len() >= LEAST_WAITING
            && self.lexer.plain(waiting).is_some()
            && !self.source.is_fresh
            && self.source.reread.is_none()
            && self.stack.late.is_empty()
            && matches!(self.input_base, Number::Int(10))
            && self.limits.number_length.allows(PLAIN_DIGITS + 1)
        {
            self.run_plain_text();
        }
    }

    #[inline(never)]
    fn run_plain_text(&mut self) {
        let checked = self.rules.syntax.checked;
        let checked_to = self.source.checked_to;
        let reader = self.script_reader_mut();
        let buffer = std::mem::take(&mut reader.buffer);
        let offset = reader.offset;
        let mut at = reader.position;
        // Where syntax is checked ahead, no line starts until all of it is known to be sound.
        let mut checked_end = checked_to.saturating_sub(offset);
        let mut end = match checked {
            Checked::WhenRun => buffer.len(),
            // Blanks need no look ahead, and passing them may reach the start of a line.
            Checked::OneAhead => {
                let rest_of_line = &buffer[at..checked_end.clamp(at, buffer.len())];
                at + leading_blanks(&self.lexer, rest_of_line)
            }
            Checked::ByLine | Checked::ByBalancedLine => checked_end.max(at),
        };
        self.with_fast_state(
            #[inline(always)]
            |operating, around| {
                loop {
                    at += operating.run_text(&buffer[at..], end - at, around);
                    let is_line_start = checked != Checked::WhenRun && at >= checked_end;
                    let Some(length) =
                        is_line_start.then(|| plain_line(around.lexer, &buffer[at..])).flatten()
                    else {
                        break;
                    };
                    end = at + length;
                    checked_end = at + length;
                }
            },
        );
        self.source.checked_to = checked_to.max(offset + checked_end);
        let reader = self.script_reader_mut();
        reader.buffer = buffer;
        reader.position = at;
    }
}
