//! Goes through a text, and makes one edit for each token that a rule has asked for.

use std::collections::BTreeMap;

use super::form::{Action, Request};
use super::helpers::{Helpers, Lack};
use super::migration::Migration;
use super::quits::QuitPlan;
use super::translation::{Options, Translation};
use crate::dialect::{Defect, Op};
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::{Item, Tokens};
use crate::toolkit::edit::Edit;
use crate::toolkit::report::finding::{Code, Finding};

/// Why a token cannot be written.
pub enum Refusal {
    Lack(Lack),
    Because(Code, String),
}

impl From<Lack> for Refusal {
    fn from(lack: Lack) -> Self {
        Self::Lack(lack)
    }
}

pub type Written<T = ()> = Result<T, Refusal>;

pub fn refuse<T>(code: Code, reason: impl Into<String>) -> Written<T> {
    Err(Refusal::Because(code, reason.into()))
}

pub fn op_name(op: Op) -> String {
    let name = toml::Value::try_from(op).ok();
    name.and_then(|name| Some(name.as_str()?.replace('-', " "))).unwrap_or_default()
}

/// The edits of one macro or of the top level, in that text's own offsets.
#[derive(Default)]
pub(super) struct Draft {
    /// Each with the offset in the script of the token that it is for.
    pub edits: Vec<(usize, Edit)>,
    /// What is being written for the present token, and the index of the first token that this replaces.
    pub text: Vec<u8>,
    pub first: usize,
    /// Tokens before this index have been dealt with.
    pub skip_to: usize,
    /// What comes last could run on into a digit.
    pub is_open: bool,
}

pub struct Generator<'a> {
    pub(super) migration: &'a Migration<'a>,
    pub(super) options: &'a Options<'a>,
    pub(super) requests: BTreeMap<usize, Vec<Request>>,
    pub(super) helpers: Helpers<'a>,
    /// `None` if the quits stay as they are.
    pub(super) quits: Option<&'a QuitPlan>,
    /// Macros lose their comments, to stay within the target's limits.
    pub(super) is_compact: bool,
    pub(super) draft: Draft,
    /// The top level is being written inside macros that an exit can skip.
    pub(super) is_guarded: bool,
    pub(super) renamed: BTreeMap<Name, u8>,
    pub(super) result: Translation,
}

