//! The commands that have no step of their own, on operands that draw no message and that every rule
//! for arguments takes as they are.

use super::context::Surroundings;
use super::wide::number_mut;
use crate::dialect::{Conversion, ModularPower, NegativeExponent, Op};
use crate::machine::compile::fuse::FusedStep;
use crate::machine::core::Machine;
use crate::machine::run::arguments::most;
use crate::machine::state::calculator::BINARY;
use crate::machine::state::frames::{Unwinding, unwind};
use crate::machine::state::stack::fill;
use crate::machine::state::value::Value;
use crate::number::{self, Budget, Number};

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
fn replace(stack: &mut [Value], operands: usize, result: Value) -> Option<usize> {
    let base = stack.len().checked_sub(operands)?;
    stack[base + 1..].fill(Value::ZERO);
    stack[base] = result;
    Some(base + 1)
}

#[inline(always)]
fn pop(stack: &mut [Value]) -> Option<usize> {
    *stack.last_mut()? = Value::ZERO;
    Some(stack.len() - 1)
}

fn test(stack: &mut [Value], holds: impl FnOnce(&Number, &Number) -> bool) -> Option<usize> {
    let [second, top] = stack.last_chunk()?;
    let truth = holds(second.as_number()?, top.as_number()?);
    replace(stack, 2, Value::int(truth.into()))
}

fn move_point(
    stack: &mut [Value],
    budget: &Budget,
    by: impl FnOnce(&mut Number, u32, &Budget) -> number::Result,
) -> Option<usize> {
    let places = count(stack, PLAIN_COUNT)?;
    let mut number = stack.last_chunk::<2>()?[0].as_number()?.clone();
    by(&mut number, places as u32, budget).ok()?;
    replace(stack, 2, Value::Number(number))
}

