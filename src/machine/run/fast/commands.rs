//! The commands that have no step of their own, on operands that draw no message and that every rule
//! for arguments takes as they are.

use std::hint::cold_path;
use std::rc::Rc;

use super::context::ColdState;
use crate::dialect::{Conversion, ModularPower, NegativeExponent, Op};
use crate::machine::compile::fuse::FusedStep;
use crate::machine::core::Machine;
use crate::machine::run::arguments::most;
use crate::machine::state::calculator::BINARY;
use crate::machine::state::frames::{Unwinding, unwind};
use crate::machine::state::stack::fill;
use crate::machine::state::value::{Origin, Text, Value};
use crate::number::Number;

/// The largest count that no conversion changes.
const PLAIN_COUNT: i64 = 1 << 27;
/// The full command gives a larger stack's memory back.
const PLAIN_CLEARING: usize = 1024;

/// The top value, if it is a count that is not negative.
#[inline(always)]
fn count(stack: &[Value], most: i64) -> Option<i64> {
    stack.last()?.as_int().filter(|count| (0..=most.min(PLAIN_COUNT)).contains(count))
}

/// Puts `result` in the place of the top `operands` values. Returns the stack's length.
#[inline(always)]
fn replace(stack: &mut [Value], operands: usize, result: Number) -> Option<usize> {
    let base = stack.len().checked_sub(operands)?;
    let (first, rest) = stack[base..].split_first_mut()?;
    *first = Value::Number(result);
    rest.iter_mut().for_each(|cell| *cell = Value::ZERO);
    Some(base + 1)
}

#[inline(never)]
fn drop_values(stack: &mut [Value], count: usize) -> Option<usize> {
    let kept = stack.len().checked_sub(count)?;
    stack[kept..].iter_mut().for_each(|cell| *cell = Value::ZERO);
    Some(kept)
}

#[inline(never)]
fn test(op: Op, stack: &mut [Value]) -> Option<usize> {
    let [second, top] = stack.last_chunk()?;
    let second = second.as_number()?;
    let top = top.as_number()?;
    let holds = match op {
        Op::And => !second.is_zero() && !top.is_zero(),
        Op::Or => !second.is_zero() || !top.is_zero(),
        _ => op.signature().relation?.holds(top.compare(second)),
    };
    replace(stack, 2, i64::from(holds).into())
}

impl ColdState<'_, '_> {
    #[inline(always)]
    pub fn would_warn(&self, op: Op) -> bool {
        let deprecated = &self.rules.reporting.deprecated;
        !deprecated.is_empty() && deprecated.contains(&op) && !self.warned.contains(&op)
    }

    /// `q` or `Q`, if they end in a macro. Returns the step to go on from, and the stack's length.
    #[inline(never)]
    pub fn quit(&mut self, step: &FusedStep, stack: &[Value]) -> Option<(usize, usize)> {
        let has_count = step.op == Some(Op::QuitLevels);
        let levels = if has_count {
            count(stack, most(self.limits.quit_count)).filter(|&levels| levels > 0)?
        } else {
            2
        };
        let outer = self.callers.iter().skip(1).rev().map(|frame| frame.links);
        let chains = [self.links].into_iter().chain(outer).map(u64::from);
        let (next, links) = match unwind(&self.rules.macros, levels as u64, chains) {
            _ if self.would_warn(step.op?) => return None,
            Unwinding::CarriesOn(links) => (step.next, links as u32),
            Unwinding::Leaves(frames) => {
                let depth = self.callers.len() - frames;
                let caller = *self.callers.get(depth).filter(|caller| caller.key == self.key)?;
                self.callers.truncate(depth);
                (caller.step, caller.links)
            }
            Unwinding::Overshoots => return None,
        };
        self.links = links;
        Some((next as usize, stack.len() - usize::from(has_count)))
    }

    /// `p` or `n`. Returns the stack's length.
    #[inline(always)]
    pub fn print(&mut self, op: Op, cells: &mut [Value], len: usize) -> Option<usize> {
        let top = cells.get_mut(len.wrapping_sub(1)).filter(|_| !self.would_warn(op))?;
        self.output.print_short(
            top,
            op == Op::Print,
            self.rules,
            self.output_base,
            &self.calculator.budget,
        )?;
        if op == Op::Print {
            return Some(len);
        }
        *top = Value::ZERO;
        Some(len - 1)
    }

