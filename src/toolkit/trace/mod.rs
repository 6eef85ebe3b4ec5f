//! `dckit trace`: every command, with where it is and what it leaves.

use std::io::{self, Write};

use crate::dialect::{Op, Profile};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Stepper, Stop};
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::show::{self, ASIDE, BAD, GOOD, STRONG, styled};

pub fn trace(
    profile: &Profile,
    call: &Call,
    conditions: Conditions,
    out: &mut impl Write,
) -> io::Result<Verdict> {
    let plan = call.plan(&profile.rules);
    let mut stepper = Stepper::new(&plan, conditions);
    let script = plan.script();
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
        let depth = machine.depth().to_string();
        let command = show::excerpt(machine.spelling(&instruction), 24);
        stepper.perform(instruction);
        let mut text =
            row(&place, &depth, &command, &show::stack_line(&show::stack(stepper.machine.stack())))
                + "\n";
        let printed = stepper.take_printed();
        for (label, style, bytes) in
            [("stdout", GOOD, printed.stdout), ("stderr", BAD, printed.stderr)]
        {
            for line in show::escape_lines(&bytes).lines() {
                text += &format!("{:17}{} {line}\n", "", styled(style, format!("{label}:")));
            }
        }
        if instruction.op() == Some(Op::Shell) && conditions.shell.is_none() {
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
