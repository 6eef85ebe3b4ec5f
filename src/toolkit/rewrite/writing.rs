//! Writes text that the target will read as it is meant.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::LoneSign;
use crate::dialect::{Limit, Op};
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

impl Rewriter<'_> {
    pub fn quoted(&mut self, text: &[u8]) -> Rewritten {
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

    pub fn check_string(&self, text: &[u8]) -> Rewritten {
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
        if !self.can_quote(text) {
            return refuse(Code::StringSyntax, format!("{to} has no way to write this string"));
        }
        Ok(())
    }

    pub fn can_quote(&self, text: &[u8]) -> bool {
        let to = self.migration.to;
        let closed = [text, b"]"].concat();
        let has_escape = closed.windows(2).any(|pair| pair[0] == b'\\' && to.escapes(pair[1]));
        !text.iter().any(|&byte| to.refuses_byte(byte))
            && (to.escapes(b'\\') || is_balanced(text) && !has_escape)
    }

    /// Adds text, apart from what it could otherwise run into.
    pub fn write(&mut self, bytes: &[u8]) {
        let lowercase = self.migration.to.syntax.lowercase_digits;
        let continues = |byte: &u8| {
            matches!(byte, b'0'..=b'9' | b'A'..=b'F' | b'.')
                || lowercase && byte.is_ascii_hexdigit()
                || *byte == b'_' && self.migration.to.syntax.lone_sign == LoneSign::Anywhere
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
        self.draft.truncate(start);
        self.draft.is_open = true;
        Ok(())
    }
}