    #[inline(never)]
    fn print_bytes(&mut self, stack: &mut [Value]) -> Option<usize> {
        self.output.print_short_bytes(stack.last()?, self.rules)?;
        *stack.last_mut()? = Value::ZERO;
        Some(stack.len() - 1)
    }

    /// Returns the stack's length. Each command is out of line, so that none pays for another's frame.
    #[inline(always)]
    pub fn command(&mut self, op: Op, cells: &mut [Value], len: usize) -> Option<usize> {
        let stack = cells.get_mut(..len).filter(|_| !self.would_warn(op))?;
        match op {
            Op::DivideWithRemainder => self.divide_with_remainder(stack),
            Op::Power => self.word_power(stack),
            Op::ModularPower => self.modular_power(stack),
            Op::SquareRoot => self.square_root(stack),
            Op::Negate | Op::Absolute | Op::Truncate | Op::IsZero => self.change(op, stack),
            Op::SetScale | Op::ShiftLeft | Op::ShiftRight => self.move_point(op, stack),
            Op::IsEqual
            | Op::IsLess
            | Op::IsGreater
            | Op::IsNotLess
            | Op::IsNotGreater
            | Op::And
            | Op::Or => test(op, stack),
            Op::Length | Op::Scale | Op::IsNumber | Op::IsString => self.measure(op, stack),
            Op::ToCharacter => self.make_character(stack),
            Op::PrintBytes => self.print_bytes(stack),
            Op::PrintBytesAndKeep => {
                self.output.print_short_bytes(stack.last()?, self.rules).map(|()| len)
            }
            Op::Rotate => self.rotate(stack),
            Op::Drop => drop_values(stack, 1),
            Op::Clear if len <= PLAIN_CLEARING => drop_values(stack, len),
            Op::SetPrecision => self.set_precision(stack),
            Op::SetOutputBase => self.set_output_base(stack),
            Op::Precision | Op::InputBase | Op::OutputBase => self.push_setting(op, cells, len),
            _ => None,
        }
    }

