//! Finds bad syntax at the top level before it is reached, for the dialects that do.

use super::reader::Feed;
use crate::dialect::{Checked, Fault};
use crate::machine::compile::instruction::{Action, Instruction};
use crate::machine::core::Machine;
use crate::syntax::{Bytes, Kind};

/// The end of the first line at which the brackets balance, and whether there is such a line. The count
/// knows of comments and backslashes, but nothing of registers.
fn balanced_line_end(text: &mut impl Bytes, start: usize) -> (usize, bool) {
    let mut depth = 0i64;
    let mut in_comment = false;
    let mut previous = b'\n';
    let mut end = start;
    while let Some(byte) = text.get(end) {
        end += 1;
        match byte {
            b'\n' if depth == 0 && previous != b'\\' => break,
            b'\n' => in_comment = false,
            b'#' if depth == 0 => in_comment = true,
            _ if in_comment || previous == b'\\' => {}
            b'[' => depth += 1,
            b']' => depth -= 1,
            _ => {}
        }
        previous = byte;
    }
    (end, depth == 0)
}

impl Machine<'_> {
    /// `just_read` is whether a command has been read and is yet to be performed.
    pub fn flaw_ahead(&mut self, just_read: bool) -> Option<Instruction> {
        let syntax = &self.rules.syntax;
        let setting = self.lexer_setting(false);
        let counts_brackets =
            syntax.checked == Checked::ByBalancedLine && self.source.reader.is_none();
        let reader = self.source.reader.as_mut().unwrap_or(&mut self.input);
        let is_new_line = reader.offset + reader.position >= self.source.checked_to;
        let is_due = if just_read { syntax.checked == Checked::OneAhead } else { is_new_line };
        if !is_due {
            return None;
        }
        let is_by_line = matches!(syntax.checked, Checked::ByLine | Checked::ByBalancedLine);
        let is_whole = self.source.is_checked_whole && is_by_line;
        let mut feed =
            Feed { reader, output: &mut self.output, memory_cap: self.settings.safety.memory };
        let mut next = feed.reader.position;
        let mut flaw = None;
        let start = next;
        let piece = counts_brackets.then(|| balanced_line_end(&mut feed, start));
        while let Some(mut token) = self.lexer.token(&mut feed, next, setting) {
            if let Some((end, _)) = piece.filter(|&(end, _)| token.span.end > end) {
                token.span.end = end;
                token.cut_short = true;
            }
            next = token.span.end;
            let is_unbalanced = piece.is_some_and(|(_, balances)| !balances);
            let unclosed = is_unbalanced.then_some(Fault::UnclosedString);
            if let Some(fault) = unclosed.or(self.lexer.flaw(&token, false)) {
                let failure = Instruction {
                    action: Action::Fail(fault),
                    ..Instruction::at(&token, &feed.reader.buffer)
                };
                // A reader of one token ahead has yet to ask what the token is for.
                let is_lexical = matches!(fault, Fault::UnknownCommand | Fault::UnclosedString);
                flaw = flaw.or((just_read && is_lexical || is_by_line).then_some(failure));
            }
            let ends_line = match piece {
                Some((end, _)) => next >= end,
                None => {
                    matches!(token.kind, Kind::Blank | Kind::Malformed(_))
                        && feed.reader.buffer[next - 1] == b'\n'
                }
            };
            if ends_line && !is_whole || just_read && !token.kind.is_blank_or_comment() {
                break;
            }
        }
        if just_read {
            return flaw;
        }
        self.source.checked_to = feed.reader.offset + next;
        let is_illegal = |byte: u8| !self.source.is_vetted && self.rules.refuses_byte(byte);
        let illegal =
            (start..next).find(|&index| is_illegal(feed.reader.buffer[index])).map(|start| {
                let action = Action::Fail(Fault::IllegalByte);
                let byte = feed.reader.buffer[start];
                Instruction { action, byte, start, end: start + 1, ..Instruction::default() }
            });
        illegal.or(flaw)
    }
}
