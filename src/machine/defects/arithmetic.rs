//! Results that the original got wrong, and the defect that is to blame for each.

use super::DefectHit;
use super::printing::FIRST_WRAPPED_SCALE;
use crate::dialect::{
    Arithmetic, Defect, Fault, NegativeExponent, Op, Power, RootScale, Use, ZeroOperands,
};
use crate::machine::compile::instruction::Action;
use crate::machine::core::Machine;
use crate::machine::state::calculator::Calculator;
use crate::machine::state::value::Value;
use crate::machine::trap::Attempt;
use crate::number::historic::{Division, LastGuess, Slips, Stored};
use crate::number::{self, Number};

/// The length is stored as two base-100 digits.
const MOST_LENGTH: i64 = 9999;
/// The most that fits in one word of the program that drops signs.
const ONE_WORD: u64 = 9;
/// No original could hold an exact power of more bits.
const MOST_POWER_BITS: u64 = 1 << 24;

/// What an operation gives, deepest first. `None` is the right answer.
type Results = Option<Vec<Number>>;

/// One operation, as a program with these defects does it.
struct Original<'a> {
    known: &'a [Defect],
    rules: &'a Arithmetic,
    calculator: Calculator,
}

impl Original<'_> {
    fn has(&self, defect: Defect) -> bool {
        self.known.contains(&defect)
    }

    /// Whether the right powers are those that the slips start from.
    fn has_plain_powers(&self) -> bool {
        self.rules.power == Power::Exact
            && self.rules.negative_exponent == NegativeExponent::Reciprocal
            && !self.rules.negative_zero
    }

    fn slips(&self) -> Slips {
        let division = Division {
            drops_carry: self.has(Defect::DroppedCarry),
            last_guess: if self.has(Defect::LowQuotient) {
                LastGuess::Plain
            } else if self.has(Defect::LostPoint) {
                LastGuess::BarelyHigh
            } else {
                LastGuess::High
            },
            overfills_root: self.has(Defect::LowRoot),
        };
        let division_slips = division != Division::default();
        Slips {
            cuts_products_down: self.has(Defect::NegativeProduct),
            cuts_dividends_down: self.has(Defect::NegativeQuotient),
            reads_past_dividend: self.has(Defect::SmallRemainder),
            keeps_zero_pairs: self.has(Defect::StrayZeros),
            scale_wraps: self.has(Defect::LongScale),
            exact_scale_wraps: self.has(Defect::ProductScale),
            cuts_before_reciprocal: self.has(Defect::Reciprocal),
            zeroth_power_has_scale: self.has(Defect::ZerothPower),
            correction_loses_point: self.has(Defect::LostPoint),
            division: division_slips.then_some(division),
        }
    }

    fn finished(&self, stored: Stored) -> Number {
        let mut number = stored.into_number(self.slips());
        if self.calculator.implied {
            number.place_point(0);
        }
        self.calculator.normalise_zero(&mut number);
        number
    }

    fn results(&self, op: Op, operands: &[Number]) -> number::Result<Results> {
        let slips = self.slips();
        let precision = self.calculator.decimals();
        let stored = |number| Stored::of(number, slips);
        let is_wrapped =
            |number: &Number| slips.scale_wraps && number.scale() >= FIRST_WRAPPED_SCALE;
        let changes_products =
            Slips { division: None, correction_loses_point: false, ..slips } != Slips::default();
        let result = match (op, operands) {
            (Op::Add, [a, b]) if operands.iter().any(is_wrapped) => stored(a).sum(&stored(b)),
            (Op::Subtract, [a, b]) if operands.iter().any(is_wrapped) => {
                stored(a).sum(&stored(b).negated())
            }
            (Op::Multiply, [a, b]) if changes_products => {
                stored(a).product(&stored(b), precision, slips)
            }
            (Op::Divide | Op::Remainder | Op::DivideWithRemainder, [a, b]) => {
                return self.division(op, a, b);
            }
            (Op::Power, [base, exponent]) if changes_products && self.has_plain_powers() => {
                let count = exponent.to_u64().unwrap_or(u64::MAX);
                if base.bits().max(base.scale().into()).saturating_mul(count) > MOST_POWER_BITS {
                    return Ok(None);
                }
                let exponent =
                    if exponent.scale() == 0 { exponent.clone() } else { exponent.whole() };
                stored(base).power(&Stored::of(&exponent, slips), precision, slips)?
            }
            (Op::Power, [base, exponent])
                if slips.correction_loses_point && exponent.saturating_i64() < 0 =>
            {
                let mut count = exponent.whole();
                count.negate();
                let power = self.calculator.raise(self.rules, base, &count)?;
                Stored::of(&power, slips).reciprocal(precision, slips)?
            }
            (Op::SquareRoot, [square]) => return Ok(self.root(square).map(|root| vec![root])),
            (Op::Length, [number]) => return Ok(self.length(number).map(|n| vec![self.count(n)])),
            _ => return Ok(None),
        };
        Ok(Some(vec![self.finished(result)]))
    }

    fn division(&self, op: Op, dividend: &Number, divisor: &Number) -> number::Result<Results> {
        let slips = self.slips();
        let precision = if op == Op::Remainder {
            self.calculator.decimals()
        } else {
            self.calculator.precision
        };
        let scales = [dividend.scale(), divisor.scale()];
        let drops_signs = self.has(Defect::DroppedSigns)
            && op == Op::DivideWithRemainder
            && (precision, scales) == (0, [0, 0])
            && divisor.digit_count() <= ONE_WORD;
        let moves_point = self.has(Defect::FractionRemainder) && op != Op::Divide;
        if slips == Slips::default() && !drops_signs && !moves_point {
            return Ok(None);
        }
        let [mut quotient, mut remainder] =
            if dividend.is_zero() && self.rules.zero_operands == ZeroOperands::DividendIsKept {
                [dividend.clone(), dividend.clone()]
            } else {
                Stored::of(dividend, slips)
                    .divided(&Stored::of(divisor, slips), precision, slips)?
                    .map(|result| self.finished(result))
            };
        for result in [&mut quotient, &mut remainder] {
            if drops_signs && result.is_negative() {
                result.negate();
            }
        }
        if moves_point {
            // Its digits are worked out at a finer scale than it is given.
            let scale = remainder.scale();
            let finer = scales[0].max(scales[1]).saturating_add(precision);
            remainder.rescale(finer, &self.calculator.budget)?;
            remainder.place_point(scale);
        }
        Ok(Some(match op {
            Op::Divide => vec![quotient],
            Op::Remainder => vec![remainder],
            _ => vec![quotient, remainder],
        }))
    }

    fn root(&self, square: &Number) -> Option<Number> {
        let slips = self.slips();
        let precision = self.calculator.precision;
        let mut square = square.clone();
        if square.is_zero() {
            return None;
        }
        if self.rules.root_scale == RootScale::Precision {
            // Only one pair of the decimals that are too many is dropped.
            let excess = square.scale().checked_sub(precision.checked_mul(2)?)?.checked_sub(2)?;
            square.truncate(2 * precision + excess);
            square.place_point(2 * precision);
            square.square_root(precision, &self.calculator.budget).ok()?;
            self.calculator.normalise_zero(&mut square);
            return self.has(Defect::LongRoot).then_some(square);
        }
        slips.division?;
        let mut scale = precision.max(square.scale());
        if self.calculator.implied {
            square.shift_point(precision.into(), &self.calculator.budget).ok()?;
            scale = 0;
        } else if slips.scale_wraps && square.scale() >= FIRST_WRAPPED_SCALE {
            scale = precision;
        }
        Some(self.finished(Stored::of(&square, slips).square_root(scale, slips)))
    }

    fn length(&self, number: &Number) -> Option<i64> {
        if number.zero_pairs() > 0 {
            return Some(2 * i64::from(number.zero_pairs()) - 1);
        }
        if !number.is_negative() || number.is_zero() {
            return None;
        }
        let stored = Stored::of(number, self.slips());
        let digits = 2 * stored.complement_pairs() as i64;
        if self.has(Defect::SignInLength) {
            return Some(digits + 1);
        }
        self.has(Defect::NegativeLength).then(|| match stored.first_complement_pair() {
            None | Some(0) => digits + 1,
            Some(91..) => digits - 1,
            Some(_) => digits,
        })
    }

    /// A count that is written straight into one pair, even if it is zero.
    fn count(&self, count: i64) -> Number {
        if count == 0 && self.has(Defect::StrayZeros) {
            Number::padded_zero(1, 0)
        } else {
            count.into()
        }
    }
}

