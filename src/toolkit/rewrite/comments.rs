//! Comments, and strings that serve as comments.

use super::generator::{Generator, Written};
use super::migration::Migration;
use crate::dialect::Op;
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;

impl Generator<'_> {
    /// Whether this is a string that is a comment, with the command after it that throws it away.
    pub fn is_string_comment(&self, item: Item) -> bool {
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

    /// Whether this is a comment in a macro, or a blank beside one, for which the target has no room.
    pub(super) fn is_left_out(&self, item: Item) -> bool {
        let is_blank = |index| Item { index, ..item }.kind().is_blank_or_comment();
        let is_spare = || match item.kind() {
            Kind::Blank => item.index > 0 && is_blank(item.index - 1),
            kind => kind == Kind::Comment || self.is_string_comment(item),
        };
        self.is_compact && item.in_macro() && is_spare()
    }

    pub(super) fn keeps_comment(&self, item: Item) -> bool {
        self.migration.can_keep_comment(item, item.in_macro() || self.is_guarded)
    }

    /// Where the target has no comments, the text is kept as a string that is thrown away.
    pub fn comment(&mut self, item: Item) -> Written {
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
            if to.syntax.comments_run_on && item.in_macro() && item.rest().next().is_none() {
                text.push(b'\n');
            }
            return self.respell(item, Op::Comment, &text);
        }
        if self.is_left_out(item) {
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
}

impl Migration<'_> {
    /// `in_macro` is whether it will be in a macro once it is rewritten.
    pub fn can_keep_comment(&self, item: Item, in_macro: bool) -> bool {
        self.to.has(Op::Comment)
            && !item.text().contains(&b'\n')
            && (!in_macro || self.targets.all(|to| to.syntax.lines_in_macros))
    }
}
