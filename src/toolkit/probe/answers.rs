//! What a real dc said, and how near a profile comes to it.

use super::questions::{CONDITIONS, FIRST, Purpose, Question};
use crate::dialect::{Op, Rules};
use crate::toolkit::call::run::Transcript;
use crate::toolkit::judge::arguments::missing_option;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::show;

/// The marks for an answer that is right to the byte.
pub const FULL: u32 = 8;

pub struct Answer<'q> {
    pub question: &'q Question,
    pub said: Transcript,
}

pub struct Answers<'q> {
    /// Without those on which the program crashed, hung or flooded.
    pub given: Vec<Answer<'q>>,
    pub asked: usize,
    /// Its exit status means something.
    pub has_status: bool,
}

impl<'q> Answers<'q> {
    /// `program` is the name that it may have put in its messages.
    pub fn new(mut given: Vec<Answer<'q>>, asked: usize, program: &str) -> Result<Self, ToolError> {
        let first =
            given.iter().find(|answer| answer.question.text() == FIRST).map(|answer| &answer.said);
        if first.is_none_or(|said| said.stdout.trim_ascii() != b"5") {
            let what = first.map_or("gave no answer".to_owned(), |said| {
                format!(
                    "printed `{}`",
                    show::excerpt(&[&said.stdout[..], &said.stderr].concat(), 60)
                )
            });
            return Err(ToolError::Usage(format!(
                "this is no dc: given `{FIRST}` on standard input, it {what}, and not 5"
            )));
        }
        let is_plain = |answer: &&Answer| [FIRST, "q"].contains(&&*answer.question.text());
        let has_status = given.iter().filter(is_plain).all(|answer| answer.said.status < 2);
        given.retain(|answer| !has_status || answer.said.status < 128);
        let name = format!("{program}: ");
        for Answer { said, .. } in given.iter_mut().filter(|_| program.contains('/')) {
            let lines = said.stderr.split_inclusive(|&byte| byte == b'\n');
            said.stderr = lines
                .flat_map(|line| {
                    line.strip_prefix(name.as_bytes())
                        .map_or(line.to_vec(), |rest| [b"dc: ", rest].concat())
                })
                .collect();
        }
        Ok(Self { given, asked, has_status })
    }

    /// Up to [`FULL`]. An answer that is partly right gets some, so that learning can go a key at a time.
    pub fn marks(&self, answer: &Answer, rules: &Rules) -> u32 {
        let call = &answer.question.call;
        let said = &answer.said;
        let ours = call.run(rules, CONDITIONS).transcript;
        // Programs word their usage in their own ways, so a refusal is a refusal.
        if call.arguments.iter().any(|word| word.starts_with(b"-") && word != b"-") {
            let is_refused = said.status != 0 && *said != ours;
            let refuses = missing_option(rules, &call.arguments).is_some()
                || call.arguments.last().is_some_and(|last| last == b"-e");

            if refuses && (is_refused || rules.options.is_empty()) {
                return FULL;
            }
        }
        // The built-in commands for random numbers keep their ranges, but not the original's sequence.
        let is_random = matches!(answer.question.purpose, Purpose::Command(spelling)
            if b"'\"J".contains(&spelling.first) && matches!(rules.commands.get(&spelling), Some(Op::Random | Op::RandomBelow | Op::Seed)));
        let without_digits = |text: &[u8]| {
            String::from_utf8_lossy(text)
                .replace("\\\n", "")
                .replace(|c: char| c.is_ascii_digit() || ".-".contains(c), "")
        };
        let same = [
            said.stdout == ours.stdout
                || is_random && without_digits(&said.stdout) == without_digits(&ours.stdout),
            said.stderr == ours.stderr,
            said.status == ours.status || !self.has_status,
        ];
        if same == [true; 3] {
            FULL
        } else {
            2 * u32::from(same[0]) + u32::from(same[1]) + u32::from(same[2])
        }
    }
}
