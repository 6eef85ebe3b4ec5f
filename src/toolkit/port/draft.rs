//! Writes text that the target will read as it is meant.

use super::helpers::Lack;
use super::rewrite::{Rewriter, Step, refuse};
use crate::dialect::{Limit, Op};
use crate::toolkit::analysis::Item;
use crate::toolkit::finding::Code;

/// The text of one macro, or of the top level, as it is written.
#[derive(Default)]
pub struct Draft {
    pub bytes: Vec<u8>,
    /// Where the last token starts, if it is a literal.
    pub literal_start: Option<usize>,
    /// Tokens before this index have been dealt with.
    pub skip_to: usize,
    /// What was written last could run on into a digit.
    pub is_open: bool,
}

pub fn without_brackets(byte: u8) -> u8 {
    match byte {
        b'[' => b'(',
        b']' => b')',
        b'\\' => b'/',
        other => other,
    }
}

impl Rewriter<'_> {
    pub fn check_string(&self, text: &[u8]) -> Step {
        let (to, Limit(limit)) = (&self.crossing.to_name, self.crossing.to.limits.string_length);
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
        let escapes = &self.crossing.to.syntax.escaped_brackets;
        let closed = [text, b"]"].concat();
        depth == Some(0)
            && !closed
                .windows(2)
                .any(|pair| pair[0] == b'\\' && escapes.contains(char::from(pair[1])))
    }

    /// Adds text, apart from what it could otherwise run into.
    pub fn write(&mut self, bytes: &[u8]) {
        let lowercase = self.crossing.to.syntax.lowercase_digits;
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

    pub fn code(&mut self, template: &str) -> Step {
        self.code_on(template, 0)
    }

    pub fn code_on(&mut self, template: &str, register: u8) -> Step {
        let code = self.helpers.expand(template, register)?;
        self.insert(&code);
        Ok(())
    }

    /// Writes the target's spelling of `op`, then `after`.
    pub fn respell(&mut self, item: Item, op: Op, after: &[u8]) -> Step {
        let to = self.crossing.to;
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
    pub fn drop_operand(&mut self) -> Step {
        let Some(start) = self.draft.literal_start.take() else { return self.code("s{junk}") };
        self.draft.bytes.truncate(start);
        self.draft.is_open = true;
        Ok(())
    }
}
