//! What one call does under its own dialect. It is found once, and then serves for every target.

use std::rc::Rc;
use std::sync::LazyLock;

use foldhash::HashSet;

use super::samples::{self, Likelihood};
use crate::dialect::{Op, Profile};
use crate::machine::{Instruction, Machine, Value};
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::{Analysis, Content, Hole, Item, Premises, Tokens, analyse};
use crate::toolkit::call::run::{Conditions, Outcome, Stop};
use crate::toolkit::call::template::Template;
use crate::toolkit::call::{Call, Destination};
use crate::toolkit::edit::cell::Unknown;
use crate::toolkit::judge::{Reference, first_message};
use crate::toolkit::profiles::targets;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::show;
use crate::toolkit::source::workspace::FileId;

/// Enough for most programs, and a fraction of a second for the rest.
pub const BRIEF: Conditions =
    Conditions { max_steps: 3_000_000, max_output: 1 << 20, ..Conditions::DEFAULT };
/// For each set of values that only stand in for others.
const SAMPLE_STEPS: u64 = 100_000;
/// For all of them together. A call that takes long is tried with fewer values.
const ALL_SAMPLES_STEPS: u64 = 100_000;

/// What `?` reads in one run of a dc script.
#[derive(Clone)]
pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}

static SAMPLE_INPUT: LazyLock<Input> = LazyLock::new(|| Input {
    name: "three lines of numbers".to_owned(),
    bytes: b"7\n3\n12\n".to_vec(),
});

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
pub struct SampleRun<'a> {
    pub values: Vec<Vec<u8>>,
    pub likelihood: Likelihood,
    pub input: Option<&'a Input>,
    pub reference: Reference<'a>,
}

