//! Goes through a script token by token, keeping what carries over and rewriting what does not.

use crate::dialect::Defect;
use crate::dialect::Limit;
use crate::dialect::Rules;
use std::collections::BTreeSet;

use super::rewriter::{Choices, Refusal, Rewriter, Rewritten, Style, refuse};
use crate::dialect::{Op, TailPosition, Unfinished};
use crate::syntax::{self, Kind, Name};
use crate::toolkit::analysis::{Item, Tokens};
use crate::toolkit::differences::migration::Migration;
use crate::toolkit::differences::rules::op_name;
use crate::toolkit::port::helpers::{Helpers, Lack};
use crate::toolkit::port::quits;
use crate::toolkit::port::survey::Survey;
use crate::toolkit::report::finding::{Code, Emulation, Finding};
use crate::toolkit::running::defects;

pub struct Translation {
    /// One for each of the script's files. The first has the prelude.
    pub files: Vec<Vec<u8>>,
    /// The registers that were given to helpers.
    pub taken: Vec<u8>,
    pub findings: Vec<Finding>,
    /// Extended names and the registers that they became.
    pub renamed: Vec<(Vec<u8>, u8)>,
}

impl Translation {
    pub fn is_whole(&self) -> bool {
        self.findings.iter().all(|finding| finding.code.is_note())
    }
}

/// `starts` are the offsets at which the script's files after the first begin.
pub fn translate(migration: &Migration, choices: &Choices, starts: &[usize]) -> Translation {
    let (plan, survey) = (quits::plan(migration), Survey::new(migration));
    let script = &migration.analysis.code[&None];
    let attempt = |style| {
        let names = migration
            .analysis
            .registers()
            .filter_map(|name| if let Name::Byte(byte) = name { Some(*byte) } else { None });
        let helpers = Helpers::new(
            migration.from,
            migration.to,
            &names.chain(choices.reserved.iter().copied()).collect(),
            choices.is_inline,
        );
        let (draft, findings, renamed) = Default::default();
        let mut rewriter = Rewriter {
            migration,
            choices,
            helpers,
            plan: &plan,
            draft,
            findings,
            renamed,
            style,
            survey: &survey,
            is_guarded: false,
        };
        let translation = rewriter.script(script, starts);
        (translation, rewriter.helpers.is_unused())
    };
    let mut style = Style {
        comments_in_macros: migration
            .to
            .limits
            .live_bytes
            .min(migration.to.defects.live_bytes)
            .allows(2 * script.body.text.len()),
        plain_listing: !migration.sets_registers(),
    };
    let (first, has_no_helpers) = attempt(style);
    let is_too_long = first.findings.iter().any(|finding| finding.code == Code::PastLimit);
    let lists_helpers =
        style.plain_listing && !has_no_helpers && migration.to.output.stack_listing_has_registers;
    style.comments_in_macros &= !is_too_long;
    style.plain_listing &= has_no_helpers;
    if is_too_long || lists_helpers { attempt(style).0 } else { first }
}

/// Where a string's lines pick up the rest of longer lines, blank lines of just their lengths go
/// first, and leave nothing there to pick up. Text before `from` is not touched.
fn shield_strings(to: &Rules, mut text: Vec<u8>, mut from: usize) -> Vec<u8> {
    while let Some(start) =
        defects::damaged_strings(to, &text).into_iter().find(|&start| start >= from)
    {
        let string =
            defects::strings(to, &text).find(|string| string.start == start).unwrap_or_default();
        let lengths: BTreeSet<usize> = text[string]
            .split_inclusive(|&byte| byte == b'\n')
            .filter(|line| line.ends_with(b"\n"))
            .map(<[u8]>::len)
            .collect();
        let blanks: String =
            lengths.iter().rev().map(|&length| " ".repeat(length) + "\n").collect();
        from = start + blanks.len() + 2;
        text.splice(start..start, [b'\n'].into_iter().chain(blanks.bytes()));
    }
    text
}

