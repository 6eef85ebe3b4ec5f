//! Finds the calls of dc in shell code. Nothing is run.

mod accounting;
mod assemble;
mod command;
mod context;
mod escapes;
mod expand;
mod feed;
mod old_operands;
mod outline;
mod parse;
mod parse_word;
mod syntax;
mod walk;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub use feed::Flavour;
pub use parse::{DEEPEST, Failure};

use crate::dialect::Rules;
use crate::syntax::Span;
use crate::toolkit::call::Observer;
use crate::toolkit::call::template::{Origin, Template};
use crate::toolkit::edit::cell::Cell;
use crate::toolkit::source::language::{interpreter, likely_call};
use crate::toolkit::source::workspace::{FileId, Workspace};
use outline::Outline;
use walk::Walker;

pub struct Reader<'r> {
    pub file: FileId,
    /// The dialect by which the calls' arguments are read.
    pub rules: &'r Rules,
    pub flavour: Flavour,
    /// How many strings of shell code this is inside.
    pub nesting: usize,
    /// The shell may be started with `-e`.
    pub exits_on_error: bool,
}

#[derive(Default)]
pub struct Reading {
    /// A call that can be made in several ways, as one in a function can, is here once for each.
    pub calls: Vec<Template>,
    pub failure: Option<Failure>,
}

impl Reader<'_> {
    /// `observer` sees the code's own output and status.
    pub fn read(&self, cells: &[Cell], observer: Observer, workspace: &mut Workspace) -> Reading {
        let text = Rc::clone(&workspace.files[self.file].bytes);
        let (list, mut failure) = parse::parse(cells);
        let mut outline = Outline::new(&list, &text);
        let options = interpreter(&text).map_or(Vec::new(), |(_, options)| options);
        outline.splits_variables = self.flavour != Flavour::Zsh;
        outline.exits_on_error |= self.exits_on_error
            || options.iter().any(|option| option.starts_with('-') && option.contains('e'));
        outline.stops_at_unset |=
            options.iter().any(|option| option.starts_with('-') && option.contains('u'));
        let mut walker = Walker {
            outline: &outline,
            workspace,
            file: self.file,
            text: &text,
            rules: self.rules,
            flavour: self.flavour,
            nesting: self.nesting,
            calls: Vec::new(),
            taken: BTreeSet::new(),
            sources: Vec::new(),
            wanted_decimals: BTreeMap::new(),
            entered: BTreeSet::new(),
            fuel: 20_000 + 4 * cells.len(),
        };
        walker.script(&list, observer);
        if walker.fuel == 0 {
            failure = failure.or(Some(Failure::Syntax(cells[0].span.start)));
        }
        if failure.is_some() {
            walker.note_missed_calls(cells);
        }
        let shared = shared_words(&outline, &walker.taken, &walker.sources);
        let mut calls = walker.calls;
        seal(&mut calls, &shared);
        for command in calls.iter_mut().filter_map(|call| call.command.as_mut()) {
            command.wanted_decimals =
                command.capture.and_then(|start| walker.wanted_decimals.get(&start).copied());
        }
        Reading { calls, failure }
    }
}

impl Walker<'_, '_, '_> {
    /// Where the code could not all be parsed, a line that looks like a call and has none is one that was missed.
    fn note_missed_calls(&mut self, cells: &[Cell]) {
        let found: BTreeSet<usize> =
            self.calls.iter().filter_map(|call| Some(call.command.as_ref()?.name.end)).collect();
        for line in cells.split(|cell| cell.is(b'\n')) {
            let bytes = crate::toolkit::edit::cell::bytes(line);
            let Some(at) =
                likely_call(&bytes).filter(|_| !bytes.trim_ascii_start().starts_with(b"#"))
            else {
                continue;
            };
            let name = line[at].span.start..line[at + 1].span.end.max(line[at].span.end);
            if found.range(name.start..=name.end + 1).next().is_none() {
                self.calls.push(Template::unexamined(
                    name,
                    "the shell code around it could not be parsed",
                ));
            }
        }
    }
}

/// The words whose text reaches dc by way of a variable that has other uses too, by start and end.
/// A change to one of those would change more than the calls.
fn shared_words(
    outline: &Outline,
    taken: &BTreeSet<usize>,
    sources: &[(String, Span)],
) -> BTreeMap<usize, usize> {
    let mut words: BTreeMap<&str, BTreeSet<(usize, usize)>> = BTreeMap::new();
    for (variable, span) in sources {
        words.entry(variable).or_default().insert((span.start, span.end));
    }
    let mut shared = BTreeMap::new();
    loop {
        let has_other_use = |name: &str, shared: &BTreeMap<usize, usize>| {
            outline.variables.get(name).is_none_or(|variable| {
                outline.exports_all
                    || outline.reads_any_variable && !name.ends_with("()")
                    || variable.export.is_some()
                    || variable.uses.iter().any(|&at| !taken.contains(&at) || is_in(shared, at))
            })
        };
        let found: Vec<&str> =
            words.keys().copied().filter(|name| has_other_use(name, &shared)).collect();
        if found.is_empty() {
            return shared;
        }
        shared.extend(found.into_iter().filter_map(|name| words.remove(name)).flatten());
    }
}

/// Words nest only a few deep, so only the last few that start before the offset are looked at.
fn is_in(words: &BTreeMap<usize, usize>, offset: usize) -> bool {
    words.range(..=offset).rev().take(DEEPEST).any(|(_, &end)| offset < end)
}

fn seal(calls: &mut [Template], shared: &BTreeMap<usize, usize>) {
    for call in calls {
        let own = call.command.as_ref().map_or(0..0, |command| command.name.clone());
        // A call that is itself inside such a word, as in `x=$(dc ...)`, prints the same after a change.
        let is_inside = is_in(shared, own.start);
        for part in &mut call.parts {
            let Origin::Cells(cells) = &mut part.origin else { continue };
            for cell in cells.iter_mut().filter(|cell| is_in(shared, cell.span.start)) {
                let is_own_text = is_inside
                    && shared.range(..=own.start).next_back()
                        == shared.range(..=cell.span.start).next_back();
                cell.quoting.is_sealed |= !is_own_text;
            }
        }
    }
}