pub struct Examination<'a> {
    pub file: FileId,
    pub template: Template,
    pub analysis: Analysis,
    pub extended_names: bool,
    /// Reading has found all of its text, whatever the runs then made of it.
    pub is_read_whole: bool,
    /// Values on which the call fails or does not end mostly say nothing, and are not here. A fragment has no runs.
    pub runs: Vec<SampleRun<'a>>,
    /// For a fragment, a note on the first value or macro that it wants, and that only a caller can have left.
    pub expectation: Option<Finding>,
    /// What a fragment has wanted so far, beyond a register that could as well be zero.
    lacks_values: bool,
    lacks_macro: bool,
    /// Where it calls a macro that it never stores, if it has wanted no value from a caller by then.
    pub missing_macro: Option<usize>,
    /// In a dc script, the offsets of the commands that ran.
    reached: HashSet<usize>,
    /// The profile that the runs were made under.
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

    pub fn examine(&self, mut template: Template, file: FileId) -> Examination<'_> {
        let home = if template.command.is_some() { &self.real } else { &self.from };
        template.base.extended_names |= self.extended_names;
        let extended_names = template.outline().plan(&home.rules).invocation.extended_names;
        let read = |holes: &[Hole]| {
            analyse(
                &home.rules,
                template.program(),
                Premises { extended_names, holes, is_shared: false },
            )
        };
        let mut analysis = read(&holes(&template));
        let mut samples = vec![(Likelihood::Certain, Vec::new())];
        if !template.holes.is_empty() {
            let slots = samples::slots(&template, &analysis);
            samples = samples::samples(&slots, &analysis);
            let mut classified = analysis.classified_holes();
            for (hole, own) in classified.iter_mut().zip(&template.holes) {
                hole.is_whole = slots[own.unknown].is_whole();
            }
            analysis = read(&classified);
        }
        let names_register =
            |item: Item| item.name().is_some() && !analysis.holes_in(item).is_empty();
        if analysis.items().any(names_register) {
            template.gap.get_or_insert_with(|| "an expansion names a register".to_owned());
        }
        let reached = HashSet::default();
        let mut call = Examination {
            file,
            is_read_whole: template.gap.is_none(),
            template,
            analysis,
            extended_names,
            runs: Vec::new(),
            expectation: None,
            lacks_values: false,
            lacks_macro: false,
            missing_macro: None,
            reached,
            home,
        };
        if call.template.gap.is_none() && !call.template.has_old_operands() {
            self.run_samples(&mut call, samples);
        }
        call
    }

    fn run_samples<'a>(
        &'a self,
        call: &mut Examination<'a>,
        samples: Vec<(Likelihood, Vec<Vec<u8>>)>,
    ) {
        let inputs: Vec<Option<&Input>> = match self.inputs.len() {
            1.. if call.is_script() => self.inputs.iter().map(Some).collect(),
            _ => vec![None],
        };
        let home = call.home;
        let mut failed = Vec::new();
        let mut steps = 0;
        for (likelihood, values) in samples {
            if likelihood != Likelihood::Certain
                && steps > ALL_SAMPLES_STEPS
                && !call.runs.is_empty()
            {
                continue;
            }
            for &input in &inputs {
                let filled = call.template.fill(&values, &[], &call.template.delivery);
                let filled = with_input(filled.unwrap_or_default(), input);
                let conditions = match likelihood {
                    Likelihood::Certain => self.conditions,
                    _ => Conditions { max_steps: SAMPLE_STEPS, ..self.conditions.without_shell() },
                };
                let outcome = filled.watch(&home.rules, conditions, |stepper, instruction| {
                    if call.is_script() {
                        call.note_step(&stepper.machine, instruction);
                    }
                });
                steps += outcome.steps;
                let is_sound = likelihood == Likelihood::Certain
                    || outcome.fault.is_none() && !is_endless(&outcome);
                let reference = Reference { call: filled, from: home, conditions, outcome };
                let run = SampleRun { values: values.clone(), likelihood, input, reference };
                if is_sound { &mut call.runs } else { &mut failed }.push(run);
            }
        }
        let first_failure =
            failed.first().and_then(|run| first_message(&run.reference.outcome, home));
        let has_no_plain_run =
            |call: &Examination| call.runs.iter().all(|run| run.likelihood > Likelihood::Ordinary);
        if has_no_plain_run(call) {
            failed.retain(|run| {
                run.likelihood == Likelihood::Ordinary && call.is_own_fault(&run.reference.outcome)
            });
            call.runs.splice(..0, failed);
        }
        call.runs.extend(call.run_to_end_of_input());
        let has_no_plain_run = has_no_plain_run(call);
        if has_no_plain_run && !call.analysis.runs_unknown_code {
            let failure = first_failure
                .map_or("does not end soon".to_owned(), |message| format!("says `{message}`"));
            call.template.gap =
                Some(format!("with numbers for its expansions, {} {failure}", targets::name(home)));
        }
        let has_failed = call.runs.iter().any(|run| run.reference.outcome.fault.is_some());
        // GNU's `r` and `R` make do with too few values, so a script that prints may be whole after all.
        let is_silent =
            call.runs.iter().all(|run| run.reference.outcome.transcript.stdout.is_empty());
        let needs_caller = call.lacks_macro
            || call.lacks_values && is_silent
            || call.expectation.is_some() && has_failed;
        if has_no_plain_run || needs_caller {
            call.runs.clear();
        }
    }
}

fn is_endless(outcome: &Outcome) -> bool {
    outcome.stopped.is_some_and(|stop| stop != Stop::NoInput)
}

/// At first each hole is taken for a number.
fn holes(template: &Template) -> Vec<Hole> {
    let hole = |own: &crate::toolkit::call::template::Hole| {
        let Unknown { is_whole, is_closed, may_be_negative, ref examples, .. } =
            *template.unknowns[own.unknown];
        Hole {
            offset: own.offset,
            content: if is_whole || is_closed { Content::Number } else { Content::Operand },
            is_whole,
            may_be_negative: may_be_negative
                || examples.iter().any(|value| value.starts_with(b"_")),
        }
    };
    template.holes.iter().map(hole).collect()
}

