//! Finds bad syntax at the top level before it is reached, for the dialects that do.

use memchr::arch::all::memchr::One;

use super::reader::FlushingReader;
use super::top_level::CheckedRange;
use crate::dialect::{Checked, Fault};
use crate::machine::compile::instruction::{Action, Instruction};
use crate::machine::core::Machine;
use crate::syntax::{self, Bytes, Kind};

/// The end of the first line at which the brackets balance, and whether there is such a line. The count
/// knows of comments and backslashes, but nothing of registers.
fn balanced_line_end(text: &mut FlushingReader, start: usize) -> (usize, bool) {
    let mut depth = 0i64;
    let mut in_comment = false;
    let mut previous = b'\n';
    let mut end = start;
    loop {
        let is_idle = |byte: &u8| !matches!(byte, b'\n' | b'#' | b'[' | b']');
        let runs = text.reader.buffer[end..].as_chunks::<16>().0.iter();
        for run in runs.take_while(|run| run.iter().fold(true, |all, byte| all & is_idle(byte))) {
            (end, previous) = (end + run.len(), run[run.len() - 1]);
        }
        let Some(byte) = text.get(end) else { break };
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
    /// Looks on from the script's next token, unless that has been done.
    #[inline]
    fn sound(&mut self) -> CheckedRange {
        let reader = self.script_reader();
        let start = reader.offset + reader.position;
        if start >= self.source.sound.seen_to {
            let (length, seen) = self.lexer.sound_length(reader.waiting());
            let text = &reader.waiting()[..length];
            let lines = One::new(b'\n').rfind(text).map_or(0, |last| last + 1);
            let words = text.iter().rposition(|&byte| !self.lexer.is_blank(byte)).unwrap_or(0);
            let last_gap = text[..words].iter().rposition(|&byte| self.lexer.is_blank(byte));
            self.source.sound = CheckedRange {
                seen_to: start + seen,
                lines_to: start + lines,
                followed_to: start + lines.max(last_gap.unwrap_or(0)),
            };
        }
        self.source.sound
    }

    /// The index in the script's buffer before which a token may be performed with no check.
    /// [`Machine::pass_sound_lines`] must follow.
    #[inline]
    pub fn end_of_sound_tokens(&mut self) -> usize {
        let checked = self.rules.syntax.checked;
        if checked == Checked::WhenRun {
            return self.script_reader().buffer.len();
        }
        let followed_to =
            if checked == Checked::OneAhead { self.sound().followed_to } else { usize::MAX };
        let end = self.source.checked_to.max(self.source.sound.lines_to).min(followed_to);
        end.saturating_sub(self.script_reader().offset)
    }

    /// Counts the line of the last token that was performed as checked.
    #[inline]
    pub fn pass_sound_lines(&mut self) {
        let reader = self.script_reader();
        if self.rules.syntax.checked != Checked::WhenRun
            && reader.offset + reader.position > self.source.checked_to
        {
            self.pass_line_of(reader.position - 1);
        }
    }

    fn pass_line_of(&mut self, index: usize) {
        let reader = self.script_reader();
        self.source.checked_to =
            reader.offset + syntax::line_end(&mut &reader.buffer[..], index) + 1;
    }

    /// `just_read` is whether a command has been read and is yet to be performed.
    #[inline]
    pub fn flaw_ahead(&mut self, just_read: bool) -> Option<Instruction> {
        let reader = self.script_reader();
        let (index, position) = (reader.position, reader.offset + reader.position);
        if just_read {
            if self.rules.syntax.checked != Checked::OneAhead
                || position <= self.source.sound.followed_to
            {
                return None;
            }
        } else if position < self.source.checked_to {
            return None;
        } else if !self.source.is_checked_whole && position < self.sound().lines_to {
            self.pass_line_of(index);
            return None;
        }
        self.find_flaw(just_read)
    }

    fn find_flaw(&mut self, just_read: bool) -> Option<Instruction> {
        let syntax = &self.rules.syntax;
        let setting = self.reading().lexer_setting(false);
        let counts_brackets =
            syntax.checked == Checked::ByBalancedLine && self.source.reader.is_none();
        let reader = self.source.reader.as_mut().unwrap_or(&mut self.input);
        let is_by_line = matches!(syntax.checked, Checked::ByLine | Checked::ByBalancedLine);
        let is_whole = self.source.is_checked_whole && is_by_line;
        let mut feed = FlushingReader {
            reader,
            output: &mut self.output,
            memory_cap: self.settings.safety.memory,
        };
        let mut next = feed.reader.position;
        let (mut flaw, mut illegal) = (None, None);
        let is_illegal = |byte: u8| !self.source.is_vetted && self.rules.refuses_byte(byte);
        let start = next;
        let piece = counts_brackets.then(|| balanced_line_end(&mut feed, start));
        // The end of the line, or of what has arrived of it, and of the last quick look at it.
        let (mut line_end, mut seen_to) = (next, next);
        loop {
            // Where brackets do not balance, the first token is at fault.
            if !just_read && next >= seen_to && piece.is_none_or(|(_, balances)| balances) {
                let arrived = &feed.reader.buffer[..];
                if line_end <= next {
                    let newline =
                        if is_whole { None } else { One::new(b'\n').find(&arrived[next..]) };
                    line_end = newline.map_or(arrived.len(), |rest| next + rest);
                }
                let end = piece
                    .map_or(line_end, |(end, _)| line_end.min(end.saturating_sub(1)).max(next));
                let (length, seen) = self.lexer.sound_length(&arrived[next..end]);
                (next, seen_to) = (next + length, next + seen);
            }
            let Some(mut token) = self.lexer.token(&mut feed, next, setting) else { break };
            if let Some((end, _)) = piece.filter(|&(end, _)| token.span.end > end) {
                token.span.end = end;
                token.cut_short = true;
            }
            let read = &feed.reader.buffer;
            illegal = illegal.or_else(|| (next..token.span.end).find(|&at| is_illegal(read[at])));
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
        let illegal = illegal.map(|start| {
            let action = Action::Fail(Fault::IllegalByte);
            let byte = feed.reader.buffer[start];
            Instruction { action, byte, start, end: start + 1, ..Instruction::default() }
        });
        illegal.or(flaw)
    }
}
