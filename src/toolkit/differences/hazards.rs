//! Where a key that differs, or a defect, can change what a run without errors prints.

use crate::dialect::{
    Defect, Fault, LeadingZero, Length, Limit, Names, NegativeExponent, NumberAsBytes, Op, Rules,
    Use, ZeroOperands,
};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Analysis, Guess, Item, Site};
use crate::toolkit::report::finding::{Code, Emulation};

pub enum Cause {
    /// Any of these differs.
    Keys(&'static [&'static str]),
    /// The target has it.
    Defect(Defect),
}

pub struct Hazard {
    pub cause: Cause,
    /// What can differ. `None` only marks where an emulation must act.
    pub subject: Option<(Code, &'static str)>,
    pub emulation: Option<Emulation>,
    pub applies: fn(&Spot) -> bool,
}

/// One token, with all that is known of it.
pub struct Spot<'a> {
    pub analysis: &'a Analysis,
    pub from: &'a Rules,
    pub to: &'a Rules,
    pub item: Item<'a>,
    pub kind: Kind,
    pub site: &'a Site,
}

impl Spot<'_> {
    fn is(&self, ops: &[Op]) -> bool {
        self.kind.op().is_some_and(|op| ops.contains(&op))
    }

    fn either(&self, test: fn(&Guess) -> bool) -> bool {
        test(&self.site.top)
            || self.kind.op().is_some_and(|op| op.reach() > 1) && test(&self.site.other)
    }

    fn has_decimals(&self) -> bool {
        !self.site.parameters.precision.is(0)
    }

    fn has_fractions(&self) -> bool {
        self.from.syntax.fractions
            && self.to.syntax.fractions
            && (self.has_decimals() || self.either(Guess::may_be_fraction))
    }

    fn has_negative_fraction(&self) -> bool {
        self.either(Guess::may_be_negative) && self.either(Guess::may_be_fraction)
    }

    fn is_arithmetic(&self) -> bool {
        self.is(&[Op::Add, Op::Subtract, Op::Multiply, Op::Power, Op::SquareRoot]) || self.divides()
    }

    fn divides(&self) -> bool {
        self.is(&[Op::Divide, Op::Remainder, Op::DivideWithRemainder])
    }

    fn is_number_power(&self, base: fn(&Guess) -> bool, exponent: fn(&Guess) -> bool) -> bool {
        self.is(&[Op::Power]) && base(&self.site.other) && exponent(&self.site.top)
    }

    /// What it prints as a number or a line.
    fn shown(&self) -> Option<&Guess> {
        let listed = self.is(&[Op::PrintStack]).then_some(&self.site.other);
        listed
            .or(self.is(&[Op::Print, Op::PrintInline, Op::PrintToStderr]).then_some(&self.site.top))
    }

    fn shows_fraction_in_other_base(&self) -> bool {
        self.shown().is_some_and(Guess::may_be_fraction) && !self.site.parameters.output_base.is(10)
    }

    fn takes_number(&self, ops: &[Op]) -> bool {
        self.is(ops) && !self.site.top.is_string()
    }

    fn takes_count(&self) -> bool {
        self.kind.op().is_some_and(|op| op.signature().takes.last() == Some(&Use::Count))
    }

    fn is_typed_fraction(&self) -> bool {
        matches!(self.kind, Kind::Number(_)) && self.item.text().contains(&b'.')
    }

    fn is_fraction_in_other_base(&self) -> bool {
        self.is_typed_fraction() && !self.site.parameters.input_base.is(10)
    }

    fn may_pass(&self, ops: &[Op], limit: fn(&Rules) -> Limit) -> bool {
        let most = limit(self.to);
        self.is(ops)
            && most < limit(self.from)
            && most.0 < 999_999_999
            && !self.site.top.is_in(-(most.0 as i64)..=most.0 as i64)
    }

    fn names_shared_register(&self) -> bool {
        self.kind.op().is_some_and(|op| op.signature().names != Names::Array)
            && self.kind.names().any(|name| self.analysis.is_shared(name))
    }

    fn loads_changing_element(&self) -> bool {
        // What uses the element up at once cannot see it change.
        let is_used = self.item.next().and_then(Item::op).is_some_and(|op| {
            op.signature().takes.last().is_some_and(|used| *used != Use::Moved) && op != Op::Print
        });
        self.is(&[Op::LoadElement])
            && !is_used
            && self.kind.names().any(|name| self.analysis.names(&[Op::StoreElement], name))
    }

    fn is_changing_number(&self) -> bool {
        let is_used =
            self.item.next().and_then(Item::op).is_some_and(|op| {
                op.signature().takes.last().is_some_and(|used| *used != Use::Moved)
            });
        matches!(self.kind, Kind::Number(_))
            && self.item.text().len() > 1
            && !is_used
            && self.analysis.uses(Op::SetInputBase)
    }

    fn may_grow(&self) -> bool {
        let own = self.item.code.body.id;
        self.analysis.callees(self.item).iter().any(|&callee| {
            own.is_some_and(|own| {
                callee == own || self.analysis.reachable_from(Some(callee)).contains(&own)
            })
        })
    }

    fn measures_otherwise(&self) -> bool {
        let top = &self.site.top;
        // The lengths of .05, 0.00 and 0.
        let lengths = |rules: &Rules| match rules.arithmetic.length {
            Length::Significant => [1, 1, 1],
            Length::ZeroHasItsScale => [1, 2, 1],
            Length::ZeroHasNone => [1, 0, 0],
            Length::WithLeadingZeros => [2, 2, 0],
        };
        let (own, theirs, may_be) = (
            lengths(self.from),
            lengths(self.to),
            [top.may_be_fraction(), top.may_be_scaled_zero(), top.may_be_zero()],
        );
        self.is(&[Op::Length]) && (0..3).any(|class| may_be[class] && own[class] != theirs[class])
    }
}

