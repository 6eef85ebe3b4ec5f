//! Everything that a run holds.

use std::io::Read;
use std::rc::Rc;

use super::compile::instruction::{Action, Instruction};
use super::compile::program::CodeTable;
use super::defects::Reproduction;
use super::io::host::Host;
use super::io::output::Output;
use super::io::reader::Reader;
use super::io::top_level::TopLevel;
use super::settings::Settings;
use super::state::calculator::Calculator;
use super::state::call_sites::CallSites;
use super::state::frames::Frames;
use super::state::registers::Registers;
use super::state::stack::Stack;
use super::state::value::{Text, Value};
use crate::dialect::{Fault, Limits, Op, Rules};
use crate::number::Number;
use crate::syntax::{Lexer, Span};

/// Gives the text that follows the message for a command.
pub type Explain<'a> = &'a dyn Fn(&Machine, &Instruction) -> String;

pub struct Machine<'a> {
    pub(super) rules: &'a Rules,
    pub(super) limits: &'a Limits,
    pub(super) settings: Settings,
    pub(super) lexer: Lexer,

    pub(super) stack: Stack,
    pub(super) registers: Registers,
    pub(super) calculator: Calculator,
    /// What `K` gives, which the calculator may have had to bring into its range.
    pub(super) precision_as_set: i64,
    pub(super) input_base: Number,
    pub(super) output_base: Number,

    pub(super) program: CodeTable,
    pub(super) frames: Frames,
    /// The command being performed, for its messages.
    pub(super) current: Instruction,

    /// Standard input, which `?` reads.
    pub(super) input: Reader<'a>,
    pub(super) source: TopLevel<'a>,
    /// The position that the next source starts at.
    pub(super) next_start: Option<usize>,
    pub(super) output: Output<'a>,
    /// The state of the random numbers.
    pub(super) seed: u64,
    /// The operations that have drawn their one warning.
    pub(super) warned: Vec<Op>,
    /// By byte, the strings that `a` has made.
    pub(super) characters: Vec<Option<Rc<Text>>>,
    /// By a hash of their bytes, some strings that the top level has read.
    pub(super) recent_strings: Vec<Option<Rc<Text>>>,
    /// What is called in the place of a line that needs no compiling.
    pub(super) empty_line: Option<Rc<Text>>,
    /// Whether commands may be performed without being fetched. A tool that steps must see each one.
    pub(super) allows_fast_loop: bool,
    /// `None` unless the run is bug for bug.
    pub(super) defects: Option<Box<Reproduction>>,
    /// `None` unless they are wanted, since the fast loop does not keep them.
    pub(super) call_sites: Option<CallSites>,
    pub(super) explain: Option<Explain<'a>>,
    pub(super) had_error: bool,
    pub(super) last_fault: Option<Fault>,
}

impl<'a> Machine<'a> {
    pub fn new(
        rules: &'a Rules,
        mut settings: Settings,
        input: impl Read + 'a,
        host: impl Host + 'a,
    ) -> Self {
        settings.raw_input |= rules.input.raw;
        let limits = if settings.no_limits { &Limits::LIFTED } else { &rules.limits };
        Self {
            rules,
            limits,
            lexer: Lexer::new(rules, settings.extended_names),
            stack: Stack::default(),
            registers: Registers::new(rules.registers.have_floor),
            calculator: Calculator::new(&rules.arithmetic, settings.safety.budget(limits)),
            precision_as_set: 0,
            input_base: Number::TEN,
            output_base: Number::TEN,
            program: CodeTable::new(),
            frames: Frames::default(),
            current: Instruction::default(),
            input: Reader::new(Box::new(input), settings.raw_input),
            source: TopLevel::default(),
            next_start: None,
            output: Output::new(Box::new(host), &rules.output, &settings),
            seed: settings.seed,
            warned: Vec::new(),
            characters: Vec::new(),
            recent_strings: Vec::new(),
            empty_line: None,
            allows_fast_loop: false,
            defects: Reproduction::new(rules, &settings),
            call_sites: None,
            explain: None,
            had_error: false,
            last_fault: None,
            settings,
        }
    }

