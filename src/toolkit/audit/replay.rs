//! Replays the noted calls, and groups those that go wrong in the same way.

use serde::Serialize;
use serde_json::{Value, json};

use crate::dialect::Profile;
use crate::toolkit::report::show::{self, BAD, GOOD, styled};
use crate::toolkit::report::{diff, finding};
use crate::toolkit::running::call::{Call, Patience, flattened, foreign_option};
use crate::toolkit::running::defects;
use crate::toolkit::running::parting;
use crate::toolkit::running::run::{Conditions, Outcome, Transcript};
use crate::toolkit::verdict::Verdict;

/// Distinct calls that part from one target at the same command for the same reason. The rest is the first's.
#[derive(Serialize)]
struct Difference {
    to: String,
    cause: String,
    calls: usize,
    distinct: usize,
    arguments: Vec<String>,
    stdin: String,
    status: [i32; 2],
    diff: String,
    parting: Option<Value>,
    #[serde(skip)]
    snippet: String,
}

pub struct Audit<'a> {
    from: &'a Profile,
    targets: &'a [Profile],
    seconds: u64,
    calls: usize,
    distinct: usize,
    differences: Vec<Difference>,
    pub problems: Vec<String>,
}

impl<'a> Audit<'a> {
    pub fn new(from: &'a Profile, targets: &'a [Profile], seconds: u64) -> Self {
        Self {
            from,
            targets,
            seconds,
            calls: 0,
            distinct: 0,
            differences: Vec::new(),
            problems: Vec::new(),
        }
    }

    /// `count` is how often the call was made.
    pub fn replay(&mut self, call: &Call, count: usize) {
        (self.calls, self.distinct) = (self.calls + count, self.distinct + 1);
        let home = call.run(&self.from.rules, Patience::Seconds(self.seconds));
        if let Some(stop) = home.stopped {
            return self.problems.push(format!("a replay of `{}` was {stop}", command_line(call)));
        }
        for to in self.targets {
            let Some(mut found) = self.difference(call, &home, to) else { continue };
            match self
                .differences
                .iter_mut()
                .find(|known| (&known.to, &known.cause) == (&found.to, &found.cause))
            {
                Some(known) => {
                    (known.calls, known.distinct) = (known.calls + count, known.distinct + 1)
                }
                None => {
                    found.calls = count;
                    self.differences.push(found);
                }
            }
        }
    }

