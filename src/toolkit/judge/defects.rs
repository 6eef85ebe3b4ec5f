//! Watches a run for what would go wrong on the real program. See the profile's `[defects]`.
//!
//! Wrong arithmetic and the fixed sizes are found by running bug for bug. The rest, which the engine does
//! not reproduce, are looked for before each command.

use std::collections::BTreeSet;

use crate::dialect::{Defect, Limit, Op, Rules};
use crate::machine::{Action, DefectHit, Instruction, Machine, Value};
use crate::number::Number;
use crate::syntax::{Kind, Lexer, Setting, Span};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome, Stop};

const ASTRAY_ALLOWANCE: u64 = 4;
const FEWEST_ASTRAY_STEPS: u64 = 50_000;

impl DefectHit {
    /// Whether the real program is sure to go wrong, where it could also get away with it.
    pub fn is_sure(self) -> bool {
        !matches!(
            self,
            Self::Defect(Defect::StringTable | Defect::ShellEndsMacro) | Self::NearCapacity(..)
        )
    }

    pub fn describe(self, dialect: &str) -> String {
        format!("in the real {dialect}, {self}")
    }
}

/// A run, and what would have gone wrong in it on the real program.
pub struct Watched {
    /// With right answers.
    pub outcome: Outcome,
    /// Bug for bug, if that changed any result. Its defects come first in `hits`.
    pub real: Option<Outcome>,
    /// The first place of each kind.
    pub hits: Vec<(DefectHit, Span)>,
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
    /// How many of the machine's own hits have been given a place.
    placed: usize,
    /// `P` or `f` has printed since the real program last flushed its output.
    has_bytes_waiting: bool,
    /// The strings that have been read, and the macros whose strings are among them.
    strings: usize,
    macros: BTreeSet<usize>,
}

pub fn run_watching(call: &Call, rules: &Rules, conditions: Conditions) -> Watched {
    if rules.defects.is_empty() {
        return Watched { outcome: call.run(rules, conditions), real: None, hits: Vec::new() };
    }
    let mut faulty = rules.clone();
    faulty.defects.reproduced = true;
    let (outcome, hits) = watch(call, &faulty, conditions, Until::Defect);
    if outcome.defects.is_empty() {
        return Watched { outcome, real: None, hits };
    }
    let (outcome, mut others) = watch(call, rules, conditions, Until::End);
    // A wrong number can make a loop endless, so this run gets steps in proportion to the right one's.
    let max_steps =
        outcome.steps.saturating_mul(ASTRAY_ALLOWANCE).saturating_add(FEWEST_ASTRAY_STEPS);
    let conditions = Conditions { max_steps: conditions.max_steps.min(max_steps), ..conditions };
    let (real, mut hits) = watch(call, &faulty, conditions, Until::End);
    hits.retain(|(hit, _)| real.defects.contains(hit));
    others.retain(|(hit, _)| !real.defects.contains(hit));
    hits.extend(others);
    Watched { outcome, real: Some(real), hits }
}

#[derive(Clone, Copy, PartialEq)]
enum Until {
    End,
    /// The first that changes a result.
    Defect,
}

fn watch(
    call: &Call,
    rules: &Rules,
    conditions: Conditions,
    until: Until,
) -> (Outcome, Vec<(DefectHit, Span)>) {
    let mut watcher = Watcher {
        rules,
        met: Vec::new(),
        place: 0..0,
        late: Vec::new(),
        placed: 0,
        has_bytes_waiting: false,
        strings: 0,
        macros: BTreeSet::new(),
    };
    let outcome = call.watch(rules, conditions, |stepper, instruction| {
        watcher.place_hits(stepper.machine.defects_met());
        if until == Until::Defect && !stepper.machine.defects_met().is_empty() {
            return stepper.stop(Stop::Steps(0));
        }
        watcher.place = stepper.machine.position(instruction).unwrap_or(watcher.place.clone());
        watcher.before(&stepper.machine, instruction);
    });
    watcher.place_hits(&outcome.defects);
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

impl Watcher<'_> {
    fn note(&mut self, hit: DefectHit) {
        if self.met.iter().all(|(known, _)| *known != hit) {
            self.met.push((hit, self.place.clone()));
        }
    }

    /// The hits that are new were met by the last command.
    fn place_hits(&mut self, hits: &[DefectHit]) {
        hits[self.placed..].iter().for_each(|hit| self.note(*hit));
        self.placed = hits.len();
    }

    fn meets(&mut self, defect: Defect, holds: bool) {
        if holds && self.rules.has_defect(defect) {
            self.note(DefectHit::Defect(defect));
        }
    }

    fn before(&mut self, machine: &Machine, instruction: &Instruction) {
        let op = instruction.op();
        self.sizes(machine);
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
        let has_array = machine.has_array(instruction);
        let has_value = machine.register(instruction).is_some();
        let rest = machine.text_from(instruction);
        match op {
            None if instruction.byte != b'[' && !matches!(instruction.action, Action::Fail(_)) => {
                let typed = machine.spelling(instruction);
                self.meets(Defect::NumberAtEnd, machine.depth() > 0 && rest.len() == typed.len());
            }
            Some(Op::StoreElement | Op::LoadElement) => {
                self.meets(Defect::SharedArray, has_value && !has_array)
            }
            Some(Op::Store) => self.meets(Defect::SharedArray, has_array),
            Some(Op::Shell) => self.meets(
                Defect::ShellEndsMacro,
                machine.depth() > 0 && rest.len() > instruction.span().len(),
            ),
            _ => {}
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

    /// These two are known only roughly, since the real program's memory fragments.
    fn sizes(&mut self, machine: &Machine) {
        let room = &self.rules.defects;
        let digits =
            || machine.stack().last().and_then(Value::as_number).map_or(0, Number::digit_count);
        // Long arithmetic takes several copies of its operands.
        let bytes = || {
            let census = machine.census();
            [census.bytes, census.bytes * 3 / 2 + census.largest * 2].map(|size| size as u64)
        };
        let sizes: [(_, _, &dyn Fn() -> [u64; 2]); 2] = [
            ("bytes of values", room.live_bytes, &bytes),
            ("digits in a number", room.digits, &|| [digits(), digits() * 3]),
        ];
        for (what, most, size) in sizes.into_iter().filter(|(_, most, _)| *most != Limit::NONE) {
            match size() {
                [held, _] if held / 2 > most.0 => self.note(DefectHit::Capacity(what, most.0)),
                [_, worst] if worst > most.0 => self.note(DefectHit::NearCapacity(what, most.0)),
                _ => {}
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
}
