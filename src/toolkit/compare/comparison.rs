//! Runs that agree, in groups.

use std::sync::Arc;

use serde::Serialize;

use crate::dialect::Profile;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome, Stop};
use crate::toolkit::judge::divergence::{self, Divergence};
use crate::toolkit::judge::real::{self, RealDc};
use crate::toolkit::judge::same_values;
use crate::toolkit::lint::explanation;
use crate::toolkit::profiles::keys::Key;
use crate::toolkit::profiles::targets;
use crate::toolkit::report::diff;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::script::Script;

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
    /// With the key of the profile that is responsible.
    pub divergence: Option<(Divergence, Option<Key>)>,
    /// Why it differs, in sentences.
    pub reasons: Vec<String>,
}

pub struct Comparison {
    pub script: Arc<Script>,
    pub values_only: bool,
    pub groups: Vec<Group>,
    pub stopped: Vec<(String, Stop)>,
    pub skipped_shell: bool,
    /// Real dcs that could not be run.
    pub problems: Vec<ToolError>,
}

impl Contender {
    pub fn of_profile(profile: &Profile, call: &Call, conditions: Conditions) -> Self {
        Self {
            name: targets::name(profile),
            outcome: call.run(&profile.rules, conditions),
            profile: Some(profile.clone()),
        }
    }

    pub fn of_program(
        program: &dyn RealDc,
        call: &Call,
        conditions: Conditions,
    ) -> Result<Self, ToolError> {
        let mut outcome = real::run(program, call, conditions)?;
        let profile =
            real::recognise(&mut outcome, call, &Profile::built_in(), conditions).cloned();
        Ok(Self { name: format!("`{}`", program.command()), outcome, profile })
    }
}

/// `runs` are those of `call`. The first that ends is the reference.
pub fn compare(
    call: &Call,
    runs: Vec<Contender>,
    conditions: Conditions,
    values_only: bool,
) -> Comparison {
    let skipped_shell = runs.iter().any(|run| run.outcome.skipped_shell);
    let stopped =
        runs.iter().filter_map(|run| Some((run.name.clone(), run.outcome.stopped?))).collect();
    let mut groups: Vec<Group> = Vec::new();
    for run in runs.into_iter().filter(|run| run.outcome.stopped.is_none()) {
        let agrees = |group: &&mut Group| {
            same_values(&group.first.outcome, &run.outcome)
                && (values_only || group.first.outcome.transcript == run.outcome.transcript)
        };
        match groups.iter_mut().find(agrees) {
            Some(group) => group.names.push(run.name),
            None => groups.push(Group {
                names: vec![run.name.clone()],
                first: run,
                kind: None,
                diff: String::new(),
                divergence: None,
                reasons: Vec::new(),
            }),
        }
    }
    if let Some((reference, others)) = groups.split_first_mut() {
        others
            .iter_mut()
            .for_each(|group| group.contrast(&reference.first, call, conditions, values_only));
    }
    let script = call.script.clone().unwrap_or_else(|| Arc::new(Script::new("", Vec::new())));
    Comparison { script, values_only, groups, stopped, skipped_shell, problems: Vec::new() }
}

impl Group {
    fn contrast(
        &mut self,
        reference: &Contender,
        call: &Call,
        conditions: Conditions,
        values_only: bool,
    ) {
        let old = reference;
        let new = &self.first;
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
        self.kind = Some(if same_values(&old.outcome, &new.outcome) {
            Disagreement::Layout
        } else {
            Disagreement::Value
        });
        let (Some(a), Some(b)) = (&old.profile, &new.profile) else { return };
        let (rules, outcomes) = ([&a.rules, &b.rules], [&old.outcome, &new.outcome]);
        if self.kind == Some(Disagreement::Layout) {
            self.reasons = explanation::of_layout(call, [a, b], conditions, outcomes);
        } else if let Some(found) = divergence::find(rules, call, conditions) {
            let key = divergence::responsible_key(rules, call, conditions, &found);
            self.reasons.extend(explanation::of_divergence(
                call,
                [a, b],
                &found,
                key.as_ref(),
                outcomes,
            ));
            self.divergence = Some((found, key));
        }
    }
}

impl Comparison {
    pub fn verdict(&self) -> Verdict {
        match (self.groups.len(), self.stopped.len()) {
            _ if !self.problems.is_empty() => Verdict::Trouble,
            (0, _) => Verdict::Trouble,
            (1, 0) => Verdict::Clean,
            _ => Verdict::Findings,
        }
    }
}
