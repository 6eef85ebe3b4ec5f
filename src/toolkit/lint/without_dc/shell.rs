//! The shell's `$(( ))`, where reading proves that it is right.

use super::calculation::{Action, Calculation, Id};
use super::expansions::Expansions;
use super::infix::Expression;
use crate::dialect::Op;

/// A longer one, which a value that is used again and again makes, reads better in bc.
const LONGEST: usize = 200;
/// No loop in a shell script adds this much, a little at a time.
const LARGEST_COUNTER: u64 = 1 << 60;
const LARGEST_STRIDE: u64 = 1 << 16;

/// The expression that a step prints. `capture` is where the substitution that gives just that value starts.
pub fn expression(calculation: &Calculation, print: Id, capture: Option<usize>) -> Option<String> {
    let steps = &calculation.steps;
    let is_stride =
        |id: Id| calculation.constant(id).is_some_and(|own| own.unsigned_abs() <= LARGEST_STRIDE);
    let is_one_stride = matches!(steps[steps[print].operands()[0]].action,
        Action::Binary(Op::Add | Op::Subtract, left, right)
            if [left, right].iter().all(|&id| steps[id].operands().is_empty()) && (is_stride(left) || is_stride(right)));
    // Each value's expression, and the largest that it can be.
    let mut values: Vec<Option<(Expression, u64)>> = Vec::new();
    for (id, step) in steps[..print].iter().enumerate() {
        let value = || match &step.action {
            Action::Number(text) if calculation.setting(step.settings.input_base, 10)? == 10 => {
                number(calculation, text, capture.filter(|_| is_one_stride))
            }
            &Action::Binary(op, left, right) => {
                let ((a, largest_a), (b, largest_b)) =
                    values[left].as_ref().zip(values[right].as_ref())?;
                let largest = match op {
                    Op::Add | Op::Subtract => largest_a.checked_add(*largest_b)?,
                    Op::Multiply => largest_a.checked_mul(*largest_b)?,
                    Op::Divide | Op::Remainder
                        if calculation.setting(step.settings.precision, 0)? == 0 =>
                    {
                        // A division by zero would end the shell.
                        let divisor = calculation.constant(right)?.unsigned_abs();
                        let quotient = largest_a.checked_div(divisor)?;
                        if op == Op::Divide { quotient } else { divisor }
                    }
                    _ => return None,
                };
                Some((Expression::binary(op, a, b), largest))
            }
            _ => None,
        };
        values.insert(
            id,
            value().filter(|(own, largest)| {
                i64::try_from(*largest).is_ok() && own.text.len() <= LONGEST
            }),
        );
    }
    (calculation.setting(steps[print].settings.output_base, 10)? == 10).then_some(())?;
    Some(format!("$(({}))", values[steps[print].operands()[0]].take()?.0.text))
}

/// `stepper` is the substitution of a call that only adds a little to a variable. If nothing else but
/// constants sets that, it is a counter.
fn number(
    calculation: &Calculation,
    text: &str,
    stepper: Option<usize>,
) -> Option<(Expression, u64)> {
    if let Some(value) = text.parse::<i64>().ok().filter(|value| value.to_string() == text) {
        return Some((Expression::atom(text), value.unsigned_abs()));
    }
    let index = Expansions::index(text.parse().ok()?)?;
    let expansion = &calculation.expansions.0[index];
    let largest = match expansion.unknown.makers[..] {
        [] => expansion.unknown.largest?,
        [maker] if Some(maker) == stepper => {
            expansion.unknown.largest?.checked_add(LARGEST_COUNTER)?
        }
        _ => return None,
    };
    let name = expansion.name().map(|_| Expansions::as_name(index).to_string());
    Some((Expression::atom(name.unwrap_or(text.to_owned())), largest))
}
