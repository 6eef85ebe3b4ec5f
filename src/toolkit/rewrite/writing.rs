//! Writes text that the target will read as it is meant.

use super::generator::{Generator, Written, refuse};
use crate::dialect::{Limit, LoneSign, Op, Unfinished};
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::Code;
use crate::toolkit::rewrite::helpers::Lack;

pub fn without_brackets(byte: u8) -> u8 {
    match byte {
        b'[' => b'(',
        b']' => b')',
        b'\\' => b'/',
        b'\t' | b'\n' | b'\r' => b' ',
        other => other,
    }
}

pub fn is_balanced(text: &[u8]) -> bool {
    let depth = text.iter().try_fold(0usize, |depth, byte| match byte {
        b'[' => Some(depth + 1),
        b']' => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
}

impl Generator<'_> {
    pub(super) fn quoted(&mut self, text: &[u8]) -> Written {
        self.check_string(text)?;
        let marked: &[u8] = match self.migration.to.escapes(b'\\') {
            true if is_balanced(text) => b"\\",
            true => b"\\[]",
            false => b"",
        };
        let escaped = text
            .iter()
            .flat_map(|byte| marked.contains(byte).then_some(b'\\').into_iter().chain([*byte]));
        self.write(&[b'['].into_iter().chain(escaped).chain([b']']).collect::<Vec<u8>>());
        Ok(())
    }

    /// Prose that nothing reads, as the target can hold it.
    pub fn harmless(&self, text: &[u8]) -> Vec<u8> {
        text.iter()
            .map(
                |&byte| {
                    if self.migration.to.refuses_byte(byte) { b'?' } else { without_brackets(byte) }
                },
            )
            .collect()
    }

    pub fn check_string(&self, text: &[u8]) -> Written {
        let to = &self.migration.to_name;
        let Limit(limit) = self.migration.to.limits.string_length;
        if text.len() as u64 > limit {
            return refuse(
                Code::PastLimit,
                format!(
                    "{to} allows {limit} characters in a string, and this needs {}",
                    text.len()
                ),
            );
        }
        if !self.migration.can_quote(text) {
            return refuse(Code::StringSyntax, format!("{to} has no way to write this string"));
        }
        Ok(())
    }

    /// Whether a number would run on into this text.
    pub(super) fn continues_number(&self, text: &[u8]) -> bool {
        let syntax = &self.migration.to.syntax;
        text.first().is_some_and(|byte| match byte {
            b'0'..=b'9' | b'A'..=b'F' | b'.' => true,
            b'a'..=b'f' => syntax.lowercase_digits || *byte == b'e' && syntax.exponents,
            _ => *byte == b'_' && syntax.lone_sign == LoneSign::Anywhere,
        })
    }

    /// Whether some code ends in a number, or in a call whose last number the target would go on reading.
    pub(super) fn ends_open(&self, code: &[u8]) -> bool {
        let runs_on = self.migration.to.syntax.unfinished_command == Unfinished::Continues;
        self.helpers.tokens(code).last().is_some_and(|last| {
            matches!(last.kind, Kind::Number(_)) || runs_on && last.kind.op().is_some_and(Op::calls)
        })
    }

    /// Adds text, with a blank before it only if it would run into a number.
    pub(super) fn write(&mut self, bytes: &[u8]) {
        if self.draft.is_open && self.continues_number(bytes) {
            self.draft.text.push(b' ');
        }
        self.draft.text.extend_from_slice(bytes);
        if !bytes.is_empty() {
            self.draft.is_open = self.ends_open(bytes);
        }
    }

    pub fn code(&mut self, template: &str) -> Written {
        self.code_on(template, 0)
    }

    pub fn code_on(&mut self, template: &str, register: u8) -> Written {
        let code = self.helpers.expand(template, register)?;
        self.write(&code);
        Ok(())
    }

    /// Writes the target's spelling of `op`, then `after`.
    pub fn respell(&mut self, item: Item, op: Op, after: &[u8]) -> Written {
        let to = self.migration.to;
        let own = to.commands().find(|(spelling, known)| {
            *known == op
                && spelling.bytes().eq(item.text().iter().copied().take(spelling.bytes().count()))
        });
        let spelling = own
            .map(|(spelling, _)| spelling)
            .or_else(|| to.spelling(op))
            .ok_or(Lack::Command(op))?;
        self.write(&spelling.bytes().chain(after.iter().copied()).collect::<Vec<u8>>());
        Ok(())
    }

    /// Gets rid of a command's operand: by taking back the literal before it, if there is one.
    pub fn drop_operand(&mut self, item: Item) -> Written {
        let is_plain = |literal: &Item| self.migration.analysis.holes_in(*literal).is_empty();
        let is_first = self.draft.text.is_empty() && self.draft.first == item.index;
        match item.typed_before().filter(is_plain).filter(|_| is_first) {
            Some(literal) => self.start_edit(item, literal.index),
            None => self.code("s{junk}")?,
        }
        Ok(())
    }
}

impl super::Migration<'_> {
    pub fn can_quote(&self, text: &[u8]) -> bool {
        let to = self.to;
        let closed = [text, b"]"].concat();
        let has_escape = closed.windows(2).any(|pair| pair[0] == b'\\' && to.escapes(pair[1]));
        !text.iter().any(|&byte| to.refuses_byte(byte))
            && (to.escapes(b'\\') || is_balanced(text) && !has_escape)
    }
}
