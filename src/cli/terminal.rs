//! `dc` with a person at the keyboard: line editing, history, Ctrl-C and hints.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};
use signal_hook::consts::SIGINT;

use super::system::{self, System};
use crate::dialect::{Fault, Profile, Stream};
use crate::machine::Host;
use crate::toolkit::hint::hint;

/// Piped output stays exact, so both ends must be the terminal.
pub fn is_interactive() -> bool {
    io::stdout().is_terminal() && io::stdin().is_terminal()
}

/// The first Ctrl-C sets the flag. A second, while the machine has yet to see the first, ends dc.
pub fn catch_interrupts(flag: &Arc<AtomicBool>) -> io::Result<()> {
    signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(flag))?;
    signal_hook::flag::register(SIGINT, Arc::clone(flag)).map(drop)
}

/// What has been printed since the last newline. The editor redraws its line, so it is the prompt.
pub type OpenLine = RefCell<Vec<u8>>;

pub struct Screen<'a> {
    pub system: System,
    pub profile: &'a Profile,
    pub limits_lifted: bool,
    pub open_line: &'a OpenLine,
    /// A loop that fails on every round gets its hint once.
    pub last_hint: Option<String>,
}

impl Host for Screen<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let mut open_line = self.open_line.borrow_mut();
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
        self.open_line.borrow_mut().clear();
        self.system.shell(command)
    }

    fn reported(&mut self, fault: Fault, text: &[u8]) {
        let hint = hint(self.profile, self.limits_lifted, fault, text)
            .filter(|hint| self.last_hint.as_ref() != Some(hint));
        if let Some(hint) = hint.filter(|_| io::stderr().is_terminal()) {
            let dim = if system::wants_colour() {
                anstyle::Style::new().dimmed()
            } else {
                anstyle::Style::new()
            };
            system::complain(format_args!("{dim}hint: {hint}{dim:#}"));
            self.last_hint = Some(hint);
        }
    }
}

/// Output that is longer than this stays on a line of its own.
const LONGEST_PROMPT: usize = 60;

/// Standard input through a line editor, which starts when the first line is wanted.
pub struct Keyboard<'a> {
    editor: Option<DefaultEditor>,
    history: Option<PathBuf>,
    unread: VecDeque<u8>,
    open_line: &'a OpenLine,
    interrupt: Arc<AtomicBool>,
}

/// `DC_HISTORY` names the file; set to nothing, it turns the file off.
fn history_path() -> Option<PathBuf> {
    let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if env::var_os("DC_HISTORY").is_some() {
        return set("DC_HISTORY");
    }
    Some(
        set("XDG_STATE_HOME")
            .or_else(|| Some(set("HOME")?.join(".local/state")))?
            .join("dckit/history"),
    )
}

impl<'a> Keyboard<'a> {
    pub fn new(open_line: &'a OpenLine, interrupt: Arc<AtomicBool>) -> Self {
        Self {
            editor: None,
            history: history_path(),
            unread: VecDeque::new(),
            open_line,
            interrupt,
        }
    }

    fn line(&mut self) -> rustyline::Result<String> {
        let editor = match &mut self.editor {
            Some(editor) => editor,
            None => {
                let editor = self.editor.insert(DefaultEditor::with_config(
                    Config::builder().max_history_size(1000)?.build(),
                )?);
                // There is none on a first run.
                let _ = self.history.as_ref().map(|path| editor.load_history(path));
                editor
            }
        };
        let open_line = self.open_line.take();
        let prompt = str::from_utf8(&open_line)
            .ok()
            .filter(|text| text.len() < LONGEST_PROMPT && !text.contains(char::is_control));
        if prompt.is_none() {
            system::System { allow_shell: false }.write(Stream::Stdout, b"\n")?;
        }
        let line = editor.readline(prompt.unwrap_or_default())?;
        if editor.add_history_entry(&line)?
            && let Some(path) = &self.history
            && let Err(error) = path
                .parent()
                .map_or(Ok(()), fs::create_dir_all)
                .map_err(Into::into)
                .and_then(|()| editor.append_history(path))
        {
            system::complain(format_args!(
                "dc: cannot keep history in {}: {error}",
                path.display()
            ));
            self.history = None;
        }
        Ok(line)
    }
}

impl Read for Keyboard<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            // A Ctrl-C that came too late to stop anything must not stop the next line.
            self.interrupt.store(false, Relaxed);
            match self.line() {
                Ok(line) => self.unread.extend(line.bytes().chain([b'\n'])),
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Interrupted) => return Err(io::ErrorKind::Interrupted.into()),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    system::complain(
                        "dc: that line is not UTF-8, which the line editor needs; --raw-input does without it",
                    );
                }
                Err(ReadlineError::Io(error)) => return Err(error),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
        self.unread.read(buffer)
    }
}
