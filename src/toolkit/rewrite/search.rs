//! Chooses the shortest rewrite of a call's text that the judge accepts.
//!
//! The ladder is: no change; short spellings; the general rewrite; and that with helpers which emulate
//! the source's arithmetic, as few as will do.

use std::collections::{BTreeMap, BTreeSet};

use super::rewriter::Choices;
use super::spellings::{Spelling, Surroundings, spellings};
pub use super::translation::Translation;
use super::translation::translate;
use crate::dialect::{Op, Profile, Stream};
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::call::template::{Delivery, Origin, Template};
use crate::toolkit::edit::Edit;
use crate::toolkit::judge::{Difference, Reference, Ruling};
use crate::toolkit::lint::examination::{Examination, Trial, with_input};
use crate::toolkit::lint::migration::{Migration, Route};
use crate::toolkit::lint::samples::Likelihood;
use crate::toolkit::profiles::targets::is_same_program;
use crate::toolkit::report::finding::{Code, Emulation, Finding};

/// How many mixtures of short spellings are tried, and at how many tokens each is then shortened alone.
const MOST_ATTEMPTS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A copy for the targets, however long.
    Port,
    /// A patch for the script itself, which must go on working on its own dialect.
    Fix,
}

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub route: &'a Route,
    pub purpose: Purpose,
    /// Emulate every difference that depends on values, however unlikely they are.
    pub exact: bool,
    /// A fix may be longer than a maintainer is likely to want.
    pub allows_long: bool,
    /// Registers that helpers must not take.
    pub reserved: &'a [u8],
}

impl<'a> Goal<'a> {
    pub fn new(route: &'a Route, purpose: Purpose) -> Self {
        Self { route, purpose, exact: false, allows_long: purpose == Purpose::Port, reserved: b"" }
    }

    /// Values that are less likely than this draw notes, and no edits.
    pub fn reach(&self) -> Likelihood {
        match self.purpose {
            _ if self.exact => Likelihood::Fraction,
            Purpose::Port => Likelihood::Extreme,
            Purpose::Fix => Likelihood::Ordinary,
        }
    }
}

pub type Emulations = BTreeSet<Emulation>;
/// The trials that go wrong, each by its index and its target's.
pub type Failures = BTreeSet<(usize, usize)>;

#[derive(Clone, Default)]
pub struct Solution {
    pub translation: Translation,
    pub emulations: Emulations,
    /// What no rewrite could mend. They are few, and not the script's own values.
    pub failures: Failures,
}

/// Holds rewrites of one call to a goal.
pub struct Verifier<'s> {
    pub call: &'s Examination<'s>,
    pub goal: Goal<'s>,
    /// The rewrite is one of many guesses, and is refused if it takes long.
    pub is_guess: bool,
}

