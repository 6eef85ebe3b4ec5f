//! Watches a run for what would go wrong on the real program. See the profile's `[defects]`.

use std::collections::BTreeSet;

use crate::dialect::{Defect, Limit, Op, Rules};
use crate::machine::{Action, Instruction, Machine, Value};
use crate::number::{Budget, Number};
use crate::syntax::{Kind, Lexer, Setting, Span};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome};
use crate::toolkit::profiles::keys;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefectHit {
    Defect(Defect),
    /// What is counted, and the most that fit.
    Capacity(&'static str, u64),
}

impl DefectHit {
    /// Whether the real program is sure to go wrong, where it could also get away with it.
    pub fn is_sure(self) -> bool {
        use Defect::*;
        matches!(
            self,
            Self::Capacity(..)
                | Self::Defect(
                    LinesInStrings
                        | NumberAtEnd
                        | LateElement
                        | LateNumber
                        | LostOutput
                        | ZerothPower
                        | SharedArray
                        | CopiedElement
                        | DroppedSigns
                )
        )
    }

    pub fn describe(self, dialect: &str) -> String {
        match self {
            Self::Defect(defect) => {
                format!("in the real {dialect}, {}", keys::choice_doc("Defect", defect))
            }
            Self::Capacity(what, most) => {
                format!("the real {dialect} has room for only about {most} {what}")
            }
        }
    }
}

/// A value on the stack that the real program has yet to work out.
#[derive(Clone, Copy, PartialEq)]
enum Late {
    Element(u32, i64),
    Typed,
}

struct Watcher<'a> {
    rules: &'a Rules,
    /// The first place of each kind.
    met: Vec<(DefectHit, Span)>,
    place: Span,
    /// By place on the stack, in order.
    late: Vec<(usize, Late)>,
    pushed: u64,
    /// `P` or `f` has printed since the real program last flushed its output.
    has_bytes_waiting: bool,
    /// The strings that have been read, and the macros whose strings are among them.
    strings: usize,
    macros: BTreeSet<usize>,
}

/// Runs a call, and gives the first place at which it meets each defect.
pub fn run_watching(
    call: &Call,
    rules: &Rules,
    conditions: Conditions,
) -> (Outcome, Vec<(DefectHit, Span)>) {
    let mut watcher = Watcher {
        rules,
        met: Vec::new(),
        place: 0..0,
        late: Vec::new(),
        pushed: 0,
        has_bytes_waiting: false,
        strings: 0,
        macros: BTreeSet::new(),
    };
    let outcome = call.watch(rules, conditions, |stepper, instruction| {
        watcher.place = stepper.machine.position(instruction).unwrap_or(watcher.place.clone());
        watcher.before(&stepper.machine, instruction);
    });
    watcher.meets(
        Defect::LostOutput,
        outcome.has_quit && watcher.has_bytes_waiting && outcome.fault.is_none(),
    );
    if rules.has_defect(Defect::LinesInStrings)
        && let Some(&start) = damaged_strings(rules, &call.plan(rules).script().clean.text).first()
    {
        watcher.met.push((DefectHit::Defect(Defect::LinesInStrings), start..start + 1));
    }
    (outcome, watcher.met)
}

/// The strings that are in no other.
pub fn strings<'t>(rules: &Rules, mut text: &'t [u8]) -> impl Iterator<Item = Span> + use<'t> {
    let lexer = Lexer::new(rules, false);
    let mut next = 0;
    let tokens = std::iter::from_fn(move || {
        lexer.token(&mut text, next, Setting::default()).inspect(|token| next = token.span.end)
    });
    tokens.filter(|token| matches!(token.kind, Kind::String { .. })).map(|token| token.span)
}

/// Where the strings start in which a line ends over what is left of a longer one.
pub fn damaged_strings(rules: &Rules, text: &[u8]) -> Vec<usize> {
    let text = if rules.has_defect(Defect::LinesInStrings) { text } else { b"" };
    let mut strings = strings(rules, text).peekable();
    let mut damaged = Vec::new();
    // The program's buffer: each line is read over the last, and ended by a NUL.
    let mut buffer = Vec::new();
    let mut end = 0;
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        end += line.len();
        buffer.resize(buffer.len().max(line.len() + 2), 0);
        buffer[..=line.len()].copy_from_slice(&[line, b"\0"].concat());
        while strings.next_if(|string| string.end <= end).is_some() {}
        damaged.extend(
            strings
                .peek()
                .map(|string| string.start)
                .filter(|&start| start < end && buffer[line.len() + 1] != 0),
        );
    }
    damaged.dedup();
    damaged
}

