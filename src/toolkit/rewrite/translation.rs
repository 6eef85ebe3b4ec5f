//! Rewrites a whole text: its top level, and the prelude of the helpers that it shares.

use std::collections::BTreeMap;

use super::form::{Action, Request};
use super::generator::{Generator, Written};
use super::helpers::Helpers;
use super::migration::Migration;

use crate::syntax::{self, Kind};
use crate::toolkit::analysis::{Item, Tokens};
use crate::toolkit::edit::{self, Edit};
use crate::toolkit::report::finding::{Code, Finding};

#[derive(Default)]
pub struct Options<'a> {
    /// Registers that helpers must not take.
    pub reserved: &'a [u8],
    /// The edits add no line, so the helpers get no comments.
    pub is_inline: bool,
    /// Where a dc script's files after the first begin.
    pub file_starts: &'a [usize],
    /// A comment to put before the first edit.
    pub mark: Option<&'static str>,
}

#[derive(Clone, Default)]
pub struct Translation {
    /// In order, each with the offset of the token that it is for.
    pub edits: Vec<(usize, Edit)>,
    /// Why some tokens that must change cannot.
    pub refusals: Vec<Finding>,
    /// What some edits take for granted, which neither reading nor a run has shown.
    pub assumptions: Vec<Finding>,
    /// The tokens for which a precaution was asked, and could not be written.
    pub unguarded: Vec<usize>,
    /// The registers that the helpers leave changed.
    pub taken: Vec<u8>,
    /// Names that a target cannot spell, and the registers that they became.
    pub renamed: Vec<(Vec<u8>, u8)>,
}

/// A piece of the top level that is made a macro must stay well within any limit on strings.
const LONGEST_PIECE: usize = 400;

/// `requests` are in the order of the text, and for one token the first to replace it wins.
pub fn translate(migration: &Migration, requests: &[Request], options: &Options) -> Translation {
    let Migration { analysis, to, .. } = *migration;
    let script = &analysis.code[&None];
    let Some(first) = requests.first().and_then(|first| statement_at(script, first.offset)) else {
        return Translation::default();
    };
    let mut by_token: BTreeMap<usize, Vec<Request>> = BTreeMap::new();
    requests.iter().for_each(|request| by_token.entry(request.offset).or_default().push(*request));
    let mut forms = requests.iter().flat_map(|request| request.forms);
    let quits = forms.any(|form| matches!(form.action, Action::PlanQuits));
    let quits = quits.then(|| migration.quits());
    let owns_registers = migration.surroundings.is_private
        && analysis.last_foreign_text.is_none_or(|last| options.is_inline && last < first.offset());
    let attempt = |is_compact| {
        let generator = Generator {
            migration,
            options,
            requests: by_token.clone(),
            helpers: Helpers::new(migration, options, owns_registers),
            quits,
            is_compact,
            draft: Default::default(),
            is_guarded: false,
            renamed: BTreeMap::new(),
            result: Translation::default(),
        };
        generator.script(script, first)
    };
    let room = to.limits.live_bytes.min(to.defects.live_bytes);
    let mut translation = attempt(!room.allows(2 * script.body.text.len()));
    if translation.refusals.iter().any(|refusal| refusal.code == Code::PastLimit) {
        translation = attempt(true);
    }
    if !owns_registers && options.is_inline && !translation.taken.is_empty() {
        let message = "its rewrite would keep a register that other code may use";
        translation.refusals.push(Finding::new(Code::NoFreeRegister, first.span(), message));
    }
    translation
}

/// The top level's token that has this offset in it.
fn statement_at(script: &Tokens, offset: usize) -> Option<Item<'_>> {
    script.items().find(|item| item.span().end > offset)
}