    fn difference(&self, call: &Call, home: &Outcome, to: &Profile) -> Option<Difference> {
        let (from, name) = (&self.from.rules, show::escape(to.name().as_bytes()));
        let foreign = foreign_option(&to.rules, &call.arguments)
            .filter(|word| Some(word) != foreign_option(from, &call.arguments).as_ref());
        let refused = Outcome {
            transcript: Transcript { status: 1, ..Transcript::default() },
            ..Outcome::default()
        };
        let away = if foreign.is_some() {
            refused
        } else {
            call.run(&to.rules, Patience::Seconds(self.seconds))
        };
        let ((script, input), (own, theirs)) =
            (call.as_script(from), (call.read(from), call.read(&to.rules)));
        let conditions =
            Conditions { input, extended_names: own.1.extended_names, ..Conditions::DEFAULT };
        let is_same = away.stopped.is_none()
            && home.values == away.values
            && home.transcript.status == away.transcript.status;
        let has_other_sources =
            flattened(&own.1.sources) != flattened(&theirs.1.sources) || theirs.1.mistake.is_some();
        let said = || {
            show::excerpt(
                away.transcript
                    .stderr
                    .trim_ascii()
                    .split(|&byte| byte == b'\n')
                    .next()
                    .unwrap_or_default(),
                100,
            )
        };
        let (mut place, mut parting) = (None, None);
        let cause = if is_same {
            let brief = Conditions { max_steps: 300_000, ..conditions };
            let troubles = (!to.rules.defects.known.is_empty())
                .then(|| defects::run_watching(&theirs.0, &script, brief, true).1)?;
            let (trouble, span) = troubles
                .into_iter()
                .find(|(trouble, _)| trouble.is_sure() && to.name() != self.from.name())?;
            place = Some(span);
            trouble.describe(&name)
        } else if let Some(word) = foreign {
            format!(
                "it has no option `{}`",
                show::excerpt(
                    word.as_encoded_bytes()
                        .get(..2)
                        .filter(|start| *start != b"--")
                        .unwrap_or(word.as_encoded_bytes()),
                    14
                )
            )
        } else if has_other_sources {
            format!(
                "it takes the arguments otherwise: {}",
                Some(said())
                    .filter(|said| !said.is_empty())
                    .unwrap_or("it runs other scripts".to_owned())
            )
        } else if let Some(found) = parting::find([&own.0, &theirs.0], &script, conditions) {
            let cause = format!("the runs part at `{}`", found.command);
            let is_new =
                self.differences.iter().all(|known| (&known.to, &known.cause) != (&name, &cause));
            let rule = is_new
                .then(|| {
                    parting::responsible_rule([&own.0, &theirs.0], &script, conditions, &found)
                })
                .flatten();
            let file = script.clean.file_name(found.place);
            parting = Some(json!({
                "file": file, "line": found.place.line, "column": found.place.column, "command": found.command,
                "reference_stack": found.stacks[0], "stack": found.stacks[1], "rule": rule.map(|rule| rule.key.to_string()),
            }));
            place = Some(found.span);
            cause
        } else {
            away.stopped.map_or_else(
                || format!("it ends otherwise: {}", said()),
                |stop| format!("it was {stop}"),
            )
        };
        let footer = parting
            .as_ref()
            .and_then(|parting| parting["rule"].as_str())
            .map(|rule| annotate_snippets::Level::NOTE.with_name("rule").message(rule));
        let title = annotate_snippets::Group::with_title(
            annotate_snippets::Level::NOTE.primary_title(&cause),
        );
        let snippet = place.map_or(format!("note: {cause}\n"), |span| {
            finding::pointing_at(title, &script.clean, span, footer.into_iter().collect())
        });
        let with_values = |outcome: &Outcome| Transcript {
            stdout: outcome.values.clone(),
            ..outcome.transcript.clone()
        };
        Some(Difference {
            diff: diff::transcripts(
                (self.from.name(), &with_values(home)),
                (&name, &with_values(&away)),
            ),
            arguments: call
                .arguments
                .iter()
                .map(|word| show::escape_lines(word.as_encoded_bytes()))
                .collect(),
            stdin: show::escape_lines(&call.stdin[..call.stdin.len().min(4096)]),
            status: [home.transcript.status, away.transcript.status],
            snippet: format!("the first: {}\n{snippet}", command_line(call)),
            calls: 1,
            distinct: 1,
            to: name,
            cause,
            parting,
        })
    }

    pub fn verdict(&self) -> Verdict {
        match (self.problems.len(), self.differences.len()) {
            (0, 0) => Verdict::Clean,
            (0, _) => Verdict::Findings,
            _ => Verdict::Trouble,
        }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for found in &self.differences {
            let title = format!(
                "{}: {} ({} distinct)",
                found.to,
                show::count(found.calls, "call"),
                found.distinct
            );
            text += &format!(
                "{}; {}{}\n",
                styled(BAD, title),
                found.snippet,
                diff::coloured(&found.diff)
            );
        }
        for to in self
            .targets
            .iter()
            .map(|to| show::escape(to.name().as_bytes()))
            .filter(|_| self.calls > 0)
        {
            let verdict = match self
                .differences
                .iter()
                .filter(|found| found.to == to)
                .map(|found| found.calls)
                .sum()
            {
                0 => styled(GOOD, "none differs"),
                1 => styled(BAD, "1 differs"),
                count => styled(BAD, format!("{count} differ")),
            };
            text += &format!(
                "{to}: of {} of dc ({} distinct), {verdict}\n",
                show::count(self.calls, "call"),
                self.distinct
            );
        }
        text
    }

    pub fn json(&self) -> Value {
        let targets: Vec<&str> = self.targets.iter().map(Profile::name).collect();
        json!({ "from": self.from.name(), "to": targets, "calls": self.calls, "distinct": self.distinct, "differences": self.differences, "problems": self.problems })
    }
}

fn command_line(call: &Call) -> String {
    let word = |bytes: &[u8]| {
        if bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-./".contains(byte)) {
            show::escape(bytes)
        } else {
            format!("'{}'", show::excerpt(bytes, 60))
        }
    };
    let line: String = call
        .arguments
        .iter()
        .map(|argument| format!(" {}", word(argument.as_encoded_bytes())))
        .collect();
    if call.stdin.is_empty() {
        format!("dc{line}")
    } else {
        format!("echo {} | dc{line}", word(call.stdin.trim_ascii_end()))
    }
}
