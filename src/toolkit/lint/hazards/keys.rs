//! Where a key that differs can change what a run without errors prints.

use super::usage::prints_other_bytes;
use super::{Field, Hazard, emulation_only, keys};
use crate::dialect::{Defect, Fault, LeadingZero, NegativeExponent, Op, Rules};
use crate::syntax::Kind;
use crate::toolkit::analysis::Guess;
use crate::toolkit::report::finding::{Code, Emulation};

/// Names fields of the profile, so that the compiler checks them.
macro_rules! fields {
    ($($section:ident.$name:ident),* $(,)?) => {
        &[$(Field {
            path: concat!(stringify!($section), ".", stringify!($name)),
            differs: |a, b| a.$section.$name != b.$section.$name,
        }),*]
    };
}

const FRACTIONAL_EXPONENT: &[Field] = &[Field {
    path: "messages.fractional_exponent",
    differs: |a, b| {
        a.messages.contains_key(&Fault::FractionalExponent)
            != b.messages.contains_key(&Fault::FractionalExponent)
    },
}];
const ZERO_KEYS: &[Field] = fields![arithmetic.zero_keeps_scale, arithmetic.zero_operands];
const LEVEL_KEYS: &[Field] = fields![
    macros.tail_position,
    macros.tail_call_is_level,
    macros.outer_chains_count_in_full,
    macros.quit_stops_own_chain,
    macros.quit_in_macro_can_exit,
    macros.read_line_can_be_tail_call
];

