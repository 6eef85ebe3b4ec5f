//! Typed numbers that the original read wrongly.

use std::hash::BuildHasher;

use super::DefectHit;
use super::printing::MOST_DECIMALS;
use crate::dialect::Defect;
use crate::machine::compile::instruction::Action;
use crate::machine::core::Machine;
use crate::machine::trap::Attempt;
use crate::number::Number;

/// A hash of a macro's text, and an offset in it. Macros that are spelled alike share their numbers.
pub(super) type Place = (u64, usize);

/// A macro is known by its length and this much of its start, so that a long one is not slow.
const HASHED_BYTES: usize = 1024;

impl Machine<'_> {
    /// Follows the pushing of a typed number.
    pub(super) fn read_as_original(&mut self, action: Action) -> Attempt {
        let is_typed = matches!(action, Action::Push(_) | Action::Convert(..));
        if is_typed && self.has(Defect::ReusedNumber) {
            self.reuse_number()?;
        }
        let Some(mut number) = self.number_at(0).filter(|top| is_typed && top.scale() > 0).cloned()
        else {
            return Ok(());
        };
        if self.has(Defect::LongScale) && number.scale() > MOST_DECIMALS {
            number.truncate(MOST_DECIMALS);
            self.replace_result(0, number, Defect::LongScale);
        } else if self.has(Defect::TypedFraction) {
            self.lose_carry(number)?;
        }
        Ok(())
    }

    /// A fraction whose digits add up to 1 or more adds nothing to the whole part.
    fn lose_carry(&mut self, mut number: Number) -> Attempt {
        let budget = &self.calculator.budget;
        let typed = self.spelling(&self.current);
        if self.input_base == Number::TEN && !typed.iter().any(u8::is_ascii_alphabetic) {
            return Ok(());
        }
        let figures =
            || typed.iter().copied().filter(|byte| byte.is_ascii_hexdigit() || *byte == b'.');
        let point = figures().position(|byte| byte == b'.').unwrap_or(0);
        let digits: Vec<u8> = figures().filter(|&byte| byte != b'.').collect();
        let [whole, all] = [&digits[..point], &digits]
            .map(|digits| Number::parse(digits, &self.input_base, budget));
        let places = Number::int((digits.len() - point) as i64);
        let is_negative = number.is_negative();
        if is_negative {
            number.negate();
        }
        let mut product = self.input_base.power(&places, 0, budget)?;
        product.multiply(&number, 0, budget)?;
        if product.compare(&all?).is_ne() {
            // The original looks for an end to its decimals for ever.
            return Err(self.end_on_defect(DefectHit::Defect(Defect::TypedFraction)));
        }
        let whole = whole?;
        if number.whole().compare(&whole).is_eq() {
            return Ok(());
        }
        number.subtract(&number.whole(), budget)?;
        if number.scale() % 2 == 1 {
            // As in a typed fraction, an odd run of zeros is dropped.
            self.calculator.normalise_zero(&mut number);
        }
        number.add(&whole, budget)?;
        self.calculator.normalise_zero(&mut number);
        if is_negative {
            number.negate();
        }
        self.replace_result(0, number, Defect::TypedFraction);
        Ok(())
    }

    /// A number of several digits is converted from a new base on top of the value that it had in the last.
    fn reuse_number(&mut self) -> Attempt {
        let typed = self.spelling(&self.current);
        let digits = typed.iter().filter(|byte| byte.is_ascii_hexdigit()).count();
        let is_whole = !typed.iter().any(|byte| b".e".contains(byte));
        let (Some(text), Some(right), true) =
            (self.program.text(&self.current), self.number_at(0), digits > 1 || !is_whole)
        else {
            return Ok(());
        };
        let text = text.bytes();
        let known_by = (text.len(), &text[..text.len().min(HASHED_BYTES)]);
        let place = (foldhash::fast::FixedState::default().hash_one(known_by), self.current.start);
        let mut value = right.clone();
        let base = self.input_base.clone();
        match self.defects.as_ref().and_then(|defects| defects.typed.get(&place)).cloned() {
            Some([last_base, last]) if last_base == base => value = last,
            Some([_, mut last]) if base != Number::TEN && !last.is_zero() => {
                if !is_whole {
                    return Err(self.end_on_defect(DefectHit::Defect(Defect::ReusedNumber)));
                }
                let budget = &self.calculator.budget;
                last.multiply(&base.power(&Number::int(digits as i64), 0, budget)?, 0, budget)?;
                value.add(&last, budget)?;
            }
            _ => {}
        }
        self.replace_result(0, value.clone(), Defect::ReusedNumber);
        if let Some(defects) = &mut self.defects {
            defects.typed.insert(place, [base, value]);
        }
        Ok(())
    }
}