/// Whether two dialects can make different bytes of what `P` is given.
pub fn prints_other_bytes(ways: [NumberAsBytes; 2], top: &Guess) -> bool {
    let is_plain = |way| match way {
        NumberAsBytes::AllBytes => true,
        NumberAsBytes::LowByte => top.is_in(0..256),
        NumberAsBytes::WithFraction => !top.may_be_fraction(),
        NumberAsBytes::SignificantBytes => !top.may_be_zero(),
        NumberAsBytes::StoredForm => top.is_in(1..100),
        NumberAsBytes::DigitPairs => false,
    };
    ways[0] != ways[1] && !top.is_string() && !ways.into_iter().all(is_plain)
}

const fn keys(
    keys: &'static [&'static str],
    code: Code,
    subject: &'static str,
    applies: fn(&Spot) -> bool,
) -> Hazard {
    Hazard { cause: Cause::Keys(keys), subject: Some((code, subject)), emulation: None, applies }
}

const fn defect(defect: Defect, applies: fn(&Spot) -> bool) -> Hazard {
    Hazard {
        cause: Cause::Defect(defect),
        subject: Some((Code::PossibleDefect, "this")),
        emulation: None,
        applies,
    }
}

const fn acting(
    keys: &'static [&'static str],
    emulation: Emulation,
    applies: fn(&Spot) -> bool,
) -> Hazard {
    Hazard { cause: Cause::Keys(keys), subject: None, emulation: Some(emulation), applies }
}

impl Hazard {
    const fn mended(self, emulation: Emulation) -> Self {
        Self { emulation: Some(emulation), ..self }
    }
}

const ZERO_KEYS: &[&str] = &["arithmetic.zero_keeps_scale", "arithmetic.zero_operands"];
const LEVEL_KEYS: &[&str] = &[
    "macros.tail_position",
    "macros.tail_call_is_level",
    "macros.outer_chains_count_in_full",
    "macros.quit_stops_own_chain",
    "macros.quit_in_macro_can_exit",
    "macros.read_line_can_be_tail_call",
];

