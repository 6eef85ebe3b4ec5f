//! The one judge. It runs a call under a target, and says whether an observer could tell that run from the
//! one under the script's own dialect, where the two diverge, and which defects of the real program were met.

pub mod arguments;
pub mod defects;
mod difference;
pub mod divergence;
pub mod examination;
pub mod real;
pub mod samples;

pub use difference::{Difference, difference, first_message, same_values};

use arguments::ArgumentDifference;
use defects::Watched;

use crate::dialect::{Fault, Profile};
use crate::machine::DefectHit;
use crate::syntax::Span;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome, Stop, Transcript};
use crate::toolkit::profiles::targets::name;

/// A helper can take many steps for one of the original's.
const STEP_ALLOWANCE: u64 = 10;
/// And a wrong rewrite may never end, so a short run's gets steps in proportion.
const STEPS_FOR_EACH: u64 = 2000;
const FEWEST_STEPS: u64 = 1_000_000;

/// What a call does under its own dialect.
pub struct Reference<'a> {
    pub call: Call,
    pub from: &'a Profile,
    pub conditions: Conditions,
    pub outcome: Outcome,
}

pub struct Judgement {
    /// The gravest that the call's observer can see.
    pub difference: Option<Difference>,
    /// How the target takes the arguments otherwise, if that may be why.
    pub arguments: Option<ArgumentDifference>,
    pub defects: Vec<(DefectHit, Span)>,
    /// With right answers.
    pub outcome: Outcome,
    /// Bug for bug, if the observer can tell that from `outcome`.
    pub real: Option<Outcome>,
}

impl Judgement {
    /// One of its defects in words. The first tells what the real program prints.
    pub fn describe_defect(&self, hit: DefectHit, to: &Profile) -> String {
        let real = self.real.as_ref().filter(|real| real.defects.first() == Some(&hit));
        match real.and_then(|real| difference::instead([&self.outcome, real], to)) {
            Some(instead) => format!("the real {} {instead}: {hit}", name(to)),
            None => hit.describe(&name(to)),
        }
    }
}

impl<'a> Reference<'a> {
    pub fn run(call: Call, from: &'a Profile, conditions: Conditions) -> Self {
        Self { outcome: call.run(&from.rules, conditions), call, from, conditions }
    }

    /// `call` is the reference's own, or a rewrite of it.
    pub fn judge(&self, call: &Call, to: &Profile) -> Judgement {
        let conditions = self.allowance();
        let arguments = || arguments::difference([&self.call, call], [&self.from.rules, &to.rules]);
        // Our own dc takes `-e` in every dialect, so only the profile can tell that the real one does not.
        if arguments::missing_option(&to.rules, &call.arguments).is_some()
            && let found @ Some(ArgumentDifference::MissingOption(_)) = arguments()
        {
            let outcome = Outcome {
                transcript: Transcript { status: 1, ..Transcript::default() },
                ..Outcome::default()
            };
            return Judgement {
                difference: Some(Difference::Refused),
                arguments: found,
                defects: Vec::new(),
                outcome,
                real: None,
            };
        }
        let Watched { outcome, mut real, hits: mut defects } =
            defects::run_watching(call, &to.rules, conditions);
        let observer = self.call.observer;
        if let Some(unseen) = real.take_if(|real| {
            let is_whole = !real.faults.contains(&Fault::NotReproduced);
            is_whole
                && difference(&outcome, real, observer, &to.rules)
                    .is_none_or(|found| found == Difference::Messages)
        }) {
            defects.retain(|(hit, _)| !unseen.defects.contains(hit));
        }
        let difference = difference(&self.outcome, &outcome, observer, &to.rules);
        Judgement {
            arguments: difference.and_then(|_| arguments()),
            difference,
            defects,
            outcome,
            real,
        }
    }

    fn allowance(&self) -> Conditions {
        let Conditions { shell, max_steps, max_output } = self.conditions;
        match self.outcome.stopped {
            None | Some(Stop::NoInput) => Conditions {
                shell,
                max_steps: max_steps
                    .saturating_mul(STEP_ALLOWANCE)
                    .min(self.outcome.steps.saturating_mul(STEPS_FOR_EACH).max(FEWEST_STEPS)),
                max_output: max_output.saturating_mul(4),
            },
            Some(_) => self.conditions,
        }
    }

    /// Where the call's run under `to` diverges from this one.
    pub fn divergence(&self, to: &Profile) -> Option<divergence::Divergence> {
        divergence::find([&self.from.rules, &to.rules], &self.call, self.conditions)
    }

    /// The difference, in words.
    pub fn describe(&self, judgement: &Judgement, to: &Profile) -> String {
        match (&judgement.arguments, judgement.difference) {
            (Some(arguments), _) => arguments.describe(&name(to)),
            (_, Some(difference)) => difference.describe(
                [&self.outcome, &judgement.outcome],
                self.call.observer,
                self.from,
                to,
            ),
            _ => judgement
                .defects
                .first()
                .map_or(String::new(), |(hit, _)| judgement.describe_defect(*hit, to)),
        }
    }
}
