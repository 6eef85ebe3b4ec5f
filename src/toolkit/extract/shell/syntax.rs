//! A shell script's syntax, as far as it bears on what dc is given and on who sees the result.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::syntax::Span;
use crate::toolkit::edit::cell::Cell;
use crate::toolkit::edit::quoting::Quoting;

pub type List = Vec<Pipeline>;

pub struct Pipeline {
    pub commands: Vec<Command>,
    /// `&&` or `||` follows it, or `!` leads it.
    pub is_tested: bool,
    /// `&&` or `||` comes before it.
    pub is_conditional: bool,
}

pub struct Command {
    pub kind: Kind,
    pub redirections: Vec<Redirection>,
    pub span: Span,
}

pub enum Kind {
    /// With its assignments as its first words.
    Simple(Vec<Word>),
    /// `{ ...; }` or `( ... )`.
    Group(List),
    Control(Control),
    Function(String, Box<Command>),
    Coprocess(Box<Command>),
}

/// `if`, `case`, a loop, or a test in double brackets.
#[derive(Default)]
pub struct Control {
    /// What `for` sets to each of the words.
    pub variable: Option<String>,
    pub words: Vec<Word>,
    pub conditions: Vec<List>,
    pub bodies: Vec<List>,
    pub is_loop: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Read,
    Write,
    /// `&>`
    WriteBoth,
    /// `>&` or `<&`
    Duplicate,
    HereString,
    HereDocument,
}

pub struct Redirection {
    pub descriptor: usize,
    pub operator: Operator,
    /// A here-document's text is filled in when the parser reaches it.
    pub target: Rc<OnceCell<Word>>,
    pub span: Span,
}

/// Its quotes are gone, and each cell says which it was in.
#[derive(Default)]
pub struct Word {
    pub parts: Vec<Part>,
    pub span: Span,
    pub has_quotes: bool,
    /// What is round the word itself.
    pub quoting: Quoting,
}

pub enum Part {
    Text(Cell),
    Expansion(Box<Expansion>),
}

pub struct Expansion {
    pub form: Form,
    /// The variable, or nothing.
    pub name: String,
    /// All the words inside it.
    pub inner: Vec<Word>,
    pub span: Span,
    pub quoting: Quoting,
}

pub enum Form {
    /// `$x`
    Variable,
    /// `${x:-word}`
    Default,
    /// `${#x}`
    Length,
    /// `${x[@]}`, `${@:2}`, or the `(...)` that is assigned to an array.
    Several,
    /// `${!x}`
    Indirect,
    /// `${x%...}`, `${x[1]}` and the rest.
    Modified,
    Arithmetic,
    /// `$(...)` or backquotes.
    Output(List),
    /// `<(...)` or `>(...)`.
    Process(List),
}

pub fn commands(list: &List) -> impl DoubleEndedIterator<Item = &Command> {
    list.iter().flat_map(|pipeline| &pipeline.commands)
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Word {
    /// The known bytes that it starts with.
    pub fn start(&self) -> impl Iterator<Item = u8> {
        self.parts
            .iter()
            .map_while(|part| if let Part::Text(cell) = part { cell.known() } else { None })
    }

    /// Its text, if it has no expansion.
    pub fn literal(&self) -> Option<String> {
        let bytes: Vec<u8> = self.start().collect();
        (bytes.len() == self.parts.len()).then(|| String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn is(&self, text: &str) -> bool {
        self.parts.len() == text.len() && self.start().eq(text.bytes())
    }

    /// For `NAME=VALUE`, the name and the value. `NAME+=` and `NAME[1]=` have no value that stands alone.
    pub fn assignment(&self) -> Option<(String, Option<&[Part]>)> {
        let name: String =
            self.start().take_while(|&byte| is_name_byte(byte)).map(char::from).collect();
        let mut rest = self.start().skip(name.len());
        match (name.bytes().next()?, rest.next()?, rest.next()) {
            (b'0'..=b'9', ..) => None,
            (_, b'=', _) => Some((name.clone(), Some(&self.parts[name.len() + 1..]))),
            (_, b'+', Some(b'=')) | (_, b'[', _) => Some((name, None)),
            _ => None,
        }
    }

    /// Its own expansions, and not those inside them.
    pub fn expansions(&self) -> impl Iterator<Item = &Expansion> {
        self.parts.iter().filter_map(|part| {
            if let Part::Expansion(expansion) = part { Some(&**expansion) } else { None }
        })
    }
}

impl Command {
    /// Its own words, with those of its redirections.
    pub fn words(&self) -> impl Iterator<Item = &Word> {
        let own: &[Word] = match &self.kind {
            Kind::Simple(words) | Kind::Control(Control { words, .. }) => words,
            _ => &[],
        };
        own.iter()
            .chain(self.redirections.iter().filter_map(|redirection| redirection.target.get()))
    }

    /// A simple command's words after its assignments.
    pub fn arguments(&self) -> &[Word] {
        let Kind::Simple(words) = &self.kind else { return &[] };
        &words[words.iter().take_while(|word| word.assignment().is_some()).count()..]
    }

    /// A simple command's name, without its folder.
    pub fn name(&self) -> Option<String> {
        self.arguments().first()?.literal()?.rsplit('/').next().map(str::to_owned)
    }
}
