//! Goes through a script token by token, keeping what carries over and rewriting what does not.

use std::collections::BTreeSet;

use super::draft::without_brackets;
use super::rewriter::{Refusal, Rewriter, Rewritten, Style, refuse};
use crate::dialect::{Op, Profile, TailPosition, Unfinished};
use crate::syntax::{self, Kind, Name};
use crate::toolkit::analysis::{Item, Tokens};
use crate::toolkit::differences::migration::Migration;
use crate::toolkit::differences::rules::op_name;
use crate::toolkit::port::helpers::{Helpers, Lack};
use crate::toolkit::port::quits;
use crate::toolkit::port::survey::Survey;
use crate::toolkit::report::finding::{Code, Emulation, Finding};

pub struct Translation {
    pub text: Vec<u8>,
    pub findings: Vec<Finding>,
    /// Extended names and the registers that they became.
    pub renamed: Vec<(Vec<u8>, u8)>,
}

impl Translation {
    pub fn is_whole(&self) -> bool {
        self.findings.iter().all(|finding| finding.code.is_note())
    }
}

pub fn translate(
    migration: &Migration,
    to: &Profile,
    emulations: &BTreeSet<Emulation>,
) -> Translation {
    let (plan, survey) = (quits::plan(migration, to), Survey::new(migration, to));
    let script = &migration.analysis.code[&None];
    let attempt = |style| {
        let names = migration.analysis.items().filter_map(|item| match item.token().kind {
            Kind::Register(_, Name::Byte(byte)) => Some(byte),
            _ => None,
        });
        let helpers = Helpers::new(migration.from, migration.to, &names.collect());
        let (draft, findings, renamed) = Default::default();
        let mut rewriter = Rewriter {
            migration,
            emulations,
            helpers,
            plan: &plan,
            draft,
            findings,
            renamed,
            style,
            survey: &survey,
            is_guarded: false,
        };
        let translation = rewriter.script(script);
        (translation, rewriter.helpers.is_unused())
    };
    let mut style = Style {
        comments_in_macros: migration.to.limits.live_bytes.allows(2 * script.body.text.len()),
        plain_listing: !migration.sets_registers,
    };
    let (first, has_no_helpers) = attempt(style);
    let is_too_long = first.findings.iter().any(|finding| finding.code == Code::PastLimit);
    let lists_helpers =
        style.plain_listing && !has_no_helpers && migration.to.output.stack_listing_has_registers;
    style.comments_in_macros &= !is_too_long;
    style.plain_listing &= has_no_helpers;
    if is_too_long || lists_helpers { attempt(style).0 } else { first }
}