/// The first three digits that a quotient of this precision leaves out.
fn next_digits(dividend: &Number, divisor: &Number, precision: u32) -> Option<(u64, bool)> {
    let mut quotient = dividend.clone();
    let mut left = dividend.clone();
    let budget = &Budget::new(100_000, usize::MAX);
    quotient.divide(divisor, precision.checked_add(3)?, budget).ok()?;
    quotient.place_point(0);
    quotient.remainder(&Number::Int(1000), 0, budget).ok()?;
    left.remainder(divisor, precision, budget).ok()?;
    Some((quotient.to_u64()?, left.is_zero()))
}

/// Whether these are whole, the divisor is short, and the quotient or the remainder is negative.
fn drops_signs(dividend: &Number, divisor: &Number) -> bool {
    let budget = &Budget::new(100_000, usize::MAX);
    let mut quotient = dividend.clone();
    let mut remainder = dividend.clone();
    dividend.scale() == 0
        && divisor.scale() == 0
        && divisor.digit_count() <= 9
        && quotient.divide(divisor, 0, budget).is_ok()
        && remainder.remainder(divisor, 0, budget).is_ok()
        && (quotient.is_negative() || remainder.is_negative())
}

impl Watcher<'_> {
    fn note(&mut self, hit: DefectHit) {
        if self.met.iter().all(|(known, _)| *known != hit) {
            self.met.push((hit, self.place.clone()));
        }
    }

    fn meets(&mut self, defect: Defect, holds: bool) {
        if holds && self.rules.has_defect(defect) {
            self.note(DefectHit::Defect(defect));
        }
    }

    fn before(&mut self, machine: &Machine, instruction: &Instruction) {
        let op = instruction.op();
        self.capacities(machine, op);
        if self.rules.defects.known.is_empty() {
            return;
        }
        match (op, machine.stack().last()) {
            (Some(Op::Print | Op::PrintInline | Op::ReadLine), _) => self.has_bytes_waiting = false,
            (Some(Op::PrintBytes), Some(Value::Text(text))) if text.bytes().is_empty() => {}
            (Some(Op::PrintBytes | Op::PrintStack), Some(_)) => self.has_bytes_waiting = true,
            _ => {}
        }
        self.late_values(machine, instruction);
        if self.rules.has_defect(Defect::StringTable) {
            self.count_strings(machine, instruction);
        }
        let (_, input_base, output_base) = machine.parameters();
        let has_point = |value: &Value| value.as_number().is_some_and(|number| number.scale() > 0);
        let has_array = machine.has_array(instruction);
        let has_value = machine.register(instruction).is_some();
        let rest = machine.text_from(instruction);
        match op {
            None if instruction.byte != b'[' && !matches!(instruction.action, Action::Fail(_)) => {
                let typed = machine.spelling(instruction);
                self.meets(Defect::NumberAtEnd, machine.depth() > 0 && rest.len() == typed.len());
                self.meets(
                    Defect::TypedFraction,
                    *input_base != Number::Int(10) && typed.contains(&b'.'),
                );
            }
            Some(Op::Print | Op::PrintInline | Op::PrintStack) => self.meets(
                Defect::WideFraction,
                output_base.saturating_i64() > 127 && machine.stack().iter().any(has_point),
            ),
            Some(Op::StoreElement | Op::LoadElement) => {
                self.meets(Defect::SharedArray, has_value && !has_array)
            }
            Some(Op::Load | Op::PopRegister | Op::Store) => {
                self.meets(Defect::SharedArray, has_array)
            }
            Some(Op::Shell) => self.meets(
                Defect::ShellEndsMacro,
                machine.depth() > 0 && rest.len() > instruction.span().len(),
            ),
            Some(op) => self.arithmetic(machine, op),
            None => {}
        }
    }

    /// A macro's strings are read when it first runs, into a table that doubles from 32.
    fn count_strings(&mut self, machine: &Machine, instruction: &Instruction) {
        if machine.depth() == 0 {
            self.strings += usize::from(instruction.byte == b'[');
        } else if instruction.from == 0 && self.macros.insert(self.place.start) {
            let size = |strings: usize| (strings + 2).max(32).next_power_of_two();
            let added = strings(self.rules, machine.text_from(instruction)).count();
            self.meets(
                Defect::StringTable,
                added > 0 && size(self.strings + added + 1) > size(self.strings.saturating_sub(1)),
            );
            self.strings += added;
        }
    }

    fn capacities(&mut self, machine: &Machine, op: Option<Op>) {
        let room = &self.rules.defects;
        self.pushed = (self.pushed + u64::from(op == Some(Op::PushRegister)))
            .saturating_sub(u64::from(op == Some(Op::PopRegister)));
        let census = if room.live_values.min(room.live_bytes) != Limit::NONE {
            machine.census()
        } else {
            Default::default()
        };
        let top = machine
            .stack()
            .last()
            .and_then(Value::as_number)
            .filter(|_| room.digits != Limit::NONE);
        for (what, count, most) in [
            ("values on the stack", machine.stack().len() as u64, room.stack),
            ("nested macros", machine.depth() as u64, room.nesting),
            ("values on registers' stacks", self.pushed, room.pushed),
            ("values and running macros", census.count as u64, room.live_values),
            ("bytes of values", census.bytes as u64, room.live_bytes),
            ("digits in a number", top.map_or(0, Number::digit_count), room.digits),
        ] {
            if count > most.0 {
                self.note(DefectHit::Capacity(what, most.0));
            }
        }
    }

    fn late_values(&mut self, machine: &Machine, instruction: &Instruction) {
        let op = instruction.op();
        let depth = machine.stack().len();
        let index =
            || machine.stack().last().and_then(Value::as_number).map_or(0, Number::saturating_i64);
        let kept = depth.saturating_sub(op.filter(|op| *op != Op::PrintStack).map_or(0, Op::reach));
        let operands = self.late.split_off(self.late.partition_point(|(place, _)| *place < kept));
        self.meets(
            Defect::CopiedElement,
            op == Some(Op::Duplicate)
                && operands.iter().any(|(_, late)| matches!(late, Late::Element(_, 1..))),
        );
        match (instruction.action, op) {
            (_, Some(Op::Print | Op::PrintBytesAndKeep)) => {
                self.late.extend(operands.into_iter().filter(|(_, late)| *late != Late::Typed))
            }
            (_, Some(Op::Duplicate)) => self.late.extend(
                operands.into_iter().flat_map(|(place, late)| [(place, late), (place + 1, late)]),
            ),
            (_, Some(Op::Swap)) => self.late.extend(
                operands.into_iter().rev().map(|(place, late)| (2 * kept + 1 - place, late)),
            ),
            (Action::Register(Op::LoadElement, slot), _) => {
                self.late.push((kept, Late::Element(slot, index())))
            }
            (Action::Register(Op::StoreElement, slot), _) => {
                let stored = Late::Element(slot, index());
                self.meets(
                    Defect::LateElement,
                    self.late.iter().rev().take(1000).any(|(_, late)| *late == stored),
                );
            }
            (Action::Push(_), _)
                if !b"[_".contains(&instruction.byte) && instruction.span().len() > 1 =>
            {
                self.late.push((depth, Late::Typed))
            }
            (_, Some(Op::SetInputBase)) if index() != machine.parameters().1.saturating_i64() => {
                self.meets(
                    Defect::LateNumber,
                    self.late.iter().rev().take(1000).any(|(_, late)| *late == Late::Typed),
                )
            }
            _ => {}
        }
    }

    fn arithmetic(&mut self, machine: &Machine, op: Op) {
        let number = |depth| machine.stack().iter().nth_back(depth).and_then(Value::as_number);
        let (precision, ..) = machine.parameters();
        let Some(b) = number(0) else { return };
        self.meets(Defect::NegativeLength, op == Op::Length && b.is_negative());
        self.meets(Defect::LongRoot, op == Op::SquareRoot && b.scale() > precision);
        let Some(a) = number(1) else { return };
        let has_negative = a.is_negative() || b.is_negative();
        match op {
            Op::Multiply => {
                let is_cut =
                    a.scale().saturating_add(b.scale()) > precision.max(a.scale()).max(b.scale());
                self.meets(Defect::NegativeProduct, a.is_negative() != b.is_negative() && is_cut)
            }
            Op::Power => {
                self.meets(Defect::NegativeProduct, a.is_negative() && a.scale() > 0);
                self.meets(Defect::Reciprocal, b.is_negative() && a.scale() > 0);
                self.meets(Defect::ZerothPower, b.is_zero() && a.scale() > 0);
                // The quotient is not at hand, so only a power of ten is known to be safe.
                self.meets(
                    Defect::LostPoint,
                    b.is_negative() && precision > 0 && *a != Number::Int(10),
                );
            }
            Op::Divide | Op::Remainder | Op::DivideWithRemainder => {
                self.meets(Defect::SignedDivision, op == Op::DivideWithRemainder && has_negative);
                if op == Op::DivideWithRemainder && has_negative && precision == 0 {
                    self.meets(Defect::DroppedSigns, drops_signs(a, b));
                }
                self.meets(
                    Defect::FractionRemainder,
                    op != Op::Divide && precision > 0 && a.scale() > 0,
                );
                self.meets(Defect::NegativeQuotient, a.is_negative() && a.scale() > 0);
                let is_at_risk = self.rules.has_defect(Defect::LostPoint) && precision > 0
                    || self.rules.has_defect(Defect::LowQuotient);
                let is_power_of_ten = || b.to_string().trim_matches(['0', '.', '-']) == "1";
                if is_at_risk
                    && !is_power_of_ten()
                    && b.digit_count() + u64::from(b.scale() % 2) > 4
                    && let Some((next, is_exact)) = next_digits(a, b, precision)
                {
                    self.meets(Defect::LostPoint, next >= 900);
                    self.meets(Defect::LowQuotient, next < 10 && !is_exact);
                }
            }
            _ => {}
        }
    }
}
