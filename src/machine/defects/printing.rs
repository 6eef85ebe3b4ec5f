//! Numbers that the original printed wrongly.

use super::DefectHit;
use crate::dialect::{Defect, Fault};
use crate::machine::core::Machine;
use crate::machine::io::layout::Figures;
use crate::machine::state::value;
use crate::machine::trap::Attempt;
use crate::number::Number;

/// A scale is stored beside base-100 digits, and a larger one makes the number look like a string.
pub(super) const MOST_DECIMALS: u32 = 99;
/// From here on, the byte that holds a scale is negative.
pub(super) const FIRST_WRAPPED_SCALE: u32 = 128;

impl Machine<'_> {
    /// Returns whether it has printed the number, which it does only if the original printed it wrongly.
    #[inline(never)]
    pub(in crate::machine) fn print_bug_for_bug(
        &mut self,
        number: &Number,
        ends_line: bool,
    ) -> Attempt<bool> {
        let budget = &self.settings.safety.own_budget();
        let layout = &self.rules.output;
        let base = self.output_base.clone();
        let scale = number.scale();
        let pairs = usize::from(number.zero_pairs());
        if self.has(Defect::LongScale) && scale > MOST_DECIMALS {
            self.print_long_scale(number)?;
            return Ok(true);
        }
        if pairs > 0 && base.saturating_i64() > 1 {
            let whole = match base.as_int() {
                // The first pair prints as one digit, unless it is all after the point.
                Some(10) => match (2 * pairs).saturating_sub(scale as usize) {
                    short @ ..2 => short,
                    long => long - 1,
                },
                _ => usize::from(scale.is_multiple_of(2) && pairs > scale as usize / 2),
            };
            if scale > 0 || whole > 1 || base.saturating_i64() > 16 {
                self.note(DefectHit::Defect(Defect::StrayZeros));
                self.print_figures(
                    &Figures::zeros(whole, scale, &base, layout, budget)?,
                    ends_line,
                )?;
                return Ok(true);
            }
        }
        if self.has(Defect::WideFraction)
            && scale > 0
            && base.saturating_i64() > 100
            && Figures::new(number, &base, layout, budget)?.largest_fraction_digit() >= 100
        {
            return Err(self.end_on_defect(DefectHit::Defect(Defect::WideFraction)));
        }
        Ok(false)
    }

    fn print_long_scale(&mut self, number: &Number) -> Attempt {
        let budget = &self.settings.safety.own_budget();
        let hit = DefectHit::Defect(Defect::LongScale);
        if number.scale() < FIRST_WRAPPED_SCALE {
            self.note(hit);
            return self.print_text(&value::scaled_pairs_of_number(number, budget)?);
        }
        let pairs = usize::from(number.zero_pairs());
        if number.is_zero() && pairs == 0 {
            return self.print_text(b"0");
        }
        let ending = self.rules.messages.get(&Fault::WrappedScale);
        let Some(ending) = ending.filter(|_| self.output_base == Number::TEN) else {
            return Err(self.end_on_defect(hit));
        };
        if self.defects_met().is_empty() {
            self.note(hit);
        }
        let mut digits = number.clone();
        digits.place_point(0);
        let layout = &self.rules.output;
        let figures = match pairs {
            0 => Figures::new(&digits, &self.output_base, layout, budget)?,
            _ => Figures::zeros(2 * pairs - 1, 0, &self.output_base, layout, budget)?,
        };
        self.print_figures(&figures, false)?;
        self.print_text(ending.0.as_bytes())
    }
}
