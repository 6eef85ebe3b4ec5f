//! One call of dc. To the tools, a dc script and a call in a shell script are the same thing.

pub mod run;
pub mod template;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::dialect::Rules;
use crate::invocation::{Invocation, Source};
use crate::toolkit::source::script::Script;
use crate::toolkit::source::show;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Call {
    /// A dc script, which is run alone, as `dc -f` would. Without one, the arguments say what runs.
    pub script: Option<Arc<Script>>,
    pub extended_names: bool,
    pub arguments: Vec<Vec<u8>>,
    pub variables: BTreeMap<String, Vec<u8>>,
    pub files: BTreeMap<Vec<u8>, Vec<u8>>,
    /// Standard input.
    pub input: Vec<u8>,
    /// More input may follow, which is not known.
    pub input_is_open: bool,
    pub observer: Observer,
}

/// A call that a command was seen to make.
pub struct Seen {
    pub call: Call,
    /// How often it was made.
    pub count: usize,
}

/// Where a stream of dc's goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Destination {
    /// To a person.
    #[default]
    Shown,
    /// To a variable, a file or another program.
    Captured,
    Discarded,
}

/// What the surroundings of a call can see of it. The default sees the values that it prints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Observer {
    pub output: Destination,
    pub messages: Destination,
    /// The bytes of the output count, and not only its values.
    pub sees_layout: bool,
    /// As `$(...)` does.
    pub drops_final_newlines: bool,
    /// It takes the backslashes and the newlines out.
    pub joins_lines: bool,
    pub sees_status: bool,
}

/// A call as one dialect takes it.
pub struct Plan<'a> {
    pub call: &'a Call,
    /// As its options leave them.
    pub rules: Cow<'a, Rules>,
    pub invocation: Invocation,
}

impl Call {
    pub fn of_script(script: impl Into<Arc<Script>>) -> Self {
        Self { script: Some(script.into()), ..Self::default() }
    }

    /// As it could be typed, but shortened, and safe to print.
    pub fn command_line(&self) -> String {
        let word = |bytes: &[u8]| show::excerpt(bytes, 60);
        let quoted = |bytes: &[u8]| {
            if bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-./".contains(byte)) {
                word(bytes)
            } else {
                format!("'{}'", word(bytes))
            }
        };
        let line: String =
            self.arguments.iter().map(|argument| format!(" {}", quoted(argument))).collect();
        if self.input.is_empty() {
            format!("dc{line}")
        } else {
            format!("echo {} | dc{line}", quoted(self.input.trim_ascii_end()))
        }
    }

    pub fn plan<'a>(&'a self, rules: &'a Rules) -> Plan<'a> {
        let mut invocation = match self.script {
            Some(_) => Invocation::default(),
            None => {
                Invocation::read(rules, &self.arguments, &|name| self.variables.get(name).cloned())
            }
        };
        invocation.extended_names |= self.extended_names;
        if let Some(home) = self.variables.get("HOME") {
            let startup = [home, &b"/"[..], rules.invocation.startup_file.as_bytes()].concat();
            if self.files.contains_key(&startup) {
                invocation.sources.insert(0, Source::File(startup));
            }
        }
        Plan { call: self, rules: invocation.adjust(rules), invocation }
    }
}

impl Plan<'_> {
    pub fn sources(&self) -> Vec<Source> {
        flattened(&self.invocation.sources)
    }

    /// A source's name and its text, which ends its line.
    fn text_of(&self, source: &Source) -> (String, Vec<u8>) {
        let (name, mut text) = match source {
            Source::Expression(text) => ("-e".to_owned(), text.clone()),
            Source::File(name) | Source::Operand(name) => {
                (show::escape(name), self.call.files.get(name).cloned().unwrap_or_default())
            }
            Source::Input | Source::Joined(_) => ("<stdin>".to_owned(), self.call.input.clone()),
            Source::ClosedInput => ("<stdin>".to_owned(), Vec::new()),
        };
        if source.needs_newline_after(&text) {
            text.push(b'\n');
        }
        (name, text)
    }

    /// All that it runs, as one script. The positions of a run are positions in this.
    pub fn script(&self) -> Arc<Script> {
        let joined =
            || Script::joined(self.sources().iter().map(|source| self.text_of(source)).collect());
        self.call.script.clone().unwrap_or_else(|| Arc::new(joined()))
    }
}

/// The sources one by one, however each was named.
pub fn flattened(sources: &[Source]) -> Vec<Source> {
    let plain = |source: &Source| match source {
        Source::Joined(parts) => flattened(parts),
        Source::File(name) | Source::Operand(name) if name == STANDARD_INPUT => vec![Source::Input],
        Source::Operand(name) => vec![Source::File(name.clone())],
        other => vec![other.clone()],
    };
    sources.iter().flat_map(plain).collect()
}

const STANDARD_INPUT: &[u8] = b"/dev/stdin";
