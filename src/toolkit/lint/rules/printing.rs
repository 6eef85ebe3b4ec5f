//! Values that are printed otherwise.

use super::{Rule, always, on, on_any_token, when};
use crate::dialect::{LeadingZero, Op, Rules};
use crate::toolkit::analysis::{Content, Guess};
use crate::toolkit::call::Destination;
use crate::toolkit::report::finding::Code::{Layout, Printing, StringSyntax};
use crate::toolkit::rewrite::Action::{Generate, Replace, Respell, Surround};
use crate::toolkit::rewrite::{Form, Usage};

const SHOWING: &[Op] = &[Op::Print, Op::PrintInline, Op::PrintStack, Op::PrintToStderr];
pub const BYTES: &[Op] = &[Op::PrintBytes, Op::PrintBytesAndKeep];

pub const FRACTION_DIGITS: &[Form] = &[
    when(|at| at.is(&[Op::Print]), Replace("l{print}x")),
    when(|at| at.is(&[Op::PrintStack]), Replace("l{list}x")),
    when(|at| at.is(&[Op::PrintInline]) && at.to.has(Op::PrintInline), Replace("l{print inline}x")),
    // Without `n`, the digits are printed one by one anyway.
    when(|at| at.is(&[Op::PrintInline]), Respell),
];

const IN_PLACE: Form =
    when(|at| !at.is(&[Op::PrintStack]), Generate(|out, item| out.print_in_place(item)));

fn has_leading_zero(rules: &Rules) -> bool {
    !matches!(rules.output.leading_zero, LeadingZero::Never | LeadingZero::ScaledZero)
}

fn pads_zero(at: &Usage) -> bool {
    at.to.output.leading_zero == LeadingZero::ScaledZero && at.is_given_number()
}

