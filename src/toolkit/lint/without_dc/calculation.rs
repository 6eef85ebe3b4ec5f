//! Runs a call's text on a stack of expressions, which gives what it prints as a tree.

use std::collections::BTreeMap;

use super::expansions::Expansions;
use crate::dialect::Op;
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::{Analysis, Body, Item, StringId};
use crate::toolkit::source::show;

/// A macro that runs for longer than this is taken for a loop.
const MOST_COMMANDS: usize = 500;

/// An index into a calculation's steps.
pub type Id = usize;

pub enum Action {
    /// As it is written, but with `-` for `_`.
    Number(String),
    Binary(Op, Id, Id),
    SquareRoot(Id),
    /// Of the precision or a base.
    Set(Op, Id),
    /// With no newline.
    Print(Id),
    Text(String),
}

/// Each is `None` until it is set.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub precision: Option<Id>,
    pub input_base: Option<Id>,
    pub output_base: Option<Id>,
}

pub struct Step {
    pub action: Action,
    pub settings: Settings,
}

pub struct Calculation<'a> {
    /// In the order of the run, so an operand comes before its uses.
    pub steps: Vec<Step>,
    pub comments: Vec<String>,
    pub expansions: &'a Expansions<'a>,
}

#[derive(Clone, Copy)]
enum Value {
    Number(Id),
    Text(StringId),
}

struct Run<'a> {
    calculation: Calculation<'a>,
    analysis: &'a Analysis,
    stack: Vec<Value>,
    registers: BTreeMap<Name, Vec<Value>>,
    settings: Settings,
    commands: usize,
}

const SHORT_STACK: &str = "it wants more values than it shows, so a variable may hold dc code";

impl Step {
    pub fn operands(&self) -> Vec<Id> {
        match self.action {
            Action::Binary(_, left, right) => vec![left, right],
            Action::SquareRoot(only) | Action::Set(_, only) | Action::Print(only) => vec![only],
            Action::Number(_) | Action::Text(_) => Vec::new(),
        }
    }
}

impl<'a> Calculation<'a> {
    /// The error says why the text is no plain calculation.
    pub fn of(analysis: &'a Analysis, expansions: &'a Expansions<'a>) -> Result<Self, String> {
        let mut run = Run {
            calculation: Self { steps: Vec::new(), comments: Vec::new(), expansions },
            analysis,
            stack: Vec::new(),
            registers: BTreeMap::new(),
            settings: Settings::default(),
            commands: 0,
        };
        run.code(None).map(|()| run.calculation)
    }

    /// A whole number that is written out.
    pub fn constant(&self, id: Id) -> Option<i64> {
        let Step { action: Action::Number(text), settings } = &self.steps[id] else { return None };
        // One digit has its own value in any base.
        let base = if text.len() == 1 { 16 } else { self.setting(settings.input_base, 10)? };
        i64::from_str_radix(text, u32::try_from(base).ok().filter(|base| (2..=16).contains(base))?)
            .ok()
    }

    /// The value of a setting, unless only a run can tell.
    pub fn setting(&self, id: Option<Id>, default: i64) -> Option<i64> {
        id.map_or(Some(default), |id| self.constant(id))
    }

    /// Whether a value has a property. `own` tells for a step, or leaves it to its operands.
    fn has(&self, id: Id, own: impl Fn(&Step) -> Option<bool>) -> bool {
        let mut marks = Vec::new();
        for step in &self.steps[..=id] {
            marks.push(own(step).unwrap_or(step.operands().iter().any(|&operand| marks[operand])));
        }
        marks[id]
    }

    pub fn has_unknowns(&self, id: Id) -> bool {
        self.has(id, |step| match &step.action {
            Action::Number(text) => Some(self.expansions.in_text(text).next().is_some()),
            _ => None,
        })
    }

    /// Even if every expansion is whole.
    fn has_decimals(&self, id: Id) -> bool {
        self.has(id, |step| {
            let has_precision = self.setting(step.settings.precision, 0) != Some(0);
            match &step.action {
                Action::Number(text) => Some(text.contains('.')),
                Action::Binary(Op::Divide, ..) => Some(has_precision),
                Action::SquareRoot(_) | Action::Binary(Op::Remainder, ..) => {
                    has_precision.then_some(true)
                }
                _ => None,
            }
        })
    }
}

