//! Standard input at a terminal: line editing, history and Ctrl-C.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::{Cmd, Config, DefaultEditor, KeyEvent};

use super::hint::line_hint;
use super::streams;
use super::terminal::{Conversation, LONGEST_PROMPT, show_hint};
use crate::machine::Signals;
use crate::system::stdio::{self, STDIN, STDOUT};
use crate::system::{files, variable};

/// On these terminals the editor would fall back to a plain read that Ctrl-C cannot end.
pub fn can_edit() -> bool {
    let name = variable("TERM").unwrap_or_default();
    !["dumb", "cons25", "emacs"].iter().any(|plain| name.eq_ignore_ascii_case(plain.as_bytes()))
}

/// `DC_HISTORY` names the file. Set to nothing, or to a device such as /dev/null, it keeps none.
fn history_path() -> Option<PathBuf> {
    let set = |name| {
        variable(name).filter(|value| !value.is_empty()).map(|value| files::path(&value).to_owned())
    };
    let path = match variable("DC_HISTORY") {
        Some(_) => set("DC_HISTORY")?,
        None => set("XDG_STATE_HOME")
            .or_else(|| Some(set("HOME")?.join(".local/state")))?
            .join("dckit/history"),
    };
    (!path.exists() || path.is_file() || path.is_dir()).then_some(path)
}

/// Standard input that is no terminal, with a prompt before each read.
pub struct Prompting<'a>(pub &'a str);

impl Read for Prompting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        { STDOUT }.write_all(self.0.as_bytes())?;
        { STDIN }.read(buffer)
    }
}

/// The editor starts when the first line is wanted.
pub struct Keyboard<'a> {
    prompt: &'a str,
    edits: bool,
    editor: Option<DefaultEditor>,
    history: Option<PathBuf>,
    unread: VecDeque<u8>,
    conversation: &'a Conversation,
    signals: Signals,
}

impl<'a> Keyboard<'a> {
    pub fn new(
        conversation: &'a Conversation,
        signals: Signals,
        edits: bool,
        prompt: &'a str,
    ) -> Self {
        let history = history_path();
        Self {
            prompt,
            edits,
            editor: None,
            history,
            unread: VecDeque::new(),
            conversation,
            signals,
        }
    }

    fn start_editor(&self) -> rustyline::Result<DefaultEditor> {
        let mut editor =
            DefaultEditor::with_config(Config::builder().max_history_size(1000)?.build())?;
        editor.bind_sequence(KeyEvent::from('\t'), Cmd::Insert(1, "\t".to_owned()));
        // There is none on a first run.
        let _ = self.history.as_ref().map(|path| editor.load_history(path));
        Ok(editor)
    }

    fn edited_line(&mut self) -> rustyline::Result<String> {
        let editor = self.editor.take().map_or_else(|| self.start_editor(), Ok)?;
        let editor = self.editor.insert(editor);
        let open_line = self.conversation.open_line.take();
        let prompt = str::from_utf8(&open_line)
            .ok()
            .filter(|text| text.len() < LONGEST_PROMPT && !text.contains(char::is_control));
        if prompt.is_none() {
            { STDOUT }.write_all(b"\n")?;
        }
        let line =
            editor.readline(prompt.filter(|text| !text.is_empty()).unwrap_or(self.prompt))?;
        if editor.add_history_entry(&line)?
            && let Some(path) = &self.history
            && let Err(error) = path
                .parent()
                .map_or(Ok(()), files::create_folder)
                .map_err(Into::into)
                .and_then(|()| editor.append_history(path))
        {
            streams::complain(format_args!(
                "dc: cannot keep history in {}: {error}",
                path.display()
            ));
            self.history = None;
        }
        Ok(line)
    }

    /// Empty at the end of input.
    fn line(&mut self) -> io::Result<Vec<u8>> {
        while self.edits {
            match self.edited_line() {
                Ok(line) => return Ok((line + "\n").into()),
                Err(ReadlineError::Eof) => return Ok(Vec::new()),
                Err(ReadlineError::Interrupted) => return Err(io::ErrorKind::Interrupted.into()),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    streams::complain(
                        "dc: that line is not UTF-8, which the line editor needs; --raw-input does without it",
                    );
                }
                Err(ReadlineError::Io(error)) => return Err(error),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
        { STDOUT }.write_all(self.prompt.as_bytes())?;
        stdio::wait_for_input()?;
        let mut line = vec![0; 4096];
        let length = { STDIN }.read(&mut line)?;
        line.truncate(length);
        Ok(line)
    }
}

impl Read for Keyboard<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.conversation.line_hint.take().inspect(|hint| show_hint(hint));
            // A Ctrl-C that came too late to stop anything must not stop the next line.
            self.signals.take_interrupt();
            let line = self.line()?;
            self.conversation.line_hint.set(line_hint(&line));
            self.unread.extend(line);
        }
        self.unread.read(buffer)
    }
}
