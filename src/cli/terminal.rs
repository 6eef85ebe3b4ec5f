//! What `dc` shows a person at a terminal: hints, and word of an interrupt.

use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal};

use super::hint::hint;
use super::streams::{self, System};
use crate::dialect::{Fault, Profile, Stream};
use crate::machine::Host;

/// Output that is longer than this stays on a line of its own.
pub const LONGEST_PROMPT: usize = 60;

/// What the screen and the keyboard both know.
#[derive(Default)]
pub struct Conversation {
    /// What has been printed since the last newline. The editor redraws its line, so it is the prompt.
    pub open_line: RefCell<Vec<u8>>,
    /// Follows the line that is running, in place of a hint for each of its messages.
    pub line_hint: Cell<Option<&'static str>>,
}

pub fn show_hint(hint: &str) {
    if io::stderr().is_terminal() {
        let plain = anstyle::Style::new();
        let dim = if streams::wants_colour() { plain.dimmed() } else { plain };
        streams::complain(format_args!("{dim}hint: {hint}{dim:#}"));
    }
}

pub struct Screen<'a> {
    pub system: System,
    pub profile: &'a Profile,
    pub limits_lifted: bool,
    pub conversation: &'a Conversation,
    /// A loop that fails on every round gets its hint once.
    pub last_hint: Option<String>,
}

impl Host for Screen<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let mut open_line = self.conversation.open_line.borrow_mut();
        let start = bytes
            .iter()
            .rposition(|&byte| byte == b'\n')
            .inspect(|_| open_line.clear())
            .map_or(0, |end| end + 1);
        let room = LONGEST_PROMPT.saturating_sub(open_line.len());
        open_line.extend(bytes[start..].iter().take(room));
        self.system.write(stream, bytes)
    }

    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>> {
        self.conversation.open_line.borrow_mut().clear();
        self.system.shell(command)
    }

    fn reported(&mut self, fault: Fault, text: &[u8]) {
        let hint = hint(self.profile, self.limits_lifted, fault, text)
            .filter(|hint| self.last_hint.as_ref() != Some(hint));
        if let Some(hint) = hint.filter(|_| self.conversation.line_hint.get().is_none()) {
            show_hint(&hint);
            self.last_hint = Some(hint);
        }
    }

    fn interrupted(&mut self) {
        // The newline ends the terminal's own `^C`.
        let _ = self.write(Stream::Stderr, b"\ndc: interrupted\n");
    }
}
