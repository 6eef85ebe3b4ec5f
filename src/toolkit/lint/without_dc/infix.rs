//! A calculation as infix expressions and statements, with only the parentheses that it needs.

use super::calculation::{Action, Calculation, Id};
use crate::dialect::Op;

/// For values that are used twice, or after a setting has changed. POSIX bc has only names of one letter.
const VARIABLES: &str = "xyzwvutsrqponm";
const ATOM: u8 = 4;

#[derive(Clone, Default)]
pub struct Expression {
    pub text: String,
    precedence: u8,
}

impl Expression {
    /// A negative number is put in parentheses before `^`, where languages disagree on it.
    pub fn atom(text: impl Into<String>) -> Self {
        let text = text.into();
        Self { precedence: ATOM - u8::from(text.starts_with('-')), text }
    }

    /// The blanks matter: a variable may hold a negative number, and `--` is an operator.
    pub fn binary(op: Op, left: &Self, right: &Self) -> Self {
        let (sign, precedence) = match op {
            Op::Add => ('+', 1),
            Op::Subtract => ('-', 1),
            Op::Multiply => ('*', 2),
            Op::Divide => ('/', 2),
            Op::Remainder => ('%', 2),
            _ => ('^', 3),
        };
        let operand = |own: &Self, needs_more: bool| match own.precedence
            < precedence + u8::from(needs_more)
        {
            true => format!("({})", own.text),
            false => own.text.clone(),
        };
        // Only sums can be regrouped, since a product is cut.
        let (left, right) =
            (operand(left, op == Op::Power), operand(right, !matches!(op, Op::Add | Op::Power)));
        Self { text: format!("{left} {sign} {right}"), precedence }
    }
}

/// The statements that make some of a calculation's prints, in a language that has bc's `scale`, `ibase` and
/// `obase`. `write` gives the expression for a step from those of its operands.
pub fn statements(
    calculation: &Calculation,
    prints: &[Id],
    mut write: impl FnMut(Id, &[Expression]) -> Result<Expression, String>,
) -> Result<Vec<String>, String> {
    let steps = &calculation.steps[..prints.last().map_or(0, |last| last + 1)];
    let mut users: Vec<Vec<Id>> = vec![Vec::new(); steps.len()];
    let is_statement = |id: Id| prints.contains(&id) || matches!(steps[id].action, Action::Set(..));
    for id in (0..steps.len()).rev() {
        if is_statement(id) || !users[id].is_empty() {
            steps[id].operands().into_iter().for_each(|operand| users[operand].push(id));
        }
    }
    let mut variables = VARIABLES.chars();
    let mut statements = Vec::new();
    let mut expressions = vec![Expression::default(); steps.len()];
    // For each expression, whether its value depends on the precision, and on the input base.
    let mut depends = vec![(false, false); steps.len()];
    for (id, step) in
        steps.iter().enumerate().filter(|(id, _)| is_statement(*id) || !users[*id].is_empty())
    {
        let operands: Vec<_> =
            step.operands().iter().map(|&own| expressions[own].clone()).collect();
        expressions[id] = write(id, &operands)?;
        let (is_short, own) = match &step.action {
            Action::Number(text) => (
                calculation.expansions.in_text(text).all(|own| own.is_repeatable()),
                (false, text.len() > 1),
            ),
            Action::Binary(Op::Add | Op::Subtract, ..) => (false, (false, false)),
            _ => (false, (true, false)),
        };
        let inherited = step.operands().into_iter().map(|operand| depends[operand]);
        depends[id] = inherited.fold(own, |all, other| (all.0 || other.0, all.1 || other.1));
        let is_stale = |&user: &Id| {
            depends[id].0 && steps[user].settings.precision != step.settings.precision
                || depends[id].1 && steps[user].settings.input_base != step.settings.input_base
        };
        let text = &expressions[id].text;
        match step.action {
            Action::Set(Op::SetPrecision, _) => statements.push(format!("scale={text}")),
            Action::Set(Op::SetInputBase, _) => statements.push(format!("ibase={text}")),
            Action::Set(..) => statements.push(format!("obase={text}")),
            Action::Print(_) => statements.push(text.clone()),
            _ if users[id].len() > 1 && !is_short || users[id].iter().any(is_stale) => {
                let variable = variables.next().ok_or("it keeps too many values")?;
                statements.push(format!("{variable}={text}"));
                (expressions[id], depends[id]) = (Expression::atom(variable), (false, false));
            }
            _ => {}
        }
    }
    Ok(statements)
}
