//! Commands that both dialects have, and whose results can still differ.

use super::migration::Migration;
use crate::dialect::{NumberAsBytes, Op, RootScale, TypedFractions};
use crate::syntax::Kind;
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::{Code, Emulation, Finding};

impl Migration<'_> {
    fn both_have_fractions(&self) -> bool {
        self.from.syntax.fractions && self.to.syntax.fractions
    }

    /// Whether an emulation has anything to do between these dialects, at this command.
    pub fn needs(&self, emulation: Emulation, item: Item) -> bool {
        let (from, to) = (&self.from.arithmetic, &self.to.arithmetic);
        let (op, site) = (item.op(), self.analysis.site(item));
        match emulation {
            Emulation::Power => {
                let cuts_otherwise = from.power != to.power && self.both_have_fractions();
                let has_negatives =
                    from.negative_exponent != crate::dialect::NegativeExponent::Fails;
                let negatives_differ = has_negatives
                    && (from.negative_exponent != to.negative_exponent
                        || to.zero_reciprocal_fails && !from.zero_reciprocal_fails);
                let fractions_differ = self.from.syntax.fractions
                    && to.exponent_must_be_whole
                    && !from.exponent_must_be_whole;
                op == Some(Op::Power)
                    && (cuts_otherwise
                        || (negatives_differ || fractions_differ)
                            && !site.top.always(|exponent| exponent >= 0))
            }
            Emulation::Root => {
                op == Some(Op::SquareRoot)
                    && from.root_scale != to.root_scale
                    && self.both_have_fractions()
            }
            Emulation::ZeroScale => {
                use Op::{
                    Add, Divide, DivideWithRemainder, Multiply, Power, Remainder, SquareRoot,
                    Subtract,
                };
                let is_arithmetic = matches!(
                    op,
                    Some(
                        Add | Subtract
                            | Multiply
                            | Divide
                            | Remainder
                            | DivideWithRemainder
                            | Power
                            | SquareRoot
                    )
                );
                is_arithmetic
                    && !from.zero_keeps_scale
                    && to.zero_keeps_scale
                    && self.both_have_fractions()
            }
            Emulation::TypedFraction => {
                let has_fraction = matches!(item.token().kind, Kind::Number(_))
                    && item.text().contains(&b'.')
                    && !item.text().ends_with(b".");
                has_fraction
                    && from.typed_fractions != to.typed_fractions
                    && (site.in_library || !site.input_base.always(|base| base == 10))
            }
            Emulation::FractionDigits => {
                let prints_number = op == Some(Op::PrintStack)
                    || matches!(op, Some(Op::Print | Op::PrintInline)) && !site.top.is_string();
                let differs = self.from.output.fraction_digits != self.to.output.fraction_digits;
                prints_number && differs && self.sets_output_base && self.both_have_fractions()
            }
            Emulation::ShortStack => {
                let is_silent = |rules: &crate::dialect::Rules| {
                    rules.errors.short_stack_is_silent.contains(&Op::Swap)
                };
                op == Some(Op::Swap) && is_silent(self.from) && !is_silent(self.to)
            }
        }
    }

    pub fn notes(&self, item: Item) -> Vec<Finding> {
        let (from, to) = (&self.from_name, &self.to_name);
        let root = |scale| match scale {
            RootScale::LargerUnlessZero | RootScale::LargerOrSameZero => {
                "the operand's scale or the precision (but not for 0)"
            }
            RootScale::Larger => "the operand's scale or the precision",
            RootScale::LargerUnlessTrivial => {
                "the operand's scale or the precision (none for 0 and 1)"
            }
            RootScale::Precision => "the precision alone",
        };
        let emulated = |emulation| {
            let (code, message) = match emulation {
                Emulation::Power => (
                    Code::Arithmetic,
                    format!(
                        "{from} and {to} can differ on a power with a fraction or a negative exponent"
                    ),
                ),
                Emulation::Root => (
                    Code::Arithmetic,
                    format!(
                        "a root's scale is {} in {from}, but {} in {to}",
                        root(self.from.arithmetic.root_scale),
                        root(self.to.arithmetic.root_scale)
                    ),
                ),
                Emulation::TypedFraction => (
                    Code::Arithmetic,
                    format!(
                        "in a base other than ten, {from} and {to} read this fraction differently"
                    ),
                ),
                Emulation::FractionDigits => (
                    Code::Printing,
                    format!(
                        "in a base other than ten, {from} and {to} print a fraction to different lengths"
                    ),
                ),
                // These would be noted at nearly every command, and seldom matter.
                Emulation::ZeroScale | Emulation::ShortStack => return None,
            };
            self.needs(emulation, item)
                .then(|| Finding::new(code, item.span(), message).emulated_by(emulation))
        };
        let kinds = [
            Emulation::Power,
            Emulation::Root,
            Emulation::TypedFraction,
            Emulation::FractionDigits,
        ];
        kinds.into_iter().filter_map(emulated).chain(self.other_note(item)).collect()
    }

    /// Whether a typed fraction is an odd run of zeros, which some dialects drop.
    pub fn is_odd_zero_run(&self, item: Item) -> bool {
        let fraction =
            item.text().rsplit(|&byte| byte == b'.').next().filter(|_| item.text().contains(&b'.'));
        fraction.is_some_and(|digits| {
            digits.len() % 2 == 1 && digits.iter().all(|&digit| digit == b'0')
        })
    }

    fn other_note(&self, item: Item) -> Option<Finding> {
        let (from, to, site) = (&self.from_name, &self.to_name, self.analysis.site(item));
        let note = |code, message: String| Some(Finding::new(code, item.span(), message));
        let (own, theirs) = (self.from, self.to);
        match item.token().kind {
            Kind::Unknown if item.text()[0] < 0x80 || item.text()[0] >= 0xc0 => {
                note(Code::NotACommand, format!("this is not a command in {from}"))
            }
            Kind::Number(_)
                if own.arithmetic.typed_fractions != theirs.arithmetic.typed_fractions
                    && self.is_odd_zero_run(item) =>
            {
                let drops =
                    if own.arithmetic.typed_fractions == TypedFractions::Exact { from } else { to };
                note(Code::Arithmetic, format!("{drops} drops an odd run of zeros after the point"))
            }
            _ => match item.op()? {
                Op::PrintBytes if self.prints_other_bytes(item) => note(
                    Code::Printing,
                    format!("{from} and {to} make different bytes of a number"),
                ),
                Op::PrintStack
                    if own.output.stack_listing_has_registers
                        != theirs.output.stack_listing_has_registers
                        && self.sets_registers =>
                {
                    let lists = if own.output.stack_listing_has_registers { from } else { to };
                    note(Code::Printing, format!("`f` lists the registers too in {lists}"))
                }
                Op::Scale
                    if own.arithmetic.zero_keeps_scale != theirs.arithmetic.zero_keeps_scale =>
                {
                    let loses = if own.arithmetic.zero_keeps_scale { to } else { from };
                    let note = note(Code::Arithmetic, format!("a zero has no scale in {loses}"))?;
                    Some(note.emulated_by(Emulation::ZeroScale))
                }
                Op::Quit | Op::QuitLevels if item.in_macro() && self.counts_levels_otherwise() => {
                    note(
                        Code::Control,
                        format!(
                            "{from} and {to} count levels differently, so this can leave other macros"
                        ),
                    )
                }
                Op::Execute if site.top.may_be_number() && self.runs_numbers_otherwise() => note(
                    Code::Control,
                    format!("this may be given a number, which {from} and {to} treat differently"),
                ),
                Op::ReadLine if from != to => note(
                    Code::Unexamined,
                    format!("the line that this reads will run as {to} code"),
                ),
                _ => None,
            },
        }
    }

    pub fn prints_other_bytes(&self, item: Item) -> bool {
        let (top, ways) = (
            &self.analysis.site(item).top,
            [self.from.output.number_as_bytes, self.to.output.number_as_bytes],
        );
        let is_one_byte = top.always(|code| (0..256).contains(&code))
            && !ways.contains(&NumberAsBytes::DigitPairs);
        ways[0] != ways[1] && !top.is_string() && !is_one_byte
    }

    pub fn runs_numbers_otherwise(&self) -> bool {
        let way = |rules: &crate::dialect::Rules| {
            (rules.macros.executing_number_fails, rules.arithmetic.strings_are_numbers)
        };
        way(self.from) != way(self.to)
    }

    fn counts_levels_otherwise(&self) -> bool {
        let way = |rules: &crate::dialect::Macros| {
            (
                rules.tail_position,
                rules.tail_call_is_level,
                rules.outer_chains_count_in_full,
                rules.quit_stops_own_chain,
                rules.quit_in_macro_can_exit,
            )
        };
        way(&self.from.macros) != way(&self.to.macros)
    }
}
