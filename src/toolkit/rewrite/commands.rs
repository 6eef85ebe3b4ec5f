//! The way to the rewrite of each command that names no register.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::LeadingZero;
use crate::dialect::Length;
use crate::dialect::ModularPower;
use crate::dialect::Op;
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::{Code, Emulation};

/// How a later dialect's command is written without it.
fn stand_in(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Drop => "s{junk}",
        Op::Negate => "_1*",
        Op::Absolute => "d0>{negate}",
        Op::Truncate => "l{whole}x",
        Op::SetScale => "s{scale}l{rescale}x",
        Op::ShiftLeft => "l{shift left}x",
        Op::ShiftRight => "l{shift right}x",
        Op::IsZero => "l{is zero}x",
        Op::IsEqual => "0s{b}={holds}l{b}",
        Op::IsLess => "0s{b}<{holds}l{b}",
        Op::IsGreater => "0s{b}>{holds}l{b}",
        Op::IsNotLess => "0s{b}<{holds}1l{b}-",
        Op::IsNotGreater => "0s{b}>{holds}1l{b}-",
        Op::And => "l{is zero}xs{a}l{is zero}xl{a}+l{is zero}x",
        Op::Or => "l{is zero}xs{a}l{is zero}xl{a}*l{is zero}x",
        _ => return None,
    })
}

impl Rewriter<'_> {
    pub fn command(&mut self, item: Item, op: Op) -> Rewritten {
        let to = self.migration.to;
        let top = &self.migration.analysis.site(item).top;
        let is_missing = !to.has(op);
        if matches!(op, Op::Print | Op::PrintInline | Op::PrintBytes | Op::PrintStack)
            && self.print_in_place(item, op)?
        {
            return Ok(());
        }
        match op {
            Op::Add
            | Op::Subtract
            | Op::Multiply
            | Op::Divide
            | Op::Remainder
            | Op::Power
            | Op::SquareRoot => self.arithmetic(item, op),
            Op::DivideWithRemainder
                if is_missing
                    || [Emulation::ZeroScale, Emulation::Signs, Emulation::LongDivision]
                        .into_iter()
                        .any(|emulation| self.emulates(emulation, item)) =>
            {
                self.code("s{modulus}s{base}l{base}l{modulus}")?;
                self.arithmetic(item, Op::Divide)?;
                self.code("l{base}l{modulus}")?;
                self.arithmetic(item, Op::Remainder)
            }
            Op::ModularPower
                if self.migration.from.arithmetic.modular_power != ModularPower::Decimal
                    && (is_missing || self.emulates(Emulation::ModularPower, item)) =>
            {
                self.code("(l{modular power}x)")
            }
            Op::ModularPower if is_missing || self.emulates(Emulation::ModularPower, item) => {
                self.refuse_fractions().and_then(|()| self.code("l{modular power}x"))
            }

            Op::Print if self.emulates(Emulation::FractionDigits, item) => self.code("l{print}x"),
            Op::Print
                if self.emulates(Emulation::PrintZero, item)
                    && to.output.leading_zero == LeadingZero::ScaledZero
                    && self.is_given_numbers(item) =>
            {
                self.code("l{print zero}x")
            }
            Op::PrintBytesAndKeep if is_missing => {
                self.code("d").and_then(|()| self.print_bytes(item))
            }
            Op::PrintToStderr if is_missing => {
                self.note(
                    item,
                    Code::Printing,
                    "this only writes on standard error, so it is left out",
                );
                self.nothing(item)
            }
            Op::ToCharacter
                if !is_missing
                    && self.emulates(Emulation::Character, item)
                    && self.is_given_numbers(item) =>
            {
                self.exact_character(item)
            }
            Op::Length
                if !is_missing
                    && self.emulates(Emulation::Length, item)
                    && self.is_given_numbers(item) =>
            {
                self.code(match self.migration.from.arithmetic.length {
                    Length::Significant => "l{digit count}x",
                    Length::ZeroHasItsScale => "l{digit count}x l{a}0={at least scale}",
                    Length::ZeroHasNone => "l{digit count}x l{a}0={zero}",
                    Length::WithLeadingZeros => "l{digit count}x l{a}0={zero} l{at least scale}x",
                })
            }
            Op::Length | Op::Scale
                if to.arithmetic.strings_have_scale
                    && !self.migration.from.arithmetic.strings_have_scale
                    && let Some(id) = top.only_string() =>
            {
                let length = self.migration.analysis.literals[&id].body.text.len();
                self.drop_operand()
                    .map(|()| self.constant(item, if op == Op::Length { length } else { 0 }))
            }
            Op::IsNumber | Op::IsString if is_missing && (top.is_number() || top.is_string()) => {
                self.drop_operand().map(|()| {
                    self.constant(item, u8::from(top.is_number() == (op == Op::IsNumber)))
                })
            }
            _ if is_missing && let Some(template) = stand_in(op) => self.code(template),
            Op::PrintInline => self.print_inline(item),
            Op::PrintBytes => self.print_bytes(item),
            Op::PrintStack => self.print_stack(item),
            Op::ToCharacter if is_missing => self.character(item),

            Op::Swap if self.emulates(Emulation::ShortStack, item) => self.code("z1<{swap}"),
            Op::Swap if is_missing => self.code("s{a}s{b}l{a}l{b}"),
            Op::Rotate if is_missing => self.rotate(item),

            Op::SetPrecision => self.set_precision(item),
            Op::SetInputBase | Op::SetOutputBase => {
                if op == Op::SetOutputBase
                    && self.migration.analysis.uses(Op::OutputBase)
                    && !to.has(Op::OutputBase)
                {
                    self.code("ds{output base}")?;
                }
                self.respell(item, op, b"")
            }
            // In any base, this is how the base is written.
            Op::InputBase if is_missing => self.code("10"),
            Op::OutputBase | Op::Precision
                if is_missing && self.migration.analysis.site(item).in_library =>
            {
                refuse(
                    Code::Inexpressible,
                    format!("{} cannot find out what a caller has set", self.migration.to_name),
                )
            }
            Op::OutputBase if is_missing => self.code("l{output base}"),
            Op::Precision if is_missing => self.code("l{set precision}"),
            Op::Scale if is_missing && !to.syntax.fractions => self.code("s{junk}0"),
            Op::Length if is_missing => match top.only_string() {
                Some(id) => self.drop_operand().map(|()| {
                    self.constant(item, self.migration.analysis.literals[&id].body.text.len())
                }),
                None if self.takes_number(item)? => self.code("l{length}x"),
                None => refuse(
                    Code::Inexpressible,
                    format!("{} cannot measure a string", self.migration.to_name),
                ),
            },

            Op::Quit | Op::QuitLevels => self.quit(item, op),
            _ => self.respell(item, op, b""),
        }
    }
}