impl Verifier<'_> {
    fn is_source(&self, to: &Profile) -> bool {
        self.goal.purpose == Purpose::Fix && is_same_program(&self.goal.route.from, to)
    }

    fn goes_wrong(&self, trial: &Trial, to: &Profile, ruling: &Ruling) -> bool {
        let is_port = self.goal.purpose == Purpose::Port;
        match ruling.difference {
            Some(Difference::Layout) if self.is_source(to) => {
                trial.likelihood <= Likelihood::Ordinary
            }
            difference if self.is_source(to) => difference.is_some(),
            _ if !ruling.defects.is_empty() => true,
            Some(Difference::ZeroDecimals) => self.goal.exact || is_port && self.call.is_script(),
            Some(Difference::EndsAtError | Difference::Warning) => is_port,
            difference => difference.is_some_and(Difference::is_grave),
        }
    }

    /// Each trial that goes wrong under some target, as it is found.
    pub fn failures<'v>(
        &'v self,
        template: &'v Template,
        edits: &'v [Edit],
        delivery: &'v Delivery,
    ) -> impl Iterator<Item = ((usize, usize), &'v Profile, Option<Ruling>)> {
        let is_verifiable = !self.call.lacks_context();
        self.call.trials.iter().enumerate().filter(move |_| is_verifiable).flat_map(
            move |(index, trial)| {
                let call = template
                    .fill(&trial.values, edits, delivery)
                    .map(|call| with_input(call, trial.input));
                let members = self.call.members(self.goal.route).enumerate();
                members
                    .filter(move |(_, to)| {
                        trial.likelihood <= self.goal.reach() || self.is_source(to)
                    })
                    .filter_map(move |(member, to)| {
                        let judge =
                            if self.is_guess { Reference::judge_guess } else { Reference::judge };
                        let ruling = call.as_ref().map(|call| judge(&trial.reference, call, to));
                        ruling
                            .as_ref()
                            .is_none_or(|ruling| self.goes_wrong(trial, to, ruling))
                            .then_some(((index, member), to, ruling))
                    })
            },
        )
    }

    /// Whether a rewrite that goes wrong only here is still worth having.
    fn can_bear(&self, failures: &Failures) -> bool {
        self.call.members(self.goal.route).enumerate().all(|(member, to)| {
            let mut own = failures
                .iter()
                .filter(|(_, failed)| *failed == member)
                .map(|(trial, _)| self.call.trials[*trial].likelihood)
                .peekable();
            own.peek().is_none() || !self.is_source(to) && !self.call.is_typical(own)
        })
    }

    fn explain(&self, trial: &Trial, to: &Profile, ruling: Option<Ruling>) -> Finding {
        let Some(ruling) = ruling else {
            return Finding::new(
                Code::Inexpressible,
                0..1,
                "its rewrite cannot be written in this place",
            );
        };
        let reference = &trial.reference;
        let label = trial.label(&self.call.template);
        let Some(difference) = ruling
            .difference
            .filter(|difference| difference.is_grave() || ruling.defects.is_empty())
        else {
            let defect = ruling
                .defects
                .first()
                .map_or(String::new(), |(hit, _)| ruling.describe_defect(*hit, to));
            return Finding::new(
                Code::Defect,
                0..1,
                format!("{label}no rewrite avoids this: {defect}"),
            );
        };
        let span = match difference {
            Difference::Values(agreed) => reference.printing_command(agreed),
            _ => reference.outcome.first_error.clone(),
        };
        let offset = self.call.template.offsets(&trial.values);
        let span = span
            .filter(|span| !span.is_empty())
            .map_or(0..1, |span| offset(span.start)..offset(span.end - 1) + 1);
        let finding = Finding::new(
            Code::PortDiffers,
            span,
            format!("{label}even when rewritten, {}", reference.describe(&ruling, to)),
        );
        if self.call.is_script() {
            finding.help("`dckit compare` finds the command at which the two dialects part")
        } else {
            finding
        }
    }
}

pub struct Search<'s> {
    verifier: Verifier<'s>,
    migration: Migration<'s>,
    delivery: &'s Delivery,
    /// Without emulations or spellings.
    choices: Choices,
    /// Where a dc script's files after the first begin.
    starts: Vec<usize>,
}

impl<'s> Search<'s> {
    /// `delivery` is how the text will reach dc.
    pub fn new(call: &'s Examination<'s>, goal: Goal<'s>, delivery: &'s Delivery) -> Self {
        let migration = Migration::new(&call.analysis, goal.route);
        let names_files =
            call.template.parts.iter().any(|part| matches!(part.origin, Origin::File(..)));
        let has_presets =
            !call.template.outline().plan(&call.home.rules).invocation.presets.is_empty();
        let choices = Choices {
            reserved: goal.reserved.to_vec(),
            idle: idle_commands(call, &migration),
            is_inline: !call.is_script(),
            keeps_layout: goal.purpose == Purpose::Fix,
            is_closed: !call.is_script()
                && !names_files
                && !has_presets
                && !call.analysis.uses(Op::ReadLine),
            ..Choices::default()
        };
        let starts = call
            .template
            .base
            .script
            .iter()
            .flat_map(|script| script.clean.files.iter().skip(1))
            .map(|(_, start)| *start)
            .collect();
        Self {
            verifier: Verifier { call, goal, is_guess: false },
            migration,
            delivery,
            choices,
            starts,
        }
    }