    /// Even a sign or a length may first have to finish a long product.
    fn brief<'v>(&self, value: &'v Value) -> Option<&'v Value> {
        let bits = value.as_number().map_or(0, Number::rough_bits);
        self.calculator.budget.admit_operand(bits).ok().map(|()| value)
    }

    #[inline(never)]
    fn divide_with_remainder(&self, stack: &mut [Value]) -> Option<usize> {
        let [left, right] = stack.last_chunk_mut()?;
        self.calculator
            .divide_with_remainder(left.as_number_mut()?, right.as_number_mut()?)
            .ok()?;
        Some(stack.len())
    }

    #[inline(never)]
    fn word_power(&self, stack: &mut [Value]) -> Option<usize> {
        let exponent = count(stack, most(self.limits.exponent));
        if let [.., base, _] = stack
            && let Some(base) = base.as_int_mut()
            && *base != 0
            && let Some(power) = exponent.and_then(|exponent| base.checked_pow(exponent as u32))
        {
            *base = power;
            return Some(stack.len() - 1);
        }
        self.power(stack)
    }

    #[inline(never)]
    fn power(&self, stack: &mut [Value]) -> Option<usize> {
        let [base, exponent] = stack.last_chunk()?;
        let rules = &self.rules.arithmetic;
        let most = most(self.limits.exponent);
        let least = if rules.negative_exponent == NegativeExponent::Fails { 0 } else { -most };
        let exponent = exponent.as_int().filter(|exponent| (least..=most).contains(exponent))?;
        let mut power =
            self.calculator.raise(rules, self.brief(base)?.as_number()?, &exponent.into()).ok()?;
        self.calculator.normalise_zero(&mut power);
        replace(stack, 2, power)
    }

    #[inline(never)]
    fn modular_power(&self, stack: &mut [Value]) -> Option<usize> {
        let [base, exponent, modulus] = stack.last_chunk()?.each_ref().map(Value::as_int);
        let is_decimal = self.rules.arithmetic.modular_power == ModularPower::Decimal;
        let calculator = &self.calculator;
        let exponent = exponent.filter(|&exponent| exponent >= 0)?;
        let precision = if is_decimal { calculator.decimals() } else { 0 };
        let mut power = Number::int(base?)
            .modular_power(&exponent.into(), &modulus?.into(), precision, &calculator.budget)
            .ok()?;
        calculator.normalise_zero(&mut power);
        replace(stack, 3, power)
    }

    #[inline(never)]
    fn square_root(&self, stack: &mut [Value]) -> Option<usize> {
        let mut root =
            self.brief(stack.last()?)?.as_number().filter(|number| !number.is_negative())?.clone();
        self.calculator.square_root(&self.rules.arithmetic, &mut root).ok()?;
        replace(stack, 1, root)
    }

    #[inline(never)]
    fn change(&self, op: Op, stack: &mut [Value]) -> Option<usize> {
        self.brief(stack.last()?)?;
        let number = stack.last_mut()?.as_number_mut()?;
        match op {
            Op::Truncate => number.truncate(0),
            Op::IsZero => *number = i64::from(number.is_zero()).into(),
            _ if op == Op::Negate || number.is_negative() => number.negate(),
            _ => {}
        }
        Some(stack.len())
    }

    #[inline(never)]
    fn move_point(&self, op: Op, stack: &mut [Value]) -> Option<usize> {
        let places = count(stack, PLAIN_COUNT)?;
        let budget = &self.calculator.budget;
        let mut number = self.brief(&stack.last_chunk::<2>()?[0])?.as_number()?.clone();
        match op {
            Op::SetScale => number.rescale(places as u32, budget),
            _ => number.shift_point(if op == Op::ShiftLeft { places } else { -places }, budget),
        }
        .ok()?;
        replace(stack, 2, number)
    }

    #[inline(never)]
    fn measure(&self, op: Op, stack: &mut [Value]) -> Option<usize> {
        let top = self.brief(stack.last()?)?;
        let rules = self.rules;
        let is_number = top.as_number().is_some();
        let measure = match op {
            _ if !is_number && rules.arguments.refuse_strings.contains(&op) => return None,
            Op::Length => Machine::length_of(&rules.arithmetic, top),
            Op::Scale => Machine::scale_of(&rules.arithmetic, top),
            _ => (is_number == (op == Op::IsNumber)).into(),
        };
        replace(stack, 1, measure.into())
    }

    #[inline(never)]
    fn make_character(&mut self, stack: &mut [Value]) -> Option<usize> {
        let byte = Some(count(stack, PLAIN_COUNT)? as u8).filter(|&byte| byte != 0)?;
        let text = match self.characters.get(usize::from(byte)) {
            Some(Some(text)) => Rc::clone(text),
            _ => {
                cold_path();
                self.characters.resize(256, None);
                Rc::clone(
                    self.characters[usize::from(byte)]
                        .insert(Text::new(vec![byte], Origin::Unknown)),
                )
            }
        };
        fill(stack.last_mut()?, Value::Text(text));
        Some(stack.len())
    }

    #[inline(never)]
    fn rotate(&self, stack: &mut [Value]) -> Option<usize> {
        let is_signed =
            !matches!(self.rules.arguments.conversion, Conversion::Checked | Conversion::Magnitude);
        let counts = if is_signed { -PLAIN_COUNT } else { 0 }..=PLAIN_COUNT;
        let count = stack.last()?.as_int().filter(|count| counts.contains(count))?;
        let len = stack.len() - 1;
        match &mut stack[len.saturating_sub(count.unsigned_abs() as usize)..len] {
            [] => {}
            [a, b, c] => {
                std::mem::swap(a, c);
                std::mem::swap(if count > 0 { a } else { c }, b);
            }
            moved if count > 0 => moved.rotate_left(1),
            moved => moved.rotate_right(1),
        }
        Some(len)
    }

    #[inline(always)]
    fn set_precision(&mut self, stack: &[Value]) -> Option<usize> {
        *self.precision_as_set = count(stack, most(self.limits.precision))?;
        self.calculator.precision = *self.precision_as_set as u32;
        self.is_plain = BINARY.map(|op| self.calculator.is_plain(op));
        Some(stack.len() - 1)
    }

    #[inline(never)]
    fn set_output_base(&mut self, stack: &[Value]) -> Option<usize> {
        let base = count(stack, most(self.rules.arguments.max_output_base));
        *self.output_base = base.filter(|&base| base >= 2)?.into();
        Some(stack.len() - 1)
    }

    #[inline(never)]
    fn push_setting(&self, op: Op, cells: &mut [Value], len: usize) -> Option<usize> {
        let setting = match op {
            Op::InputBase => self.input_base.clone(),
            Op::OutputBase => self.output_base.clone(),
            _ => (*self.precision_as_set).into(),
        };
        fill(cells.get_mut(len)?, Value::Number(setting));
        Some(len + 1)
    }
}
