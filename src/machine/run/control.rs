//! Calling macros, returning from them, and leaving them with `q` and `Q`.

use std::rc::Rc;

use super::arguments::most;
use crate::dialect::{FailedComparison, Fault, Op, QuitTooDeep, TailLevel};
use crate::machine::compile::instruction::{Action, Instruction};
use crate::machine::core::Machine;
use crate::machine::state::frames::{Frame, Unwinding, unwind};
use crate::machine::state::place::Entry;
use crate::machine::state::registers::Slot;
use crate::machine::state::value::{self, Origin, Text, Value};
use crate::machine::trap::{Attempt, Trap};
use crate::number::Number;

impl Machine<'_> {
    /// `None` when the step was the machine's own business.
    #[inline]
    pub fn next_in_macro(&mut self) -> Attempt<Option<Instruction>> {
        let instruction = self.program.instructions[self.frames.next as usize];
        self.frames.next += 1;
        match instruction.action {
            Action::Return => self.leave(1),
            Action::Continue => self.continue_after_block(instruction),
            Action::SpillIfDigit if !self.caller_goes_on_with_digit() => {}
            Action::Spill | Action::SpillIfDigit => self.spill(instruction),
            _ => return Ok(Some(instruction)),
        }
        Ok(None)
    }

    /// Goes on from the end of a block. If `i` ended it, the fast loop can do the same next time.
    fn continue_after_block(&mut self, end: Instruction) {
        let last = self.frames.next.checked_sub(2).filter(|&last| {
            let last = &self.program.instructions[last as usize];
            last.action == Action::Command(Op::SetInputBase) && last.text == end.text
        });
        let key = self.program.key;
        self.resume(end, end.from);
        // The key changes if the table has been emptied.
        if let (Some(last), Some(base @ 2..=16)) = (last, self.input_base.as_int())
            && base <= most(self.rules.arguments.max_input_base)
            && self.program.key == key
        {
            self.program.link_base(last, base as Slot, self.frames.next);
        }
    }

    /// Goes on from `offset` in the macro that `instruction` is from.
    pub fn resume(&mut self, instruction: Instruction, offset: usize) {
        if let Some(text) = self.program.text(&instruction).cloned() {
            self.frames.next = self.block(&text, offset);
        }
    }

    pub fn leave(&mut self, count: usize) {
        let depth = self.depth() - count;
        let caller = self.frames.callers[depth];
        self.frames.callers.truncate(depth);
        self.frames.next = caller.address;
        self.frames.links = caller.links;
        if depth > 0 && caller.key != self.program.key {
            let place = self.program.instructions[caller.address as usize];
            self.resume(place, place.from);
        }
    }

    /// What the running macro's caller has yet to read.
    fn callers_rest(&self) -> &[u8] {
        let [_, .., caller] = self.frames.callers[..] else {
            return self.script_reader().waiting();
        };
        let place = &self.program.instructions[caller.address as usize];
        self.program.text(place).map_or(&[], |text| &text.bytes()[place.from..])
    }

    fn caller_goes_on_with_digit(&self) -> bool {
        matches!(self.callers_rest().first(), Some(b'0'..=b'9' | b'A'..=b'F'))
    }

    /// Ends the macro, and puts its unfinished token in front of what its caller reads next.
    fn spill(&mut self, at: Instruction) {
        let mut bytes =
            self.program.text(&at).map_or(Vec::new(), |text| text.bytes()[at.start..].to_vec());
        if self.depth() == 1 {
            self.leave(1);
            return self.script_reader_mut().unread(&bytes);
        }
        bytes.extend_from_slice(self.callers_rest());
        self.leave(1);
        self.frames.next = self.block(&Text::new(bytes, Origin::Unknown), 0);
    }

    pub fn call(&mut self, callee: &Rc<Text>) -> Attempt {
        if self.current.is_tail {
            let is_level = match self.rules.macros.tail_call_is_level {
                TailLevel::Always => true,
                TailLevel::Never => false,
                TailLevel::UnlessSameText => {
                    !self.program.is_from(self.frames.next as usize - 1, callee)
                }
            };
            self.frames.links = self.frames.links.saturating_add(is_level.into());
        } else {
            self.admit_frame()?;
            let key = if self.in_macro() { self.program.key } else { 0 };
            let caller = Frame {
                address: self.frames.next,
                step: self.program.step_at(self.frames.next),
                key,
                links: self.frames.links,
            };
            if !self.in_macro() {
                self.note_lookahead();
            }
            self.frames.callers.push(caller);
            self.frames.links = 1;
        }
        if let Some(mut sites) = self.call_sites.take() {
            sites.note(self.depth(), self.current.is_tail, self.position(&self.current));
            self.call_sites = Some(sites);
        }
        self.frames.next = self.block(callee, 0);
        callee
            .entry
            .set(Entry { key: self.program.key, step: self.program.step_at(self.frames.next) });
        Ok(())
    }

    fn run_value(&mut self, value: Value) -> Attempt {
        match value {
            Value::Text(text) => self.call(&text),
            Value::Number(number) if self.rules.arithmetic.strings_are_numbers => {
                let digits = value::pairs_of_number(&number, &self.calculator.budget)?;
                self.call(&Text::new(digits, Origin::Unknown))
            }
            Value::Number(number) if self.rules.arithmetic.strings_have_scale => {
                let digits = value::scaled_pairs_of_number(&number, &self.calculator.budget)?;
                self.call(&Text::new(digits, Origin::Unknown))
            }
            number => {
                self.stack.push(number);
                Ok(())
            }
        }
    }

    fn check_runnable(&self, value: &Value) -> Attempt {
        let fails = self.rules.macros.executing_number_fails && value.as_number().is_some();
        if fails { Err(Fault::ExecuteNumber.into()) } else { Ok(()) }
    }

    pub fn execute(&mut self) -> Attempt {
        self.check_runnable(self.stack.values().last().ok_or(Fault::StackEmpty)?)?;
        let value = self.pop()?;
        self.run_value(value)
    }

    pub fn conditional(&mut self, op: Op, slot: Slot, otherwise: Option<Slot>) -> Attempt {
        let policy = self.rules.errors.failed_comparison;
        let (ordering, operands) = match self.numbers(op) {
            Ok([second, top]) => (Number::compare(top, second), 2),
            Err(Trap::Fault(fault)) if policy == FailedComparison::CountsAsEqual => {
                self.report(fault)?;
                (std::cmp::Ordering::Equal, 0)
            }
            Err(Trap::Fault(fault)) if policy == FailedComparison::RunsTop => {
                self.report(fault)?;
                self.reread_last_byte();
                self.current.is_tail = false;
                return self.execute();
            }
            Err(trap) => return Err(trap),
        };
        let holds = op.relation().is_some_and(|relation| relation.holds(ordering));
        let Some(slot) = (if holds { Some(slot) } else { otherwise }) else {
            self.stack.discard(operands);
            return Ok(());
        };
        // Any message is about the register that was chosen.
        self.current.action = Action::Register(op, slot);
        if self.rules.macros.conditional_needs_string {
            self.stack.discard(operands);
            return match self.registers.get(slot).cloned() {
                Some(Value::Text(callee)) => self.call(&callee),
                Some(_) => Err(Fault::ConditionalNumber.into()),
                None => Err(Fault::UnsetRegister.into()),
            };
        }
        let callee = self.register_value(slot);
        if let Ok(value) = &callee {
            self.check_runnable(value)?;
        }
        self.stack.discard(operands);
        self.run_value(callee?)
    }

    /// Returns whether there were that many levels. If not, every macro has ended.
    fn leave_levels(&mut self, levels: u64) -> bool {
        let unwinding = unwind(&self.rules.macros, levels, self.frames.chains());
        match unwinding {
            Unwinding::CarriesOn(links) => self.frames.links = links as u32,
            Unwinding::Leaves(count) => self.leave(count),
            Unwinding::Overshoots => self.frames.abandon(),
        }
        unwinding != Unwinding::Overshoots
    }

    pub fn quit(&mut self) -> Attempt {
        let can_exit = !self.in_macro() || self.rules.macros.quit_in_macro_can_exit;
        if !self.leave_levels(2) && can_exit { Err(Trap::Quit) } else { Ok(()) }
    }

    fn level_count(&mut self, op: Op, least: i64) -> Attempt<u64> {
        let range = least..=most(self.limits.quit_count);
        Ok(self.count_argument(op, range, Fault::BadQuitCount, Fault::QuitCountTooLarge)? as u64)
    }

    pub fn quit_levels(&mut self) -> Attempt {
        let levels =
            self.level_count(Op::QuitLevels, i64::from(!self.rules.arguments.zero_quit_count))?;
        let rule = self.rules.macros.quit_too_deep;
        let overshoots =
            unwind(&self.rules.macros, levels, self.frames.chains()) == Unwinding::Overshoots;
        if levels == 0 || !overshoots && self.leave_levels(levels) {
            return Ok(());
        }
        let excess = levels.saturating_sub(self.frames.chains().sum());
        if rule != QuitTooDeep::Stays {
            self.frames.abandon();
        }
        match rule {
            QuitTooDeep::Exits => return Err(Trap::Quit),
            QuitTooDeep::ExitsByOne if excess == 1 => return Err(Trap::Quit),
            QuitTooDeep::LeavesName if self.source.is_macro => return Err(Trap::Quit),
            QuitTooDeep::LeavesName
                if self.current.text.is_some() && self.source.called_by_name =>
            {
                self.script_reader_mut().position -= 1
            }
            QuitTooDeep::Fails if self.source.is_macro => return Ok(()),
            QuitTooDeep::FailsForEach => {
                (1..excess.min(1000)).try_for_each(|_| self.report(Fault::QuitTooDeep))?
            }
            _ => {}
        }
        Err(Fault::QuitTooDeep.into())
    }

    /// Leaves some levels, then passes over commands as far as a mark in the macro that it is then in.
    pub fn skip_to_mark(&mut self) -> Attempt {
        let levels = self.level_count(Op::SkipToMark, 0)?;
        if levels > self.frames.chains().sum() {
            return Err(Fault::QuitTooDeep.into());
        }
        if levels > 0 {
            self.leave_levels(levels);
        }
        let depth = self.depth();
        while self.depth() == depth && (depth > 0 || !self.source.is_finished) {
            let next = if depth > 0 { self.next_in_macro()? } else { self.next_in_source()? };
            match next.map(|next| (next, next.op())) {
                Some((_, Some(Op::Mark))) => return Ok(()),
                // It is passed over as the shell command that it once was.
                Some((next, Some(Op::Withdrawn))) => self.skip_line_of(next),
                _ => {}
            }
        }
        Err(Fault::MarkNotFound.into())
    }

    fn skip_line_of(&mut self, command: Instruction) {
        let end = command.start + crate::syntax::line_end(&mut self.text_from(&command), 0);
        match command.text {
            Some(_) => self.resume(command, end),
            None => self.script_reader_mut().position = end,
        }
    }

    /// The running macros, from the innermost.
    pub fn running_texts(&self) -> impl Iterator<Item = &Rc<Text>> {
        let callers = self.frames.callers.iter().skip(1).rev().map(|frame| frame.address);
        let own = self.in_macro().then_some(self.frames.next);
        let addresses = own.into_iter().chain(callers);
        addresses.filter_map(|address| {
            self.program.text(self.program.instructions.get(address as usize)?)
        })
    }
}