impl Surroundings<'_, '_> {
    #[inline(always)]
    fn owes_warning(&self, op: Op) -> bool {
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
            _ if self.owes_warning(step.op?) => return None,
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

    /// `p`, `n` or `P`. Returns the stack's length.
    #[inline(never)]
    pub fn print(&mut self, op: Op, cells: &mut [Value], len: usize) -> Option<usize> {
        let stack = cells.get_mut(..len).filter(|_| !self.owes_warning(op))?;
        match op {
            Op::PrintBytes => self.output.print_short_bytes(stack.last()?, self.rules)?,
            _ => self.output.print_short(
                stack.last()?,
                op == Op::Print,
                self.rules,
                self.output_base,
            )?,
        }
        if op == Op::Print { Some(len) } else { pop(stack) }
    }

    /// Returns the stack's length.
    #[inline(never)]
    pub fn command(&mut self, op: Op, cells: &mut [Value], len: usize) -> Option<usize> {
        let (rules, calculator) = (self.rules, &self.calculator);
        let (stack, vacant) = cells.split_at_mut_checked(len).filter(|_| !self.owes_warning(op))?;
        let mut push = |number: Number| {
            fill(vacant.first_mut()?, Value::Number(number));
            Some(len + 1)
        };
        // Even a sign or a length may first have to finish a long product.
        let is_brief = |value: &Value| {
            value
                .as_number()
                .is_none_or(|number| calculator.budget.admit_operand(number.rough_bits()).is_ok())
        };
        match op {
            Op::DivideWithRemainder => {
                let [left, right] = stack.last_chunk_mut()?;
                calculator
                    .divide_with_remainder(number_mut(left)?, number_mut(right)?)
                    .ok()
                    .map(|()| len)
            }
            Op::Power => {
                let [base, exponent] = stack.last_chunk()?;
                let most = most(self.limits.exponent);
                let least = if rules.arithmetic.negative_exponent == NegativeExponent::Fails {
                    0
                } else {
                    -most
                };
                let exponent =
                    exponent.as_int().filter(|exponent| (least..=most).contains(exponent))?;
                let power = match (base.as_int(), u32::try_from(exponent)) {
                    (Some(base), Ok(count))
                        if base != 0
                            && let Some(power) = base.checked_pow(count) =>
                    {
                        Number::Int(power)
                    }
                    _ => {
                        let mut power = calculator
                            .raise(
                                &rules.arithmetic,
                                base.as_number().filter(|_| is_brief(base))?,
                                &exponent.into(),
                            )
                            .ok()?;
                        calculator.tidy(&mut power);
                        power
                    }
                };
                replace(stack, 2, Value::Number(power))
            }
            Op::ModularPower => {
                let [base, exponent, modulus] = stack.last_chunk()?.each_ref().map(Value::as_int);
                let is_decimal = rules.arithmetic.modular_power == ModularPower::Decimal;
                let precision = if is_decimal { calculator.decimals() } else { 0 };
                let exponent = exponent.filter(|&exponent| exponent >= 0)?;
                let mut power = Number::Int(base?)
                    .modular_power(
                        &exponent.into(),
                        &modulus?.into(),
                        precision,
                        &calculator.budget,
                    )
                    .ok()?;
                calculator.tidy(&mut power);
                replace(stack, 3, Value::Number(power))
            }
            Op::SquareRoot => {
                let mut root = stack
                    .last()
                    .filter(|top| is_brief(top))?
                    .as_number()
                    .filter(|number| !number.is_negative())?
                    .clone();
                calculator.square_root(&rules.arithmetic, &mut root).ok()?;
                replace(stack, 1, Value::Number(root))
            }
            Op::Negate | Op::Absolute | Op::Truncate | Op::IsZero => {
                let number = number_mut(stack.last_mut().filter(|top| is_brief(top))?)?;
                match op {
                    Op::Truncate => number.truncate(0),
                    Op::IsZero => *number = i64::from(number.is_zero()).into(),
                    _ if op == Op::Negate || number.is_negative() => number.negate(),
                    _ => {}
                }
                Some(len)
            }
            Op::SetScale => move_point(stack, &calculator.budget, Number::rescale),
            Op::ShiftLeft | Op::ShiftRight => {
                move_point(stack, &calculator.budget, |number, places, budget| {
                    number.shift_point(
                        if op == Op::ShiftLeft { places.into() } else { -i64::from(places) },
                        budget,
                    )
                })
            }
            Op::IsEqual | Op::IsLess | Op::IsGreater | Op::IsNotLess | Op::IsNotGreater => {
                let relation = op.signature().relation?;
                test(stack, |second, top| relation.holds(top.compare(second)))
            }
            Op::And => test(stack, |second, top| !second.is_zero() && !top.is_zero()),
            Op::Or => test(stack, |second, top| !second.is_zero() || !top.is_zero()),
            Op::Length | Op::Scale | Op::IsNumber | Op::IsString => {
                let top = stack.last().filter(|top| is_brief(top))?;
                let is_number = top.as_number().is_some();
                let measure = match op {
                    _ if !is_number && rules.arguments.refuse_strings.contains(&op) => return None,
                    Op::Length => Machine::length_of(&rules.arithmetic, top),
                    Op::Scale => Machine::scale_of(&rules.arithmetic, top),
                    _ => (is_number == (op == Op::IsNumber)).into(),
                };
                replace(stack, 1, Value::int(measure))
            }
            Op::ToCharacter => {
                let byte = Some(count(stack, PLAIN_COUNT)? as u8).filter(|&byte| byte != 0)?;
                if self.characters.is_empty() {
                    self.characters.resize(256, None);
                }
                let text = self.characters[usize::from(byte)]
                    .get_or_insert_with(|| Value::text(vec![byte]));
                fill(stack.last_mut()?, text.clone());
                Some(len)
            }
            Op::Rotate => {
                let count = stack
                    .last()?
                    .as_int()
                    .filter(|count| count.unsigned_abs() <= PLAIN_COUNT as u64)?;
                let is_signed = !matches!(
                    rules.arguments.conversion,
                    Conversion::Checked | Conversion::Magnitude
                );
                match &mut stack[(len - 1).saturating_sub(count.unsigned_abs() as usize)..len - 1] {
                    _ if count < 0 && !is_signed => return None,
                    [] => {}
                    [a, b, c] => {
                        std::mem::swap(a, c);
                        std::mem::swap(if count > 0 { a } else { c }, b);
                    }
                    moved if count > 0 => moved.rotate_left(1),
                    moved => moved.rotate_right(1),
                }
                Some(len - 1)
            }
            Op::Drop => pop(stack),
            Op::Clear if len <= PLAIN_CLEARING => {
                stack.fill(Value::ZERO);
                Some(0)
            }
            Op::SetPrecision => {
                *self.precision_as_set = count(stack, most(self.limits.precision))?;
                self.calculator.precision = *self.precision_as_set as u32;
                self.is_plain = BINARY.map(|op| self.calculator.is_plain(op));
                Some(len - 1)
            }
            Op::SetOutputBase => {
                *self.output_base = count(stack, most(rules.arguments.max_output_base))
                    .filter(|&base| base >= 2)?
                    .into();
                Some(len - 1)
            }
            Op::Precision => push((*self.precision_as_set).into()),
            Op::InputBase => push(self.input_base.clone()),
            Op::OutputBase => push(self.output_base.clone()),
            _ => None,
        }
    }
}