    /// `may_stay` is whether reading has found nothing that must change. The error says what is in the way.
    pub fn solve(&self, may_stay: bool, may_emulate: bool) -> Result<Solution, Vec<Finding>> {
        let Verifier { call, goal, .. } = self.verifier;
        if may_stay && !goal.exact && self.passes(&Translation::default(), &Failures::new()) {
            return Ok(Solution::default());
        }
        // Where no run can decide, a port of a dc script emulates a difference without waiting to see it.
        let is_decided = call.decider();
        let mut useful = Emulations::new();
        let mut prudent = Emulations::new();
        for item in call.analysis.items().filter(|_| may_emulate) {
            for emulation in self.migration.emulations(item) {
                useful.insert(emulation);
                let is_due = goal.purpose == Purpose::Port
                    && call.is_script()
                    && !is_decided(item)
                    && !emulation.is_seldom_needed();
                if is_due || goal.exact && call.template.holes.is_empty() {
                    prudent.insert(emulation);
                }
            }
        }
        if let Some(solution) = self.shortest(&prudent, &Failures::new()) {
            return Ok(solution);
        }
        let plain = self.translate(&prudent, BTreeMap::new());
        if !plain.is_whole() {
            return if may_stay { Ok(self.unchanged()) } else { Err(plain.findings) };
        }
        // A maintainer would not clutter every sum for the sake of a rare trailing zero.
        let mut general = None;
        if goal.purpose == Purpose::Fix && !goal.exact {
            let common = useful.iter().copied().filter(|own| !own.is_seldom_needed()).collect();
            general = Some(self.fewest_emulations(&prudent, &common))
                .filter(|found| self.verifier.can_bear(&found.failures));
        }
        let general = general.unwrap_or_else(|| self.fewest_emulations(&prudent, &useful));
        if !self.verifier.can_bear(&general.failures) {
            let edits = self.edits(&general.translation);
            let mut failures = self.verifier.failures(&call.template, &edits, self.delivery);
            return Err(failures
                .next()
                .map(|((trial, _), to, ruling)| {
                    self.verifier.explain(&call.trials[trial], to, ruling)
                })
                .into_iter()
                .collect());
        }
        if may_stay && !goal.exact && self.passes(&Translation::default(), &general.failures) {
            return Ok(Solution { failures: general.failures, ..Solution::default() });
        }
        Ok(self.shortest(&general.emulations, &general.failures).unwrap_or(general))
    }

    fn unchanged(&self) -> Solution {
        self.measure(Translation::default(), Emulations::new())
    }

    fn translate(
        &self,
        emulations: &Emulations,
        spellings: BTreeMap<usize, Spelling>,
    ) -> Translation {
        translate(
            &self.migration,
            &Choices { emulations: emulations.clone(), spellings, ..self.choices.clone() },
            &self.starts,
        )
    }

    /// A translation's edits, with its prelude.
    fn edits(&self, translation: &Translation) -> Vec<Edit> {
        let has_own_prelude = self.choices.is_inline && !translation.prelude.is_empty();
        has_own_prelude
            .then(|| Edit::insertion(0, translation.prelude.clone()))
            .into_iter()
            .chain(translation.edits.iter().cloned())
            .collect()
    }

    fn passes(&self, translation: &Translation, allowed: &Failures) -> bool {
        let edits = self.edits(translation);
        translation.is_whole()
            && Verifier { is_guess: true, ..self.verifier }
                .failures(&self.verifier.call.template, &edits, self.delivery)
                .all(|(id, ..)| allowed.contains(&id))
    }

    fn measure(&self, translation: Translation, emulations: Emulations) -> Solution {
        let edits = self.edits(&translation);
        let failures = self
            .verifier
            .failures(&self.verifier.call.template, &edits, self.delivery)
            .map(|(id, ..)| id)
            .collect();
        Solution { translation, emulations, failures }
    }

    /// The tokens that have short spellings, by offset. `None` among them is the general rewrite.
    fn ladders(&self, touched: &[usize]) -> BTreeMap<usize, Vec<Option<Spelling>>> {
        let call = self.verifier.call;
        let is_decided = call.decider();
        let touched: BTreeSet<usize> = touched.iter().copied().collect();
        let is_last_quit = |item: Item| !item.in_macro() && item.op() == Some(Op::Quit);
        let mut ladders = BTreeMap::new();
        for item in call
            .analysis
            .items()
            .filter(|&item| touched.contains(&item.offset()) || is_last_quit(item))
        {
            let is_shared = call.is_script() || call.is_in_named_file(item);
            let surroundings = Surroundings {
                is_decided: is_decided(item)
                    && (call.is_reached(item) || !is_shared)
                    && !self.verifier.goal.exact,
                is_closed: !is_shared,
                has_operands: !self.verifier.goal.exact
                    && (call.analysis.site(item).in_library
                        || self.verifier.goal.purpose == Purpose::Fix),
            };
            let short = spellings(&self.migration, item, surroundings);
            if !short.is_empty() {
                ladders.insert(item.offset(), short.into_iter().map(Some).chain([None]).collect());
            }
        }
        ladders
    }

