//! The fast loop for the top level. A long script is read once, so nothing is compiled: each plain
//! token is performed as it is read, and anything else is left to the full commands.

use std::sync::atomic::Ordering::Relaxed;

use super::context::{Operating, Surroundings};
use crate::dialect::{LateValues, Op};
use crate::machine::compile::fuse::{FusedStep, on_stack};
use crate::machine::core::Machine;
use crate::machine::run::late::{follow, settles_only};
use crate::machine::state::stack::{Late, fill};
use crate::machine::state::value::Value;
use crate::number::Number;
use crate::syntax::{PLAIN_DIGITS, Plain};

/// A script with less than this waiting is over before the fast loop would pay.
const LEAST_WAITING: usize = 64;

impl<'m> Operating<'_, 'm> {
    /// Performs the tokens that start before `end`, and returns how many bytes they were.
    /// `late` is given where a typed number that stays on the stack may have to be read again.
    #[inline(always)]
    fn run_text(
        &mut self,
        text: &[u8],
        end: usize,
        mut late: Option<&mut Vec<(usize, Late)>>,
        around: &mut Surroundings<'m, '_>,
    ) -> usize {
        let mut at = 0;
        let lexer = around.lexer;
        // The place of a number that has just been typed. Most are used at once, and need no listing.
        let mut unlisted = None;
        while at < end
            && let Some((token, length)) = lexer.plain(&text[at..])
        {
            // Its value must tell how it was written.
            let has_idle_zero = || text[at] == b'0' && text[at + 1].is_ascii_digit();
            let before = self.len;
            if late.is_some() && has_idle_zero() || self.perform(token, around).is_none() {
                break;
            }
            if let Some(late) = &mut late
                && !matches!(token, Plain::Blank)
            {
                let is_used = matches!(token, Plain::Command(op) | Plain::Register(op, _) if settles_only(op) > 0);
                if let Some(place) = unlisted.take().filter(|_| !is_used) {
                    late.push((place, Late::Decimal));
                }
                match token {
                    Plain::Blank | Plain::Register(Op::Load, _) => {}
                    Plain::Number { .. } => unlisted = Some(before).filter(|_| text[at] != b'_'),
                    Plain::Command(op) | Plain::Register(op, _) => follow(late, op, before),
                }
            }
            at += length;
        }
        if let Some(late) = late {
            late.extend(unlisted.map(|place| (place, Late::Decimal)));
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
            && !self.stack.has_late_elements
            && matches!(self.input_base, Number::Int(10))
            && self.limits.number_length.allows(PLAIN_DIGITS + 1)
        {
            self.run_plain_text();
        }
    }

    #[inline(never)]
    fn run_plain_text(&mut self) {
        let end = self.end_of_sound_tokens();
        let keeps_numbers = self.rules.registers.late_values == LateValues::ElementsAndNumbers;
        let mut late = std::mem::take(&mut self.stack.late);
        let reader = self.script_reader_mut();
        let buffer = std::mem::take(&mut reader.buffer);
        let mut at = reader.position;
        let (text, end) = (&buffer[at..], end.saturating_sub(at));
        self.with_fast_state(
            #[inline(always)]
            |operating, around| {
                // Written out twice, so that the other dialects test nothing.
                at += match keeps_numbers {
                    true => operating.run_text(text, end, Some(&mut late), around),
                    false => operating.run_text(text, end, None, around),
                };
            },
        );
        self.stack.late = late;
        let reader = self.script_reader_mut();
        reader.buffer = buffer;
        if std::mem::replace(&mut reader.position, at) < at {
            self.pass_sound_lines();
        }
    }
}
