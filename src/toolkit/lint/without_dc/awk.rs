//! A calculation in awk, with the functions that make it exact or make it fail.

use super::calculation::{Action, Calculation, Id, Step};
use super::infix::{Expression, statements};
use super::length::digits;
use crate::dialect::Op;

const FUNCTIONS: &str = include_str!("functions.awk");
/// For the user's values.
const VARIABLES: &str = "abcdefghijkl";

/// A command that makes some of the prints, each on a line.
pub fn command(calculation: &Calculation, prints: &[Id]) -> Result<String, String> {
    let is_long =
        |(step, length): (&Step, f64)| length > 15.0 && !matches!(step.action, Action::Print(_));
    if calculation.steps.iter().zip(digits(calculation, 1.0)).any(is_long) {
        return Err("even for small values, it needs more than the 15 digits of awk".to_owned());
    }
    let mut variables = VARIABLES.chars();
    let mut options = String::new();
    let write = |id: Id, operands: &[Expression]| {
        let step = &calculation.steps[id];
        let base = |id| calculation.setting(id, 10);
        let function = match &step.action {
            Action::Number(text) => {
                let is_constant = calculation.expansions.in_text(text).next().is_none();
                let is_decimal = base(step.settings.input_base) == Some(10)
                    && !(is_constant && text.contains(char::is_alphabetic));
                let value = match text.parse::<i32>() {
                    Ok(small) if is_decimal && small.to_string() == *text => text.clone(),
                    _ if is_constant && !is_decimal && text.contains(['-', '.']) => {
                        return Err(format!("awk cannot read `{text}` in its base"));
                    }
                    _ if is_constant => format!("\"{text}\""),
                    _ => {
                        let variable = variables.next().ok_or("it has too many values")?;
                        options += &format!(" -v {variable}=\"{text}\"");
                        variable.to_string()
                    }
                };
                return Ok(Expression::atom(if is_decimal {
                    value
                } else {
                    format!("typed({value})")
                }));
            }
            Action::Binary(Op::Add, ..) => "plus",
            Action::Binary(Op::Subtract, ..) => "minus",
            Action::Binary(Op::Multiply, ..) => "times",
            Action::Binary(Op::Divide, ..) => "over",
            Action::Binary(Op::Remainder, ..) => "modulo",
            Action::Binary(..) => "power",
            Action::SquareRoot(_) => "root",
            Action::Set(..) if operands[0].text.parse::<u8>().is_ok() => {
                return Ok(operands[0].clone());
            }
            Action::Set(..) => "int",
            _ => match base(step.settings.output_base) {
                Some(10) => "print shown",
                Some(17..) => return Err("awk has no digits for its output base".to_owned()),
                _ => "print based",
            },
        };
        let operands: Vec<&str> = operands.iter().map(|operand| &*operand.text).collect();
        Ok(Expression::atom(format!("{function}({})", operands.join(", "))))
    };
    let mut program = format!("BEGIN {{ {} }}", statements(calculation, prints, write)?.join("; "));
    // A function calls only those before it.
    for function in FUNCTIONS.split("\nfunction ").skip(1).collect::<Vec<_>>().into_iter().rev() {
        if function.split_inclusive('(').next().is_some_and(|call| program.contains(call)) {
            program +=
                &format!(" function {}", function.split_whitespace().collect::<Vec<_>>().join(" "));
        }
    }
    if !calculation.comments.is_empty() {
        program += &format!(" # {}", calculation.comments.join("; ").replace('\'', r"'\''"));
    }
    // Some awks would take the locale's decimal comma.
    Ok(format!("LC_ALL=C awk{options} '{program}'"))
}
