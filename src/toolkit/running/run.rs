//! Runs a script a command at a time, under limits that stop an endless one.

use crate::dialect::Fault;
use crate::machine::Signals;
use crate::syntax::Span;
use std::cell::RefCell;
use std::time::Duration;
use std::{fmt, io};

use crate::dialect::{Op, Rules, Stream};
use crate::machine::{Buffering, Halt, Host, Instruction, Machine, Safety, Settings, Value};
use crate::number::words_transformed;
use crate::toolkit::files::script::Script;

#[derive(Clone, Copy, Debug)]
pub struct Conditions<'a> {
    /// What `?` reads.
    pub input: &'a [u8],
    pub extended_names: bool,
    pub allow_shell: bool,
    /// A command on long numbers counts as many steps, by its cost.
    pub max_steps: u64,
    pub max_output: usize,
}

impl Conditions<'_> {
    pub const DEFAULT: Conditions<'static> = Conditions {
        input: b"",
        extended_names: false,
        allow_shell: false,
        max_steps: 20_000_000,
        max_output: 8 << 20,
    };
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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
    /// The first error. Warnings do not count.
    pub fault: Option<Fault>,
    /// Where that was, if it was in the script.
    pub first_error: Option<Span>,
    /// Each kind of message that was given, warnings too.
    pub faults: Vec<Fault>,
    /// A `!` command was passed over.
    pub skipped_shell: bool,
}

/// Collects a run's output where it can be seen while the run goes on.
pub struct Recorder<'a> {
    outcome: &'a RefCell<Outcome>,
    conditions: Conditions<'a>,
}

impl<'a> Recorder<'a> {
    pub fn new(outcome: &'a RefCell<Outcome>, conditions: Conditions<'a>) -> Self {
        Self { outcome, conditions }
    }
}

impl Host for Recorder<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let Transcript { stdout, stderr, .. } = &mut self.outcome.borrow_mut().transcript;
        let is_full = stdout.len() + stderr.len() > self.conditions.max_output;
        if stream == Stream::Stdout { stdout } else { stderr }.extend_from_slice(bytes);
        // One `f` can print without end, so the check between commands is not enough.
        if is_full { Err(io::ErrorKind::QuotaExceeded.into()) } else { Ok(()) }
    }

    fn reported(&mut self, fault: Fault, _: &[u8]) {
        let faults = &mut self.outcome.borrow_mut().faults;
        faults.extend((!faults.contains(&fault)).then_some(fault));
    }

    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>> {
        if self.conditions.allow_shell {
            return Some(crate::system::shell::run_into(command, self));
        }
        self.outcome.borrow_mut().skipped_shell = true;
        Some(Ok(()))
    }
}

pub struct Stepper<'a> {
    pub machine: Machine<'a>,
    outcome: &'a RefCell<Outcome>,
    conditions: Conditions<'a>,
    steps: u64,
    ending: Option<Result<(), Halt>>,
    stopped: Option<Stop>,
    fault: Option<Fault>,
    signals: Signals,
}

impl<'a> Stepper<'a> {
    pub fn new(rules: &'a Rules, script: &'a Script, recorder: &'a mut Recorder<'_>) -> Self {
        let (outcome, conditions) = (recorder.outcome, recorder.conditions);
        // No one command may take far longer than the whole allowance of steps.
        let digits = (conditions.max_steps / 10).clamp(10_000, Safety::DEFAULT.digits);
        let settings = Settings {
            extended_names: conditions.extended_names,
            safety: Safety { digits, memory: 1 << 30, ..Safety::DEFAULT },
            buffering: Buffering::None,
            keep_values: true,
            ..Settings::default()
        };
        let signals = settings.signals.clone();
        let mut machine = Machine::new(rules, settings, conditions.input, recorder);
        machine.begin_decoded(&script.listing(rules).text[..]);
        Self {
            machine,
            outcome,
            conditions,
            steps: 0,
            ending: None,
            stopped: None,
            fault: None,
            signals,
        }
    }

    pub fn stop(&mut self, reason: Stop) {
        self.stopped.get_or_insert(reason);
    }

    /// The next command, or `None` once the run has ended or been stopped.
    #[inline]
    pub fn fetch(&mut self) -> Option<Instruction> {
        if self.ending.is_some() || self.stopped.is_some() {
            return None;
        }
        match self.machine.fetch() {
            Ok(Some(instruction)) => {
                self.steps =
                    self.steps.saturating_add(1 + cost(instruction.op(), self.machine.stack()));
                if self.steps <= self.conditions.max_steps {
                    return Some(instruction);
                }
                self.stop(Stop::Steps(self.conditions.max_steps));
            }
            ending => self.ending = Some(ending.map(drop)),
        }
        None
    }

    /// Returns whether the command failed.
    #[inline]
    pub fn perform(&mut self, instruction: Instruction) -> bool {
        let transformed = words_transformed();
        if let Err(halt) = self.machine.perform(instruction) {
            self.ending = Some(Err(halt));
        }
        self.steps = self.steps.saturating_add(2 * (words_transformed() - transformed));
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

    /// Runs to the end of the running macros at full speed, counting no steps, but for no longer than this.
    pub fn hurry(&mut self, patience: Duration) {
        let (signals, (done, wait)) = (&self.signals, std::sync::mpsc::channel::<()>());
        std::thread::scope(|scope| {
            scope.spawn(move || {
                if wait.recv_timeout(patience) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                    signals.interrupt.store(true, std::sync::atomic::Ordering::SeqCst);
                    signals.attention.store(true, std::sync::atomic::Ordering::SeqCst);
                }
            });
            self.ending = self.ending.take().or(self.machine.run_macros().err().map(Err));
            drop(done);
        });
        self.fault = self.fault.or(self.machine.take_fault());
    }

    pub fn finish(mut self) -> Outcome {
        let status = self.machine.finish(self.ending.take().unwrap_or(Ok(())));
        let mut outcome = self.outcome.take();
        outcome.stopped =
            self.stopped.or(status.is_err().then_some(Stop::Output(self.conditions.max_output)));
        outcome.transcript.status = status.unwrap_or(1).into();
        outcome.values = self.machine.values().to_vec();
        outcome.fault = self.fault;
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

/// Runs to the end, showing `watch` each command before it is performed.
pub fn watch(
    rules: &Rules,
    script: &Script,
    conditions: Conditions,
    mut watch: impl FnMut(&mut Stepper, &Instruction),
) -> Outcome {
    let outcome = RefCell::default();
    let mut recorder = Recorder::new(&outcome, conditions);
    let mut stepper = Stepper::new(rules, script, &mut recorder);
    while let Some(instruction) = stepper.fetch() {
        watch(&mut stepper, &instruction);
        if stepper.stopped.is_none() {
            stepper.perform(instruction);
        }
    }
    stepper.finish()
}

pub fn run(rules: &Rules, script: &Script, conditions: Conditions) -> Outcome {
    watch(rules, script, conditions, |_, _| ())
}
