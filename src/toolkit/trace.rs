//! `dckit trace`: every command, with where it is and what it leaves.

use std::cell::RefCell;
use std::io::{self, Write};

use super::files::script::Script;
use super::report::show::{self, ASIDE, BAD, GOOD, STRONG, styled};
use super::running::run::{Conditions, Outcome, Recorder, Stepper, Stop};
use super::verdict::Verdict;
use crate::dialect::{Op, Profile};

pub fn trace(
    profile: &Profile,
    script: &Script,
    conditions: Conditions,
    out: &mut impl Write,
) -> io::Result<Verdict> {
    let recorded: RefCell<Outcome> = RefCell::default();
    let mut recorder = Recorder::new(&recorded, conditions);
    let mut stepper = Stepper::new(&profile.rules, script, &mut recorder);
    let listing = script.listing(&profile.rules);
    let row = |place: &str, depth: &str, command: &str, stack: &str| {
        format!("{place:<9} {depth:>5}  {command:<24} {stack}")
    };
    writeln!(
        out,
        "{}",
        styled(STRONG, row("position", "depth", "command", "stack after (top last)"))
    )?;
    let mut written = 0;
    while let Some(instruction) = stepper.fetch() {
        let machine = &stepper.machine;
        let place = machine
            .position(&instruction)
            .map_or("-".to_owned(), |span| listing.locate(span.start));
        let (depth, command) =
            (machine.depth().to_string(), show::excerpt(machine.spelling(&instruction), 24));
        stepper.perform(instruction);
        let mut text =
            row(&place, &depth, &command, &show::stack_line(&show::stack(stepper.machine.stack())))
                + "\n";
        let printed = std::mem::take(&mut recorded.borrow_mut().transcript);
        for (label, style, bytes) in
            [("stdout", GOOD, printed.stdout), ("stderr", BAD, printed.stderr)]
        {
            for line in show::escape_lines(&bytes).lines() {
                text += &format!("{:17}{} {line}\n", "", styled(style, format!("{label}:")));
            }
        }
        if instruction.op() == Some(Op::Shell) && !conditions.allow_shell {
            text += &format!("{:17}{}\n", "", styled(ASIDE, "not run without --allow-shell"));
        }
        out.write_all(text.as_bytes())?;
        written += text.len();
        if written > conditions.max_output {
            stepper.stop(Stop::Output(conditions.max_output));
        }
    }
    let outcome = stepper.finish();
    match outcome.stopped {
        Some(stop) => writeln!(out, "{}", styled(BAD, stop)).map(|()| Verdict::Trouble),
        None => writeln!(out, "status {}", outcome.transcript.status).map(|()| Verdict::Clean),
    }
}