impl Generator<'_> {
    /// The edits of a macro.
    pub(super) fn body(&mut self, code: &Tokens) -> Vec<(usize, Edit)> {
        let outer = std::mem::take(&mut self.draft);
        if let Some(id) = code.body.id.filter(|&id| self.counts_levels(id)) {
            match self.helpers.expand("l{enter}x ", 0) {
                Ok(text) => self.draft.edits.push((id, Edit::insertion(0, text))),
                Err(lack) => self.report(id..id + 1, lack.into()),
            }
        }
        code.items().for_each(|item| self.visit(item));
        if self.migration.to.has_defect(Defect::NumberAtEnd) {
            self.keep_apart(code.body.text.len(), b"0");
        }
        std::mem::replace(&mut self.draft, outer).edits
    }

    pub(super) fn visit(&mut self, item: Item) {
        if item.index < self.draft.skip_to {
            return;
        }
        let code = self.migration.analysis.code.get(&Some(item.offset()));
        let inner = code.map_or(Vec::new(), |code| self.body(code));
        let is_asked = self.requests.contains_key(&item.offset()) || self.is_affected(item);
        if code.is_some() && (is_asked || !inner.is_empty()) {
            if let Err(refusal) = self.macro_text(item, inner) {
                self.report(item.span(), refusal);
            }
        } else if is_asked && self.edit(item) {
            return;
        }
        self.keep_apart(item.extent().start, item.text());
        self.draft.is_open = item.is_number();
    }

    /// Whether a token must change for the sake of the whole text, though no rule matches it.
    fn is_affected(&self, item: Item) -> bool {
        let jumps = item.op().is_some_and(|op| op.signature().jumps);
        let is_comment = item.kind() == Kind::Comment;
        jumps && self.quits.is_some() || is_comment && self.is_guarded || self.is_left_out(item)
    }

    /// Returns whether the token was written afresh.
    fn edit(&mut self, item: Item) -> bool {
        let offset = item.offset();
        // A call runs the script's own code, which must not find its registers covered.
        let can_be_local = !item.op().is_some_and(|op| op.signature().jumps);
        let mut written = if can_be_local { self.attempt(item, true) } else { Ok(false) };
        if matches!(written, Ok(false)) {
            written = self.attempt(item, false);
        }
        let Err(refusal) = written else {
            self.finish_edit(item);
            return true;
        };
        (self.draft.skip_to, self.draft.first) = (item.index, item.index);
        // What is only a precaution is given up first.
        let requests = self.requests.remove(&offset).unwrap_or_default();
        let (required, optional): (Vec<_>, Vec<_>) =
            requests.into_iter().partition(|request| request.is_required);
        if optional.is_empty() {
            self.report(item.span(), refusal);
            return false;
        }
        self.result.unguarded.push(offset);
        !required.is_empty() && {
            self.requests.insert(offset, required);
            self.edit(item)
        }
    }

    /// Writes a token into the draft. Returns `false` if helpers that the whole text shares would be shorter.
    fn attempt(&mut self, item: Item, is_local: bool) -> Written<bool> {
        self.start_edit(item, item.index);
        self.draft.skip_to = item.index + 1;
        self.result.assumptions.retain(|assumption| assumption.span != item.span());
        self.helpers.begin_token(is_local, self.migration.usage(item).moves_only_numbers());
        let written = self.token(item, item.op());
        let scope = self.helpers.end_token();
        written?;
        let Some(text) = self.helpers.enclose(scope, self.draft.text.trim_ascii_start())? else {
            return Ok(false);
        };
        if text != self.draft.text.trim_ascii_start() {
            self.start_edit(item, self.draft.first);
            self.write(&text);
        }
        Ok(true)
    }

    /// Begins an edit that replaces the tokens from the index `first` on.
    pub(super) fn start_edit(&mut self, item: Item, first: usize) {
        let start = Item { index: first, ..item }.extent().start;
        let earlier = self.draft.edits.iter().rfind(|(_, edit)| edit.span.start < start);
        self.draft.is_open = match earlier.filter(|(_, edit)| edit.span.end == start) {
            Some((_, edit)) => edit.text.is_empty() || self.ends_open(&edit.text),
            None => first.checked_sub(1).is_some_and(|index| Item { index, ..item }.is_number()),
        };
        self.draft.text.clear();
        self.draft.first = first;
    }

    fn finish_edit(&mut self, item: Item) {
        let start = |index| Item { index, ..item }.extent().start;
        // A command that is left out takes the space before it along.
        let is_spaced =
            self.draft.first > 0 && Item { index: self.draft.first - 1, ..item }.text() == b" ";
        let is_last = item.rest().next().is_none_or(|next| next.kind() == Kind::Blank)
            && item.kind() != Kind::Blank;
        let is_untouched =
            self.draft.edits.last().is_none_or(|(_, edit)| edit.span.end < start(self.draft.first));
        self.draft.first -=
            usize::from(self.draft.text.is_empty() && is_spaced && is_last && is_untouched);
        let span = start(self.draft.first)..start(self.draft.skip_to.max(item.index + 1));
        let text = std::mem::take(&mut self.draft.text);
        self.draft.edits.retain(|(_, edit)| edit.span.start < span.start || edit.span.is_empty());
        if text != item.code.body.text[span.clone()] {
            self.draft.edits.push((item.offset(), Edit::new(span, text)));
        }
    }

    /// Ends the last edit with a blank, if it would run on into the text that follows it at `start`.
    fn keep_apart(&mut self, start: usize, next: &[u8]) {
        if self.draft.is_open
            && self.continues_number(next)
            && let Some((_, edit)) = self.draft.edits.last_mut()
            && edit.span.end == start
        {
            edit.text.push(b' ');
        }
    }

    /// Writes a token as the rules have asked, taking it for `op`. One command may be written as several others.
    pub(super) fn token(&mut self, item: Item, op: Option<Op>) -> Written {
        let mut usage = self.migration.usage(item);
        usage.op = op;
        let is_own = op == item.op();
        let mut core = None;
        let mut endings = Vec::new();
        for request in self.requests.get(&item.offset()).cloned().unwrap_or_default() {
            match request.action(&usage) {
                Some(Action::Surround(before, after)) => {
                    self.code(before)?;
                    endings.push(after);
                }
                // What is required of the token itself is not required of the commands that stand in for it.
                _ if request.is_required && !is_own => {}
                Some(Action::Respell) => {}
                Some(action) => core = core.or(Some(action)),
                None if request.is_required => {
                    let to = self.migration.to_name;
                    return refuse(Code::Inexpressible, format!("this cannot be written for {to}"));
                }
                None if is_own => self.result.unguarded.push(request.offset),
                None => {}
            }
        }
        match core {
            Some(Action::Replace(template)) => self.code(template)?,
            Some(Action::Generate(write)) => write(self, item)?,
            _ => self.respell_token(item, op)?,
        }
        endings.into_iter().rev().try_for_each(|after| self.code(after))
    }

    fn respell_token(&mut self, item: Item, op: Option<Op>) -> Written {
        match (&item.kind(), op) {
            _ if self.is_left_out(item) => self.nothing(item),
            (Kind::Blank | Kind::StrayPoint, _) => self.code(" "),
            (Kind::Comment, _) => self.comment(item),
            (Kind::Number(_), _) => self.number(item),
            (Kind::String { .. }, _) => self.prose(item),
            (Kind::Shell { .. }, _) => self.respell(item, Op::Shell, &item.text()[1..]),
            (Kind::MissingName(_), _) | (_, None) => {
                refuse(Code::Inexpressible, "this is no proper command")
            }
            (_, Some(op @ (Op::Quit | Op::QuitLevels))) => self.quit(item, op),
            (_, Some(op)) if op.calls() => self.call_in_place(item, op),
            (Kind::Register(_, name), Some(op)) => self.register_command(item, op, name),
            (_, Some(op)) => self.respell(item, op, b""),
        }
    }

    /// Writes a token as the targets spell it.
    pub fn copy(&mut self, item: Item) -> Written {
        self.respell_token(item, item.op())
    }

    /// `~` as a quotient and a remainder, each with whatever the rules ask of it.
    pub fn divide_twice(&mut self, item: Item) -> Written {
        self.code("s{modulus}s{base}l{base}l{modulus}")?;
        self.token(item, Some(Op::Divide))?;
        self.code("l{base}l{modulus}")?;
        self.token(item, Some(Op::Remainder))
    }

    /// Stands in for a command that is left out, so that a call before it does not become a tail call.
    pub fn nothing(&mut self, item: Item) -> Written {
        let follows_call = item.previous().and_then(Item::op).is_some_and(Op::calls);
        let is_last = item.in_macro() && item.next().is_none();
        let is_needed = is_last && follows_call && !item.kind().is_blank_or_comment();
        self.code(if is_needed { "0s{junk}" } else { "" })
    }

    /// Notes that what is written is right only as `limit` says, unless a run will show it.
    pub fn assume(&mut self, item: Item, code: Code, limit: &str) {
        if !self.migration.usage(item).is_proved_by_run() {
            self.result.assumptions.push(Finding::new(code, item.span(), limit));
        }
    }

    pub(super) fn report(&mut self, span: crate::syntax::Span, refusal: Refusal) {
        let to = self.migration.to_name;
        let (code, message) = match refusal {
            Refusal::Because(code, reason) => (code, reason),
            Refusal::Lack(Lack::Register) => {
                (Code::NoFreeRegister, "too few free registers are left to rewrite this".to_owned())
            }
            Refusal::Lack(Lack::Helper(name)) => {
                (Code::Inexpressible, format!("there is no helper \"{name}\""))
            }
            Refusal::Lack(Lack::Command(op)) => (
                Code::Inexpressible,
                format!("writing this for {to} would take a \"{}\" command", op_name(op)),
            ),
        };
        self.result.refusals.push(Finding::new(code, span, message));
    }
}
