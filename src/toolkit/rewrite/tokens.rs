//! Goes through a script token by token, keeping what carries over and rewriting what does not.

use super::draft::Draft;
use super::helpers::Lack;
use super::rewriter::{Refusal, Rewriter, Rewritten, refuse};
use crate::dialect::{Defect, Op};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Item, Tokens};
use crate::toolkit::lint::reading::op_name;
use crate::toolkit::report::finding::{Code, Emulation, Finding};

impl Rewriter<'_> {
    /// The rewritten text of a macro.
    pub fn body(&mut self, code: &Tokens) -> Rewritten<Draft> {
        let outer = std::mem::take(&mut self.draft);
        let entered = if code.body.id.is_some_and(|id| self.plan.counting.contains(&id)) {
            self.code("l{enter}x ")
        } else {
            Ok(())
        };
        code.items().for_each(|item| self.item(item));
        let text = std::mem::replace(&mut self.draft, outer);
        entered.map(|()| text)
    }

    pub fn attempt(&mut self, item: Item, step: impl FnOnce(&mut Self) -> Rewritten) {
        let Err(refusal) = step(self) else { return };
        let to = &self.migration.to_name;
        self.findings.push(match refusal {
            Refusal::Found(finding) => *finding,
            Refusal::Because(code, reason) => Finding::new(code, item.span(), reason),
            Refusal::Lack(Lack::Register) => Finding::new(
                Code::NoFreeRegister,
                item.span(),
                "too few free registers are left to rewrite this",
            ),
            Refusal::Lack(Lack::Helper(name)) => Finding::new(
                Code::Inexpressible,
                item.span(),
                format!("there is no helper \"{name}\""),
            ),
            Refusal::Lack(Lack::Command(op)) => Finding::new(
                Code::Inexpressible,
                item.span(),
                format!("this cannot be written in {to}, which has no \"{}\" command", op_name(op)),
            ),
        });
    }

    pub fn item(&mut self, item: Item) {
        if item.index < self.draft.skip_to {
            return;
        }
        let start = self.draft.bytes.len();
        let findings = self.findings.len();
        self.draft.anchor(item.offset());
        match self.choices.spellings.get(&item.offset()) {
            Some(spelling) => self.attempt(item, |this| this.spell(item, spelling)),
            None => self.attempt(item, |this| this.token(item)),
        }
        let is_kept =
            self.draft.bytes.get(start..).is_some_and(|written| {
                written.trim_ascii_start() == item.text().trim_ascii_start()
            });
        if (!is_kept || self.findings.len() > findings)
            && !self.migration.analysis.code.contains_key(&Some(item.offset()))
        {
            self.touched.push(item.offset());
        }
        self.draft.literal_start = match item.kind() {
            Kind::Blank => self.draft.literal_start,
            Kind::Number(_) | Kind::String { .. } if self.draft.skip_to <= item.index => {
                Some(start)
            }
            _ => None,
        };
    }

    pub fn token(&mut self, item: Item) -> Rewritten {
        let migration = self.migration;
        let kind = &item.kind();
        // A macro's length is judged once it is rewritten.
        if let Some(obstacle) =
            migration.obstacle(item).filter(|_| !matches!(kind, Kind::String { .. }))
        {
            return Err(Refusal::Found(Box::new(obstacle)));
        }
        match kind {
            Kind::Blank
                if item.in_macro()
                    && !self.style.comments_in_macros
                    && self.draft.bytes.last().is_some_and(u8::is_ascii_whitespace)
                    && item.previous().is_none_or(|last| last.index + 1 < item.index) => {}
            _ if item.in_macro()
                && !self.style.comments_in_macros
                && self.is_string_comment(item) =>
            {
                self.note(
                    item,
                    Code::Unexamined,
                    "comments are left out of macros, to keep them short enough",
                );
                return self.nothing(item);
            }
            Kind::Blank => self.blank(item),
            Kind::Comment => return self.comment(item),
            Kind::Number(_) => return self.number(item),
            Kind::String { .. } => return self.string(item),
            Kind::StrayPoint => self.write(b" "),
            Kind::Unknown | Kind::Malformed(_) => return self.unknown(item),
            _ if self.choices.idle.contains(&item.offset()) => {
                return self.only_with_operands(item);
            }
            Kind::MissingName(_) | Kind::NameTooLong => {
                return refuse(Code::Inexpressible, "this command has no proper register name");
            }
            Kind::Shell { .. } => return self.respell(item, Op::Shell, &item.text()[1..]),
            Kind::Command(op) | Kind::Register(op, _) | Kind::Either(op, ..) if op.calls() => {
                return self.call_in_place(item, *op);
            }
            Kind::Command(op) => return self.command(item, *op),
            Kind::Register(op, name) | Kind::Either(op, name, _) => {
                return self.register_command(item, *op, name);
            }
        }
        Ok(())
    }

    /// Run alone, the original only complains here. After another script, it may have its operands.
    fn only_with_operands(&mut self, item: Item) -> Rewritten {
        let Some(op) = item.op().filter(|op| !op.calls() && *op != Op::QuitLevels) else {
            self.note(
                item,
                Code::NotACommand,
                "this only complains of an empty stack, so it is left out",
            );
            return self.nothing(item);
        };
        self.note(
            item,
            Code::NotACommand,
            "this finds too few values on the stack, so it is done only if they are there",
        );
        self.draft.literal_start = None;
        self.write(b"[");
        match &item.kind() {
            Kind::Register(_, name) => self.register_command(item, op, name)?,
            _ => self.command(item, op)?,
        }
        self.write(b" ]");
        self.code(&format!("s{{junk}}z{}<{{junk}}", op.signature().takes.len() - 1))
    }

    pub fn blank(&mut self, item: Item) {
        let splits_macro = item.in_macro()
            && item.text() == b"\n"
            && self.migration.to.has_defect(Defect::LinesInStrings);
        let is_kept = self.migration.is_blank_in_target(item.text()[0])
            && !self.migration.to.refuses_byte(item.text()[0])
            && !splits_macro;
        self.write(if is_kept { item.text() } else { b" " });
    }

    /// A byte that is an error in the original must not become a command.
    fn unknown(&mut self, item: Item) -> Rewritten {
        let from = self.migration.from;
        let to = self.migration.to;
        let is_unknown_too = self.migration.target_token(item).kind == Kind::Unknown
            && !to.errors.end_run
            && to.reporting.stream == from.reporting.stream
            && self
                .migration
                .targets
                .all(|to| to.reporting.body_on_stdout == from.reporting.body_on_stdout);
        if from.errors.end_run {
            return refuse(
                Code::Inexpressible,
                format!("this is an error in {}, and ends the run there", self.migration.from_name),
            );
        }
        if item.in_macro() && from.errors.abandon_macros && !to.errors.abandon_macros {
            return refuse(
                Code::Inexpressible,
                format!(
                    "this is an error in {}, and ends every running macro there",
                    self.migration.from_name
                ),
            );
        }
        if is_unknown_too
            && (!item.in_macro() || from.errors.abandon_macros == to.errors.abandon_macros)
        {
            self.write(item.text());
            return Ok(());
        }
        self.note(
            item,
            Code::NotACommand,
            &format!("this is only an error in {}, so it is left out", self.migration.from_name),
        );
        self.nothing(item)
    }

    /// Stands in for a command that is left out, so that a call before it does not become a tail call.
    pub fn nothing(&mut self, item: Item) -> Rewritten {
        if item.in_macro() && item.next().is_none() {
            self.code("0s{junk}")
        } else {
            self.code(" ")
        }
    }

    pub fn note(&mut self, item: Item, code: Code, message: &str) {
        self.findings.push(Finding::new(code, item.span(), message));
    }

    pub fn emulates(&self, emulation: Emulation, item: Item) -> bool {
        self.choices.emulations.contains(&emulation) && self.migration.needs(emulation, item)
    }
}