impl Generator<'_> {
    fn script(mut self, script: &Tokens, first: Item) -> Translation {
        let text = &script.body.text;
        let mut piece_start = 0;
        for item in script.items() {
            self.visit(item);
            let end = Item { index: self.draft.skip_to.max(item.index + 1), ..item }.extent().start;
            let checks_exit = self.checks_exit(item);
            let ends_piece = self.is_guarded
                && (end == text.len()
                    || self.options.file_starts.contains(&end)
                    || item.kind() == Kind::Blank
                        && self.piece(text, piece_start..end).len() > LONGEST_PIECE);
            if (checks_exit || ends_piece) && piece_start < end {
                if let Err(refusal) = self.end_piece(item, piece_start..end, checks_exit) {
                    self.report(item.span(), refusal);
                }
                piece_start = end;
            }
        }
        if let Some(id) = self.migration.analysis.too_deep {
            let message = "macros are nested too deeply to rewrite";
            self.result.refusals.push(Finding::new(Code::Inexpressible, id..id + 1, message));
        }
        let mut actions = self.requests.values().flatten().flat_map(|request| request.forms);
        if actions.any(|form| matches!(form.action, Action::MakeRoomForStrings)) {
            let edits = self.draft.edits.iter().map(|(_, edit)| &edit.text[..]);
            let texts = edits.chain([text, self.helpers.prelude()]);
            let strings = 2 * texts.flatten().filter(|&&byte| byte == b'[').count();
            if let Err(lack) = self.helpers.add_spare_strings((strings + 8).next_power_of_two()) {
                self.report(first.span(), lack.into());
            }
        }
        self.add_prelude(first);
        let renamed = self.renamed.iter().map(|(name, byte)| (name.bytes().to_vec(), *byte));
        Translation {
            renamed: renamed.collect(),
            taken: self.helpers.taken(),
            edits: self.draft.edits,
            ..self.result
        }
    }

    /// A file gets it at the top. Within a line it goes after the text from outside, which could undo it.
    fn add_prelude(&mut self, first: Item) {
        let edits = &mut self.draft.edits;
        let mut prelude = self.helpers.prelude().to_vec();
        if let Some(mark) = self.options.mark.filter(|_| !edits.is_empty()) {
            prelude.splice(..0, format!("[{mark}]Zd<a ").bytes());
        }
        let shebang = syntax::shebang_length(&mut &first.code.body.text[..]);
        let earliest = edits.first().map_or(usize::MAX, |(_, edit)| edit.span.start);
        let at = match shebang {
            _ if self.options.is_inline => first.offset().min(earliest),
            1.. if earliest > shebang => first.code.body.text.len().min(shebang + 1),
            _ => 0,
        };
        if !prelude.is_empty() {
            if at > 0
                && first.code.body.text[at - 1].is_ascii_hexdigit()
                && prelude[0].is_ascii_hexdigit()
            {
                prelude.insert(0, b' ');
            }
            let owner = self.requests.keys().next().copied().unwrap_or(at);
            edits.insert(0, (owner, Edit::insertion(at, prelude)));
        }
    }

    /// A stretch of the top level, as it has been rewritten.
    fn piece(&self, text: &[u8], span: syntax::Span) -> Vec<u8> {
        let edits = self.draft.edits.iter().map(|(_, edit)| edit);
        let own = edits.filter(|edit| edit.span.start >= span.start && !edit.span.is_empty());
        let own: Vec<Edit> = own.map(|edit| edit.moved(span.start, 0)).collect();
        edit::apply(&text[span], &own).unwrap_or_default()
    }

    /// Lets an exit skip the stretch of the top level that ends with `last`, and acts on one if asked to.
    fn end_piece(&mut self, last: Item, span: syntax::Span, checks_exit: bool) -> Written {
        let piece = self.piece(&last.code.body.text, span.clone());
        let insert = |this: &mut Self, at, text: Vec<u8>| {
            let edits = &mut this.draft.edits;
            let index = edits.partition_point(|(_, edit)| edit.span.end <= at);
            edits.insert(index, (last.offset(), Edit::insertion(at, text)));
        };
        if self.is_guarded && !piece.trim_ascii().is_empty() {
            self.check_string(&piece)?;
            let guard = self.helpers.expand("]s{rest}l{exiting}0={rest} ", 0)?;
            insert(self, span.start, b"[".to_vec());
            // The last newline stays outside, unless it ends a comment.
            let ends_line = last.text() == b"\n";
            let is_comment =
                last.index > 0 && Item { index: last.index - 1, ..last }.kind() == Kind::Comment;
            insert(self, span.end - usize::from(ends_line && !is_comment), guard);
        }
        if checks_exit && self.migration.to.macros.quit_in_macro_can_exit {
            let check = self.helpers.expand(" l{exiting}1={exit} ", 0)?;
            insert(self, span.end, check);
        } else {
            self.is_guarded |= checks_exit;
        }
        Ok(())
    }
}
