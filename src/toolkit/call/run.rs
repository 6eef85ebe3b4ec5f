//! The one runner. It runs a call a command at a time, under limits that are counted in steps, so that no
//! result depends on the machine's load.

use std::cell::RefCell;
use std::io::Read;
use std::rc::Rc;
use std::{fmt, io};

use super::{Call, Plan, STANDARD_INPUT, flattened};
use crate::dialect::{Fault, Op, Rules, Stream};
use crate::invocation::Source;
use crate::machine::{
    Buffering, DefectHit, Halt, Host, Instruction, Machine, Safety, Settings, Value,
};
use crate::number::work_done;
use crate::syntax::Span;

/// Runs a `!` command, and gives what it printed on stdout and on stderr.
pub type Shell = fn(&[u8]) -> io::Result<[Vec<u8>; 2]>;

#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// Without one, `!` commands are passed over.
    pub shell: Option<Shell>,
    /// A command on long numbers counts as many steps, by its cost.
    pub max_steps: u64,
    pub max_output: usize,
}

impl Conditions {
    pub const DEFAULT: Self = Self { shell: None, max_steps: 20_000_000, max_output: 8 << 20 };

    pub fn without_shell(self) -> Self {
        Self { shell: None, ..self }
    }
}

/// Why a run was cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Steps(u64),
    Output(usize),
    Seconds(u64),
    /// It grew past what a tool lets a run hold.
    Size,
    /// It asked for input where there is none to give.
    NoInput,
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Steps(limit) => {
                write!(formatter, "stopped at the limit of {limit} steps (--max-steps)")
            }
            Self::Output(limit) => {
                write!(formatter, "stopped at the limit of {limit} bytes of output (--max-output)")
            }
            Self::Seconds(limit) => {
                write!(formatter, "stopped at the limit of {limit} s (--timeout)")
            }
            Self::Size => write!(
                formatter,
                "stopped at a safety limit on digits, depth or memory (--max-steps raises the first)"
            ),
            Self::NoInput => {
                write!(formatter, "stopped at a `?`, since no input was given (--input)")
            }
        }
    }
}

/// What a user of the script sees.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transcript {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub status: i32,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub transcript: Transcript,
    /// The printed values without layout or messages.
    pub values: Vec<u8>,
    pub stopped: Option<Stop>,
    pub steps: u64,
    /// The first error. Warnings do not count.
    pub fault: Option<Fault>,
    /// Where that was, if it was in the script.
    pub first_error: Option<Span>,
    /// Each kind of message that was given, warnings too.
    pub faults: Vec<Fault>,
    /// A `!` command was passed over.
    pub skipped_shell: bool,
    /// It came to run its standard input, where that is not known.
    pub runs_open_input: bool,
    /// A `q` or a `Q` ended it.
    pub has_quit: bool,
    /// In a run that is bug for bug, those that changed a result.
    pub defects: Vec<DefectHit>,
    /// A real dc printed this, so `values` is only a copy of its output.
    pub is_opaque: bool,
}

impl Outcome {
    pub fn opaque(transcript: Transcript) -> Self {
        Self { values: transcript.stdout.clone(), transcript, is_opaque: true, ..Self::default() }
    }
}

/// Collects a run's output where it can be seen while the run goes on.
struct Recorder {
    outcome: Rc<RefCell<Outcome>>,
    conditions: Conditions,
}

impl Host for Recorder {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let Transcript { stdout, stderr, .. } = &mut self.outcome.borrow_mut().transcript;
        let is_full = stdout.len() + stderr.len() > self.conditions.max_output;
        if stream == Stream::Stdout { stdout } else { stderr }.extend_from_slice(bytes);
        // One `f` can print without end, so the check between commands is not enough.
        if is_full { Err(io::ErrorKind::QuotaExceeded.into()) } else { Ok(()) }
    }

    fn reported(&mut self, fault: Fault, _: &[u8]) {
        let faults = &mut self.outcome.borrow_mut().faults;
        if !faults.contains(&fault) {
            faults.push(fault);
        }
    }

    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>> {
        if let Some(shell) = self.conditions.shell {
            return Some(shell(command).and_then(|printed| self.write_both(&printed)));
        }
        self.outcome.borrow_mut().skipped_shell = true;
        Some(Ok(()))
    }
}

