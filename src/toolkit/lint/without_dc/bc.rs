//! A calculation in the language of POSIX bc, whose arithmetic is that of dc.

use super::calculation::{Action, Calculation, Id};
use super::infix::{Expression, statements};
use super::length::digits;

/// bc breaks a line after this many digits, and dc one digit later.
const LINE: f64 = 68.0;
/// What an unknown is taken to have, in telling whether a result may be longer than a line.
const DIGITS_OF_UNKNOWN: f64 = 6.0;

/// A pipeline that makes some of the prints, each on a line. `is_unbroken` is for a dc that breaks no line.
pub fn pipeline(
    calculation: &Calculation,
    prints: &[Id],
    is_unbroken: bool,
) -> Result<String, String> {
    let write = |id: Id, operands: &[Expression]| {
        Ok(match &calculation.steps[id].action {
            Action::Number(text) => Expression::atom(text),
            Action::Binary(op, ..) => Expression::binary(*op, &operands[0], &operands[1]),
            Action::SquareRoot(_) => Expression::atom(format!("sqrt({})", operands[0].text)),
            _ => operands[0].clone(),
        })
    };
    let mut program = statements(calculation, prints, write)?.join("; ");
    if !calculation.comments.is_empty() {
        let comments =
            super::labels::in_double_quotes(&calculation.comments.join("; ").replace("*/", "* /"))?;
        program += &format!(" /* {comments} */");
    }
    let has_underscore =
        calculation.expansions.in_text(&program).any(|own| own.unknown.has_underscore());
    let signs = if has_underscore { " tr _ - |" } else { "" };
    let lengths = digits(calculation, DIGITS_OF_UNKNOWN);
    let length = match is_unbroken {
        true => "BC_LINE_LENGTH=0 ",
        false if prints.iter().any(|&print| lengths[print] >= LINE) => "BC_LINE_LENGTH=71 ",
        false => "",
    };
    Ok(format!("echo \"{program}\" |{signs} {length}bc"))
}
