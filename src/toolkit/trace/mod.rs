//! `dckit trace`: every command, with where it is and what it leaves.

pub mod calls;

use std::collections::VecDeque;
use std::io::{self, Write};

use crate::dialect::{Op, Profile};
use crate::machine::{Instruction, Machine, Value};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Stepper, Stop};
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::script::Listing;
use crate::toolkit::source::show::{self, ASIDE, BAD, GOOD, STRONG, styled};

/// Which commands are shown.
pub struct Filter {
    /// Only those that write to these registers, if there are any.
    pub watched: Vec<Vec<u8>>,
    pub depth: Option<usize>,
    pub last: Option<usize>,
}

/// A command that has run. It is put into words only if it is shown.
struct Row {
    offset: Option<usize>,
    depth: usize,
    command: Vec<u8>,
    /// How many values lie under `top`.
    deeper: usize,
    top: Vec<Value>,
    /// The register or the element that it set, with the old value and the new.
    write: Option<(String, [Option<Value>; 2])>,
    notes: Vec<String>,
}

fn columns(place: &str, width: usize, depth: &str, command: &str, stack: &str) -> String {
    format!("{place:<width$} {depth:>5}  {command:<24} {stack}")
}

impl Row {
    fn text(&self, listing: &Listing, width: usize) -> String {
        let place = self.offset.map_or("-".to_owned(), |offset| listing.locate(offset));
        let stack = show::stack_line(&show::stack_top(self.deeper, &self.top));
        let command = show::excerpt(&self.command, 24);
        let write = self.write.iter().map(|(target, [old, new])| {
            let new = new.as_ref().map_or("(empty)".to_owned(), show::value);
            let old =
                old.as_ref().map_or(String::new(), |old| format!(", was {}", show::value(old)));
            format!("{} {new}{old}", styled(ASIDE, format!("{target}:")))
        });
        let row = columns(&place, width, &self.depth.to_string(), &command, &stack);
        row + "\n" + &indented(write.chain(self.notes.clone()), width)
    }
}

fn indented(notes: impl IntoIterator<Item = String>, width: usize) -> String {
    notes.into_iter().map(|note| format!("{:width$}        {note}\n", "")).collect()
}

/// The register that a command is about to write to, and for an array the index.
fn target(machine: &Machine, instruction: &Instruction) -> Option<(Vec<u8>, Option<Value>)> {
    let index = match instruction.op()? {
        Op::Store | Op::PushRegister | Op::PopRegister => None,
        Op::StoreElement => Some(machine.stack().last()?.clone()),
        _ => return None,
    };
    Some((machine.register_name(instruction)?, index))
}

/// Performs a command. The row is `None` if the filter hides it.
fn step(
    stepper: &mut Stepper,
    instruction: Instruction,
    filter: &Filter,
    listing: &Listing,
) -> Option<Row> {
    let machine = &stepper.machine;
    let target = target(machine, &instruction);
    let is_watched = target.as_ref().is_some_and(|(name, _)| filter.watched.contains(name));
    let depth = machine.depth();
    if !is_watched && !filter.watched.is_empty() || filter.depth.is_some_and(|most| depth > most) {
        stepper.perform(instruction);
        return None;
    }
    let offset = machine.position(&instruction).map(|span| span.start);
    let command = machine.spelling(&instruction).iter().take(25).copied().collect();
    let notes = if is_watched { calls::calls(machine, listing) } else { Vec::new() };
    let old = machine.register(&instruction).cloned();
    let element = machine.stack().iter().nth_back(1).cloned();
    let has_failed = stepper.perform(instruction);
    let machine = &stepper.machine;
    let write = target.filter(|_| !has_failed).map(|(name, index)| match index {
        Some(index) => {
            (format!("array {}[{}]", show::escape(&name), show::value(&index)), [None, element])
        }
        None => {
            let new = machine.register(&instruction).cloned();
            (format!("register {}", show::escape(&name)), [old, new])
        }
    });
    let deeper = machine.stack().len().saturating_sub(show::MOST_VALUES);
    Some(Row {
        offset,
        depth,
        command,
        deeper,
        top: machine.stack()[deeper..].to_vec(),
        write,
        notes,
    })
}

fn printed(stepper: &mut Stepper) -> Vec<String> {
    let printed = stepper.take_printed();
    let mut lines = Vec::new();
    for (label, style, bytes) in
        [("stdout:", GOOD, printed.stdout), ("stderr:", BAD, printed.stderr)]
    {
        let labelled = |line| format!("{} {line}", styled(style, label));
        lines.extend(show::escape_lines(&bytes).lines().map(labelled));
    }
    lines
}

pub fn trace(
    profile: &Profile,
    call: &Call,
    conditions: Conditions,
    filter: &Filter,
    out: &mut impl Write,
) -> io::Result<Verdict> {
    let plan = call.plan(&profile.rules);
    let mut stepper = Stepper::new(&plan, conditions);
    stepper.machine.keep_call_sites();
    let script = plan.script();
    let listing = script.listing(&profile.rules);
    let longest_name = listing.files.iter().map(|(name, _)| name.len()).max();
    let width = 9 + longest_name.filter(|_| listing.files.len() > 1).unwrap_or(0);
    let heading = columns("position", width, "depth", "command", "stack after (top last)");
    writeln!(out, "{}", styled(STRONG, heading))?;
    let mut written = 0;
    let mut latest: VecDeque<Row> = VecDeque::new();
    while let Some(instruction) = stepper.fetch() {
        let row = step(&mut stepper, instruction, filter, listing);
        let mut notes = printed(&mut stepper);
        if instruction.op() == Some(Op::Shell) && conditions.shell.is_none() {
            notes.push(styled(ASIDE, "not run without --allow-shell"));
        }
        if row.is_none() && !filter.watched.is_empty() {
            continue;
        }
        latest.extend(row);
        // What a command too deep to be shown prints follows the call that led to it.
        latest.back_mut().into_iter().for_each(|row| row.notes.append(&mut notes));
        if latest.len() > filter.last.unwrap_or(1)
            && let Some(row) = latest.pop_front().filter(|_| filter.last.is_none())
        {
            let text = row.text(listing, width);
            out.write_all(text.as_bytes())?;
            written += text.len();
        }
        if written > conditions.max_output {
            stepper.stop(Stop::Output(conditions.max_output));
        }
    }
    latest.iter().try_for_each(|row| out.write_all(row.text(listing, width).as_bytes()))?;
    let outcome = stepper.finish();
    match outcome.stopped {
        Some(stop) => writeln!(out, "{}", styled(BAD, stop)).map(|()| Verdict::Trouble),
        None => writeln!(out, "status {}", outcome.transcript.status).map(|()| Verdict::Clean),
    }
}