pub static RULES: &[Rule] = &[
    on(&[Op::Print, Op::PrintInline, Op::PrintStack, Op::PrintBytes, Op::PrintBytesAndKeep])
        .when(|at| {
            let strings = at.shown().unwrap_or(&at.site.top).strings();
            strings.iter().any(|id| at.needs_stand_in(&at.analysis.literals[id]))
        })
        .says(StringSyntax, "this prints a string that cannot be typed in {to}")
        .writes(&[IN_PLACE]),
    on(&[Op::Print, Op::PrintInline])
        .when(|at| at.shows_string_otherwise())
        .says(
            StringSyntax,
            "{command} shows this string otherwise in {to}, which may take a backslash for an \
             escape, or letters for digits",
        )
        .writes(&[
            when(|at| at.from.output.string_escapes, IN_PLACE.action),
            when(|at| at.site.top.is_string() && at.is(&[Op::Print]), Replace("dPAP")),
            when(|at| at.site.top.is_string(), Replace("P")),
        ]),
    on(SHOWING)
        .between(keys![
            arithmetic.strings_have_scale,
            arithmetic.strings_are_numbers,
            output.string_escapes
        ])
        .when(|at| {
            let both_as_numbers =
                at.from.shows_strings_as_numbers() && at.to.shows_strings_as_numbers();
            let is_listed = |value: &Guess| {
                at.is(&[Op::PrintStack])
                    && value.strings().iter().any(|&id| at.shows_text_otherwise(id))
            };
            at.shown().is_some_and(|value| {
                value.built || value.may_be_string() && both_as_numbers || is_listed(value)
            })
        })
        .says(
            Printing,
            "{command} shows some strings otherwise in {to}, such as an empty one or one with \
             a backslash",
        )
        .writes(&[
            when(
                |at| {
                    at.site.top.is_string() && !at.from.output.string_escapes && at.is(&[Op::Print])
                },
                Replace("dPAP"),
            ),
            when(
                |at| {
                    at.site.top.is_string()
                        && !at.from.output.string_escapes
                        && at.is(&[Op::PrintInline])
                },
                Replace("P"),
            ),
        ]),
    on_any_token()
        .between(keys![syntax.escaped_brackets, output.string_escapes])
        .when(|at| {
            let is_prose = at
                .analysis
                .literals
                .get(&at.item.offset())
                .is_some_and(|literal| !literal.uses.is_macro());
            is_prose
                && at.analysis.holes_in(at.item).iter().any(|hole| hole.content == Content::Value)
        })
        .says(
            Printing,
            "if the shell puts a backslash in this string, as in `C:\\new`, it is read \
             otherwise in {to}",
        ),
    on(&[Op::ToCharacter])
        .between(keys![arguments.characters, arguments.conversion])
        .when(|at| !at.site.top.is_string() && !at.site.top.is_in(1..256))
        .says(
            Printing,
            "`a` of zero, a fraction or a negative number gives another character in {to}",
        )
        .writes(&[when(
            |at| at.to.has(Op::ToCharacter) && at.is_given_number(),
            Generate(|out, item| out.exact_character(item)),
        )]),
    on(&[Op::PrintStack, Op::Store])
        .between(keys![output.stack_listing_has_registers])
        .when(|at| {
            at.is(&[Op::PrintStack])
                || at.kind.names().any(|name| at.survey().flagged.contains(name))
        })
        .says(Printing, "`f` lists the registers too in only one of {from} and {to}")
        .writes(&[
            when(|at| at.is(&[Op::Store]), Respell),
            always(Generate(|out, item| out.print_stack(item))),
        ]),
    on(SHOWING)
        .between(keys![output.fraction_digits])
        .when(|at| at.shows_fraction_in_other_base() && at.to.syntax.fractions)
        .says(
            Printing,
            "a fraction in another base, as in `2o .1p`, is printed with another number of \
             digits in {to}",
        )
        .writes(FRACTION_DIGITS),
    on(SHOWING)
        .between(keys![output.base_style])
        .when(|at| !at.site.parameters.output_base.is(10))
        .says(
            Printing,
            "a number in another base, as in `17o 20p`, can be spelled otherwise in {to}",
        ),
    on(BYTES)
        .between(keys![output.number_as_bytes])
        .when(|at| at.prints_other_bytes())
        .says(Printing, "`P` of a number, such as 0, 1.5 or 321, prints other bytes in {to}")
        .writes(&[always(Generate(|out, item| out.print_bytes(item)))]),
    on(BYTES)
        .when(|at| {
            let theirs = at.target_token(at.item).kind.op();
            theirs != at.op
                && theirs.is_some_and(|op| BYTES.contains(&op))
                && !at.may_leave_value_after(at.item)
        })
        .says(Printing, "`P` leaves its operand on the stack in only one of {from} and {to}")
        .writes(&[always(Generate(|out, item| out.print_plainly(item)))]),
    on(SHOWING)
        .between(keys![output.leading_zero])
        .when(|at| {
            let pads = [at.from, at.to]
                .iter()
                .any(|rules| rules.output.leading_zero == LeadingZero::ScaledZero);
            pads && at.shown().is_some_and(Guess::may_be_scaled_zero)
        })
        .assumed_away(|at| at.is_integer_code())
        .says(
            Printing,
            "a zero is printed with its decimals in only one of {from} and {to}: `2k 0 3/p` \
             gives 0 or .00",
        )
        .writes(&[
            when(|at| at.is(&[Op::Print]) && pads_zero(at), Replace("l{print zero}x")),
            when(|at| at.is(&[Op::PrintInline]) && pads_zero(at), Surround("d0={zero}", "")),
        ]),
    on(SHOWING)
        .between(super::Cause::Keys(|from, to| has_leading_zero(from) != has_leading_zero(to)))
        .when(|at| {
            at.surroundings.observer.output == Destination::Captured
                && at.shown().is_some_and(Guess::may_be_fraction)
        })
        .assumed_away(|at| at.is_integer_code())
        .says(
            Printing,
            "the script captures a half as 0.5 in one of {from} and {to}, and as .5 in the other",
        ),
    on(&[Op::PrintStack])
        .between(keys![errors.empty_listing_fails])
        .when(|at| at.site.may_be_short && at.to.errors.empty_listing_fails)
        .says(Printing, "`f` on an empty stack is an error in {to}")
        .writes(&[always(Replace("z0<{list any}"))]),
    on_any_token()
        .between(keys![reporting.deprecated])
        .when(|at| at.is(&at.to.reporting.deprecated))
        .says(Layout, "{command} draws a warning that it is deprecated in {to}"),
];
