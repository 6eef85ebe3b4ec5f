//! What one call does under its own dialect. It is found once, and then serves for every target.

use std::rc::Rc;

use super::samples::{Likelihood, Sampler};
use crate::dialect::{Fault, Op, Profile, Use};
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::{Analysis, Hole, Item, Observed, Premises, analyse};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Stop};
use crate::toolkit::call::template::{Origin, Template};
use crate::toolkit::edit::cell::Unknown;
use crate::toolkit::judge::{Reference, first_message};
use crate::toolkit::profiles::targets;
use crate::toolkit::source::show;

/// Enough for most programs, and a fraction of a second for the rest.
pub const BRIEF: Conditions =
    Conditions { max_steps: 3_000_000, max_output: 1 << 20, ..Conditions::DEFAULT };
/// For each set of values that only stand in for others.
const SAMPLE_STEPS: u64 = 100_000;

/// What `?` reads in one run of a dc script.
#[derive(Clone)]
pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The dialect that scripts are written in, and how they are run.
#[derive(Clone)]
pub struct Examiner {
    pub from: Profile,
    /// A shell script calls the real program, whatever its manual says.
    pub real: Profile,
    pub extended_names: bool,
    pub conditions: Conditions,
    pub inputs: Vec<Input>,
}

/// One run of a call under its own dialect.
pub struct Trial<'a> {
    pub values: Vec<Vec<u8>>,
    pub likelihood: Likelihood,
    pub input: Option<&'a Input>,
    pub reference: Reference<'a>,
}

pub struct Examination<'a> {
    pub template: Template,
    pub analysis: Analysis,
    pub observed: Observed,
    /// Values on which the call fails or does not end say nothing, and are not here.
    pub trials: Vec<Trial<'a>>,
    /// What is taken for granted of each unknown.
    pub assumptions: Vec<String>,
    /// The profile that the trials ran under.
    pub home: &'a Profile,
}

impl Examiner {
    pub fn new(from: &Profile) -> Self {
        Self {
            from: from.clone(),
            real: from.real(),
            extended_names: false,
            conditions: BRIEF,
            inputs: Vec::new(),
        }
    }

    pub fn examine(&self, mut template: Template) -> Examination<'_> {
        let home = if template.command.is_some() { &self.real } else { &self.from };
        template.base.extended_names |= self.extended_names;
        let extended_names = template.outline().plan(&home.rules).invocation.extended_names;
        let read = |holes: &[Hole], observed| {
            analyse(
                &self.from.rules,
                template.program(),
                Premises { extended_names, observed, holes },
            )
        };
        let hole = |offset, is_whole| Hole { offset, is_whole };
        let mut holes: Vec<Hole> =
            template.holes.iter().map(|own| hole(own.offset, false)).collect();
        let mut samples = vec![(Likelihood::Certain, Vec::new())];
        let mut assumptions = Vec::new();
        let mut gap = template.gap.clone();
        if !holes.is_empty() {
            let analysis = read(&holes, None);
            let sampler = Sampler::new(&template, &analysis);
            holes = template
                .holes
                .iter()
                .map(|own| hole(own.offset, sampler.is_whole(own.unknown)))
                .collect();
            gap = gap.or_else(|| commands_in_unknowns(&template, &analysis));
            samples = sampler.samples();
            assumptions = describe_unknowns(&template, &sampler);
        }
        let mut observed = Observed::default();
        let mut trials = Vec::new();
        let mut first_failure = None;
        let inputs: Vec<Option<&Input>> = match template.command {
            None if !self.inputs.is_empty() => self.inputs.iter().map(Some).collect(),
            _ => vec![None],
        };
        if gap.is_some() || template.has_old_operands() {
            samples.clear();
        }
        for (likelihood, values) in samples {
            for &input in &inputs {
                let call = with_input(
                    template.fill(&values, &[], &template.delivery).unwrap_or_default(),
                    input,
                );
                let conditions = match likelihood {
                    Likelihood::Certain => self.conditions,
                    _ => Conditions { max_steps: SAMPLE_STEPS, ..self.conditions.without_shell() },
                };
                let offsets = template.offsets(&values);
                let outcome = call.watch(&home.rules, conditions, |stepper, instruction| {
                    if likelihood < Likelihood::Unassumed {
                        observed.note(&stepper.machine, instruction, &offsets);
                    }
                });
                let is_endless = outcome.stopped.is_some_and(|stop| stop != Stop::NoInput);
                if likelihood == Likelihood::Certain || outcome.fault.is_none() && !is_endless {
                    trials.push(Trial {
                        values: values.clone(),
                        likelihood,
                        input,
                        reference: Reference { call, from: home, conditions, outcome },
                    });
                } else if first_failure.is_none() {
                    first_failure = Some(
                        first_message(&outcome, home)
                            .map_or("does not end soon".to_owned(), |message| {
                                format!("says `{message}`")
                            }),
                    );
                }
            }
        }
        if gap.is_none() && trials.iter().all(|trial| trial.likelihood > Likelihood::Ordinary) {
            gap = first_failure.map(|failure| {
                format!("with numbers for its expansions, {} {failure}", targets::name(home))
            });
        }
        trials.retain(|_| gap.is_none());
        assumptions.retain(|_| gap.is_none());
        let analysis = read(&holes, gap.is_none().then_some(&observed));
        Examination {
            template: Template { gap, ..template },
            analysis,
            observed,
            trials,
            assumptions,
            home,
        }
    }
}