impl Rewriter<'_> {
    fn script(&mut self, script: &Tokens) -> Translation {
        let shebang = syntax::shebang_length(&mut &script.body.text[..]);
        let keeps_shebang = shebang > 0 && self.migration.to.has(Op::Comment);
        let head =
            if keeps_shebang { [&script.body.text[..shebang], b"\n"].concat() } else { Vec::new() };
        self.draft.skip_to = if keeps_shebang { 2 } else { 0 };
        let mut body = Vec::new();
        if let Some(first) = script.items().next() {
            self.attempt(first, Self::set_hidden_registers);
        }
        for item in script.items() {
            self.item(item);
            let checks_exit = self.checks_exit(item);
            // Guarded pieces are strings, so they must stay well within the limit on those.
            let is_long = self.is_guarded
                && self.draft.bytes.len() > 400
                && item.token().kind == Kind::Blank
                && item.index >= self.draft.skip_to;
            if checks_exit || is_long {
                self.attempt(item, |this| this.end_piece(&mut body, checks_exit));
            }
        }
        if let Some(last) = script.items().last() {
            self.attempt(last, |this| this.end_piece(&mut body, false));
        }
        if body.last().is_some_and(|&last| last != b'\n') {
            body.push(b'\n');
        }
        let too_deep = |id| {
            Finding::new(Code::Inexpressible, id..id + 1, "macros are nested too deeply to rewrite")
        };
        self.findings.extend(self.migration.analysis.too_deep.map(too_deep));
        Translation {
            text: [&head, self.helpers.prelude(), &body].concat(),
            findings: std::mem::take(&mut self.findings),
            renamed: self
                .renamed
                .iter()
                .map(|(name, byte)| (name.bytes().to_vec(), *byte))
                .collect(),
        }
    }

    /// In some targets, loading a register that has only an array is an error and not zero.
    fn set_hidden_registers(&mut self) -> Rewritten {
        if self.migration.to.errors.array_hides_register
            && !self.migration.from.errors.array_hides_register
        {
            for name in &self.survey.read_early {
                let register = self.register(name)?;
                let line = self.helpers.expand("0s@", register)?;
                self.helpers.add_to_prelude(&line);
            }
        }
        Ok(())
    }

    /// Moves the top level written so far to `body`, and acts on a marked exit if asked to.
    fn end_piece(&mut self, body: &mut Vec<u8>, checks_exit: bool) -> Rewritten {
        let piece = std::mem::take(&mut self.draft.bytes);
        self.draft.literal_start = None;
        let code = piece.trim_ascii_end();
        if self.is_guarded && !code.is_empty() {
            // The last blank may be a register's name.
            let (code, blanks) = piece.split_at((code.len() + 1).min(piece.len()));
            self.check_string(code)?;
            let guard = self.helpers.expand("s{rest}l{exiting}0={rest} ", 0)?;
            body.extend([b"[", code, b"]", &guard, blanks].concat());
        } else {
            body.extend(piece);
        }
        if checks_exit && self.migration.to.macros.quit_in_macro_can_exit {
            body.extend(self.helpers.expand(" l{exiting}1={exit} ", 0)?);
        } else {
            self.is_guarded |= checks_exit;
        }
        Ok(())
    }

    /// The rewritten text of a macro.
    pub fn body(&mut self, code: &Tokens) -> Rewritten<Vec<u8>> {
        let outer = std::mem::take(&mut self.draft);
        let entered = if code.body.id.is_some_and(|id| self.plan.counting.contains(&id)) {
            self.code("l{enter}x ")
        } else {
            Ok(())
        };
        code.items().for_each(|item| self.item(item));
        let text = std::mem::replace(&mut self.draft, outer).bytes;
        entered.map(|()| text)
    }

    fn attempt(&mut self, item: Item, step: impl FnOnce(&mut Self) -> Rewritten) {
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

    fn item(&mut self, item: Item) {
        if item.index < self.draft.skip_to {
            return;
        }
        let start = self.draft.bytes.len();
        self.attempt(item, |this| this.token(item));
        self.draft.literal_start = match item.token().kind {
            Kind::Blank => self.draft.literal_start,
            Kind::Number(_) | Kind::String { .. } if self.draft.skip_to <= item.index => {
                Some(start)
            }
            _ => None,
        };
    }

    fn token(&mut self, item: Item) -> Rewritten {
        let (migration, kind) = (self.migration, &item.token().kind);
        // A macro's length is judged once it is rewritten.
        if let Some(obstacle) =
            migration.obstacle(item).filter(|_| !matches!(kind, Kind::String { .. }))
        {
            return Err(Refusal::Found(Box::new(obstacle)));
        }
        match kind {
            Kind::Blank => self.blank(item),
            Kind::Comment => return self.comment(item),
            Kind::Number(_) => return self.number(item),
            Kind::String { .. } => return self.string(item),
            Kind::StrayPoint => self.write(b" "),
            Kind::Unknown => return self.unknown(item),
            Kind::MissingName(_) | Kind::NameTooLong | Kind::Either(..) | Kind::Malformed(_) => {
                return refuse(Code::Inexpressible, "this command has no proper register name");
            }
            Kind::Shell { .. } => return self.respell(item, Op::Shell, &item.text()[1..]),
            Kind::Command(op) | Kind::Register(op, _) if op.calls() => {
                return self.call_in_place(item, *op);
            }
            Kind::Command(op) => return self.command(item, *op),
            Kind::Register(op, name) => return self.register_command(item, *op, name),
        }
        Ok(())
    }

    fn blank(&mut self, item: Item) {
        self.write(if self.migration.target_lexer.is_blank(item.text()[0]) {
            item.text()
        } else {
            b" "
        });
    }

    /// A call that ends its macro must still do so, or a loop would turn into growth.
    fn call_in_place(&mut self, item: Item, op: Op) -> Rewritten {
        let position = self.migration.to.macros.tail_position;
        let is_last = item.in_macro() && item.next().is_none();
        let moves_comments = is_last
            && (position != TailPosition::BeforeComments || !self.migration.to.has(Op::Comment));
        if moves_comments {
            for comment in item.rest().filter(|item| item.token().kind == Kind::Comment) {
                self.comment(comment)?;
                self.draft.bytes.extend(self.keeps_comment(comment).then_some(b'\n'));
            }
            self.draft.skip_to = usize::MAX;
        }
        self.call(item, op)?;
        if moves_comments && position != TailPosition::LastByte {
            item.rest()
                .filter(|item| item.token().kind == Kind::Blank)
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

    fn keeps_comment(&self, item: Item) -> bool {
        let to = self.migration.to;
        to.has(Op::Comment)
            && !item.text().contains(&b'\n')
            && (to.syntax.lines_in_macros || !item.in_macro() && !self.is_guarded)
    }

    /// Where the target has no comments, the text is kept as a string that is thrown away.
    fn comment(&mut self, item: Item) -> Rewritten {
        if self.keeps_comment(item) {
            return self.respell(item, Op::Comment, &item.text()[1..]);
        }
        if item.in_macro() && !self.style.comments_in_macros {
            self.note(
                item,
                Code::Unexamined,
                "this comment is left out, to keep its macro short enough",
            );
            return Ok(());
        }
        let text: Vec<u8> = item.text()[1..].iter().map(|&byte| without_brackets(byte)).collect();
        for piece in text.chunks(400) {
            self.write(&[b"[", piece, b"]"].concat());
            self.code(if self.migration.to.has(Op::Length) { "Zs{junk}" } else { "0*s{junk}" })?;
        }
        Ok(())
    }

    /// A byte that is an error in the original must not become a command.
    fn unknown(&mut self, item: Item) -> Rewritten {
        let (from, to) = (self.migration.from, self.migration.to);
        let is_unknown_too =
            self.migration.target_kind(item, false).is_some_and(|(kind, _)| kind == Kind::Unknown);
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
        self.emulations.contains(&emulation) && self.migration.needs(emulation, item)
    }
}