pub static HAZARDS: &[Hazard] = {
    use Code::{Arithmetic, Control, NearLimit, Printing, Registers};
    &[
        keys(
            &["syntax.lowercase_digits"],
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
        keys(&["arithmetic.power"], Arithmetic, "a power of a fraction", |at| {
            at.is_number_power(Guess::may_be_fraction, |_| true) && at.has_fractions()
        })
        .mended(Emulation::Power),
        keys(&["arithmetic.negative_exponent"], Arithmetic, "a negative power", |at| {
            at.is_number_power(|_| true, Guess::may_be_negative)
                && at.from.arithmetic.negative_exponent != NegativeExponent::Fails
        })
        .mended(Emulation::Power),
        keys(&["arithmetic.zero_reciprocal_fails"], Arithmetic, "a negative power of zero", |at| {
            at.is_number_power(Guess::may_be_zero, Guess::may_be_negative)
                && at.to.arithmetic.zero_reciprocal_fails
        })
        .mended(Emulation::Power),
        keys(
            &["arithmetic.exponent_must_be_whole", "arithmetic.zero_decimals_are_whole"],
            Arithmetic,
            "an exponent with decimals",
            |at| {
                at.is_number_power(|_| true, Guess::may_be_fraction)
                    && at.to.arithmetic.exponent_must_be_whole
                    && at.from.syntax.fractions
            },
        )
        .mended(Emulation::Power),
        keys(
            &["messages.fractional_exponent"],
            Arithmetic,
            "the warning for an exponent with decimals",
            |at| {
                at.is_number_power(|_| true, Guess::may_be_fraction)
                    && !at.from.messages.contains_key(&Fault::FractionalExponent)
                    && !at.from.arithmetic.exponent_must_be_whole
                    && at.from.syntax.fractions
            },
        )
        .mended(Emulation::Power),
        keys(
            &["arithmetic.negative_zero"],
            Arithmetic,
            "the sign of a power that is cut to zero",
            |at| {
                at.is_number_power(
                    |base| base.may_be_negative() && base.may_be_fraction(),
                    |exponent| exponent.only_constant().is_none_or(|count| count % 2 != 0),
                )
            },
        ),
        keys(&["arithmetic.root_scale"], Arithmetic, "the scale of a root", |at| {
            at.is(&[Op::SquareRoot]) && at.has_fractions() && !at.site.top.is_in(2..)
        })
        .mended(Emulation::Root),
        keys(&["arithmetic.modular_power"], Arithmetic, "a modular power with decimals", |at| {
            at.is(&[Op::ModularPower]) && at.has_fractions()
        })
        .mended(Emulation::ModularPower),
        keys(ZERO_KEYS, Arithmetic, "what becomes of a zero's decimals", |at| {
            at.is(&[Op::Add, Op::Subtract, Op::Scale])
                && at.either(Guess::may_be_scaled_zero)
                && at.has_fractions()
        }),
        acting(ZERO_KEYS, Emulation::ZeroScale, |at| {
            let from = &at.from.arithmetic;
            at.has_fractions()
                && (at.is_arithmetic() && !from.zero_keeps_scale
                    || at.is(&[Op::Add, Op::Subtract, Op::Multiply])
                        && from.zero_operands == ZeroOperands::Shortcuts)
        }),
        acting(ZERO_KEYS, Emulation::ExactScale, |at| {
            at.is(&[Op::Add, Op::Subtract, Op::Multiply])
                && at.either(Guess::may_be_fraction)
                && at.to.arithmetic.zero_operands == ZeroOperands::Shortcuts
        }),
        keys(
            &["arithmetic.typed_fractions"],
            Arithmetic,
            "a fraction typed in a base other than ten",
            |at| at.is_fraction_in_other_base(),
        )
        .mended(Emulation::TypedFraction),
        keys(
            &["arithmetic.typed_fractions"],
            Arithmetic,
            "the scale of a fraction that is all zeros",
            |at| {
                at.is_typed_fraction()
                    && at.item.text().iter().rev().find(|&&digit| digit != b'0') == Some(&b'.')
            },
        ),
        keys(&["arithmetic.length"], Arithmetic, "the length of a zero or a fraction", |at| {
            at.measures_otherwise()
        })
        .mended(Emulation::Length),
        keys(
            &["arithmetic.strings_have_scale", "arithmetic.strings_are_numbers"],
            Arithmetic,
            "the measure of a string",
            |at| at.is(&[Op::Length, Op::Scale]) && at.site.top.may_be_string(),
        ),
        keys(
            &[
                "arithmetic.strings_have_scale",
                "arithmetic.strings_are_numbers",
                "output.string_escapes",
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
            &["arguments.conversion", "arguments.precision_can_be_minus_one"],
            Arithmetic,
            "a count that is negative or has decimals",
            |at| {
                at.takes_count()
                    && !at.is(&[Op::Rotate])
                    && (at.site.top.may_be_fraction() || at.site.top.may_be_negative())
            },
        ),
        keys(
            &["arguments.characters", "arguments.conversion"],
            Printing,
            "the character for zero, a fraction or a negative number",
            |at| at.takes_number(&[Op::ToCharacter]) && !at.site.top.is_in(1..256),
        )
        .mended(Emulation::Character),
        keys(&["arguments.zero_quit_count"], Control, "a quit of no levels", |at| {
            at.is(&[Op::QuitLevels]) && at.site.top.may_be_zero()
        }),
        keys(
            &[
                "arguments.bases_below_two",
                "arguments.low_input_base_fails",
                "output.exponential_bases",
            ],
            NearLimit,
            "a base below two",
            |at| {
                at.is(&[Op::SetInputBase, Op::SetOutputBase])
                    && at.from.arguments.bases_below_two
                    && !at.site.top.is_in(2..)
            },
        ),
        keys(&["arguments.refuse_strings"], Registers, "what becomes of a string here", |at| {
            at.is(&at.to.arguments.refuse_strings) && at.either(Guess::may_be_string)
        }),
        keys(&["arguments.max_input_base"], NearLimit, "a large base", |at| {
            at.may_pass(&[Op::SetInputBase], |rules| rules.arguments.max_input_base)
        }),
        keys(&["arguments.max_output_base"], NearLimit, "a large base", |at| {
            at.may_pass(&[Op::SetOutputBase], |rules| rules.arguments.max_output_base)
        }),
        keys(&["limits.precision"], NearLimit, "a large precision", |at| {
            at.may_pass(&[Op::SetPrecision], |rules| rules.limits.precision)
        }),
        keys(&["limits.exponent"], NearLimit, "a large power", |at| {
            at.may_pass(&[Op::Power], |rules| rules.limits.exponent)
        }),
        keys(&["limits.array_index"], NearLimit, "a large index", |at| {
            at.may_pass(&[Op::StoreElement, Op::LoadElement], |rules| rules.limits.array_index)
        }),
        keys(&["limits.quit_count"], NearLimit, "a quit of many levels", |at| {
            at.may_pass(&[Op::QuitLevels], |rules| rules.limits.quit_count)
        }),
        keys(
            &[
                "defects.nesting",
                "defects.stack",
                "defects.pushed",
                "limits.nesting",
                "limits.stack",
                "limits.live_values",
                "defects.live_values",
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
            &["defects.digits", "defects.live_bytes", "limits.live_bytes"],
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
            &["output.fraction_digits"],
            Printing,
            "the length of a fraction in a base other than ten",
            |at| at.shows_fraction_in_other_base() && at.to.syntax.fractions,
        )
        .mended(Emulation::FractionDigits),
        keys(
            &["output.base_style"],
            Printing,
            "the spelling of a number in a base other than ten",
            |at| {
                at.is(&[Op::Print, Op::PrintInline, Op::PrintStack, Op::PrintToStderr])
                    && !at.site.parameters.output_base.is(10)
            },
        ),
        keys(&["output.number_as_bytes"], Printing, "the bytes of a number", |at| {
            at.is(&[Op::PrintBytes, Op::PrintBytesAndKeep])
                && prints_other_bytes(
                    [at.from, at.to].map(|rules| rules.output.number_as_bytes),
                    &at.site.top,
                )
        })
        .mended(Emulation::WholeBytes),
        keys(&["output.leading_zero"], Printing, "how a zero with decimals is printed", |at| {
            at.shown().is_some_and(Guess::may_be_scaled_zero)
                && [at.from, at.to]
                    .iter()
                    .any(|rules| rules.output.leading_zero == LeadingZero::ScaledZero)
        })
        .mended(Emulation::PrintZero),
        keys(&["output.stack_listing_has_registers"], Printing, "what `f` lists", |at| {
            at.is(&[Op::PrintStack]) && (at.site.in_library || at.analysis.uses(Op::Store))
        }),
        keys(&["errors.empty_listing_fails"], Printing, "`f` on an empty stack", |at| {
            at.is(&[Op::PrintStack]) && at.site.may_be_short && at.to.errors.empty_listing_fails
        })
        .mended(Emulation::EmptyListing),
        acting(&["errors.short_stack_is_silent"], Emulation::ShortStack, |at| {
            at.is(&[Op::Swap])
                && at.site.may_be_short
                && at.from.errors.short_stack_is_silent.contains(&Op::Swap)
        }),
        keys(&["reporting.deprecated"], Printing, "what this writes on standard error", |at| {
            at.is(&at.to.reporting.deprecated)
        }),
        keys(LEVEL_KEYS, Control, "which macros this leaves", |at| {
            at.is(&[Op::Quit, Op::QuitLevels]) && at.item.in_macro()
        }),
        keys(&["macros.quit_too_deep"], Control, "a quit of more levels than there are", |at| {
            at.is(&[Op::QuitLevels]) && (!at.item.in_macro() || !at.site.top.is_in(..=1))
        }),
        keys(
            &[
                "macros.executing_number_fails",
                "macros.conditional_needs_string",
                "arithmetic.strings_are_numbers",
                "arithmetic.strings_have_scale",
            ],
            Control,
            "a call of a number",
            |at| {
                at.kind.op().is_some_and(|op| {
                    op.calls() && op != Op::ReadLine && at.site.callee(op).may_be_number()
                })
            },
        ),
        keys(&["registers.have_floor"], Registers, "an `L` with no `S` before it", |at| {
            at.site.may_take_floor && at.to.registers.have_floor
        })
        .mended(Emulation::RegisterFloor),
        keys(
            &["registers.have_floor", "registers.array_is_value", "errors.array_hides_register"],
            Registers,
            "a register that also has an array",
            |at| at.names_shared_register(),
        ),
        keys(&["registers.loading_unset_fails"], Registers, "a register that is not set", |at| {
            at.is(&[Op::Load]) && at.site.other.unset
        }),
        keys(&["registers.push_keeps_string"], Registers, "pushing a string on a register", |at| {
            at.is(&[Op::PushRegister]) && !at.site.top.is_number()
        }),
        keys(&["registers.late_values"], Registers, "a value that is used later", |at| {
            (at.from.registers.late_values != crate::dialect::LateValues::None
                || !at.to.has_defect(Defect::LateElement))
                && (at.loads_changing_element() || at.is_changing_number())
        }),
        defect(Defect::NumberAtEnd, |at| {
            matches!(at.kind, Kind::Number(_))
                && at.item.in_macro()
                && at.item.rest().next().is_none()
        }),
        defect(Defect::NegativeLength, |at| at.is(&[Op::Length]) && at.site.top.may_be_negative())
            .mended(Emulation::Length),
        defect(Defect::SignedDivision, |at| {
            at.is(&[Op::DivideWithRemainder]) && at.either(Guess::may_be_negative)
        })
        .mended(Emulation::Signs),
        defect(Defect::LostPoint, |at| {
            at.divides() && at.has_decimals() && !at.site.top.is_in(-9999..10_000)
        })
        .mended(Emulation::LongDivision),
        defect(Defect::LostPoint, |at| {
            at.is_number_power(|base| !base.is(10), Guess::may_be_negative) && at.has_decimals()
        })
        .mended(Emulation::Power),
        defect(Defect::LowQuotient, |at| at.divides() && !at.site.top.is_in(-9999..10_000)),
        defect(Defect::LongRoot, |at| at.is(&[Op::SquareRoot]) && at.site.top.may_be_fraction())
            .mended(Emulation::Root),
        defect(Defect::FractionRemainder, |at| {
            at.is(&[Op::Remainder, Op::DivideWithRemainder])
                && at.has_decimals()
                && at.site.other.may_be_fraction()
        })
        .mended(Emulation::LongDivision),
        defect(Defect::NegativeProduct, |at| {
            at.is(&[Op::Multiply])
                && at.has_negative_fraction()
                && at.site.top.may_be_fraction()
                && at.site.other.may_be_fraction()
        })
        .mended(Emulation::Signs),
        defect(Defect::NegativeProduct, |at| {
            at.is_number_power(|base| base.may_be_negative() && base.may_be_fraction(), |_| true)
        })
        .mended(Emulation::Power),
        defect(Defect::NegativeQuotient, |at| {
            at.divides() && at.site.other.may_be_negative() && at.site.other.may_be_fraction()
        })
        .mended(Emulation::Signs),
        defect(Defect::Reciprocal, |at| {
            at.is_number_power(Guess::may_be_fraction, Guess::may_be_negative)
        })
        .mended(Emulation::Power),
        defect(Defect::ZerothPower, |at| {
            at.is_number_power(Guess::may_be_fraction, Guess::may_be_zero)
        })
        .mended(Emulation::Power),
        defect(Defect::SharedArray, |at| at.names_shared_register()),
        defect(Defect::LateElement, |at| at.loads_changing_element()).mended(Emulation::LateValues),
        defect(Defect::CopiedElement, |at| {
            let is_used = at.item.next().and_then(Item::op).is_some_and(|op| {
                matches!(op.signature().takes.last(), Some(Use::Number | Use::Count | Use::Stored))
            });
            at.is(&[Op::LoadElement]) && !is_used
        })
        .mended(Emulation::LateValues),
        defect(Defect::LateNumber, |at| at.is_changing_number()).mended(Emulation::LateValues),
        defect(Defect::LostOutput, |at| {
            at.is(&[Op::PrintBytes]) && (at.analysis.uses(Op::Quit) || at.site.in_library)
        })
        .mended(Emulation::LostOutput),
        defect(Defect::TypedFraction, |at| at.is_fraction_in_other_base())
            .mended(Emulation::TypedFraction),
        defect(Defect::WideFraction, |at| {
            at.shows_fraction_in_other_base() && !at.site.parameters.output_base.is_in(..128)
        })
        .mended(Emulation::FractionDigits),
        defect(Defect::StringTable, |at| {
            matches!(at.kind, Kind::String { .. })
                && at.item.in_macro()
                && at.analysis.literals.len() >= 20
        })
        .mended(Emulation::StringTable),
        defect(Defect::ShellEndsMacro, |at| {
            at.is(&[Op::Shell]) && at.item.in_macro() && at.item.next().is_some()
        }),
    ]
};
