//! Calls and quits.

use super::generator::{Generator, Written, refuse};
use super::migration::Migration;
use crate::dialect::{ElseBranches, Limit, Op, Rules, TailLevel};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Item, StringId};
use crate::toolkit::report::finding::Code;

impl Generator<'_> {
    /// Whether a macro counts its levels as it runs.
    pub(super) fn counts_levels(&self, id: StringId) -> bool {
        self.quits.is_some_and(|plan| plan.counting.contains(&id))
    }

    fn counts_at(&self, call: Item) -> bool {
        self.migration.analysis.callees(call).iter().any(|&callee| self.counts_levels(callee))
    }

    /// Whether the top level must look for a marked exit after this token.
    pub fn checks_exit(&self, item: Item) -> bool {
        self.quits.is_some_and(|plan| plan.exit_checks.contains(&item.offset()))
            || self.counts_at(item) && self.migration.from.macros.quit_in_macro_can_exit
    }

    /// A call that ends its macro must still do so, or a loop would turn into growth, and a quit leave other macros.
    pub(super) fn call_in_place(&mut self, item: Item, op: Op) -> Written {
        let Migration { analysis, targets, to, .. } = *self.migration;
        let has_quits = analysis.uses(Op::Quit) || analysis.uses(Op::QuitLevels);
        // Where few macros can nest, a string that is a comment must not keep a loop from being one.
        let moves_strings = !has_quits && to.defects.nesting != Limit::NONE;
        let is_spare = |item: Item| {
            item.kind().is_blank_or_comment() || moves_strings && self.is_string_comment(item)
        };
        let may_stay = |item: Item| {
            let kind = item.kind();
            targets.all(|to| kind.may_follow_tail_call(to.macros.tail_position))
                && (kind == Kind::Blank || self.keeps_comment(item))
        };
        if item.in_macro() && item.rest().all(is_spare) && !item.rest().all(may_stay) {
            for spare in item.rest().filter(|spare| spare.kind() != Kind::Blank) {
                self.token(spare, spare.op())?;
                if spare.kind() == Kind::Comment && self.keeps_comment(spare) {
                    self.write(b"\n");
                }
            }
            self.draft.skip_to = usize::MAX;
        }
        self.call(item, op)
    }

    fn call(&mut self, item: Item, op: Op) -> Written {
        let migration = self.migration;
        let site = migration.analysis.site(item);
        let callee = site.callee(op);
        if let Kind::Either(_, name, otherwise) = &item.kind() {
            let register = self.register(name)?;
            let otherwise = self.register(otherwise)?;
            if migration.to.syntax.else_branches != ElseBranches::None && !self.counts_at(item) {
                return self.respell(item, op, &[register, b'e', otherwise]);
            }
            self.code_on("l@s{tail}", register)?;
            self.code_on("l@s{callee}", otherwise)?;
            let choose = self.helpers.register("choose")?;
            self.plain_call(item, op, Some(choose))?;
            self.code("l{callee}")?;
            return if self.counts_at(item) {
                self.counted_call(item, Op::Execute, None)
            } else {
                self.code("x")
            };
        }
        let mut register = match &item.kind() {
            Kind::Register(_, name) => Some(self.register(name)?),
            _ => None,
        };
        let runs_digits = migration.from.arithmetic.strings_are_numbers;
        let way = |rules: &Rules| {
            let fails = rules.macros.executing_number_fails
                || rules.macros.conditional_needs_string && op != Op::Execute;
            (fails, rules.shows_strings_as_numbers())
        };
        let runs_numbers_otherwise = way(migration.from) != way(migration.to);
        if callee.is_number()
            && runs_numbers_otherwise
            && !way(migration.from).0
            && migration.surroundings.is_copied
        {
            if runs_digits && !callee.is(0) {
                return refuse(Code::BuiltAtRunTime, "this runs the digits of a number as code");
            }
            // The original only pushes the number, or runs the no digits of a zero.
            let Some(own) = register else {
                return if runs_digits { self.code("s{junk}") } else { self.nothing(item) };
            };
            self.code_on(if runs_digits { "[]s{callee}" } else { "[l@]s{callee}" }, own)?;
            register = Some(self.helpers.register("callee")?);
        }
        if self.counts_at(item) {
            self.counted_call(item, op, register)
        } else {
            self.plain_call(item, op, register)
        }
    }

    fn plain_call(&mut self, item: Item, op: Op, register: Option<u8>) -> Written {
        let to = self.migration.to;
        let Some(register) = register else { return self.respell(item, op, b"") };
        match op {
            _ if to.has(op) || to.syntax.fractions => self.respell(item, op, &[register]),
            Op::IfNotLess => self.code_on("1+>@", register),
            Op::IfNotGreater => self.code_on("1-<@", register),
            Op::IfNotEqual => self.code_on("-d*0<@", register),
            _ => self.respell(item, op, &[register]),
        }
    }

    fn counted_call(&mut self, item: Item, op: Op, register: Option<u8>) -> Written {
        if !item.in_macro() {
            self.plain_call(item, op, register)?;
            let can_exit = self.migration.from.macros.quit_in_macro_can_exit;
            return self.code(if can_exit {
                " l{leaving}l{may exit}*0<{mark exit} 0s{leaving}"
            } else {
                " 0s{leaving}"
            });
        }
        if item.next().is_some() {
            self.code("l{cover}x")?;
            self.plain_call(item, op, register)?;
            return self.code(" l{returned}x0<{leave} ");
        }
        let adds_level = |&callee| match self.migration.from.macros.tail_call_is_level {
            _ if !self.migration.is_tail_in_source(item) => true,
            TailLevel::UnlessSameText => !self.migration.has_same_text(item, callee),
            level => level == TailLevel::Always,
        };
        let answers: Vec<bool> =
            self.migration.analysis.callees(item).iter().map(adds_level).collect();
        if answers.iter().any(|answer| *answer != answers[0]) {
            return refuse(
                Code::Inexpressible,
                "whether this call is a level for `q` and `Q` depends on which macro it calls",
            );
        }
        let pass = if answers[0] { "l{links}s{passed}" } else { "l{links}1-s{passed}" };
        let Some(register) = register else {
            return self.code(pass).and_then(|()| self.plain_call(item, op, None));
        };
        // The count is passed on only if the call is made.
        self.code_on(&format!("[{pass}l@x]s{{tail}}"), register)?;
        let tail = self.helpers.register("tail")?;
        self.plain_call(item, op, Some(tail))
    }

    pub(super) fn quit(&mut self, item: Item, op: Op) -> Written {
        let from = self.migration.from;
        let Some(plan) = self.quits else { return self.respell(item, op, b"") };
        if !item.in_macro() {
            return if self.is_guarded && op == Op::Quit {
                self.code("1s{exiting}1Q")
            } else {
                self.respell(item, op, b"")
            };
        }
        if plan.hopeless.contains(&item.offset()) {
            let to = self.migration.to_name;
            let reason = format!(
                "this also leaves its caller, which is not in the script, and no quit does so in {to}"
            );
            return refuse(Code::Inexpressible, reason);
        }
        if plan.noisy.contains(&item.offset()) {
            self.assume(
                item,
                Code::Inexpressible,
                "called from the top level, this now draws a message",
            );
        }
        if !plan.counting.is_empty() {
            if !from.macros.quit_stops_own_chain {
                return refuse(
                    Code::Inexpressible,
                    "whether this stops its own macro depends on how that was called",
                );
            }
            let start = if op == Op::Quit { "1s{may exit}2" } else { "0s{may exit}" };
            // The no-op at the end keeps `leave` from being a tail call.
            return self.code(&format!("{start}l{{quit}}x0<{{leave}} 0s{{junk}}"));
        }
        let Some(&quit) = plan.quits.get(&item.offset()) else {
            return self.respell(item, op, b"");
        };
        if op == Op::QuitLevels {
            self.drop_operand(item)?;
        }
        if quit.marks_exit {
            self.code("1s{exiting}")?;
        }
        let plain = quit.count.map_or("q".to_owned(), |count| format!("{count:X}Q"));
        // The digit after the wrapped call is never reached; it keeps that from being a tail call.
        self.code(&if quit.is_wrapped { format!("[{plain}]x 0") } else { plain })
    }
}
