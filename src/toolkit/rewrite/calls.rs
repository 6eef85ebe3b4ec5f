//! Calls and quits.

use super::rewriter::{Refusal, Rewriter, Rewritten, refuse};
use crate::dialect::{ElseBranches, Limit, Op, Rules, TailLevel, TailPosition, Unfinished};
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::lint::migration::Migration;
use crate::toolkit::report::finding::Code;
use crate::toolkit::report::finding::Finding;

impl Rewriter<'_> {
    fn counts_at(&self, call: Item) -> bool {
        self.migration
            .analysis
            .callees(call)
            .iter()
            .any(|callee| self.plan.counting.contains(callee))
    }

    /// Whether the top level must look for a marked exit after this token.
    pub fn checks_exit(&self, item: Item) -> bool {
        self.plan.exit_checks.contains(&item.offset())
            || self.counts_at(item) && self.migration.from.macros.quit_in_macro_can_exit
    }

    /// A call that ends its macro must still do so, or a loop would turn into growth.
    pub fn call_in_place(&mut self, item: Item, op: Op) -> Rewritten {
        let position = self.migration.to.macros.tail_position;
        let is_last = item.in_macro() && item.next().is_none();
        let Migration { analysis, to, .. } = self.migration;
        // Where few macros can nest, a loop must not be kept from being one by a comment after it.
        let has_quits = analysis.uses(Op::Quit) || analysis.uses(Op::QuitLevels);
        let is_before_comments = item.in_macro()
            && !is_last
            && item
                .rest()
                .all(|item| item.kind().is_blank_or_comment() || self.is_string_comment(item));
        if is_before_comments && !has_quits && to.defects.nesting != Limit::NONE {
            let comments: Vec<Item> =
                item.rest().filter(|&item| self.is_string_comment(item)).collect();
            comments.into_iter().try_for_each(|item| self.token(item))?;
            self.draft.skip_to = usize::MAX;
        }
        // A tail call changes how many macros a quit leaves.
        let moves_comments = is_last
            && (has_quits || !self.choices.keeps_layout)
            && (position != TailPosition::BeforeComments || !self.migration.to.has(Op::Comment));
        if moves_comments {
            for comment in item.rest().filter(|item| item.kind() == Kind::Comment) {
                self.comment(comment)?;
                if self.keeps_comment(comment) {
                    self.draft.bytes.push(b'\n');
                }
            }
            self.draft.skip_to = usize::MAX;
        }
        self.call(item, op)?;
        if moves_comments && position != TailPosition::LastByte {
            item.rest()
                .filter(|item| item.kind() == Kind::Blank)
                .for_each(|blank| self.blank(blank));
        }
        if self.survey.guards_lookahead
            && !item.in_macro()
            && op.relation().is_some()
            && item.rest().next().is_some_and(|next| next.text() != b" ")
        {
            self.write(b" ");
        }
        // There, a number that ends the called macro would run on into a digit here.
        self.draft.is_open |= self.migration.to.syntax.unfinished_command == Unfinished::Continues;
        Ok(())
    }

    fn call(&mut self, item: Item, op: Op) -> Rewritten {
        let migration = self.migration;
        let site = self.migration.analysis.site(item);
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
        if op == Op::ReadLine {
            if migration.from.input.read_line_runs
                && migration
                    .targets
                    .members
                    .last()
                    .is_some_and(|real| !real.rules.input.read_line_runs)
            {
                return self.code("?x");
            }
            if migration.from.input.read_line_runs != migration.to.input.read_line_runs {
                return refuse(
                    Code::Inexpressible,
                    "one of these dialects runs the line that `?` reads, and the other pushes it",
                );
            }
            return self.respell(item, op, b"");
        }
        let runs_digits = migration.from.arithmetic.strings_are_numbers;
        if callee.built
            || runs_digits && (callee.number || callee.constants().any(|value| value != 0))
        {
            return refuse(
                Code::BuiltAtRunTime,
                "this runs code that is built as the script runs, which cannot be rewritten",
            );
        }
        let way = |rules: &Rules| {
            let fails = rules.macros.executing_number_fails
                || rules.macros.conditional_needs_string && op != Op::Execute;
            (fails, rules.shows_strings_as_numbers())
        };
        let runs_numbers_otherwise = way(migration.from) != way(migration.to);
        let is_only_seen_as_number = callee.may_be_number()
            && !callee.may_be_string()
            && !callee.unset
            && migration.analysis.is_never_given_string(item);
        if (callee.is_number() || is_only_seen_as_number)
            && runs_numbers_otherwise
            && !way(migration.from).0
        {
            // The original only pushes the number, or runs the no digits of a zero.
            let Some(own) = register else {
                return if runs_digits { self.code("s{junk}") } else { self.nothing(item) };
            };
            self.code_on(if runs_digits { "[]s{callee}" } else { "[l@]s{callee}" }, own)?;
            register = Some(self.helpers.register("callee")?);
        } else if callee.may_be_number()
            && callee.may_be_string()
            && runs_numbers_otherwise
            && !callee.unset
        {
            self.note(
                item,
                Code::Control,
                "this is rewritten for a string, but may be given a number",
            );
        }
        if self.counts_at(item) {
            self.counted_call(item, op, register)
        } else {
            self.plain_call(item, op, register)
        }
    }

    fn plain_call(&mut self, item: Item, op: Op, register: Option<u8>) -> Rewritten {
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

    fn counted_call(&mut self, item: Item, op: Op, register: Option<u8>) -> Rewritten {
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

    pub fn quit(&mut self, item: Item, op: Op) -> Rewritten {
        let from = self.migration.from;
        let top = &self.migration.analysis.site(item).top;
        if op == Op::QuitLevels && top.only_constant() == Some(0) {
            self.drop_operand()?;
            return self.nothing(item);
        }
        if !item.in_macro() {
            return if self.is_guarded && op == Op::Quit {
                self.code("1s{exiting}1Q")
            } else {
                self.respell(item, op, b"")
            };
        }
        if self.plan.hopeless.contains(&item.offset()) {
            let reason = format!(
                "this also leaves its caller, which is not in the script, in a way that {} has no quit for",
                self.migration.to_name
            );
            return Err(Refusal::Found(Box::new(
                Finding::new(Code::Inexpressible, item.span(), reason)
                    .help("port the caller along with it"),
            )));
        }
        if self.plan.noisy.contains(&item.offset()) {
            self.note(item, Code::Control, "called from the top level, this draws a message on standard error, and the run goes on as it should");
        }
        if !self.plan.counting.is_empty() {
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
        let Some(&quit) = self.plan.quits.get(&item.offset()) else {
            return self.respell(item, op, b"");
        };
        if op == Op::QuitLevels {
            self.drop_operand()?;
        }
        if quit.marks_exit {
            self.code("1s{exiting}")?;
        }
        let plain = quit.count.map_or("q".to_owned(), |count| format!("{count:X}Q"));
        // The digit after the wrapped call is never reached; it keeps that from being a tail call.
        self.code(&if quit.is_wrapped { format!("[{plain}]x 0") } else { plain })
    }
}
