//! One line that says how far a long run has come. It is shown only at a terminal.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::system::{stdio, variable};

/// A run that is shorter than this shows nothing.
const FIRST_WAIT: Duration = Duration::from_millis(400);
const INTERVAL: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

struct Line {
    due: Instant,
    is_shown: bool,
}

/// The line is erased when this is dropped.
pub struct Progress(Option<Mutex<Line>>);

impl Progress {
    pub fn new() -> Self {
        let can_erase =
            io::stderr().is_terminal() && variable("TERM").is_none_or(|name| name != b"dumb");
        let line = Line { due: Instant::now() + FIRST_WAIT, is_shown: false };
        Self(can_erase.then(|| Mutex::new(line)))
    }

    /// `text` must be safe to print.
    pub fn show(&self, text: impl Display) {
        self.change(|line| {
            let now = Instant::now();
            if now < line.due {
                return None;
            }
            *line = Line { due: now + INTERVAL, is_shown: true };
            // A line that wraps could not be erased, and a character beyond ASCII may be wide.
            let text = format!("dckit: {text}").replace(|character| character > '~', "?");
            Some(text.chars().take(stdio::terminal_width() - 1).collect())
        });
    }

    /// Call this before printing anything else.
    pub fn erase(&self) {
        self.change(|line| std::mem::take(&mut line.is_shown).then(String::new));
    }

    fn change(&self, new_text: impl FnOnce(&mut Line) -> Option<String>) {
        let Some(line) = &self.0 else { return };
        let mut line = line.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = new_text(&mut line) {
            // The work goes on whether or not this can be said.
            let _ = io::stderr().write_all(format!("{ERASE_LINE}{text}").as_bytes());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.erase();
    }
}
