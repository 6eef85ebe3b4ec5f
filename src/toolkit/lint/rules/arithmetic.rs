//! Arithmetic that gives other results for some values, and limits that a value may pass.

use super::commands::MODULAR_POWER;
use super::{Cause, RESPELL, Rule, always, on, on_any_token, when};
use crate::dialect::{Fault, Length, NegativeExponent, Op, Power, Rules};
use crate::toolkit::analysis::Guess;
use crate::toolkit::report::finding::Code::{
    Arithmetic, Inexpressible, NearLimit, OtherMeaning, PastLimit,
};
use crate::toolkit::rewrite::Action::{Generate, Replace, Surround};
use crate::toolkit::rewrite::{Form, Usage};

const SUMS: &[Op] = &[Op::Add, Op::Subtract];
const ZERO_KEYS: Cause = keys![arithmetic.zero_keeps_scale, arithmetic.zero_operands];

/// `~` is first written as `/` and `%`, and the forms after this one then apply to each.
pub const DIVIDE_TWICE: Form =
    when(|at| at.is(&[Op::DivideWithRemainder]), Generate(|out, item| out.divide_twice(item)));

pub const POWER: &[Form] = &[
    when(
        |at| at.from.arithmetic.negative_exponent == NegativeExponent::ZeroUnlessUnit,
        Replace("d0>{unit or zero}^"),
    ),
    when(
        |at| at.to.arithmetic.negative_exponent == NegativeExponent::ZeroUnlessUnit,
        Replace("d0>{flip exponent}^"),
    ),
    when(|at| at.from.arithmetic.power == Power::Stepwise, Replace("l{stepwise power}x")),
    always(Replace("l{exact power}x")),
];
pub const ROOT: &[Form] = &[always(Replace("l{root}x"))];
pub const FRACTION: &[Form] = &[when(
    |at| {
        at.analysis.holes_in(at.item).is_empty()
            && at.item.text().iter().any(|digit| !b"0._".contains(digit))
    },
    Generate(|out, item| out.fraction_by_division(item)),
)];
pub const LENGTH: &[Form] = &[
    when(|at| counts(at, Length::Significant), Replace("l{digit count}x")),
    when(
        |at| counts(at, Length::ZeroHasItsScale),
        Replace("l{digit count}x l{a}0={at least scale}"),
    ),
    when(|at| counts(at, Length::ZeroHasNone), Replace("l{digit count}x l{a}0={zero}")),
    when(
        |at| counts(at, Length::WithLeadingZeros),
        Replace("l{digit count}x l{a}0={zero} l{at least scale}x"),
    ),
];

fn counts(at: &Usage, way: Length) -> bool {
    at.from.arithmetic.length == way && at.is_given_number() && at.to.has(Op::Length)
}

fn warns_of_fractional_exponent(rules: &Rules) -> bool {
    rules.messages.contains_key(&Fault::FractionalExponent)
}

const SCALED: &str =
    "`k` scales this result by a power of ten in {from}, but gives it decimals in {to}";

