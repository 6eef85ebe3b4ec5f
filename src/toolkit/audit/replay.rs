//! Replays the noted calls, and groups those that go wrong in the same way.

use annotate_snippets::Level;
use serde::Serialize;
use serde_json::{Value, json};

use crate::dialect::Profile;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome, Transcript};
use crate::toolkit::judge::{Difference, Reference, divergence};
use crate::toolkit::lint::explanation;
use crate::toolkit::profiles::targets::{self, is_same_program};
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::report::{diff, finding};
use crate::toolkit::source::show::{self, BAD, GOOD, styled};

/// About how many steps a replay takes in a second. Steps are counted, so that no result depends on the load.
const STEPS_PER_SECOND: u64 = 25_000_000;

/// Distinct calls that diverge from one target at the same command for the same reason. The rest is the first's.
#[derive(Serialize)]
struct Group {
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
    conditions: Conditions,
    calls: usize,
    distinct: usize,
    differences: Vec<Group>,
    pub problems: Vec<String>,
}

impl<'a> Audit<'a> {
    /// Each profile is taken as it is, so give those of the real programs.
    pub fn new(from: &'a Profile, targets: &'a [Profile], seconds: u64) -> Self {
        Self {
            from,
            targets,
            conditions: Conditions {
                shell: None,
                max_steps: seconds.saturating_mul(STEPS_PER_SECOND),
                max_output: 64 << 20,
            },
            calls: 0,
            distinct: 0,
            differences: Vec::new(),
            problems: Vec::new(),
        }
    }

    /// `count` is how often the call was made.
    pub fn replay(&mut self, call: &Call, count: usize) {
        self.calls += count;
        self.distinct += 1;
        let home = Reference::run(call.clone(), self.from, self.conditions);
        if home.outcome.stopped.is_some() {
            return self.problems.push(format!("a replay of `{}` did not end within its limits (--timeout raises the one on steps)", call.command_line()));
        }
        for to in self.targets {
            let Some(mut found) = self.difference(&home, to) else { continue };
            match self
                .differences
                .iter_mut()
                .find(|known| (&known.to, &known.cause) == (&found.to, &found.cause))
            {
                Some(known) => {
                    known.calls += count;
                    known.distinct += 1;
                }
                None => {
                    found.calls = count;
                    self.differences.push(found);
                }
            }
        }
    }

    fn difference(&self, home: &Reference, to: &Profile) -> Option<Group> {
        let call = &home.call;
        let name = targets::name(to);
        let judgement = home.judge(call, to);
        let script = call.plan(&self.from.rules).script();
        let differs = judgement.difference.is_some_and(|found| {
            found.is_grave() || matches!(found, Difference::Succeeds | Difference::ZeroDecimals)
        });
        let is_in_text = matches!(
            judgement.difference,
            Some(
                Difference::Values(_)
                    | Difference::Error
                    | Difference::Unfinished(_)
                    | Difference::ZeroDecimals
            )
        );
        let mut place = None;
        let mut parting = None;
        let (mut rule, mut reason) = (None, None);
        let cause = if !differs {
            let (hit, span) = judgement
                .defects
                .iter()
                .find(|(hit, _)| hit.is_sure() && !is_same_program(self.from, to))?;
            place = Some(span.clone());
            judgement.describe_defect(*hit, to)
        } else if let Some(found) =
            (is_in_text && judgement.arguments.is_none()).then(|| home.divergence(to)).flatten()
        {
            let cause = format!("the runs diverge at `{}`", found.command);
            if self.differences.iter().all(|known| (&known.to, &known.cause) != (&name, &cause)) {
                let key = divergence::responsible_key(
                    [&self.from.rules, &to.rules],
                    call,
                    self.conditions,
                    &found,
                );
                let outcomes = [&home.outcome, &judgement.outcome];
                reason = explanation::of_divergence(
                    call,
                    [self.from, to],
                    &found,
                    key.as_ref(),
                    outcomes,
                );
                rule = key.map(|key| key.to_string());
            }
            parting = Some(json!({
                "file": script.clean.file_name(found.place), "line": found.place.line, "column": found.place.column,
                "command": found.command, "reference_stack": found.stacks[0], "stack": found.stacks[1], "rule": rule,
            }));
            place = Some(found.span);
            cause
        } else {
            home.describe(&judgement, to)
        };
        let footer = reason.map(|reason| Level::NOTE.message(reason));
        let title = annotate_snippets::Group::with_title(Level::NOTE.primary_title(&cause));
        let snippet = place.map_or(format!("note: {cause}\n"), |span| {
            finding::pointing_at(title, &script.clean, span, footer.into_iter().collect())
        });
        let with_values = |outcome: &Outcome| Transcript {
            stdout: outcome.values.clone(),
            ..outcome.transcript.clone()
        };
        Some(Group {
            diff: diff::transcripts(
                (self.from.name(), &with_values(&home.outcome)),
                (&name, &with_values(&judgement.outcome)),
            ),
            arguments: call.arguments.iter().map(|word| show::escape_lines(word)).collect(),
            stdin: show::escape_lines(&call.input[..call.input.len().min(4096)]),
            status: [home.outcome.transcript.status, judgement.outcome.transcript.status],
            snippet: format!("the first: {}\n{snippet}", call.command_line()),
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