pub struct Stepper<'a> {
    pub machine: Machine<'a>,
    plan: &'a Plan<'a>,
    /// The sources that have yet to begin, and the position at which the first of them starts.
    sources: &'a [Source],
    next_start: usize,
    is_in_source: bool,
    outcome: Rc<RefCell<Outcome>>,
    conditions: Conditions,
    steps: u64,
    ending: Option<Result<(), Halt>>,
    stopped: Option<Stop>,
    fault: Option<Fault>,
}

impl<'a> Stepper<'a> {
    pub fn new(plan: &'a Plan<'a>, conditions: Conditions) -> Self {
        let Plan { call, rules, invocation } = plan;
        // No one command may take far longer than the whole allowance of steps.
        let digits = (conditions.max_steps / 10).clamp(20_000, Safety::DEFAULT.digits);
        let settings = Settings {
            extended_names: invocation.extended_names,
            width: invocation.width,
            interactive: invocation.interactive,
            safety: Safety { digits, memory: 1 << 30, ..Safety::DEFAULT },
            buffering: Buffering::None,
            keep_values: true,
            ..Settings::default()
        };
        let outcome = Rc::default();
        let recorder = Recorder { outcome: Rc::clone(&outcome), conditions };
        let mut machine = Machine::new(rules, settings, &call.input[..], recorder);
        let ending = invocation.prepare(&mut machine).err().map(Err);
        if let Some(script) = &call.script {
            machine.begin_decoded(&script.listing(rules).text[..]);
        }
        Self {
            machine,
            plan,
            sources: &invocation.sources,
            next_start: 0,
            is_in_source: call.script.is_some(),
            outcome,
            conditions,
            steps: 0,
            ending,
            stopped: None,
            fault: None,
        }
    }

    pub fn stop(&mut self, reason: Stop) {
        self.stopped.get_or_insert(reason);
    }

    /// What has been printed since this was last asked.
    pub fn take_printed(&mut self) -> Transcript {
        std::mem::take(&mut self.outcome.borrow_mut().transcript)
    }

    /// Returns whether there was another source.
    fn begin_next_source(&mut self) -> Result<bool, Halt> {
        let Some(source) = self.sources.split_off_first() else { return Ok(false) };
        let call = self.plan.call;
        self.machine.place_next_source(self.next_start);
        for part in flattened(std::slice::from_ref(source)) {
            self.next_start += self.plan.text_of(&part).1.len();
            self.outcome.borrow_mut().runs_open_input |=
                part == Source::Input && call.input_is_open;
        }
        let open = |name: &[u8]| -> io::Result<Box<dyn Read + 'a>> {
            match call.files.get(name) {
                Some(bytes) => Ok(Box::new(&bytes[..])),
                None if name == STANDARD_INPUT => Ok(Box::new(&call.input[..])),
                None if name == b"/dev/null" => Ok(Box::new(io::empty())),
                None if name == b"." => {
                    Err(io::Error::new(io::ErrorKind::IsADirectory, "Is a directory"))
                }
                None => Err(io::Error::new(io::ErrorKind::NotFound, "No such file or directory")),
            }
        };
        self.is_in_source = source.begin(&mut self.machine, &open)?;
        Ok(true)
    }

    /// The next command, or `None` once the run has ended or been stopped.
    #[inline]
    pub fn fetch(&mut self) -> Option<Instruction> {
        while self.ending.is_none() && self.stopped.is_none() {
            let fetched = if self.is_in_source { self.machine.fetch() } else { Ok(None) };
            match fetched {
                Ok(Some(instruction)) => return self.count(&instruction).then_some(instruction),
                Ok(None) => match self.begin_next_source() {
                    Ok(true) => {}
                    ending => self.ending = Some(ending.map(drop)),
                },
                Err(halt) => self.ending = Some(Err(halt)),
            }
        }
        None
    }

    /// Returns whether the command failed.
    #[inline]
    pub fn perform(&mut self, instruction: Instruction) -> bool {
        if instruction.op() == Some(Op::ReadLine)
            && self.plan.call.input_is_open
            && self.plan.call.input.is_empty()
        {
            self.stop(Stop::NoInput);
            return false;
        }
        let work = work_done();
        if let Err(halt) = self.machine.perform(instruction) {
            self.ending = Some(Err(halt));
            self.outcome.borrow_mut().has_quit =
                matches!(instruction.op(), Some(Op::Quit | Op::QuitLevels));
        }
        self.steps = self.steps.saturating_add(2 * (work_done() - work));
        // These make long numbers from short ones.
        if let Some(
            Op::Power | Op::Divide | Op::SquareRoot | Op::Remainder | Op::DivideWithRemainder,
        ) = instruction.op()
        {
            let weight = if instruction.op() == Some(Op::Divide) { 1 } else { SUPERLINEAR };
            let made = words(self.machine.stack().last());
            self.steps = self.steps.saturating_add(made * made.min(weight) / 8);
        }
        let fault = self.machine.take_fault();
        if self.fault.is_none() && fault.is_some() {
            self.fault = fault;
            self.outcome.borrow_mut().first_error = self.machine.position(&instruction);
        }
        if fault.is_some_and(|fault| fault.is_safety_limit()) {
            self.stop(Stop::Size);
        }
        if self.machine.written() > self.conditions.max_output as u64 {
            self.stop(Stop::Output(self.conditions.max_output));
        }
        fault.is_some()
    }

    /// Runs to the end of the running macros.
    pub fn finish_macros(&mut self) {
        while self.ending.is_none() && self.stopped.is_none() {
            match self.machine.fetch_in_macros() {
                Ok(Some(instruction)) if self.count(&instruction) => _ = self.perform(instruction),
                Ok(_) => return,
                Err(halt) => self.ending = Some(Err(halt)),
            }
        }
    }

    /// Returns whether there are steps left for this command.
    #[inline]
    fn count(&mut self, instruction: &Instruction) -> bool {
        self.steps = self.steps.saturating_add(1 + cost(instruction.op(), self.machine.stack()));
        if self.steps > self.conditions.max_steps {
            self.stop(Stop::Steps(self.conditions.max_steps));
        }
        self.stopped.is_none()
    }

    pub fn finish(mut self) -> Outcome {
        let status = self.machine.finish(self.ending.take().unwrap_or(Ok(())));
        let mut outcome = self.outcome.take();
        outcome.stopped =
            self.stopped.or(status.is_err().then_some(Stop::Output(self.conditions.max_output)));
        outcome.transcript.status = status.unwrap_or(1).into();
        outcome.steps = self.steps;
        outcome.defects = self.machine.defects_met().to_vec();
        outcome.values = self.machine.values().to_vec();
        outcome.fault = self.fault.or(self.machine.take_fault());
        outcome
    }
}