pub static RULES: &[Rule] = &[
    on(&[Op::SetPrecision])
        .when(|at| at.is_scaled_only_in(at.from))
        .says(
            OtherMeaning,
            "`k` scales `*`, `/` and `v` by a power of ten in {from}, but gives results \
             decimals in {to}",
        )
        .writes(&[always(Replace("s{a}Al{a}^s{unit}"))]),
    on(&[Op::Multiply, Op::Divide, Op::SquareRoot])
        .when(|at| at.is_scaled_only_in(at.from))
        .says(OtherMeaning, SCALED)
        .writes(&[
            when(|at| at.is(&[Op::Multiply]), Replace("*l{unit}/")),
            when(|at| at.is(&[Op::Divide]), Replace("s{a}l{unit}*l{a}/")),
            always(Replace("l{unit}*v")),
        ]),
    on(&[Op::SetPrecision])
        .when(|at| at.is_scaled_only_in(at.to))
        .says(
            OtherMeaning,
            "`k` gives results decimals in {from}, but scales `*`, `/` and `v` by a power of \
             ten in {to}",
        )
        .writes(&[always(Replace("s{set precision}"))]),
    on_any_token()
        .when(|at| {
            let is_inexact = at.divides()
                || at.is(&[Op::SquareRoot, Op::ModularPower])
                || at.is(&[Op::Power]) && !at.site.top.is_in(0..);
            is_inexact && at.is_scaled_only_in(at.to)
        })
        .says(
            Inexpressible,
            "with the precision set this gives a fraction, and there are none in {to}",
        ),
    on(&[Op::Power])
        .between(keys![arithmetic.negative_exponent])
        .when(|at| {
            at.to.arithmetic.negative_exponent == NegativeExponent::Fails
                && at.site.top.constants().any(|exponent| exponent < 0)
        })
        .says(PastLimit, "an exponent cannot be negative in {to}")
        .writes(POWER),
    on(&[Op::Power])
        .between(keys![arithmetic.negative_exponent])
        .when(|at| {
            at.site.top.may_be_negative()
                && at.from.arithmetic.negative_exponent != NegativeExponent::Fails
        })
        .says(Arithmetic, "a negative power, as in `2k 2 _1^`, gives another result in {to}")
        .writes(POWER),
    on(&[Op::Power])
        .between(keys![arithmetic.power])
        .when(|at| at.site.other.may_be_fraction() && at.has_fractions())
        .says(
            Arithmetic,
            "a power of a fraction is cut otherwise in {to}: `3k 1.07 10^` is 1.967 in one \
             dc, and 1.956 in another",
        )
        .writes(POWER),
    on(&[Op::Power])
        .between(keys![arithmetic.zero_reciprocal_fails])
        .when(|at| {
            at.site.other.may_be_zero()
                && at.site.top.may_be_negative()
                && at.to.arithmetic.zero_reciprocal_fails
        })
        .says(Arithmetic, "a negative power of zero, as in `0 _1^`, is an error in {to}")
        .writes(POWER),
    on(&[Op::Power])
        .between(keys![arithmetic.exponent_must_be_whole, arithmetic.zero_decimals_are_whole])
        .when(|at| {
            at.site.top.may_be_fraction()
                && at.to.arithmetic.exponent_must_be_whole
                && at.from.syntax.fractions
        })
        .says(Arithmetic, "an exponent with decimals, as in `2 1.5^`, is an error in {to}")
        .writes(POWER),
    on(&[Op::Power])
        .between(Cause::Keys(|from, to| {
            warns_of_fractional_exponent(to) && !warns_of_fractional_exponent(from)
        }))
        .when(|at| {
            at.site.top.may_be_fraction()
                && !at.from.arithmetic.exponent_must_be_whole
                && at.from.syntax.fractions
        })
        .says(Arithmetic, "an exponent with decimals, as in `2 1.5^`, draws a warning in {to}")
        .writes(POWER),
    on(&[Op::Power])
        .between(keys![arithmetic.negative_zero])
        .when(|at| {
            let (base, exponent) = (&at.site.other, &at.site.top);
            base.may_be_negative()
                && base.may_be_fraction()
                && exponent.only_constant().is_none_or(|count| count % 2 != 0)
        })
        .assumed_away(|at| at.is_integer_code())
        .says(
            Arithmetic,
            "a negative power that is cut to zero, as in `_.1 3^`, keeps its sign in only one \
             of {from} and {to}",
        ),
    on(&[Op::SquareRoot])
        .between(keys![arithmetic.root_scale])
        .when(|at| at.has_fractions() && !at.site.top.is_in(2..))
        .assumed_away(|at| {
            at.is_integer_code()
                && at.to.arithmetic.root_scale != crate::dialect::RootScale::Precision
                && at.from.arithmetic.root_scale != crate::dialect::RootScale::Precision
        })
        .says(
            Arithmetic,
            "a root can have another number of decimals in {to}: `4k 1v` is 1 in one dc, and \
             1.0000 in another",
        )
        .writes(ROOT),
    on(&[Op::ModularPower])
        .between(keys![arithmetic.modular_power])
        .when(|at| at.has_fractions() || at.site.third.may_be_fraction())
        .assumed_away(|at| at.is_integer_code())
        .says(
            Arithmetic,
            "a modular power with decimals or a precision, as in `2k 4 13 497|`, gives \
             another result in {to}",
        )
        .writes(MODULAR_POWER),
    on_any_token()
        .between(ZERO_KEYS)
        .when(|at| {
            let from = &at.from.arithmetic;
            let takes_shortcut =
                (at.is(SUMS) || at.is(&[Op::Multiply])) && from.zero_operands.takes_shortcuts();
            (at.is_arithmetic() && !from.zero_keeps_scale || takes_shortcut) && at.has_fractions()
        })
        .assumed_away(|at| at.is_integer_code())
        .says(
            Arithmetic,
            "a zero loses its decimals in {from}, but not in {to}: `1.5 d- 5+` is 5 in one, \
             and 5.0 in the other",
        )
        .writes(&[
            DIVIDE_TWICE,
            when(
                |at| at.is(SUMS) && at.from.arithmetic.zero_operands.takes_shortcuts(),
                Surround("s{b}d0={zero}l{b}d0={zero}", "d0={zero}"),
            ),
            always(Surround("", "d0={zero}")),
        ]),
    on(&[Op::Add, Op::Subtract, Op::Multiply])
        .between(ZERO_KEYS)
        .when(|at| {
            let shows_scale = [Op::Add, Op::Subtract, Op::Scale, Op::Length]
                .iter()
                .any(|op| at.analysis.uses(*op));
            let may_lose = if at.is(SUMS) {
                at.either(Guess::may_be_scaled_zero)
            } else {
                shows_scale && at.either(Guess::may_be_fraction)
            };
            may_lose && at.to.arithmetic.zero_operands.takes_shortcuts()
        })
        .assumed_away(|at| at.is_integer_code())
        .says(
            Arithmetic,
            "the decimals of a zero are lost in {to}: `2k 0 3/ 1+` is 1 there, and 1.00 in {from}",
        )
        .writes(&[
            when(|at| at.is(SUMS), Surround("l{sum scale}x", "l{rescale}x")),
            always(Surround("l{product scale}x", "l{rescale}x")),
        ]),
    on(&[Op::Add, Op::Subtract, Op::Scale])
        .between(ZERO_KEYS)
        .when(|at| {
            let has_own_rule = at.is(SUMS)
                && [at.from, at.to]
                    .iter()
                    .any(|rules| rules.arithmetic.zero_operands.takes_shortcuts());
            at.either(Guess::may_be_scaled_zero)
                && at.has_fractions()
                && at.from.arithmetic.zero_keeps_scale
                && !has_own_rule
        })
        .assumed_away(|at| at.is_integer_code())
        .says(
            Arithmetic,
            "the decimals of a zero are lost in {to}: `2k 0 3/ 1+` is 1 there, and 1.00 in {from}",
        ),
    on_any_token()
        .between(keys![arithmetic.typed_fractions])
        .when(|at| at.is_fraction_in_other_base())
        .says(
            Arithmetic,
            "a fraction that is typed in another base, as in `16i .F`, keeps other decimals \
             in {to}",
        )
        .writes(FRACTION),
    on_any_token()
        .between(keys![arithmetic.typed_fractions, arithmetic.zero_keeps_scale])
        .when(|at| {
            at.is_typed_fraction()
                && at.item.text().iter().rfind(|&&digit| digit != b'0') == Some(&b'.')
        })
        .says(
            Arithmetic,
            "a fraction that is all zeros, such as `1.0`, can have another number of decimals \
             in {to}",
        )
        .writes(RESPELL),
    on(&[Op::Length])
        .between(keys![arithmetic.length])
        .when(|at| at.measures_otherwise())
        .says(Arithmetic, "the length of a zero or a fraction, as in `.05Z`, is another in {to}")
        .writes(LENGTH),
    on(&[Op::Length, Op::Scale])
        .between(keys![arithmetic.strings_have_scale, arithmetic.strings_are_numbers])
        .when(|at| at.site.top.may_be_string())
        .says(Arithmetic, "a string is measured otherwise in {to}, as in `[abc]Z`")
        .writes(&[when(
            |at| {
                at.analysis.known_text(&at.site.top).is_some()
                    && !at.from.shows_strings_as_numbers()
            },
            Generate(|out, item| out.measure_string(item)),
        )]),
    on_any_token()
        .between(keys![arguments.conversion, arguments.precision_can_be_minus_one])
        .when(|at| {
            at.takes_count()
                && !at.is(&[Op::Rotate])
                && (at.site.top.may_be_fraction() || at.site.top.may_be_negative())
        })
        .says(
            Arithmetic,
            "{command} takes a negative number or a fraction, as in `1.5k`, otherwise in {to}",
        ),
    on(&[Op::SetInputBase, Op::SetOutputBase])
        .between(keys![
            arguments.bases_below_two,
            arguments.low_input_base_fails,
            output.exponential_bases
        ])
        .when(|at| at.from.arguments.bases_below_two && !at.site.top.is_in(2..))
        .says(NearLimit, "a base below two, as in `1o`, means something else in {to}"),
    on_any_token()
        .when(|at| match at.op {
            Some(Op::SetInputBase) => at.may_pass(|rules| rules.arguments.max_input_base),
            Some(Op::SetOutputBase) => at.may_pass(|rules| rules.arguments.max_output_base),
            Some(Op::SetPrecision) => at.may_pass(|rules| rules.limits.precision),
            Some(Op::Power) => at.may_pass(|rules| rules.limits.exponent),
            Some(Op::StoreElement | Op::LoadElement) => {
                at.may_pass(|rules| rules.limits.array_index)
            }
            Some(Op::QuitLevels) => at.may_pass(|rules| rules.limits.quit_count),
            _ => false,
        })
        .says(NearLimit, "the operand of {command} has a lower limit in {to}, and may pass it"),
    on(&[Op::Power])
        .between(Cause::Keys(|from, to| {
            to.defects.digits.min(to.limits.live_bytes)
                < from.defects.digits.min(from.limits.live_bytes)
        }))
        .when(|at| !at.site.top.is_in(..10))
        .says(NearLimit, "there may be no room for so large a power in {to}"),
];