pub static HAZARDS: &[Hazard] = {
    use Code::{Arithmetic, Control, NearLimit, Printing, Registers};
    &[
        keys(
            fields![syntax.lowercase_digits],
            Arithmetic,
            "where this number ends in a base above ten",
            |at| {
                let is_before_letter =
                    at.item.rest().next().is_some_and(|next| matches!(next.text()[0], b'a'..=b'f'));
                matches!(at.kind, Kind::Number(_))
                    && is_before_letter
                    && !at.site.parameters.input_base.is_in(..=10)
            },
        ),
        keys(fields![arithmetic.power], Arithmetic, "a power of a fraction", |at| {
            at.is_number_power(Guess::may_be_fraction, |_| true) && at.has_fractions()
        })
        .mended(Emulation::Power),
        keys(fields![arithmetic.negative_exponent], Arithmetic, "a negative power", |at| {
            at.is_number_power(|_| true, Guess::may_be_negative)
                && at.from.arithmetic.negative_exponent != NegativeExponent::Fails
        })
        .mended(Emulation::Power),
        keys(
            fields![arithmetic.zero_reciprocal_fails],
            Arithmetic,
            "a negative power of zero",
            |at| {
                at.is_number_power(Guess::may_be_zero, Guess::may_be_negative)
                    && at.to.arithmetic.zero_reciprocal_fails
            },
        )
        .mended(Emulation::Power),
        keys(
            fields![arithmetic.exponent_must_be_whole, arithmetic.zero_decimals_are_whole],
            Arithmetic,
            "an exponent with decimals",
            |at| {
                at.is_number_power(|_| true, Guess::may_be_fraction)
                    && at.to.arithmetic.exponent_must_be_whole
                    && at.from.syntax.fractions
            },
        )
        .mended(Emulation::Power),
        keys(FRACTIONAL_EXPONENT, Arithmetic, "the warning for an exponent with decimals", |at| {
            at.is_number_power(|_| true, Guess::may_be_fraction)
                && !at.from.messages.contains_key(&Fault::FractionalExponent)
                && !at.from.arithmetic.exponent_must_be_whole
                && at.from.syntax.fractions
        })
        .mended(Emulation::Power),
        keys(
            fields![arithmetic.negative_zero],
            Arithmetic,
            "the sign of a power that is cut to zero",
            |at| {
                at.is_number_power(
                    |base| base.may_be_negative() && base.may_be_fraction(),
                    |exponent| exponent.only_constant().is_none_or(|count| count % 2 != 0),
                )
            },
        ),
        keys(fields![arithmetic.root_scale], Arithmetic, "the scale of a root", |at| {
            at.is(&[Op::SquareRoot]) && at.has_fractions() && !at.site.top.is_in(2..)
        })
        .mended(Emulation::Root),
        keys(
            fields![arithmetic.modular_power],
            Arithmetic,
            "a modular power with decimals",
            |at| at.is(&[Op::ModularPower]) && at.has_fractions(),
        )
        .mended(Emulation::ModularPower),
        keys(ZERO_KEYS, Arithmetic, "what becomes of a zero's decimals", |at| {
            at.is(&[Op::Add, Op::Subtract, Op::Scale])
                && at.either(Guess::may_be_scaled_zero)
                && at.has_fractions()
        }),
        emulation_only(ZERO_KEYS, Emulation::ZeroScale, |at| {
            let from = &at.from.arithmetic;
            at.has_fractions()
                && (at.is_arithmetic() && !from.zero_keeps_scale
                    || at.is(&[Op::Add, Op::Subtract, Op::Multiply])
                        && from.zero_operands.takes_shortcuts())
        }),
        emulation_only(ZERO_KEYS, Emulation::ExactScale, |at| {
            at.is(&[Op::Add, Op::Subtract, Op::Multiply])
                && at.either(Guess::may_be_fraction)
                && at.to.arithmetic.zero_operands.takes_shortcuts()
        }),
        keys(
            fields![arithmetic.typed_fractions],
            Arithmetic,
            "a fraction typed in a base other than ten",
            |at| at.is_fraction_in_other_base(),
        )
        .mended(Emulation::TypedFraction),
        keys(
            fields![arithmetic.typed_fractions],
            Arithmetic,
            "the scale of a fraction that is all zeros",
            |at| {
                at.is_typed_fraction()
                    && at.item.text().iter().rev().find(|&&digit| digit != b'0') == Some(&b'.')
            },
        ),
        keys(fields![arithmetic.length], Arithmetic, "the length of a zero or a fraction", |at| {
            at.measures_otherwise()
        })
        .mended(Emulation::Length),
        keys(
            fields![arithmetic.strings_have_scale, arithmetic.strings_are_numbers],
            Arithmetic,
            "the measure of a string",
            |at| at.is(&[Op::Length, Op::Scale]) && at.site.top.may_be_string(),
        ),
        keys(
            fields![
                arithmetic.strings_have_scale,
                arithmetic.strings_are_numbers,
                output.string_escapes
            ],
            Printing,
            "how this string is printed",
            |at| {
                at.shown().is_some_and(|value| {
                    value.built
                        || value.may_be_string()
                            && at.from.shows_strings_as_numbers()
                            && at.to.shows_strings_as_numbers()
                })
            },
        ),
        keys(
            fields![arguments.conversion, arguments.precision_can_be_minus_one],
            Arithmetic,
            "a count that is negative or has decimals",
            |at| {
                at.takes_count()
                    && !at.is(&[Op::Rotate])
                    && (at.site.top.may_be_fraction() || at.site.top.may_be_negative())
            },
        ),
        keys(
            fields![arguments.characters, arguments.conversion],
            Printing,
            "the character for zero, a fraction or a negative number",
            |at| at.takes_number(&[Op::ToCharacter]) && !at.site.top.is_in(1..256),
        )
        .mended(Emulation::Character),
        keys(fields![arguments.zero_quit_count], Control, "a quit of no levels", |at| {
            at.is(&[Op::QuitLevels]) && at.site.top.may_be_zero()
        }),
        keys(
            fields![
                arguments.bases_below_two,
                arguments.low_input_base_fails,
                output.exponential_bases
            ],
            NearLimit,
            "a base below two",
            |at| {
                at.is(&[Op::SetInputBase, Op::SetOutputBase])
                    && at.from.arguments.bases_below_two
                    && !at.site.top.is_in(2..)
            },
        ),
        keys(fields![arguments.refuse_strings], Registers, "what becomes of a string here", |at| {
            at.is(&at.to.arguments.refuse_strings) && at.either(Guess::may_be_string)
        }),
        keys(fields![arguments.max_input_base], NearLimit, "a large base", |at| {
            at.may_pass(&[Op::SetInputBase], |rules| rules.arguments.max_input_base)
        }),
        keys(fields![arguments.max_output_base], NearLimit, "a large base", |at| {
            at.may_pass(&[Op::SetOutputBase], |rules| rules.arguments.max_output_base)
        }),
        keys(fields![limits.precision], NearLimit, "a large precision", |at| {
            at.may_pass(&[Op::SetPrecision], |rules| rules.limits.precision)
        }),
        keys(fields![limits.exponent], NearLimit, "a large power", |at| {
            at.may_pass(&[Op::Power], |rules| rules.limits.exponent)
        }),
        keys(fields![limits.array_index], NearLimit, "a large index", |at| {
            at.may_pass(&[Op::StoreElement, Op::LoadElement], |rules| rules.limits.array_index)
        }),
        keys(fields![limits.quit_count], NearLimit, "a quit of many levels", |at| {
            at.may_pass(&[Op::QuitLevels], |rules| rules.limits.quit_count)
        }),
        keys(
            fields![
                defects.nesting,
                defects.stack,
                defects.pushed,
                limits.nesting,
                limits.stack,
                limits.live_values,
                defects.live_values
            ],
            NearLimit,
            "how far this can go",
            |at| {
                let room = |rules: &Rules| {
                    [
                        rules.defects.nesting,
                        rules.defects.stack,
                        rules.defects.pushed,
                        rules.defects.live_values,
                        rules.limits.nesting,
                        rules.limits.stack,
                        rules.limits.live_values,
                    ]
                };
                room(at.to).iter().zip(room(at.from)).any(|(theirs, own)| *theirs < own)
                    && at.may_grow()
            },
        ),
        keys(
            fields![defects.digits, defects.live_bytes, limits.live_bytes],
            NearLimit,
            "a very large power",
            |at| {
                at.is(&[Op::Power])
                    && !at.site.top.is_in(..10)
                    && at.to.defects.digits.min(at.to.limits.live_bytes)
                        < at.from.defects.digits.min(at.from.limits.live_bytes)
            },
        ),
        keys(
            fields![output.fraction_digits],
            Printing,
            "the length of a fraction in a base other than ten",
            |at| at.shows_fraction_in_other_base() && at.to.syntax.fractions,
        )
        .mended(Emulation::FractionDigits),
        keys(
            fields![output.base_style],
            Printing,
            "the spelling of a number in a base other than ten",
            |at| {
                at.is(&[Op::Print, Op::PrintInline, Op::PrintStack, Op::PrintToStderr])
                    && !at.site.parameters.output_base.is(10)
            },
        ),
        keys(fields![output.number_as_bytes], Printing, "the bytes of a number", |at| {
            at.is(&[Op::PrintBytes, Op::PrintBytesAndKeep])
                && prints_other_bytes(
                    [at.from, at.to].map(|rules| rules.output.number_as_bytes),
                    &at.site.top,
                )
        })
        .mended(Emulation::WholeBytes),
        keys(fields![output.leading_zero], Printing, "how a zero with decimals is printed", |at| {
            at.shown().is_some_and(Guess::may_be_scaled_zero)
                && [at.from, at.to]
                    .iter()
                    .any(|rules| rules.output.leading_zero == LeadingZero::ScaledZero)
        })
        .mended(Emulation::PrintZero),
        keys(fields![output.stack_listing_has_registers], Printing, "what `f` lists", |at| {
            at.is(&[Op::PrintStack]) && (at.site.in_library || at.analysis.uses(Op::Store))
        }),
        keys(fields![errors.empty_listing_fails], Printing, "`f` on an empty stack", |at| {
            at.is(&[Op::PrintStack]) && at.site.may_be_short && at.to.errors.empty_listing_fails
        })
        .mended(Emulation::EmptyListing),
        emulation_only(fields![errors.short_stack_is_silent], Emulation::ShortStack, |at| {
            at.is(&[Op::Swap])
                && at.site.may_be_short
                && at.from.errors.short_stack_is_silent.contains(&Op::Swap)
        }),
        keys(fields![reporting.deprecated], Printing, "what this writes on standard error", |at| {
            at.is(&at.to.reporting.deprecated)
        }),
        keys(LEVEL_KEYS, Control, "which macros this leaves", |at| {
            at.is(&[Op::Quit, Op::QuitLevels]) && at.item.in_macro()
        }),
        keys(
            fields![macros.quit_too_deep],
            Control,
            "a quit of more levels than there are",
            |at| at.is(&[Op::QuitLevels]) && (!at.item.in_macro() || !at.site.top.is_in(..=1)),
        ),
        keys(
            fields![
                macros.executing_number_fails,
                macros.conditional_needs_string,
                arithmetic.strings_are_numbers,
                arithmetic.strings_have_scale
            ],
            Control,
            "a call of a number",
            |at| {
                at.kind.op().is_some_and(|op| {
                    op.calls() && op != Op::ReadLine && at.site.callee(op).may_be_number()
                })
            },
        ),
        keys(fields![registers.have_floor], Registers, "an `L` with no `S` before it", |at| {
            at.site.may_take_floor && at.to.registers.have_floor
        })
        .mended(Emulation::RegisterFloor),
        keys(
            fields![registers.have_floor, registers.array_is_value, errors.array_hides_register],
            Registers,
            "a register that also has an array",
            |at| at.names_shared_register(),
        ),
        keys(
            fields![registers.loading_unset_fails],
            Registers,
            "a register that is not set",
            |at| at.is(&[Op::Load]) && at.site.other.unset,
        ),
        keys(
            fields![registers.push_keeps_string],
            Registers,
            "pushing a string on a register",
            |at| at.is(&[Op::PushRegister]) && !at.site.top.is_number(),
        ),
        keys(fields![registers.late_values], Registers, "a value that is used later", |at| {
            (at.from.registers.late_values != crate::dialect::LateValues::None
                || !at.to.has_defect(Defect::LateElement))
                && (at.loads_changing_element() || at.is_changing_number())
        }),
    ]
};
