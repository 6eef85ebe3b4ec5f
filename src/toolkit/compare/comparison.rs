//! Runs that agree, in groups.

use serde::Serialize;

use crate::dialect::Profile;
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::Script;
use crate::toolkit::report::{diff, show};
use crate::toolkit::running::external::External;
use crate::toolkit::running::parting::{self, Parting, Rule};
use crate::toolkit::running::run::{self, Conditions, Outcome, Stop};
use crate::toolkit::verdict::Verdict;

pub struct Contender {
    pub name: String,
    pub outcome: Outcome,
    /// For a real dc, a dialect that printed the same, if one did.
    pub profile: Option<Profile>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Disagreement {
    /// The same values, with other layout, messages or status.
    Layout,
    Value,
}

/// Runs that agree, and how they differ from the first group.
pub struct Group {
    pub names: Vec<String>,
    pub first: Contender,
    pub kind: Option<Disagreement>,
    pub diff: String,
    pub parting: Option<(Parting, Option<Rule>)>,
}

pub struct Comparison<'a> {
    pub script: &'a Script,
    pub values_only: bool,
    pub groups: Vec<Group>,
    pub stopped: Vec<(String, Stop)>,
    pub skipped_shell: bool,
    /// Real dcs that could not be run.
    pub problems: Vec<ToolError>,
}

pub fn compare<'a>(
    script: &'a Script,
    profiles: &[Profile],
    programs: &[External],
    conditions: Conditions,
    values_only: bool,
) -> Comparison<'a> {
    let mut runs = run_all(script, profiles, conditions);
    let mut problems = Vec::new();
    for program in programs {
        match program.run(script, conditions) {
            Ok(outcome) => runs.push(identify(program, outcome, script, conditions)),
            Err(problem) => problems.push(problem),
        }
    }
    let skipped_shell = runs.iter().any(|run| run.outcome.skipped_shell);
    let stopped =
        runs.iter().filter_map(|run| Some((run.name.clone(), run.outcome.stopped?))).collect();
    let mut groups: Vec<Group> = Vec::new();
    for run in runs.into_iter().filter(|run| run.outcome.stopped.is_none()) {
        let agrees = |group: &&mut Group| {
            same_values(&group.first, &run)
                && (values_only || group.first.outcome.transcript == run.outcome.transcript)
        };
        match groups.iter_mut().find(agrees) {
            Some(group) => group.names.push(run.name),
            None => groups.push(Group {
                names: vec![run.name.clone()],
                first: run,
                kind: None,
                diff: String::new(),
                parting: None,
            }),
        }
    }
    if let Some((reference, others)) = groups.split_first_mut() {
        others
            .iter_mut()
            .for_each(|group| group.contrast(&reference.first, script, conditions, values_only));
    }
    Comparison { script, values_only, groups, stopped, skipped_shell, problems }
}

fn run_all(script: &Script, profiles: &[Profile], conditions: Conditions) -> Vec<Contender> {
    let run_one = |profile: &Profile| Contender {
        name: show::escape(profile.name().as_bytes()),
        outcome: run::run(&profile.rules, script, conditions),
        profile: Some(profile.clone()),
    };
    // Shell commands of different runs must not race each other.
    let at_once = if conditions.allow_shell { 1 } else { 2 };
    let run_batch = |batch: &[Profile]| {
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                batch.iter().map(|profile| scope.spawn(|| run_one(profile))).collect();
            threads
                .into_iter()
                .map(|thread| {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .collect::<Vec<_>>()
        })
    };
    profiles.chunks(at_once).flat_map(run_batch).collect()
}

/// A real dc's values are known exactly when a dialect prints the very same bytes.
fn identify(
    program: &External,
    mut outcome: Outcome,
    script: &Script,
    conditions: Conditions,
) -> Contender {
    let quiet = Conditions { allow_shell: false, ..conditions };
    let alike =
        Profile::built_in().into_iter().filter(|_| outcome.stopped.is_none()).find_map(|profile| {
            let ours = run::run(&profile.rules, script, quiet);
            (ours.stopped.is_none() && ours.transcript.stdout == outcome.transcript.stdout)
                .then_some((profile, ours.values))
        });
    let (profile, values) = alike.unzip();
    outcome.values = values.unwrap_or_else(|| outcome.transcript.stdout.clone());
    Contender { name: format!("`{}`", program.command), outcome, profile }
}

fn same_values(a: &Contender, b: &Contender) -> bool {
    if a.profile.is_some() && b.profile.is_some() {
        return a.outcome.values == b.outcome.values;
    }
    let words = show::without_layout;
    a.outcome.transcript.stdout == b.outcome.transcript.stdout
        || words(&a.outcome.values) == words(&b.outcome.values)
}

impl Group {
    fn contrast(
        &mut self,
        reference: &Contender,
        script: &Script,
        conditions: Conditions,
        values_only: bool,
    ) {
        let (old, new) = (reference, &self.first);
        self.diff = match values_only {
            true => diff::stream(
                "values",
                (&old.name, &old.outcome.values),
                (&new.name, &new.outcome.values),
            ),
            false => diff::transcripts(
                (&old.name, &old.outcome.transcript),
                (&new.name, &new.outcome.transcript),
            ),
        };
        self.kind =
            Some(if same_values(old, new) { Disagreement::Layout } else { Disagreement::Value });
        if let (Some(Disagreement::Value), Some(a), Some(b)) =
            (self.kind, &old.profile, &new.profile)
        {
            let quiet = Conditions { allow_shell: false, ..conditions };
            self.parting = parting::find([&a.rules, &b.rules], script, quiet).map(|parting| {
                let rule = parting::responsible_rule([&a.rules, &b.rules], script, quiet, &parting);
                (parting, rule)
            });
        }
    }
}

impl Comparison<'_> {
    pub fn verdict(&self) -> Verdict {
        match (self.groups.len(), self.stopped.len()) {
            _ if !self.problems.is_empty() => Verdict::Trouble,
            (0, _) => Verdict::Trouble,
            (1, 0) => Verdict::Clean,
            _ => Verdict::Findings,
        }
    }
}