pub fn with_input(call: Call, input: Option<&Input>) -> Call {
    match input {
        Some(input) => Call { input: input.bytes.clone(), input_is_open: false, ..call },
        None => call,
    }
}

impl SampleRun<'_> {
    /// Words such as "with `$1` = 7, " to go before what was seen in this run.
    pub fn label(&self, template: &Template) -> String {
        const MOST: usize = 4;
        let value = |(unknown, value): (&Rc<Unknown>, &Vec<u8>)| match value.is_empty() {
            true => format!("`{}` still empty", unknown.name),
            false => format!("`{}` = {}", unknown.name, show::excerpt(value, 32)),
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

impl<'a> Examination<'a> {
    /// Whether a sample's error is the text's own, and not due to an expansion that holds more than a number.
    fn is_own_fault(&self, outcome: &Outcome) -> bool {
        let holes = &self.analysis.holes;
        // As in `$a + $b`.
        let is_between_holes = outcome
            .first_error
            .as_ref()
            .zip(holes.last())
            .is_some_and(|(error, last)| error.start < last.offset);
        let is_expected = self.template.base.observer.messages == Destination::Discarded;
        !is_endless(outcome)
            && !self.analysis.runs_unknown_code
            && (is_between_holes
                || is_expected
                || self.has_stray_bytes()
                || holes.iter().all(|hole| hole.content == Content::Number))
    }

    /// A run on some made-up input, if the call is made to read until there is no more.
    fn run_to_end_of_input(&self) -> Option<SampleRun<'a>> {
        let first =
            self.runs.first().filter(|run| run.reference.outcome.stopped == Some(Stop::NoInput))?;
        let input = Some(&*SAMPLE_INPUT);
        let call = with_input(first.reference.call.clone(), input);
        let conditions = Conditions { max_steps: SAMPLE_STEPS, ..BRIEF };
        let (mut places, mut count) = (HashSet::default(), 0);
        let outcome = call.watch(&self.home.rules, conditions, |stepper, instruction| {
            if instruction.op() == Some(Op::ReadLine) {
                places.insert(stepper.machine.position(instruction));
                count += 1;
            }
        });
        // A loop that counts its lines would go on past the fourth.
        let has_found_end =
            count == 4 && places.len() < 3 && outcome.fault.is_none() && outcome.stopped.is_none();
        let reference = Reference { call, from: self.home, conditions, outcome };
        has_found_end.then(|| SampleRun {
            values: first.values.clone(),
            likelihood: Likelihood::Certain,
            input,
            reference,
        })
    }

    /// Notes a command that a dc script is about to perform, and whether it lacks what a caller could give.
    fn note_step(&mut self, machine: &Machine, instruction: &Instruction) {
        let Some(span) = machine.position(instruction) else { return };
        let is_new = self.reached.insert(span.start);
        let Some(op) = instruction.op() else { return };
        let wanted = match (op, machine.stack().last().and_then(Value::as_int)) {
            (Op::Rotate, Some(count)) if machine.depth() == 0 => {
                count.unsigned_abs().saturating_add(1) as usize
            }
            _ => op.signature().takes.len(),
        };
        let is_early = machine.depth() == 0 || machine.values().is_empty();
        let is_short = machine.stack().len() < wanted && is_early;
        if self.lacks_macro || !is_new && !is_short {
            return;
        }
        let Some(item) = self.analysis.item_at(span.start).filter(|item| !item.only_drops()) else {
            return;
        };
        let is_foreign = |name: &Name| {
            !self.analysis.names(&[Op::Store, Op::PushRegister, Op::StoreElement], name)
        };
        let wanted = match item.name().filter(is_foreign) {
            _ if is_short => "values on the stack".to_owned(),
            Some(name) if op == Op::Load || op.calls() => {
                format!("register `{}` to be set", show::escape(name.bytes()))
            }
            _ => return,
        };
        let is_macro = op.calls() || item.next().and_then(Item::op) == Some(Op::Execute);
        self.lacks_values |= is_short;
        self.lacks_macro |= is_macro && !is_short;
        self.missing_macro = (self.lacks_macro && !self.lacks_values).then_some(span.start);
        let message =
            format!("this expects {wanted}, so the script is taken for a part of some program");
        self.expectation.get_or_insert(Finding::new(Code::Unexamined, span, message));
    }

    pub fn is_script(&self) -> bool {
        self.template.command.is_none()
    }

    /// Whether some of the top level is no command in its own dialect.
    pub fn has_stray_bytes(&self) -> bool {
        self.analysis.code[&None]
            .items()
            .any(|item| matches!(item.kind(), Kind::Unknown | Kind::Malformed(_)))
    }

    /// Whether the runs came to their ends, with nothing left to chance or to input.
    pub fn runs_to_end(&self) -> bool {
        let varies = [Op::Random, Op::RandomBelow].into_iter().any(|op| self.analysis.uses(op))
            || self.is_script() && self.analysis.uses(Op::ReadLine);
        !self.runs.is_empty()
            && !varies
            && self.runs.iter().all(|run| run.reference.outcome.stopped.is_none())
    }

    /// Whether the runs are all that there can be: the script itself gives every value, and each has been tried.
    pub fn is_proved_by_runs(&self) -> bool {
        let unknowns = || self.template.unknowns.iter();
        self.runs_to_end()
            && self.expectation.is_none()
            && unknowns().all(|unknown| unknown.is_closed)
            && unknowns().filter(|unknown| unknown.examples.len() > 1).count() < 2
    }

    /// The macros of a dc script in which no command ran.
    pub fn macros_not_run(&self) -> impl Iterator<Item = Item<'_>> {
        let has_run =
            |code: &&Rc<Tokens>| code.items().any(|item| self.reached.contains(&item.offset()));
        let macros = self.analysis.code.values().filter(|code| code.body.id.is_some());
        macros
            .filter(move |code| !has_run(code))
            .filter_map(|code| code.items().find(|item| item.kind() != Kind::Blank))
    }

    /// Whether it is a dc script with macros that only other code would call.
    pub fn is_library(&self) -> bool {
        self.is_script() && self.macros_not_run().any(|first| !self.analysis.site(first).in_program)
    }

    /// Tells, by a token's offset, whether the runs show all that the token can do.
    pub fn proved_tokens(&self) -> impl Fn(usize) -> bool {
        let (is_proved, is_library) = (self.is_proved_by_runs(), self.is_library());
        move |offset| is_proved && !(is_library && self.analysis.site_at(offset).in_library)
    }

    /// Whether a token of a shell script's call is in a macro that nothing calls.
    pub fn is_dead(&self, offset: usize) -> bool {
        let site = self.analysis.site_at(offset);
        !self.is_script() && site.in_library && !site.in_program && !self.analysis.runs_unknown_code
    }

    /// What is taken for granted of each unknown.
    pub fn assumptions(&self) -> Vec<String> {
        let mut said = HashSet::default();
        let holes =
            self.analysis.holes.iter().zip(&self.template.holes).filter(|_| !self.runs.is_empty());
        let described = holes.filter_map(|(hole, own)| {
            let unknown = &self.template.unknowns[own.unknown];
            let kind = if hole.is_whole { "a whole number" } else { "a number" };
            let sign = if hole.may_be_negative { "" } else { " with no sign" };
            let is_assumed =
                !unknown.is_closed && hole.content != Content::Code && said.insert(own.unknown);
            is_assumed.then(|| format!("`{}` is {kind} of up to 30 digits{sign}", unknown.name))
        });
        described.collect()
    }
}