impl Machine<'_> {
    fn original<'o>(&'o self, known: &'o [Defect]) -> Original<'o> {
        Original { known, rules: &self.rules.arithmetic, calculator: self.calculator }
    }

    fn has_wrapped_scale(&self, number: &Number) -> bool {
        number.scale() >= FIRST_WRAPPED_SCALE && self.has(Defect::LongScale)
    }

    pub(super) fn perform_as_original(&mut self, op: Op, action: Action) -> Attempt {
        match op {
            Op::Add
            | Op::Subtract
            | Op::Multiply
            | Op::Divide
            | Op::Remainder
            | Op::DivideWithRemainder
            | Op::Power
            | Op::SquareRoot => self.calculate_as_original(op, action),
            Op::Length | Op::Scale | Op::Depth | Op::Precision => {
                self.count_as_original(op, action)
            }
            Op::SetPrecision => {
                let is_padded = self.number_at(0).is_some_and(|count| count.zero_pairs() > 0);
                self.dispatch_without_defects(action)?;
                if let Some(defects) = &mut self.defects {
                    defects.has_padded_precision = is_padded;
                }
                Ok(())
            }
            Op::LoadElement => self.load_element_as_original(action),
            _ => {
                self.unwrap_operands(op)?;
                self.dispatch_without_defects(action)
            }
        }
    }

    /// A comparison goes by value, even where a scale has wrapped round. A count does not.
    fn unwrap_operands(&mut self, op: Op) -> Attempt {
        let slips = self.original(self.known_defects()).slips();
        for (depth, taken) in op.signature().takes.iter().rev().enumerate() {
            let Some(number) = self.number_at(depth).filter(|n| self.has_wrapped_scale(n)) else {
                continue;
            };
            if op.relation().is_some() {
                let value = Stored::of(number, slips).unwrapped().into_number(slips);
                self.replace_result(depth, value, Defect::LongScale);
            } else if *taken == Use::Count {
                return Err(self.end_on_defect(DefectHit::Defect(Defect::LongScale)));
            }
        }
        Ok(())
    }

    fn calculate_as_original(&mut self, op: Op, action: Action) -> Attempt {
        let operands = (0..op.reach()).rev().map(|depth| self.number_at(depth).cloned());
        let Some(operands) = operands.collect::<Option<Vec<_>>>() else {
            return self.dispatch_without_defects(action);
        };
        if let Some(defect) = self.garbage_defect(op, &operands) {
            return Err(self.end_on_defect(DefectHit::Defect(defect)));
        }
        self.dispatch_without_defects(action)?;
        match self.original(self.known_defects()).results(op, &operands) {
            Ok(None) => Ok(()),
            Ok(Some(results)) => {
                self.put_results(op, &operands, results);
                Ok(())
            }
            Err(_) if !self.rules.arithmetic.zero_reciprocal_fails => Ok(()),
            // A power that was cut to zero has no reciprocal.
            Err(error) => {
                self.replace_result(0, Number::ZERO, Defect::Reciprocal);
                self.note(DefectHit::Defect(Defect::Reciprocal));
                Err(Fault::from(error).into())
            }
        }
    }

    fn garbage_defect(&self, op: Op, operands: &[Number]) -> Option<Defect> {
        match (op, operands) {
            (Op::SquareRoot, [square]) if square.zero_pairs() > 0 => Some(Defect::StrayZeros),
            (Op::DivideWithRemainder, [dividend, divisor])
                if self.has(Defect::SignedDivision)
                    && !dividend.is_zero()
                    && !divisor.is_zero() =>
            {
                // Times ten, the complement overflows into its sign.
                let needed = self.calculator.precision.saturating_add(divisor.scale());
                let padded = if needed > dividend.scale() { dividend } else { divisor };
                let first = || Stored::of(padded, Slips::default()).first_complement_pair();
                let has_quotient = || {
                    let mut quotient = dividend.clone();
                    let budget = &self.calculator.budget;
                    quotient.divide(divisor, self.calculator.precision, budget).is_ok()
                        && !quotient.is_zero()
                };
                let overflows = needed.abs_diff(dividend.scale()) % 2 == 1
                    && padded.is_negative()
                    && (needed > dividend.scale() || has_quotient())
                    && first().is_some_and(|pair| pair < 90);
                overflows.then_some(Defect::SignedDivision)
            }
            _ => None,
        }
    }

    /// The defect to blame is the first without which the results would be other than these.
    fn put_results(&mut self, op: Op, operands: &[Number], results: Vec<Number>) {
        let start = self.stack.len - results.len();
        let right = self.stack.values()[start..].iter().filter_map(Value::as_number);
        let known = self.known_defects();
        let matters = |defect: &Defect| {
            let others: Vec<Defect> =
                known.iter().copied().filter(|other| other != defect).collect();
            self.original(&others).results(op, operands).ok().flatten().as_ref() != Some(&results)
        };
        if !right.eq(&results) {
            // If none is, an operand has brought stray digits with it.
            let defect = known.iter().copied().find(matters).unwrap_or(Defect::StrayZeros);
            self.note(DefectHit::Defect(defect));
        }
        for (cell, result) in self.stack.values_mut()[start..].iter_mut().zip(results) {
            *cell = Value::Number(result);
        }
    }

    fn count_as_original(&mut self, op: Op, action: Action) -> Attempt {
        let operand = self.number_at(0).filter(|_| op.reach() == 1).cloned();
        self.dispatch_without_defects(action)?;
        let Some(mut count) = self.number_at(0).map(Number::saturating_i64) else { return Ok(()) };
        if op == Op::Length && count > MOST_LENGTH && self.has(Defect::LongLength) {
            return Err(self.end_on_defect(DefectHit::Defect(Defect::LongLength)));
        }
        if op == Op::Scale && count > 99 && self.has(Defect::LongScale) {
            count = (count as i8).into();
            if !(-3..0).contains(&count) {
                return Err(self.end_on_defect(DefectHit::Defect(Defect::LongScale)));
            }
        }
        let is_plain = op == Op::Precision
            && self.defects.as_ref().is_some_and(|defects| !defects.has_padded_precision);
        let operands = operand.as_slice();
        let original = self.original(self.known_defects());
        let results = match original.results(op, operands) {
            Ok(Some(results)) => results,
            _ if is_plain => return Ok(()),
            _ => vec![original.count(count)],
        };
        self.put_results(op, operands, results);
        Ok(())
    }

    fn load_element_as_original(&mut self, action: Action) -> Attempt {
        let index = self.number_at(0).map_or(0, Number::saturating_i64);
        self.dispatch_without_defects(action)?;
        if let Action::Register(_, slot) = action
            && self.has(Defect::StrayElements)
            && !self.registers.array(slot).is_some_and(|array| array.has(index as u32))
        {
            self.replace_result(0, Number::padded_zero(1, 0), Defect::StrayElements);
        }
        Ok(())
    }
}
