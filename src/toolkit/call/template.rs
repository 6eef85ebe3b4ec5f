//! A call as it is written: its text with the way back to the user's bytes, and holes where the values
//! are not known. Filling the holes gives a [`Call`] that can be run.

use std::rc::Rc;
use std::sync::Arc;

use super::Call;
use crate::syntax::Span;
use crate::toolkit::edit::cell::{self, Cell, Unknown};
use crate::toolkit::edit::quoting::Quoting;
use crate::toolkit::edit::{self, Edit, FileEdit};
use crate::toolkit::source::script::Script;
use crate::toolkit::source::workspace::FileId;

#[derive(Clone, Default)]
pub struct Template {
    /// The program, and after it any input that is only there for `?`. A hole is one digit.
    pub text: Vec<u8>,
    pub program_length: usize,
    /// In the order of the text.
    pub parts: Vec<Part>,
    pub holes: Vec<Hole>,
    pub unknowns: Vec<Rc<Unknown>>,
    pub delivery: Delivery,
    /// All of the call that has no holes: its script if it is one, its variables and its observer.
    pub base: Call,
    /// Why some or all of the text is missing.
    pub gap: Option<String>,
    /// `None` for a dc script.
    pub command: Option<Command>,
}

/// A piece of the text that comes from one place.
#[derive(Clone)]
pub struct Part {
    pub span: Span,
    pub origin: Origin,
}

#[derive(Clone)]
pub enum Origin {
    /// One for each byte.
    Cells(Vec<Cell>),
    /// A whole file, with its name for reports, and the word of the shell script that names it.
    File { id: FileId, name: String, word: Span },
}

#[derive(Clone)]
pub struct Hole {
    pub offset: usize,
    /// An index into the template's unknowns.
    pub unknown: usize,
}

/// How the parts reach dc. Each is given by its index.
#[derive(Clone, Default, PartialEq)]
pub struct Delivery {
    pub arguments: Vec<Argument>,
    pub files: Vec<(Vec<u8>, usize)>,
    /// One after another. `None` if standard input is not known.
    pub input: Option<Vec<usize>>,
}

/// Some bytes, such as `-e` or a file's name, and then perhaps a part.
#[derive(Clone, PartialEq)]
pub struct Argument {
    pub start: Vec<u8>,
    pub part: Option<usize>,
}

/// Where a call stands in its shell script.
#[derive(Clone, Default)]
pub struct Command {
    /// From its first assignment or word to its last word.
    pub span: Span,
    pub name: Span,
    /// Each argument's word, unless a variable gives it.
    pub words: Vec<Option<Span>>,
    pub quoting: Quoting,
    /// It reads whatever the script does: no pipe or redirection feeds it.
    pub inherits_input: bool,
    /// A pipe feeds it.
    pub is_piped: bool,
    /// Nothing could tell if it were at the end of a pipeline, and its words were expanded at the start.
    pub can_be_piped: bool,
    /// It is named outright, and other code could stand in place of its words with nothing lost.
    pub stands_alone: bool,
    /// What is there only to feed it: commands before it in its pipeline, redirections and here-documents.
    pub feed: Vec<Span>,
    /// Where the command substitution that takes all its output starts.
    pub capture: Option<usize>,
    /// Where its last word or redirection ends.
    pub end: usize,
    /// The script formats or sleeps for what it prints, which calls for so many decimals.
    pub wanted_decimals: Option<usize>,
    /// Its operands are an expression, as BusyBox took them before 1.30. This is that expression.
    pub old_operands: Option<Vec<Cell>>,
}

impl Template {
    /// A dc script. Its input is not known.
    pub fn of_script(script: &Script) -> Self {
        let text = script.clean.text.clone();
        let base = Call { input_is_open: true, ..Call::of_script(script.cleaned()) };
        Self { program_length: text.len(), text, base, ..Self::default() }
    }

    /// A `dc` at `name` that may be a call, and of which nothing more is known.
    pub fn unexamined(name: Span, reason: &str) -> Self {
        let command = Command { span: name.clone(), name, ..Command::default() };
        Self { gap: Some(reason.to_owned()), command: Some(command), ..Self::default() }
    }

    pub fn has_old_operands(&self) -> bool {
        self.command.as_ref().is_some_and(|command| command.old_operands.is_some())
    }

    pub fn program(&self) -> &[u8] {
        &self.text[..self.program_length]
    }

