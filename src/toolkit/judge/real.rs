//! `--with COMMAND`: a real dc as a witness.

use crate::dialect::{Op, Profile};
use crate::toolkit::analysis::{Premises, analyse};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::script::Script;

pub trait RealDc {
    /// As the user wrote it, and safe to print.
    fn command(&self) -> &str;

    /// Runs `COMMAND FILE`, with `input` on its standard input.
    fn run_file(
        &self,
        script: &[u8],
        input: &[u8],
        max_output: usize,
    ) -> Result<Outcome, ToolError>;
}

/// Runs a dc script's call. Unless the conditions allow a shell, a script that might start one is refused.
pub fn run(
    program: &dyn RealDc,
    call: &Call,
    conditions: Conditions,
) -> Result<Outcome, ToolError> {
    let script = call
        .script
        .as_deref()
        .ok_or_else(|| ToolError::Usage("--with takes a dc script".to_owned()))?;
    if conditions.shell.is_none() && might_run_shell(program, script, call, conditions)? {
        return Err(ToolError::Usage(format!(
            "{}: it or its input has a `!` command, so `{}` was not run; --allow-shell allows it",
            script.name,
            program.command()
        )));
    }
    program.run_file(&script.clean.text, &crate::text::decode(&call.input), conditions.max_output)
}

/// Finds a profile that prints the very same bytes, and so learns the values of an opaque outcome.
pub fn recognise<'p>(
    outcome: &mut Outcome,
    call: &Call,
    profiles: &'p [Profile],
    conditions: Conditions,
) -> Option<&'p Profile> {
    profiles
        .iter()
        .filter(|_| outcome.stopped.is_none())
        .find_map(|profile| {
            let ours = call.run(&profile.rules, conditions.without_shell());
            (ours.stopped.is_none() && ours.transcript.stdout == outcome.transcript.stdout)
                .then_some((profile, ours.values))
        })
        .map(|(profile, values)| {
            outcome.values = values;
            outcome.is_opaque = false;
            profile
        })
}

/// Dialects differ on what `!` and `#` mean. If any would see a shell command here, a harmless script
/// shows which of them the program reads like.
fn might_run_shell(
    program: &dyn RealDc,
    script: &Script,
    call: &Call,
    conditions: Conditions,
) -> Result<bool, ToolError> {
    let texts = [&script.clean.text, &crate::text::decode(&call.input)];
    let has_mark = texts.iter().any(|text| text.contains(&b'!'));
    let sees_shell = |profile: &Profile| {
        let is_written = |text: &&Vec<u8>| {
            let analysis = analyse(
                &profile.rules,
                text,
                Premises { extended_names: call.extended_names, ..Premises::default() },
            );
            let skips_first_line = text.starts_with(b"#!") && !profile.rules.has(Op::Comment);
            analysis.too_deep.is_some() || skips_first_line || analysis.uses(Op::Shell)
        };
        // A number can be a macro too, so only a run can clear a script that has no `!`.
        let may_build_code = has_mark || profile.rules.arithmetic.strings_are_numbers;
        has_mark && texts.iter().any(is_written)
            || may_build_code && call.run(&profile.rules, conditions).skipped_shell
    };
    let mut profiles = Profile::built_in();
    profiles.retain(|profile| profile.rules.has(Op::Shell));
    let risks: Vec<bool> = profiles.iter().map(sees_shell).collect();
    if risks.iter().all(|&risk| risk == risks[0]) {
        return Ok(risks[0]);
    }
    const QUESTION: &[u8] = b"1p #2p\n";
    let answer = program.run_file(QUESTION, b"", conditions.max_output)?.transcript.stdout;
    let question = Call::of_script(Script::new("question", QUESTION.to_vec()));
    let alike = profiles.iter().zip(risks).filter(|(profile, _)| {
        question.run(&profile.rules, Conditions::DEFAULT).transcript.stdout == answer
    });
    Ok(alike.map(|(_, risk)| risk).max().unwrap_or(true))
}
