//! Comments, and strings that serve as comments.

use super::rewriter::{Rewriter, Rewritten};
use crate::dialect::Op;
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::Code;

impl Rewriter<'_> {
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

    pub fn keeps_comment(&self, item: Item) -> bool {
        let to = self.migration.to;
        to.has(Op::Comment)
            && !item.text().contains(&b'\n')
            && (self.migration.targets.all(|to| to.syntax.lines_in_macros)
                || !item.in_macro() && !self.is_guarded)
    }

    /// Where the target has no comments, the text is kept as a string that is thrown away.
    pub fn comment(&mut self, item: Item) -> Rewritten {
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
}
