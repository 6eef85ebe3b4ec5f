//! Arithmetic.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::{Defect, NegativeExponent, Op, Power, Precision};
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::{Code, Emulation};

impl Rewriter<'_> {
    fn precision_is_implied(&self) -> [bool; 2] {
        [self.migration.from, self.migration.to]
            .map(|rules| rules.arithmetic.precision == Precision::Implied)
    }

    pub fn refuse_fractions(&self) -> Rewritten {
        if self.precision_is_implied() == [false, true] && self.survey.may_have_precision {
            return refuse(
                Code::Inexpressible,
                format!(
                    "with the precision set, this gives a fraction, which {} does not have",
                    self.migration.to_name
                ),
            );
        }
        Ok(())
    }

    pub fn set_precision(&mut self, item: Item) -> Rewritten {
        match self.precision_is_implied() {
            [true, false] if self.survey.may_have_precision => self.code("s{a}Al{a}^s{unit}"),
            [false, true] if self.survey.may_have_precision => self.code("s{set precision}"),
            _ => self.respell(item, Op::SetPrecision, b""),
        }
    }

    pub fn arithmetic(&mut self, item: Item, op: Op) -> Rewritten {
        let exponent_is_natural = self.migration.analysis.site(item).top.is_in(0..);
        if matches!(op, Op::Divide | Op::Remainder | Op::SquareRoot)
            || op == Op::Power && !exponent_is_natural
        {
            self.refuse_fractions()?;
        }
        let is_scaled =
            self.precision_is_implied() == [true, false] && self.survey.may_have_precision;
        let from = self.migration.from;
        let to = self.migration.to;
        let drops_zeros = self.emulates(Emulation::ZeroScale, item);
        let is_sum = matches!(op, Op::Add | Op::Subtract);
        if drops_zeros && is_sum && from.arithmetic.zero_operands.takes_shortcuts() {
            self.code("s{b}d0={zero}l{b}d0={zero}")?;
        }
        let keeps_scale = self.emulates(Emulation::ExactScale, item);
        if keeps_scale {
            self.code(if is_sum { "l{sum scale}x" } else { "l{product scale}x" })?;
        }
        let strips_signs = self.emulates(Emulation::Signs, item)
            && ![Defect::SignedDivision, Defect::DroppedSigns]
                .into_iter()
                .any(|defect| to.has_defect(defect));
        if strips_signs {
            self.code("l{strip signs}x")?;
        }
        match op {
            Op::Divide if self.emulates(Emulation::LongDivision, item) => {
                self.code("l{quotient}x")?
            }
            Op::Remainder if self.emulates(Emulation::LongDivision, item) => {
                self.code("l{remainder}x")?
            }
            Op::Multiply if is_scaled => self.code("*l{unit}/")?,
            Op::Divide if is_scaled => self.code("s{a}l{unit}*l{a}/")?,
            Op::SquareRoot if is_scaled => self.code("l{unit}*v")?,
            Op::SquareRoot if self.emulates(Emulation::Root, item) => self.code("l{root}x")?,
            Op::Power => self.power(item)?,
            _ => self.respell(item, op, b"")?,
        }
        if strips_signs {
            self.code(if op == Op::Remainder { "l{sign}*" } else { "l{sign}*l{other sign}*" })?;
        }
        if keeps_scale {
            self.code("l{rescale}x")?;
        }
        if drops_zeros {
            self.code("d0={zero}")?;
        }
        Ok(())
    }

    fn power(&mut self, item: Item) -> Rewritten {
        let from = &self.migration.from.arithmetic;
        let to = &self.migration.to.arithmetic;
        let is_negative =
            self.migration.analysis.site(item).top.constants().any(|exponent| exponent < 0);
        let surely_differs = is_negative
            && from.negative_exponent != to.negative_exponent
            && self.migration.needs(Emulation::Power, item);
        if !surely_differs && !self.emulates(Emulation::Power, item) {
            return self.respell(item, Op::Power, b"");
        }
        self.code(match (from.negative_exponent, to.negative_exponent) {
            (NegativeExponent::ZeroUnlessUnit, _) => "d0>{unit or zero}^",
            (_, NegativeExponent::ZeroUnlessUnit) => "d0>{flip exponent}^",
            _ if from.power == Power::Stepwise => "l{stepwise power}x",
            _ => "l{exact power}x",
        })
    }
}
