//! Writes text that the target will read as it is meant.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::{Limit, Op};
use crate::toolkit::analysis::Item;
use crate::toolkit::port::helpers::Lack;
use crate::toolkit::report::finding::Code;

pub fn without_brackets(byte: u8) -> u8 {
    match byte {
        b'[' => b'(',
        b']' => b')',
        b'\\' => b'/',
        other => other,
    }
}

impl Rewriter<'_> {
    pub fn check_string(&self, text: &[u8]) -> Rewritten {
        let (to, Limit(limit)) = (&self.migration.to_name, self.migration.to.limits.string_length);
        if text.len() as u64 > limit {
            return refuse(
                Code::PastLimit,
                format!(
                    "{to} allows {limit} characters in a string, and this needs {}",
                    text.len()
                ),
            );
        }
        if !self.can_quote(text) {
            return refuse(
                Code::StringSyntax,
                format!("{to} has no way to write these brackets in a string"),
            );
        }
        Ok(())
    }

    pub fn can_quote(&self, text: &[u8]) -> bool {
        let depth = text.iter().try_fold(0usize, |depth, byte| match byte {
            b'[' => Some(depth + 1),
            b']' => depth.checked_sub(1),
            _ => Some(depth),
        });
        let escapes = &self.migration.to.syntax.escaped_brackets;
        let closed = [text, b"]"].concat();
        depth == Some(0)
            && !closed
                .windows(2)
                .any(|pair| pair[0] == b'\\' && escapes.contains(char::from(pair[1])))
    }

    /// Adds text, apart from what it could otherwise run into.
    pub fn write(&mut self, bytes: &[u8]) {
        let lowercase = self.migration.to.syntax.lowercase_digits;
        let continues = |byte: &u8| {
            matches!(byte, b'0'..=b'9' | b'A'..=b'F' | b'.')
                || lowercase && byte.is_ascii_hexdigit()
        };
        if std::mem::take(&mut self.draft.is_open) && bytes.first().is_some_and(continues) {
            self.draft.bytes.push(b' ');
        }
        self.draft.bytes.extend_from_slice(bytes);
    }

    /// Adds text that the original does not have, and so cannot vouch for its neighbours.
    pub fn insert(&mut self, bytes: &[u8]) {
        let is_open = |text: &[u8]| {
            text.last().is_some_and(|byte| byte.is_ascii_hexdigit() || b"._".contains(byte))
        };
        self.draft.is_open |= is_open(&self.draft.bytes);
        self.write(bytes);
        self.draft.is_open = is_open(bytes) || bytes.ends_with(b"x");
    }

    pub fn code(&mut self, template: &str) -> Rewritten {
        self.code_on(template, 0)
    }

    pub fn code_on(&mut self, template: &str, register: u8) -> Rewritten {
        let code = self.helpers.expand(template, register)?;
        self.insert(&code);
        Ok(())
    }

    /// Writes the target's spelling of `op`, then `after`.
    pub fn respell(&mut self, item: Item, op: Op, after: &[u8]) -> Rewritten {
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

    /// Gets rid of the top value: by taking back the literal just written, if it is one.
    pub fn drop_operand(&mut self) -> Rewritten {
        let Some(start) = self.draft.literal_start.take() else { return self.code("s{junk}") };
        self.draft.bytes.truncate(start);
        self.draft.is_open = true;
        Ok(())
    }
}