pub fn with_input(call: Call, input: Option<&Input>) -> Call {
    match input {
        Some(input) => Call { input: input.bytes.clone(), input_is_open: false, ..call },
        None => call,
    }
}

/// Why the unknowns are more likely dc code than numbers, if they are.
fn commands_in_unknowns(template: &Template, analysis: &Analysis) -> Option<String> {
    let prints = |op: Op| matches!(op, Op::Print | Op::PrintInline | Op::PrintStack);
    let is_open = |item: Item| {
        template.holes_in(&item.span()).iter().any(|hole| {
            !template.unknowns[hole.unknown].is_whole && !template.unknowns[hole.unknown].is_closed
        })
    };
    let is_number = |item: &Item| matches!(item.kind(), Kind::Number(_));
    let ops = || analysis.items().filter_map(Item::op);
    let calculates = ops().any(|op| {
        op.signature()
            .takes
            .iter()
            .any(|used| matches!(used, Use::Number | Use::Executed | Use::Measured))
    }) || analysis.uses(Op::SetInputBase)
        || analysis.uses(Op::SetOutputBase);
    for item in analysis.items() {
        if item.kind().names().next().is_some() && !template.holes_in(&item.span()).is_empty() {
            return Some("an expansion names a register".to_owned());
        }
        // Nobody gives dc a number only to have it printed, or one just before a number that is.
        let is_printed =
            is_number(&item) && is_open(item) && item.next().and_then(Item::op).is_some_and(prints);
        if is_printed
            && (!calculates
                || item.previous().is_some_and(|previous| is_number(&previous))
                    && item.next().and_then(Item::op) != Some(Op::PrintStack))
        {
            return Some("its commands are in an expansion".to_owned());
        }
    }
    let has_output = ops().any(|op| {
        prints(op) || matches!(op, Op::PrintBytes | Op::PrintBytesAndKeep | Op::ReadLine)
    });
    let has_unknowns =
        template.holes.first().is_some_and(|hole| hole.offset < template.program_length);
    (has_unknowns && !has_output).then(|| "its commands are in an expansion".to_owned())
}

fn describe_unknowns(template: &Template, sampler: &Sampler) -> Vec<String> {
    let open = template.unknowns.iter().enumerate().filter(|(_, unknown)| !unknown.is_closed);
    open.map(|(index, unknown)| {
        let kind = if sampler.is_whole(index) { "a whole number" } else { "a number" };
        let sign = if unknown.may_be_negative { "" } else { " with no sign" };
        format!("`{}` is {kind} of up to 30 digits{sign}", unknown.name)
    })
    .collect()
}

impl Trial<'_> {
    /// Words such as "with `$1` = 7, " to go before what was seen in this run.
    pub fn label(&self, template: &Template) -> String {
        const MOST: usize = 4;
        let value = |(unknown, value): (&Rc<Unknown>, &Vec<u8>)| {
            format!("`{}` = {}", unknown.name, show::excerpt(value, 32))
        };
        let values: Vec<String> =
            template.unknowns.iter().zip(&self.values).take(MOST).map(value).collect();
        match self.input {
            Some(input) => format!("on {}, ", input.name),
            None if values.is_empty() => String::new(),
            None if self.values.len() > MOST => format!("with {} and so on, ", values.join(", ")),
            None => format!("with {}, ", show::list(&values)),
        }
    }
}

