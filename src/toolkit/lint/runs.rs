//! Runs a call, or a rewrite of it, under the targets, and says what goes wrong.

use super::findings::{Evidence, severity};
use super::plan::{Goal, Purpose};
use crate::dialect::Profile;
use crate::machine::DefectHit;
use crate::toolkit::call::template::{Delivery, Template};
use crate::toolkit::edit::Edit;
use crate::toolkit::judge::examination::{Examination, SampleRun, with_input};
use crate::toolkit::judge::samples::Likelihood;
use crate::toolkit::judge::{Difference, Judgement};
use crate::toolkit::profiles::targets::is_same_program;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::Route;

/// A call as it is to be run: its own template or one that was read back, with some edits of the text.
#[derive(Clone, Copy)]
pub struct Version<'v> {
    pub template: &'v Template,
    pub edits: &'v [Edit],
    pub delivery: &'v Delivery,
}

impl<'v> Version<'v> {
    pub fn of(template: &'v Template) -> Self {
        Self { template, edits: &[], delivery: &template.delivery }
    }
}

/// One sample run, judged under one target.
pub struct Comparison<'e> {
    pub run: &'e SampleRun<'e>,
    pub to: &'e Profile,
    pub judgement: Judgement,
}

/// A way in which runs can go wrong.
#[derive(Clone, Copy, PartialEq)]
pub enum Symptom {
    /// Any of the differences after which the script does something else.
    Grave,
    Minor(Difference),
    Defect(DefectHit),
}

/// A symptom, with the likeliest run that shows it.
pub struct Observation<'e> {
    pub symptom: Symptom,
    pub first: &'e Comparison<'e>,
    /// A run with the script's own values shows it, or half of the ordinary ones do, or one of those never ends.
    pub is_typical: bool,
    pub code: Code,
}

impl Comparison<'_> {
    fn symptoms(&self) -> impl Iterator<Item = Symptom> {
        let symptom = |found: Difference| {
            if found.is_grave() { Symptom::Grave } else { Symptom::Minor(found) }
        };
        let defects = self.judgement.defects.iter().map(|(hit, _)| Symptom::Defect(*hit));
        defects.chain(self.judgement.difference.map(symptom))
    }
}

/// How a rewrite did in the runs.
pub struct Assessment {
    /// What the runs still show, at the call's name.
    pub findings: Vec<Finding>,
    /// How many of those an edit should have put right.
    pub faults: usize,
    /// Why the rewrite must not be made.
    pub refutation: Option<Finding>,
}

