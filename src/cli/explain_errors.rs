//! `dc --explain-errors`: where a message came from, by which calls, and with what on the stack.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::sync::Arc;

use annotate_snippets::{Group, Level};

use crate::dialect::Rules;
use crate::invocation::{Invocation, Source};
use crate::machine::{Instruction, Machine};
use crate::system::stand_in::Tee;
use crate::toolkit::call::{Call, Plan, flattened};
use crate::toolkit::report::finding::pointing_at;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::show;
use crate::toolkit::trace::calls::calls;

/// It keeps all that dc reads. Positions are in those texts, joined as the tools join them.
pub struct Explainer<'a> {
    rules: &'a Rules,
    sources: Vec<Source>,
    read: RefCell<Call>,
    /// Until more is read.
    script: RefCell<Option<Arc<Script>>>,
}

/// Takes what is read from a file, or from standard input.
struct Copy<'a>(&'a Explainer<'a>, Option<Vec<u8>>);

impl Write for Copy<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Call { files, input, .. } = &mut *self.0.read.borrow_mut();
        self.0.script.take();
        self.1.clone().map_or(input, |name| files.entry(name).or_default()).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> Explainer<'a> {
    pub fn new(rules: &'a Rules, sources: Vec<Source>) -> Self {
        Self { rules, sources, read: RefCell::default(), script: RefCell::default() }
    }

    /// `path` is `None` for standard input.
    pub fn copying(
        &'a self,
        path: Option<&[u8]>,
        stream: Box<dyn Read + 'a>,
    ) -> Box<dyn Read + 'a> {
        let path = path.filter(|path| *path != b"/dev/stdin");
        if path.is_some_and(|path| self.read.borrow().files.contains_key(path)) {
            return stream;
        }
        Box::new(Tee { stream, copy: Copy(self, path.map(Vec::from)) })
    }

    fn script(&self) -> Arc<Script> {
        let joined = || {
            let invocation = Invocation { sources: self.sources.clone(), ..Invocation::default() };
            Plan {
                call: &self.read.borrow(),
                rules: std::borrow::Cow::Borrowed(self.rules),
                invocation,
            }
            .script()
        };
        Arc::clone(self.script.borrow_mut().get_or_insert_with(joined))
    }

    /// The position at which a source starts, once those before it have been read.
    pub fn start_of(&self, source: usize) -> Option<usize> {
        let part = flattened(&self.sources[..source]).len();
        self.script().listing(self.rules).files.get(part).map(|(_, start)| *start)
    }

    pub fn explain(&self, machine: &Machine, command: &Instruction) -> String {
        let script = self.script();
        let listing = script.listing(self.rules);
        let mut notes = calls(machine, listing);
        notes
            .push(format!("stack (top last): {}", show::stack_line(&show::stack(machine.stack()))));
        let Some(span) = machine.position(command).filter(|span| span.end <= listing.text.len())
        else {
            let command = show::excerpt(machine.spelling(command), 24);
            let notes: String = notes.iter().map(|note| format!("  = {note}\n")).collect();
            return format!(
                " --> `{command}`, in text that was read by `?` or made by a command\n{notes}"
            );
        };
        let notes = notes.iter().map(|note| Level::NOTE.no_name().message(note)).collect();
        let text = pointing_at(Group::with_level(Level::ERROR), listing, span, notes);
        anstream::adapter::strip_str(&text).to_string()
    }
}