impl Examination<'_> {
    pub fn is_script(&self) -> bool {
        self.template.command.is_none()
    }

    /// Whether some of what runs is no command in its own dialect.
    pub fn has_stray_bytes(&self) -> bool {
        let is_stray = |item: Item| matches!(item.kind(), Kind::Unknown | Kind::Malformed(_));
        self.analysis.items().any(|item| is_stray(item) && !item.in_macro())
    }

    /// Whether a dc script found something missing that another, run first, could have left for it.
    pub fn is_fragment(&self) -> bool {
        let is_foreign = |&byte: &u8| {
            !self
                .analysis
                .names(&[Op::Store, Op::PushRegister, Op::StoreElement], &Name::Byte(byte))
        };
        let lacks = |trial: &Trial| {
            let outcome = &trial.reference.outcome;
            matches!(
                outcome.fault,
                Some(Fault::StackEmpty | Fault::NothingToStore | Fault::EmptyRegister)
            ) && outcome.values.is_empty()
        };
        self.is_script()
            && (self.observed.read_unset.iter().any(is_foreign)
                || self.trials.last().is_some_and(lacks))
    }

    /// Whether the very first command of a dc script takes a value, which only a caller can have left.
    pub fn starts_with_operands(&self) -> bool {
        let mut top_level = self.analysis.code[&None].items();
        let first = top_level.find(|item| !item.kind().is_blank_or_comment());
        let seen = first
            .filter(|item| item.op().is_some())
            .and_then(|item| self.observed.sightings.get(&item.offset()));
        self.is_script() && seen.is_some_and(|seen| !seen.had_operands)
    }

    /// Whether the runs of a dc script say nothing, since it needs macros or values that it does not make.
    pub fn lacks_context(&self) -> bool {
        let calls_outside = |item: Item| {
            let callee = item
                .op()
                .filter(|op| op.calls() && *op != Op::ReadLine)
                .map(|op| self.analysis.site(item).callee(op));
            callee.is_some_and(|callee| callee.unset && !callee.may_be_string())
                && self.is_reached(item)
        };
        let has_failed =
            self.trials.last().is_some_and(|trial| trial.reference.outcome.fault.is_some());
        self.is_fragment() && (has_failed || self.analysis.items().any(calls_outside))
    }

    /// Whether the trials came to their ends, with nothing left to chance or to input.
    pub fn runs_to_end(&self) -> bool {
        let varies = [Op::Random, Op::RandomBelow].into_iter().any(|op| self.analysis.uses(op))
            || self.is_script() && self.analysis.uses(Op::ReadLine);
        !self.trials.is_empty()
            && !varies
            && !self.is_fragment()
            && self.trials.iter().all(|trial| trial.reference.outcome.stopped.is_none())
    }

    pub fn is_reached(&self, item: Item) -> bool {
        let ran = |item: Item| self.observed.sightings.contains_key(&item.offset());
        match item.kind().is_blank_or_comment() {
            true => !item.in_macro() || item.previous().or(item.next()).is_some_and(ran),
            false => ran(item),
        }
    }

    /// Whether a token is in a file that the call names, which others may use too.
    pub fn is_in_named_file(&self, item: Item) -> bool {
        self.template
            .part_at(item.offset())
            .is_some_and(|part| matches!(self.template.parts[part].origin, Origin::File(..)))
    }

    /// Tells whether the trials show all that a token can do, so that reading need not guess.
    pub fn decider(&self) -> impl Fn(Item) -> bool {
        let is_whole = self.runs_to_end() && !(self.is_script() && self.observed.wants_arguments);
        let is_exhaustive = self.template.unknowns.iter().all(|unknown| unknown.is_closed);
        move |item| {
            let site = self.analysis.site(item);
            is_whole
                && match self.is_script() {
                    true => !site.in_library,
                    false if self.is_reached(item) => true,
                    false if self.is_in_named_file(item) => is_exhaustive && !site.in_library,
                    false => is_exhaustive || site.in_library && !site.in_program,
                }
        }
    }
}