impl Run<'_> {
    fn add(&mut self, action: Action) -> Id {
        self.calculation.steps.push(Step { action, settings: self.settings });
        self.calculation.steps.len() - 1
    }

    fn push(&mut self, action: Action) {
        let id = self.add(action);
        self.stack.push(Value::Number(id));
    }

    fn pop(&mut self) -> Result<Value, String> {
        Ok(self.stack.pop().ok_or(SHORT_STACK)?)
    }

    fn pop_number(&mut self) -> Result<Id, String> {
        let Value::Number(id) = self.pop()? else {
            return Err("it calculates with a string".into());
        };
        Ok(id)
    }

    /// Some of a text, with its expansions.
    fn text(&self, body: &Body, span: std::ops::Range<usize>) -> Result<String, String> {
        let expansions = &self.calculation.expansions.0;
        let start = span.start;
        let text = str::from_utf8(&body.text[span]).map_err(|_| "its text is not UTF-8")?;
        let character = |(index, own): (usize, char)| {
            let hole = expansions.iter().position(|hole| hole.offset == body.offset(start + index));
            hole.map(Expansions::as_written).or(Expansions::index(own).is_none().then_some(own))
        };
        Ok(text
            .char_indices()
            .map(character)
            .collect::<Option<_>>()
            .ok_or("its text has odd characters")?)
    }

    fn number(&mut self, item: Item) -> Result<(), String> {
        let typed = self.text(&item.code.body, item.extent())?.replacen('_', "-", 1);
        let base = self.calculation.setting(self.settings.input_base, 10);
        let is_digit =
            |digit: char| digit.to_digit(16).is_some_and(|own| i64::from(own) < base.unwrap_or(2));
        let figures: Vec<char> = typed.chars().filter(|figure| !"-.".contains(*figure)).collect();
        let is_read_alike = |&figure: &char| {
            Expansions::index(figure).is_some()
                || !figure.is_lowercase() && (is_digit(figure) || typed.len() == 1)
        };
        if figures.is_empty() || !figures.iter().all(is_read_alike) {
            return Err(format!("only dc reads `{}` as it does", show::excerpt(item.text(), 24)));
        }
        let mut text = String::new();
        for figure in typed.chars() {
            let own = Expansions::index(figure)
                .map(|index| (index, &self.calculation.expansions.0[index]));
            match own {
                Some((_, own)) if own.unknown.is_put_in_capitals => {
                    text += &format!("$(echo {figure} | tr a-f A-F)")
                }
                // dc gets over a total that starts empty.
                Some((index, own))
                    if own.name().is_some() && own.unknown.examples.contains(&Vec::new()) =>
                {
                    text += &format!("${{{}:-0}}", Expansions::as_name(index))
                }
                _ => text.push(figure),
            }
        }
        self.push(Action::Number(text));
        Ok(())
    }

    fn print(&mut self, value: Value, end: &str) -> Result<(), String> {
        match value {
            Value::Number(id) => self.add(Action::Print(id)),
            Value::Text(id) => {
                let body = &self.analysis.literals[&id].body;
                self.add(Action::Text(self.text(body, 0..body.text.len())?))
            }
        };
        self.add(Action::Text(end.to_owned()));
        Ok(())
    }

    fn code(&mut self, id: Option<StringId>) -> Result<(), String> {
        for item in self.analysis.code.get(&id).ok_or("it runs a string that is not read")?.items()
        {
            self.commands += usize::from(item.kind() != Kind::Blank);
            match item.kind() {
                _ if self.commands > MOST_COMMANDS => {
                    return Err("it has a loop, or is too long".into());
                }
                Kind::Blank => {}
                Kind::Comment => {
                    let text = self.text(&item.code.body, item.extent())?;
                    self.calculation.comments.push(text[1..].trim().to_owned())
                }
                Kind::Number(_) => self.number(item)?,
                Kind::String { .. } => self.stack.push(Value::Text(item.offset())),
                Kind::Command(Op::Quit) if id.is_none() => break,
                Kind::Register(op, name) if !op.calls() => self.register(op, name, item)?,
                Kind::Command(op) => self.command(op, item)?,
                _ => return Err(no_form(item)),
            }
        }
        Ok(())
    }

    fn register(&mut self, op: Op, name: Name, item: Item) -> Result<(), String> {
        let stored = matches!(op, Op::Store | Op::PushRegister).then(|| self.pop()).transpose()?;
        let held = self.registers.entry(name).or_default();
        let taken = match op {
            Op::Store | Op::PopRegister => held.pop(),
            Op::Load | Op::PushRegister => held.last().copied(),
            _ => return Err(no_form(item)),
        };
        match stored {
            Some(value) => held.push(value),
            None => self.stack.push(taken.ok_or("it reads a register that it has not set")?),
        }
        Ok(())
    }

    fn command(&mut self, op: Op, item: Item) -> Result<(), String> {
        match op {
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder | Op::Power => {
                let (right, left) = (self.pop_number()?, self.pop_number()?);
                if op == Op::Power && self.calculation.has_decimals(right) {
                    return Err("an exponent has decimals, which not every bc takes".into());
                }
                self.push(Action::Binary(op, left, right));
            }
            Op::DivideWithRemainder => {
                let (right, left) = (self.pop_number()?, self.pop_number()?);
                self.push(Action::Binary(Op::Divide, left, right));
                self.push(Action::Binary(Op::Remainder, left, right));
            }
            Op::SquareRoot => self.pop_number().map(|id| self.push(Action::SquareRoot(id)))?,
            Op::SetPrecision | Op::SetInputBase | Op::SetOutputBase => self.set(op)?,
            Op::Precision if let Some(id) = self.settings.precision => {
                self.stack.push(Value::Number(id))
            }
            Op::Duplicate => self.stack.push(*self.stack.last().ok_or(SHORT_STACK)?),
            Op::Drop => self.pop().map(drop)?,
            Op::Clear => self.stack.clear(),
            Op::Swap => self.rotate(2)?,
            Op::Rotate => {
                let count = self.pop_number()?;
                self.rotate(self.calculation.constant(count).ok_or_else(|| no_form(item))?)?
            }
            Op::Print => self.print(*self.stack.last().ok_or(SHORT_STACK)?, "\n")?,
            Op::PrintStack => self
                .stack
                .clone()
                .into_iter()
                .rev()
                .try_for_each(|value| self.print(value, "\n"))?,
            Op::PrintInline | Op::PrintBytes => match self.pop()? {
                Value::Number(id) if op == Op::PrintBytes => {
                    let byte = self.calculation.constant(id).filter(|byte| (1..128).contains(byte));
                    self.add(Action::Text(
                        char::from(byte.ok_or_else(|| no_form(item))? as u8).into(),
                    ));
                }
                value => self.print(value, "")?,
            },
            Op::Execute if let Some(&Value::Text(id)) = self.stack.last() => {
                self.stack.pop();
                self.code(Some(id))?
            }
            _ => return Err(no_form(item)),
        }
        Ok(())
    }

    fn set(&mut self, op: Op) -> Result<(), String> {
        let id = self.pop_number()?;
        self.add(Action::Set(op, id));
        // dc passes over what is out of range. BusyBox's bc has no output base above 999.
        let (setting, range) = match op {
            Op::SetPrecision => (&mut self.settings.precision, 0..=i64::from(i32::MAX)),
            Op::SetInputBase => (&mut self.settings.input_base, 2..=16),
            _ => (&mut self.settings.output_base, 2..=999),
        };
        *setting = Some(id);
        let is_wrong = self.calculation.constant(id).is_some_and(|value| !range.contains(&value));
        match is_wrong || self.calculation.has_decimals(id) {
            true => Err("it sets a precision or a base that bc does not take alike".into()),
            false => Ok(()),
        }
    }

    fn rotate(&mut self, count: i64) -> Result<(), String> {
        let start =
            self.stack.len().checked_sub(count.unsigned_abs() as usize).ok_or(SHORT_STACK)?;
        match count {
            1.. => self.stack[start..].rotate_left(1),
            ..0 => self.stack[start..].rotate_right(1),
            0 => {}
        }
        Ok(())
    }
}

fn no_form(item: Item) -> String {
    match item.op() {
        Some(op) if op.relation().is_some() => "it has a condition or a loop".to_owned(),
        Some(Op::ReadLine) => "it reads a line with `?`".to_owned(),
        _ => format!("nothing plain does what its `{}` does", show::excerpt(item.text(), 24)),
    }
}