    /// The shortest mixture of spellings that goes wrong only where it is allowed to.
    fn shortest(&self, emulations: &Emulations, allowed: &Failures) -> Option<Solution> {
        let ladders = self.ladders(&self.translate(emulations, BTreeMap::new()).touched);
        let attempt = |rungs: &BTreeMap<usize, usize>| {
            let spellings = rungs
                .iter()
                .filter_map(|(offset, &rung)| Some((*offset, ladders[offset][rung].clone()?)))
                .collect();
            Some(self.translate(emulations, spellings))
                .filter(|translation| self.passes(translation, allowed))
        };
        // Tokens with the same spellings move together at first, which keeps the mixtures few.
        let kinds: Vec<&Vec<Option<Spelling>>> =
            ladders.values().collect::<BTreeSet<_>>().into_iter().collect();
        let mut mixtures = vec![Vec::new()];
        for kind in &kinds {
            mixtures = mixtures
                .iter()
                .flat_map(|start| (0..kind.len()).map(move |rung| [&start[..], &[rung]].concat()))
                .collect();
            mixtures.sort_by_key(|mixture| mixture.iter().sum::<usize>());
            mixtures.truncate(MOST_ATTEMPTS);
        }
        // The first real change for each, and the general rewrite for all, are always worth a try.
        mixtures.push(
            kinds.iter().map(|kind| usize::from(kind[0] == Some(Spelling::Unchanged))).collect(),
        );
        mixtures.push(kinds.iter().map(|kind| kind.len() - 1).collect());
        let mut tried = BTreeSet::new();
        let (mut rungs, mut translation) =
            mixtures.iter().filter(|&mixture| tried.insert(mixture)).find_map(|mixture| {
                let rung = |ladder| kinds.binary_search(&ladder).map_or(0, |kind| mixture[kind]);
                let rungs: BTreeMap<usize, usize> =
                    ladders.iter().map(|(offset, ladder)| (*offset, rung(ladder))).collect();
                attempt(&rungs).map(|translation| (rungs, translation))
            })?;
        for &offset in ladders.keys().filter(|_| (2..=MOST_ATTEMPTS).contains(&ladders.len())) {
            let mut shorter = rungs.clone();
            let found = (0..rungs[&offset]).find_map(|rung| {
                shorter.insert(offset, rung);
                attempt(&shorter)
            });
            if let Some(found) = found {
                rungs = shorter;
                translation = found;
            }
        }
        Some(Solution { translation, emulations: emulations.clone(), failures: allowed.clone() })
    }

    /// Tries the prudent ones, then each other with them, then all less those that turn out not to matter.
    fn fewest_emulations(&self, prudent: &Emulations, useful: &Emulations) -> Solution {
        let attempt = |emulations: Emulations| {
            Some(self.translate(&emulations, BTreeMap::new()))
                .filter(Translation::is_whole)
                .map(|translation| self.measure(translation, emulations))
        };
        let mut best = attempt(prudent.clone()).unwrap_or_default();
        let others: Vec<Emulation> = useful.difference(prudent).copied().collect();
        let singles = others.iter().map(|&emulation| prudent | &[emulation].into());
        for emulations in singles.chain((others.len() > 1).then(|| useful.clone())) {
            if best.failures.is_empty() {
                break;
            }
            best = attempt(emulations)
                .filter(|found| found.failures.len() < best.failures.len())
                .unwrap_or(best);
        }
        for emulation in others {
            let fewer = &best.emulations - &[emulation].into();
            if fewer.len() > prudent.len() + 1 && fewer != best.emulations {
                best = attempt(fewer)
                    .filter(|found| found.failures.is_subset(&best.failures))
                    .unwrap_or(best);
            }
        }
        best
    }
}

/// The top level's commands that change nothing for want of operands, where a target would stop at that or
/// say so among the results.
fn idle_commands(call: &Examination, migration: &Migration) -> BTreeSet<usize> {
    let from = migration.from;
    let to = migration.to;
    let minds = !from.errors.end_run
        && (to.errors.end_run
            || to.reporting.stream == Stream::Stdout && from.reporting.stream != Stream::Stdout);
    if !minds || !call.runs_to_end() || !call.template.holes.is_empty() {
        return BTreeSet::new();
    }
    let errors = &from.errors;
    let changes = |op: Op| {
        op.relation().is_some()
            || [&errors.short_stack_loses, &errors.short_stack_negates, &errors.short_stack_zeroes]
                .iter()
                .any(|ops| ops.contains(&op))
    };
    let is_idle = |item: &Item| {
        call.observed.sightings.get(&item.offset()).is_some_and(|seen| !seen.had_operands)
            && matches!(item.kind(), Kind::Command(op) | Kind::Register(op, _) if !changes(op))
            && !item.text().iter().any(|byte| b"[]\\".contains(byte))
    };
    call.analysis.code[&None].items().filter(is_idle).map(Item::offset).collect()
}
