//! Estimates how long a calculation's numbers get.

use super::calculation::{Action, Calculation};
use super::expansions::Expansion;
use crate::dialect::Op;

/// For each step, the digits of its value before any are cut; for a print, in the output base. An unknown
/// operand is taken to be whole, with `unknown` digits or as many as the script gives it. An unknown exponent or
/// precision is taken to be that number.
pub fn digits(calculation: &Calculation, unknown: f64) -> Vec<f64> {
    // Digits before the point, and after it.
    let mut sizes: Vec<(f64, f64)> = Vec::new();
    let mut lengths = Vec::new();
    for (id, step) in calculation.steps.iter().enumerate() {
        let value = |id, default| {
            calculation.setting(id, default).map_or(unknown, |own| own.unsigned_abs() as f64)
        };
        let precision = value(step.settings.precision, 0);
        let operands: Vec<(f64, f64)> = step.operands().iter().map(|&own| sizes[own]).collect();
        let kept = operands.iter().fold(precision, |most, (_, decimals)| most.max(*decimals));
        let (whole, decimals) = match (&step.action, &operands[..]) {
            (Action::Number(_), _) if let Some(own) = calculation.constant(id) => {
                ((own.unsigned_abs() as f64).max(1.0).log10(), 0.0)
            }
            (Action::Number(text), _) => {
                let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
                let longest = |own: &Expansion| {
                    own.unknown
                        .examples
                        .iter()
                        .fold(unknown, |most, own| most.max(own.len() as f64))
                };
                let unknowns: f64 = calculation.expansions.in_text(whole).map(longest).sum();
                let figures =
                    whole.matches(|figure| matches!(figure, '0'..='9' | 'A'..='F')).count();
                let count = figures as f64 + unknowns;
                let base = calculation.setting(step.settings.input_base, 10).unwrap_or(16);
                (count * (base as f64).log10(), decimals.len() as f64)
            }
            (Action::Binary(Op::Multiply, ..), [a, b]) => (a.0 + b.0, a.1 + b.1),
            (Action::Binary(Op::Divide, ..), [a, b]) => (a.0 + b.1, precision),
            (Action::Binary(Op::Remainder, ..), [a, b]) => (b.0, a.1.max(precision + b.1)),
            (Action::Binary(Op::Power, _, exponent), [a, _]) => {
                let times = value(Some(*exponent), 0);
                (a.0 * times, a.1 * times)
            }
            (Action::Binary(..), [a, b]) => (a.0.max(b.0), a.1.max(b.1)),
            (Action::SquareRoot(_), [a]) => (a.0 / 2.0, kept),
            (Action::Print(_), [a]) => {
                let base = calculation.setting(step.settings.output_base, 10).unwrap_or(2).min(10);
                ((a.0 + a.1) / (base as f64).log10(), 0.0)
            }
            _ => (0.0, 0.0),
        };
        lengths.push(whole + decimals);
        let is_cut = matches!(step.action, Action::Binary(Op::Multiply | Op::Power, ..));
        sizes.push((whole, if is_cut { decimals.min(kept) } else { decimals }));
    }
    lengths
}