/// Past about this many words a product is a transform, whose work is counted as it is done.
const SUPERLINEAR: u64 = 128;

fn words(value: Option<&Value>) -> u64 {
    value.and_then(Value::as_number).map_or(0, |number| number.bits() / 64)
}

/// Roughly how many plain steps an operation on these operands takes.
#[inline]
fn cost(op: Option<Op>, stack: &[Value]) -> u64 {
    let down = |depth: usize| stack.len().checked_sub(depth).map(|index| &stack[index]);
    let product = |a: u64, b: u64| a.max(b) * a.min(b).clamp(1, SUPERLINEAR) / 8;
    match op {
        None | Some(Op::Load | Op::Store | Op::Duplicate | Op::Swap | Op::Depth | Op::Execute) => 0,
        Some(Op::Multiply | Op::Divide | Op::Remainder | Op::DivideWithRemainder) => {
            product(words(down(1)), words(down(2)))
        }
        Some(Op::ModularPower) => {
            (words(down(2)) * 64).saturating_mul(1 + 3 * product(words(down(1)), words(down(1))))
        }
        Some(Op::Rotate) => stack.len() as u64 / 16,
        Some(Op::ReadLine) => 10,
        Some(Op::Shell) => 50_000,
        Some(_) => (words(down(1)) + words(down(2))) / 16,
    }
}

impl Call {
    /// Runs to the end, showing `watch` each command before it is performed.
    pub fn watch(
        &self,
        rules: &Rules,
        conditions: Conditions,
        mut watch: impl FnMut(&mut Stepper, &Instruction),
    ) -> Outcome {
        let plan = self.plan(rules);
        let mut stepper = Stepper::new(&plan, conditions);
        while let Some(instruction) = stepper.fetch() {
            watch(&mut stepper, &instruction);
            if stepper.stopped.is_none() {
                stepper.perform(instruction);
            }
        }
        stepper.finish()
    }

    pub fn run(&self, rules: &Rules, conditions: Conditions) -> Outcome {
        self.watch(rules, conditions, |_, _| ())
    }
}