impl Rewriter<'_> {
    fn script(&mut self, script: &Tokens, mut starts: &[usize]) -> Translation {
        let shebang = syntax::shebang_length(&mut &script.body.text[..]);
        let keeps_shebang = shebang > 0 && self.migration.to.has(Op::Comment);
        let head =
            if keeps_shebang { [&script.body.text[..shebang], b"\n"].concat() } else { Vec::new() };
        self.draft.skip_to = if keeps_shebang { 2 } else { 0 };
        let (mut body, mut files) = (Vec::new(), Vec::new());
        if let Some(first) = script.items().next() {
            self.attempt(first, Self::set_hidden_registers);
        }
        for item in script.items() {
            while let Some((_, later)) =
                starts.split_first().filter(|(start, _)| **start <= item.offset())
            {
                self.attempt(item, |this| this.end_piece(&mut body, false));
                files.push(std::mem::take(&mut body));
                starts = later;
            }
            self.item(item);
            let checks_exit = self.checks_exit(item);
            // Guarded pieces are strings, so they must stay well within the limit on those.
            let is_long = self.is_guarded
                && self.draft.bytes.len() > 400
                && item.kind() == Kind::Blank
                && item.index >= self.draft.skip_to;
            if checks_exit || is_long {
                self.attempt(item, |this| this.end_piece(&mut body, checks_exit));
            }
        }
        if let Some(last) = script.items().last() {
            self.attempt(last, |this| this.end_piece(&mut body, false));
        }
        if body.last().is_some_and(|&last| last != b'\n') && !self.choices.is_inline {
            body.push(b'\n');
        }
        files.push(body);
        files.extend(starts.iter().map(|_| Vec::new()));
        let spare = self.spare_strings();
        files[0] = [&head, &spare, self.helpers.prelude(), &files[0]].concat();
        for index in 0..files.len() {
            let earlier = files[..index].concat();
            let shielded = shield_strings(
                self.migration.to,
                [&earlier[..], &files[index]].concat(),
                earlier.len(),
            );
            files[index] = shielded[earlier.len()..].to_vec();
        }
        let too_deep = |id| {
            Finding::new(Code::Inexpressible, id..id + 1, "macros are nested too deeply to rewrite")
        };
        self.findings.extend(self.migration.analysis.too_deep.map(too_deep));
        Translation {
            files,
            taken: self.helpers.taken(),
            findings: std::mem::take(&mut self.findings),
            renamed: self
                .renamed
                .iter()
                .map(|(name, byte)| (name.bytes().to_vec(), *byte))
                .collect(),
        }
    }

    /// Where a table of strings must not grow while a macro is read, this grows it beforehand.
    fn spare_strings(&mut self) -> Vec<u8> {
        if !self.choices.emulations.contains(&Emulation::StringTable) {
            return Vec::new();
        }
        let helpers = self.helpers.prelude().iter().filter(|&&byte| byte == b'[').count();
        let count =
            (2 * self.migration.analysis.literals.len() + helpers + 8).next_power_of_two().max(32);
        let line = self.helpers.expand(&"[]s{junk}".repeat(16), 0).unwrap_or_default();
        [&b"# room for the strings of macros, which would crash this dc if it had to make it later\n"[..], &[&line[..], b"\n"].concat().repeat(count / 16)].concat()
    }

    /// Whether this is a string that is a comment, with the command after it that throws it away.
    fn is_string_comment(&self, item: Item) -> bool {
        let is_comment = |item: Item| {
            self.migration
                .analysis
                .literals
                .get(&item.offset())
                .is_some_and(|literal| literal.uses.is_comment())
        };
        match item.kind() {
            Kind::String { .. } => {
                is_comment(item) && item.next().is_some_and(|next| next.op() == Some(Op::Store))
            }
            Kind::Register(Op::Store, _) => item.previous().is_some_and(is_comment),
            _ => false,
        }
    }

    /// In some targets, loading a register that is not set is an error and not zero.
    fn set_hidden_registers(&mut self) -> Rewritten {
        for name in &self.survey.read_early {
            let register = self.register(name)?;
            let line = self.helpers.expand("0s@", register)?;
            self.helpers.add_to_prelude(&line);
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
        self.draft.literal_start = match item.kind() {
            Kind::Blank => self.draft.literal_start,
            Kind::Number(_) | Kind::String { .. } if self.draft.skip_to <= item.index => {
                Some(start)
            }
            _ => None,
        };
    }

    fn token(&mut self, item: Item) -> Rewritten {
        let (migration, kind) = (self.migration, &item.kind());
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

    fn blank(&mut self, item: Item) {
        let splits_macro = item.in_macro()
            && item.text() == b"\n"
            && self.migration.to.has_defect(Defect::LinesInStrings);
        let is_kept = self.migration.is_blank_in_target(item.text()[0])
            && !self.migration.to.refuses_byte(item.text()[0])
            && !splits_macro;
        self.write(if is_kept { item.text() } else { b" " });
    }

    /// A call that ends its macro must still do so, or a loop would turn into growth.
    fn call_in_place(&mut self, item: Item, op: Op) -> Rewritten {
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
        let moves_comments = is_last
            && (position != TailPosition::BeforeComments || !self.migration.to.has(Op::Comment));
        if moves_comments {
            for comment in item.rest().filter(|item| item.kind() == Kind::Comment) {
                self.comment(comment)?;
                self.draft.bytes.extend(self.keeps_comment(comment).then_some(b'\n'));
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

    fn keeps_comment(&self, item: Item) -> bool {
        let to = self.migration.to;
        to.has(Op::Comment)
            && !item.text().contains(&b'\n')
            && (self.migration.real.syntax.lines_in_macros || !item.in_macro() && !self.is_guarded)
    }

    /// Where the target has no comments, the text is kept as a string that is thrown away.
    fn comment(&mut self, item: Item) -> Rewritten {
        if self.keeps_comment(item) {
            let to = self.migration.to;
            let is_unfit = |byte: u8| {
                to.refuses_byte(byte)
                    || byte == b'\\' && item.in_macro() && !to.syntax.escaped_brackets.is_empty()
            };
            let mut text: Vec<u8> = item.text()[1..]
                .iter()
                .map(|&byte| if is_unfit(byte) { b'?' } else { byte })
                .collect();
            text.extend(
                (to.syntax.comments_run_on && item.in_macro() && item.rest().next().is_none())
                    .then_some(b'\n'),
            );
            return self.respell(item, Op::Comment, &text);
        }
        if item.in_macro() && !self.style.comments_in_macros {
            self.note(
                item,
                Code::Unexamined,
                "comments are left out of macros, to keep them short enough",
            );
            return Ok(());
        }
        let text = self.harmless(&item.text()[1..]);
        for piece in text.chunks(400) {
            self.write(&[b"[", piece, b"]"].concat());
            self.code(if self.migration.to.arithmetic.strings_are_numbers {
                "0*s{junk}"
            } else {
                "s{junk}"
            })?;
        }
        Ok(())
    }

    /// A byte that is an error in the original must not become a command.
    fn unknown(&mut self, item: Item) -> Rewritten {
        let (from, to) = (self.migration.from, self.migration.to);
        let is_unknown_too = self.migration.target_token(item).kind == Kind::Unknown
            && !to.errors.end_run
            && to.reporting.stream == from.reporting.stream
            && self.migration.real.reporting.body_on_stdout == from.reporting.body_on_stdout;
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