    /// The call with these values for its unknowns, and these edits of its text. `None` if they overlap.
    pub fn fill(&self, values: &[Vec<u8>], edits: &[Edit], delivery: &Delivery) -> Option<Call> {
        let mut call = self.base.clone();
        if self.command.is_none() {
            if !edits.is_empty() {
                call.script = Some(Arc::new(Script::new("port", edit::apply(&self.text, edits)?)));
            }
            return Some(call);
        }
        let filled = self
            .holes
            .iter()
            .map(|hole| Edit::new(hole.offset..hole.offset + 1, values[hole.unknown].clone()));
        let mut by_part = vec![Vec::new(); self.parts.len()];
        for edit in edits.iter().cloned().chain(filled) {
            let index = self.part_at(edit.span.start)?;
            by_part[index].push(edit.moved(self.parts[index].span.start, 0));
        }
        let text =
            |index: usize| edit::apply(&self.text[self.parts[index].span.clone()], &by_part[index]);
        for Argument { start, part } in &delivery.arguments {
            call.arguments.push([start.clone(), part.map_or(Some(Vec::new()), text)?].concat());
        }
        for (name, part) in &delivery.files {
            call.files.insert(name.clone(), text(*part)?);
        }
        call.input_is_open = delivery.input.is_none();
        for &part in delivery.input.iter().flatten() {
            call.input.extend(text(part)?);
            // An expression that is piped gets its newline from `echo`.
            if self.delivery.arguments.iter().any(|argument| argument.part == Some(part)) {
                call.input.push(b'\n');
            }
        }
        Some(call)
    }

    /// The call as it stands, with a digit for each unknown value.
    pub fn outline(&self) -> Call {
        self.fill(&vec![b"3".to_vec(); self.unknowns.len()], &[], &self.delivery)
            .unwrap_or_default()
    }

    /// The edits of the user's files that make an edit of the text. `file` is the one that has the call.
    pub fn place(&self, edit: &Edit, file: FileId) -> Option<Vec<FileEdit>> {
        if self.command.is_none() {
            return Some(vec![(file, edit.clone())]);
        }
        let part = Some(&self.parts[self.part_at(edit.span.start)?])
            .filter(|part| edit.span.end <= part.span.end)?;
        let edit = edit.moved(part.span.start, 0);
        Some(match &part.origin {
            Origin::Cells(cells) => {
                cell::place(cells, &edit)?.into_iter().map(|edit| (file, edit)).collect()
            }
            Origin::File { id, .. } => vec![(*id, edit)],
        })
    }

    /// The cells of all the text that the shell script itself gives.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.parts
            .iter()
            .flat_map(|part| if let Origin::Cells(cells) = &part.origin { &cells[..] } else { &[] })
    }

    /// Where a span of the text is in the call's own file. For text from a named file that is the word which
    /// names it, and then the file and the line are given too.
    pub fn locate(&self, span: &Span) -> Option<(Span, Option<String>)> {
        if self.command.is_none() {
            return Some((span.clone(), None));
        }
        let part =
            Some(&self.parts[self.part_at(span.start)?]).filter(|part| !part.span.is_empty())?;
        let index = |offset: usize| offset.min(part.span.end - 1) - part.span.start;
        Some(match &part.origin {
            Origin::Cells(cells) => {
                let start = cells[index(span.start)].span.start;
                (
                    start..cells[index(span.end.max(span.start + 1) - 1)].span.end.max(start + 1),
                    None,
                )
            }
            Origin::File { name, word, .. } => {
                let before = &self.text[part.span.start..][..index(span.start)];
                let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
                (word.clone(), Some(format!("{name}, line {line}")))
            }
        })
    }

    pub fn named_files(&self) -> impl Iterator<Item = FileId> {
        self.parts.iter().filter_map(|part| {
            if let Origin::File { id, .. } = part.origin { Some(id) } else { None }
        })
    }

    /// The stretches of the program that other calls may use too: files, and the text of variables.
    pub fn shared_spans(&self) -> Vec<Span> {
        let mut spans = Vec::new();
        for Part { span, origin } in
            self.parts.iter().filter(|part| part.span.start < self.program_length)
        {
            let Origin::Cells(cells) = origin else {
                spans.push(span.clone());
                continue;
            };
            let mut end = span.start;
            for stretch in cells.chunk_by(|a, b| a.quoting.in_variable == b.quoting.in_variable) {
                end += stretch.len();
                spans.extend(stretch[0].quoting.in_variable.then_some(end - stretch.len()..end));
            }
        }
        spans
    }

    pub fn is_in_variable(&self, offset: usize) -> bool {
        let Some(Part { span, origin: Origin::Cells(cells) }) =
            self.part_at(offset).map(|index| &self.parts[index])
        else {
            return false;
        };
        cells.get(offset - span.start).is_some_and(|cell| cell.quoting.in_variable)
    }

    /// The index of the part that an offset is in, or at the end of.
    pub fn part_at(&self, offset: usize) -> Option<usize> {
        self.parts.partition_point(|part| part.span.start <= offset).checked_sub(1)
    }

    /// The way back from a position in a run with these values to an offset in the text.
    pub fn offsets(&self, values: &[Vec<u8>]) -> impl Fn(usize) -> usize + use<> {
        // For each hole, where its value is in the run, and its own offset.
        let mut filled: Vec<(Span, usize)> = Vec::new();
        for hole in &self.holes {
            let start = filled
                .last()
                .map_or(hole.offset, |(last, offset)| last.end + hole.offset - offset - 1);
            filled.push((start..start + values[hole.unknown].len(), hole.offset));
        }
        move |position| match filled[..filled.partition_point(|(value, _)| value.start <= position)]
            .last()
        {
            Some((value, offset)) => offset + (position + 1).saturating_sub(value.end),
            None => position,
        }
    }
}