    /// The stack, from the bottom.
    pub fn stack(&self) -> &[Value] {
        self.stack.values()
    }

    /// Pushes a value from outside. The next command finds out whether it passed a limit.
    pub fn push(&mut self, value: Value) {
        if self.stack.make_room(usize::MAX).is_ok() {
            self.stack.push(value);
        }
    }

    pub fn held_by(&self, name: u8) -> Option<&Value> {
        self.registers.get(name.into())
    }

    /// The value so far below the top of the stack, if it is a number.
    pub(super) fn number_at(&self, depth: usize) -> Option<&Number> {
        self.stack.values().iter().nth_back(depth).and_then(Value::as_number)
    }

    /// How many values a register's stack holds under its top one.
    pub fn covered_in(&self, name: u8) -> usize {
        let depths = self.registers.depths.get(usize::from(name));
        let covered = depths.map_or(&[][..], |depths| &depths.covered);
        // The first `S` covers no value.
        covered.len() - usize::from(covered.first().is_some_and(|level| level.value.is_none()))
    }

    /// The first `most` elements that are set in a register's array, and how many it has in all.
    pub fn elements_of(&self, name: u8, most: usize) -> (Vec<(u32, Value)>, usize) {
        let Some(array) = self.registers.array(name.into()) else { return (Vec::new(), 0) };
        let element = |index| (index, array.element(index));
        (array.indexes().take(most).map(element).collect(), array.len())
    }

    /// The precision, the input base and the output base.
    pub fn parameters(&self) -> (u32, &Number, &Number) {
        (self.calculator.precision, &self.input_base, &self.output_base)
    }

    /// Whether a fetched instruction's register has an array.
    pub fn has_array(&self, instruction: &Instruction) -> bool {
        matches!(instruction.action, Action::Register(_, slot) if self.registers.array(slot).is_some())
    }

    /// Whether two machines hold the same values, in every place.
    pub fn holds_same_as(&self, other: &Self) -> bool {
        self.stack() == other.stack()
            && self.parameters() == other.parameters()
            && self.has_registers_of(other)
    }

    pub fn has_registers_of(&self, other: &Self) -> bool {
        self.registers.hold_same_as(&other.registers)
    }

    /// How many macros are running. A chain of tail calls is one.
    pub fn depth(&self) -> usize {
        self.frames.depth()
    }

    #[inline]
    pub(super) fn in_macro(&self) -> bool {
        self.depth() > 0
    }

    /// What a fetched instruction's register holds.
    pub fn register(&self, instruction: &Instruction) -> Option<&Value> {
        let (Action::Register(_, slot) | Action::Either(_, slot, _)) = instruction.action else {
            return None;
        };
        self.registers.get(slot)
    }

    /// The name of a fetched instruction's register.
    pub fn register_name(&self, instruction: &Instruction) -> Option<Vec<u8>> {
        let Action::Register(_, slot) = instruction.action else { return None };
        Some(self.registers.name(slot))
    }

    pub fn keep_call_sites(&mut self) {
        self.call_sites = Some(CallSites::default());
    }

    /// The positions of the calls that led here, from the innermost, if they are kept.
    pub fn call_sites(&self) -> impl Iterator<Item = &Span> {
        self.call_sites.iter().flat_map(|sites| sites.running(self.depth()))
    }

    pub fn explain_errors(&mut self, explain: Explain<'a>) {
        self.keep_call_sites();
        self.explain = Some(explain);
    }

    /// The latest error since this was last asked.
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.last_fault.take()
    }

    /// Everything printed so far, laid out alike in all dialects. See [`Settings::keep_values`].
    pub fn values(&self) -> &[u8] {
        self.output.values()
    }

    /// Bytes of output and messages so far.
    pub fn written(&self) -> u64 {
        self.output.written()
    }
}