impl Examination<'_> {
    /// The profiles to judge under. In a shell script, the source dialect means its real program.
    pub fn members<'e>(&'e self, route: &'e Route) -> impl Iterator<Item = &'e Profile> {
        let member =
            |to| if !self.is_script() && is_same_program(&route.from, to) { self.home } else { to };
        route.targets.members.iter().map(member)
    }

    /// Runs a version of the call with one run's values, under one target.
    pub fn compare<'e>(
        &self,
        version: Version,
        run: &'e SampleRun,
        to: &'e Profile,
    ) -> Comparison<'e> {
        let call = version.template.fill(&run.values, version.edits, version.delivery);
        let judgement = run.reference.judge(&with_input(call.unwrap_or_default(), run.input), to);
        Comparison { run, to, judgement }
    }

    /// Each run within the assumptions, under each target.
    pub fn compare_all<'e>(&'e self, version: Version, route: &'e Route) -> Vec<Comparison<'e>> {
        let runs = self.runs.iter().filter(|run| run.likelihood < Likelihood::Unassumed);
        runs.flat_map(|run| self.members(route).map(move |to| self.compare(version, run, to)))
            .collect()
    }

    /// One for each way in which the runs go wrong.
    pub fn observations<'e>(&self, comparisons: &'e [Comparison<'e>]) -> Vec<Observation<'e>> {
        let ordinary =
            self.runs.iter().filter(|run| run.likelihood <= Likelihood::Ordinary).count();
        let weight = |comparison: &Comparison| match comparison.run.likelihood {
            Likelihood::Certain => ordinary,
            Likelihood::Ordinary => 2,
            _ => 0,
        };
        let mut in_order: Vec<&Comparison> = comparisons.iter().collect();
        in_order.sort_by_key(|comparison| comparison.run.likelihood);
        let mut observations: Vec<Observation> = Vec::new();
        for first in in_order {
            for symptom in first.symptoms() {
                let is_alike = |other: &Comparison| std::ptr::eq(other.to, first.to);
                // A fraction that nothing suggests is not worth a note on how its zero is printed.
                let is_remote = symptom == Symptom::Minor(Difference::ZeroDecimals)
                    && first.run.likelihood == Likelihood::Fraction;
                if is_remote
                    || observations.iter().any(|known| {
                        known.symptom == symptom && (known.is_typical || is_alike(known.first))
                    })
                {
                    continue;
                }
                let alike = comparisons
                    .iter()
                    .filter(|other| is_alike(other) && other.symptoms().any(|own| own == symptom));
                let never_ends = |other: &Comparison| {
                    other.run.likelihood <= Likelihood::Ordinary
                        && matches!(other.judgement.difference, Some(Difference::Unfinished(_)))
                };
                let is_typical = alike.clone().any(never_ends)
                    || alike.map(weight).sum::<usize>() >= ordinary.max(1);
                let code = severity(Evidence::Run { symptom, first, is_typical });
                observations.extend(code.map(|code| Observation {
                    symptom,
                    first,
                    is_typical,
                    code,
                }));
            }
        }
        observations
    }

    /// An observation in words, at the call's name.
    pub fn describe(&self, Observation { symptom, first, code, .. }: &Observation) -> Finding {
        let Comparison { run, to, judgement } = first;
        let message = match symptom {
            Symptom::Defect(hit) => judgement.describe_defect(*hit, to),
            _ => run.reference.describe(judgement, to),
        };
        Finding::new(*code, self.name(), run.label(&self.template) + &message)
    }

    /// Runs a rewrite of the call with every set of values, under every target.
    pub fn assess(&self, version: Version, goal: Goal) -> Assessment {
        let comparisons = self.compare_all(version, goal.route);
        let observations = self.observations(&comparisons);
        let is_fault = |seen: &&Observation| match seen.symptom {
            Symptom::Minor(Difference::Layout | Difference::Messages) => false,
            Symptom::Minor(_) => goal.takes_precautions(),
            Symptom::Grave | Symptom::Defect(_) => seen.is_typical || goal.takes_precautions(),
        };
        let is_copied = goal.purpose == Purpose::Port && self.is_script();
        let fatal =
            observations.iter().filter(is_fault).find(|seen| is_copied || !seen.code.is_note());
        let refutation =
            fatal.map(|seen| self.describe(seen).message).or_else(|| self.harm(version, goal));
        let refutation = refutation.map(|message| {
            Finding::new(Code::PortDiffers, self.name(), format!("even when rewritten, {message}"))
        });
        Assessment {
            findings: observations.iter().map(|seen| self.describe(seen)).collect(),
            faults: observations.iter().filter(is_fault).count(),
            refutation,
        }
    }

    /// How a patch changes what the call does on its own dialect, for any values at all.
    pub fn harm(&self, version: Version, goal: Goal) -> Option<String> {
        self.runs.iter().filter(|_| goal.purpose == Purpose::Fix).find_map(|run| {
            let judgement = self.compare(version, run, self.home).judgement;
            // A helper that prints digit by digit does not wrap a very long number.
            let is_harm = |found: &Difference| {
                *found != Difference::Layout || run.likelihood <= Likelihood::Ordinary
            };
            judgement
                .difference
                .filter(is_harm)
                .map(|_| run.label(&self.template) + "it does something else on its own dialect")
        })
    }
}
