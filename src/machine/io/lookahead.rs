//! Finds bad syntax at the top level before it is reached, for the dialects that do.

use super::reader::Feed;
use crate::dialect::{Checked, Fault};
use crate::machine::compile::instruction::{Action, Instruction};
use crate::machine::core::Machine;
use crate::syntax::Kind;

impl Machine<'_> {
    /// `just_read` is whether a command has been read and is yet to be performed.
    pub fn flaw_ahead(&mut self, just_read: bool) -> Option<Instruction> {
        let syntax = &self.rules.syntax;
        let setting = self.lexer_setting(false);
        let reader = self.source.reader.as_mut().unwrap_or(&mut self.input);
        let is_new_line = reader.offset + reader.position >= self.source.checked_to;
        let is_due = if just_read { syntax.checked == Checked::OneAhead } else { is_new_line };
        if !is_due {
            return None;
        }
        let is_whole = self.source.is_checked_whole && syntax.checked == Checked::ByLine;
        let mut feed =
            Feed { reader, output: &mut self.output, memory_cap: self.settings.safety.memory };
        let mut next = feed.reader.position;
        let mut flaw = None;
        let start = next;
        while let Some(token) = self.lexer.token(&mut feed, next, setting) {
            next = token.span.end;
            if let Some(fault) = self.lexer.flaw(&token, false) {
                let failure = Instruction {
                    action: Action::Fail(fault),
                    ..Instruction::at(&token, &feed.reader.buffer)
                };
                // A reader of one token ahead has yet to ask what the token is for.
                let is_lexical = matches!(fault, Fault::UnknownCommand | Fault::UnclosedString);
                flaw = flaw.or((just_read && is_lexical || syntax.checked == Checked::ByLine)
                    .then_some(failure));
            }
            let ends_line =
                token.kind == Kind::Blank && feed.reader.buffer[token.span.start] == b'\n';
            if ends_line && !is_whole || just_read && !token.kind.is_blank_or_comment() {
                break;
            }
        }
        if just_read {
            return flaw;
        }
        self.source.checked_to = feed.reader.offset + next;
        let is_illegal = |byte: u8| self.rules.refuses_byte(byte);
        let illegal =
            (start..next).find(|&index| is_illegal(feed.reader.buffer[index])).map(|start| {
                let action = Action::Fail(Fault::IllegalByte);
                let byte = feed.reader.buffer[start];
                Instruction { action, byte, start, end: start + 1, ..Instruction::default() }
            });
        illegal.or(flaw)
    }
}
