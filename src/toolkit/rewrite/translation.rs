//! Rewrites a whole script: its top level, and the prelude of helpers that goes before it.

use std::collections::BTreeSet;

use super::draft::Draft;
use super::helpers::Helpers;
use super::quits;
use super::rewriter::{Choices, Rewriter, Rewritten, Style};
use super::survey::Survey;
use crate::dialect::{Op, Rules};
use crate::syntax::{self, Kind, Name};
use crate::toolkit::analysis::Tokens;
use crate::toolkit::edit::Edit;
use crate::toolkit::judge::defects;
use crate::toolkit::lint::migration::Migration;
use crate::toolkit::report::finding::{Code, Emulation, Finding};

#[derive(Clone, Default)]
pub struct Translation {
    /// In order. They put the prelude in too, unless the script is inline.
    pub edits: Vec<Edit>,
    /// The code that defines the helpers.
    pub prelude: Vec<u8>,
    /// The name of the first helper that is a macro.
    pub first_helper: Option<&'static str>,
    /// The registers that were given to helpers.
    pub taken: Vec<u8>,
    /// The offsets of the tokens that could not stay as they were.
    pub touched: Vec<usize>,
    pub findings: Vec<Finding>,
    /// Extended names and the registers that they became.
    pub renamed: Vec<(Vec<u8>, u8)>,
}

impl Translation {
    pub fn is_whole(&self) -> bool {
        !self.findings.iter().any(Finding::is_error)
    }
}

/// `starts` are the offsets at which the script's files after the first begin.
pub fn translate(migration: &Migration, choices: &Choices, starts: &[usize]) -> Translation {
    let plan = quits::plan(migration);
    let survey = Survey::new(migration);
    let script = &migration.analysis.code[&None];
    let attempt = |style| {
        let mut rewriter = Rewriter {
            migration,
            choices,
            helpers: Helpers::new(migration, choices),
            plan: &plan,
            draft: Draft::default(),
            findings: Vec::new(),
            touched: Vec::new(),
            renamed: Default::default(),
            style,
            survey: &survey,
            is_guarded: false,
        };
        rewriter.script(script, starts)
    };
    let room = migration.to.limits.live_bytes.min(migration.to.defects.live_bytes);
    let mut style = Style {
        comments_in_macros: room.allows(2 * script.body.text.len()),
        plain_listing: !migration.sets_registers(),
    };
    let first = attempt(style);
    let is_too_long = first.findings.iter().any(|finding| finding.code == Code::PastLimit);
    let lists_helpers = style.plain_listing
        && !first.taken.is_empty()
        && migration.to.output.stack_listing_has_registers;
    style.comments_in_macros &= !is_too_long;
    style.plain_listing &= first.taken.is_empty();
    if is_too_long || lists_helpers { attempt(style) } else { first }
}

/// Where a string's lines pick up the rest of longer lines, blank lines of just their lengths go first,
/// and leave nothing there to pick up.
fn shield_strings(to: &Rules, draft: &mut Draft) {
    let mut from = 0;
    while let Some(start) =
        defects::damaged_strings(to, &draft.bytes).into_iter().find(|&start| start >= from)
    {
        let string = defects::strings(to, &draft.bytes)
            .find(|string| string.start == start)
            .unwrap_or_default();
        let lines = draft.bytes[string].split_inclusive(|&byte| byte == b'\n');
        let lengths: BTreeSet<usize> =
            lines.filter(|line| line.ends_with(b"\n")).map(<[u8]>::len).collect();
        let blanks: String =
            lengths.iter().rev().map(|&length| " ".repeat(length) + "\n").collect();
        from = start + blanks.len() + 2;
        draft.insert(start, format!("\n{blanks}").as_bytes());
    }
}

impl Rewriter<'_> {
    fn script(&mut self, script: &Tokens, mut starts: &[usize]) -> Translation {
        let text = &script.body.text;
        let shebang = syntax::shebang_length(&mut &text[..]);
        let mut whole = Draft::default();
        if shebang > 0 && self.migration.to.has(Op::Comment) {
            whole.bytes = [&text[..shebang], b"\n"].concat();
            self.draft.skip_to = 2;
        }
        let head = whole.bytes.len();
        if let Some(first) = script.items().next() {
            self.attempt(first, Self::set_hidden_registers);
        }
        for item in script.items() {
            while let Some((_, later)) =
                starts.split_first().filter(|(start, _)| **start <= item.offset())
            {
                self.attempt(item, |this| this.end_piece(&mut whole, false));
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
                self.attempt(item, |this| this.end_piece(&mut whole, checks_exit));
            }
        }
        if let Some(last) = script.items().last() {
            self.attempt(last, |this| this.end_piece(&mut whole, false));
        }
        let prelude = [self.spare_strings(), self.helpers.prelude().to_vec()].concat();
        if !self.choices.is_inline {
            whole.insert(head, &prelude);
        }
        shield_strings(self.migration.to, &mut whole);
        if let Some(id) = self.migration.analysis.too_deep {
            self.findings.push(Finding::new(
                Code::Inexpressible,
                id..id + 1,
                "macros are nested too deeply to rewrite",
            ));
        }
        Translation {
            edits: whole.edits(text),
            prelude,
            first_helper: self.helpers.first_macro,
            taken: self.helpers.taken(),
            touched: std::mem::take(&mut self.touched),
            findings: std::mem::take(&mut self.findings),
            renamed: self
                .renamed
                .iter()
                .map(|(name, byte): (&Name, _)| (name.bytes().to_vec(), *byte))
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
        if self.choices.is_inline {
            return line.repeat(count / 16);
        }
        let comment = b"# room for the strings of macros, which would crash this dc if it had to make it later\n";
        [&comment[..], &[&line[..], b"\n"].concat().repeat(count / 16)].concat()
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

    /// Moves the top level written so far to `whole`, and acts on a marked exit if asked to.
    fn end_piece(&mut self, whole: &mut Draft, checks_exit: bool) -> Rewritten {
        let mut piece = self.draft.take_text();
        let length = piece.bytes.trim_ascii_end().len();
        if self.is_guarded && length > 0 {
            // The last blank may be a register's name.
            let end = (length + 1).min(piece.bytes.len());
            self.check_string(&piece.bytes[..end])?;
            let guard = self.helpers.expand("]s{rest}l{exiting}0={rest} ", 0)?;
            piece.insert(end, &guard);
            piece.insert(0, b"[");
        }
        whole.adopt(&piece, whole.bytes.len());
        whole.bytes.extend(piece.bytes);
        if checks_exit && self.migration.to.macros.quit_in_macro_can_exit {
            whole.bytes.extend(self.helpers.expand(" l{exiting}1={exit} ", 0)?);
        } else {
            self.is_guarded |= checks_exit;
        }
        Ok(())
    }
}
