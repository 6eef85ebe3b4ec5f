//! Puts a call's program together from its arguments, its input and its files.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::command::Field;
use super::feed::Piece;
use super::old_operands;
use crate::dialect::Rules;
use crate::invocation::Source;
use crate::syntax::Span;
use crate::toolkit::call::template::{Argument, Command, Hole, Origin, Part, Template};
use crate::toolkit::call::{Call, Observer};
use crate::toolkit::edit::cell::{self, Cell, Unknown};
use crate::toolkit::source::workspace::{FileId, Workspace, check_size};

/// What a shell script gives one call.
pub struct Found {
    pub command: Command,
    pub arguments: Vec<Field>,
    pub variables: BTreeMap<String, Vec<u8>>,
    pub input: Vec<Piece>,
    /// Why some of the input is not known.
    pub missing_input: Option<String>,
    pub observer: Observer,
    /// The script may have left its own folder by now.
    pub has_moved: bool,
}

struct Assembler<'w, 'f> {
    template: Template,
    workspace: &'w mut Workspace<'f>,
    script: FileId,
    has_moved: bool,
    /// The indexes of the template's unknowns, by name.
    unknowns: BTreeMap<String, Vec<usize>>,
}

pub fn assemble(
    found: Found,
    rules: &Rules,
    workspace: &mut Workspace,
    script: FileId,
) -> Template {
    let Found { mut command, arguments, variables, input, missing_input, observer, has_moved } =
        found;
    let mut template =
        Template { base: Call { variables, observer, ..Call::default() }, ..Template::default() };
    template.delivery.arguments = arguments
        .iter()
        .map(|field| Argument { start: cell::bytes(&field.cells), part: None })
        .collect();
    command.old_operands = old_operands::expression(&arguments);
    template.command = Some(command);
    let outline = template.outline();
    let plan = outline.plan(rules);
    let asks_only =
        plan.invocation.for_clap.iter().any(|word| word == b"--version" || word == b"--help");
    if asks_only || template.has_old_operands() {
        return template;
    }
    let mut assembler =
        Assembler { template, workspace, script, has_moved, unknowns: BTreeMap::new() };
    let mut input = Some(input);
    let mut unused: Vec<(usize, &Field)> = arguments.iter().enumerate().collect();
    for source in plan.sources() {
        let start = assembler.template.text.len();
        match &source {
            Source::Expression(text) | Source::File(text) => match take_argument(&mut unused, text)
            {
                Some((index, field)) => assembler.argument(index, field, &source, text.len()),
                None => assembler.doubt("some of its text comes from the environment".to_owned()),
            },
            Source::Input if let Some(pieces) = input.take() => {
                missing_input.clone().into_iter().for_each(|reason| assembler.doubt(reason));
                assembler.input(pieces);
            }
            _ => {}
        }
        if source.needs_newline_after(&assembler.template.text[start..]) {
            assembler.template.text.push(b'\n');
        }
    }
    assembler.template.program_length = assembler.template.text.len();
    // Input that is not run is only there for `?`, or for a target that runs it.
    if let Some(pieces) = input.filter(|_| missing_input.is_none()) {
        let gap = assembler.template.gap.take();
        assembler.input(pieces);
        if std::mem::replace(&mut assembler.template.gap, gap).is_some() {
            assembler.template.delivery.input = None;
        }
    }
    if missing_input.is_some()
        && assembler.template.delivery.input.as_ref().is_some_and(Vec::is_empty)
    {
        assembler.template.delivery.input = None;
    }
    assembler.template
}

/// Takes the first argument that is this text, or is an option that ends in it.
fn take_argument<'f>(
    unused: &mut Vec<(usize, &'f Field)>,
    text: &[u8],
) -> Option<(usize, &'f Field)> {
    let holds = |(_, field): &(usize, &Field)| {
        let word = cell::bytes(&field.cells);
        word == text
            || word.starts_with(b"-")
                && word.len() > text.len() + 1
                && !text.is_empty()
                && word.ends_with(text)
    };
    unused.iter().position(holds).map(|place| unused.remove(place))
}

impl Assembler<'_, '_> {
    fn doubt(&mut self, reason: String) {
        self.template.gap.get_or_insert(reason);
    }

    /// The last `length` cells of the argument are an expression, or a file's name.
    fn argument(&mut self, index: usize, field: &Field, source: &Source, length: usize) {
        let (option, cells) = field.cells.split_at(field.cells.len() - length);
        if let Source::File(name) = source {
            let part = self.file(cells, field.span.clone());
            self.template.delivery.files.extend(part.map(|part| (name.clone(), part)));
        } else {
            let part = Some(self.text(cells.to_vec()));
            self.template.delivery.arguments[index] = Argument { start: cell::bytes(option), part };
        }
    }

    fn input(&mut self, pieces: Vec<Piece>) {
        let parts = pieces.into_iter().filter_map(|piece| match piece {
            Piece::Text(cells) => Some(self.text(cells)),
            Piece::File(name, span) => self.file(&name, span),
        });
        self.template.delivery.input = Some(parts.collect());
    }

    /// Returns the index of the new part.
    fn add(&mut self, bytes: &[u8], origin: Origin) -> usize {
        let Template { text, parts, .. } = &mut self.template;
        parts.push(Part { span: text.len()..text.len() + bytes.len(), origin });
        text.extend(bytes);
        parts.len() - 1
    }

    fn text(&mut self, cells: Vec<Cell>) -> usize {
        for (index, unknown) in cells
            .iter()
            .enumerate()
            .filter_map(|(index, cell)| Some((index, cell.unknown.as_ref()?)))
        {
            let hole =
                Hole { offset: self.template.text.len() + index, unknown: self.unknown(unknown) };
            self.template.holes.push(hole);
        }
        self.add(&cell::bytes(&cells), Origin::Cells(cells))
    }

    fn unknown(&mut self, unknown: &Rc<Unknown>) -> usize {
        let all = &mut self.template.unknowns;
        let namesakes = self.unknowns.entry(unknown.name.replace(['{', '}'], "")).or_default();
        let is_same = |index: &usize| {
            Unknown { name: unknown.name.clone(), ..Unknown::clone(&all[*index]) } == **unknown
        };
        namesakes.iter().copied().take(8).find(is_same).unwrap_or_else(|| {
            namesakes.push(all.len());
            all.push(Rc::clone(unknown));
            all.len() - 1
        })
    }

    /// A name that starts with an expansion, such as `$dir/lib.dc`, is looked for beside the script.
    fn file(&mut self, name: &[Cell], span: Span) -> Option<usize> {
        let tail =
            cell::bytes(name.rsplit(|cell| cell.unknown.is_some()).next().unwrap_or_default());
        let path = if tail.len() < name.len() {
            tail.strip_prefix(b"/").unwrap_or_default()
        } else {
            &tail
        };
        let opened = match path {
            b"/dev/null" => return None,
            b"" => Err("an argument is an expansion".to_owned()),
            _ if self.has_moved && tail.len() == name.len() && !path.starts_with(b"/") => {
                Err("it names a file after `cd`".to_owned())
            }
            _ => self.workspace.open(self.script, path),
        };
        let file = opened.map_err(|reason| self.doubt(reason)).ok()?;
        let bytes = Rc::clone(&self.workspace.files[file].bytes);
        let name = self.workspace.files[file].name();
        check_size(self.template.text.len() + bytes.len())
            .map_err(|cause| self.doubt(format!("{name} is {cause}")))
            .ok()?;
        Some(self.add(&bytes, Origin::File { id: file, name, word: span }))
    }
}
