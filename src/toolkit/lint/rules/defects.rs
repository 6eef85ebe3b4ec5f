//! Where a defect of the target's real program may be met. The defect gives each rule its words.

use super::arithmetic::{DIVIDE_TWICE, FRACTION, LENGTH, POWER, ROOT};
use super::printing::FRACTION_DIGITS;
use super::registers::{OWN_ARRAY, SETTLE_VALUE};
use super::{Cause, RESPELL, Rule, always, on_any_token, when};
use crate::dialect::{Defect, Op, Use};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Guess, Item};
use crate::toolkit::report::finding::Code;
use crate::toolkit::rewrite::Action::{Generate, MakeRoomForStrings, Replace, Respell, Surround};
use crate::toolkit::rewrite::{Form, Usage};

const fn defect(defect: Defect, matches: fn(&Usage) -> bool) -> Rule {
    on_any_token().between(Cause::Defect(defect)).when(matches)
}

/// `/` and `%` are right by themselves.
const SPLIT: &[Form] = &[DIVIDE_TWICE, always(Respell)];
const WITHOUT_SIGNS: &[Form] = &[
    DIVIDE_TWICE,
    when(|at| at.is(&[Op::Remainder]), Surround("l{strip signs}x", "l{sign}*")),
    always(Surround("l{strip signs}x", "l{sign}*l{other sign}*")),
];
const BY_WHOLE_NUMBERS: &[Form] = &[
    DIVIDE_TWICE,
    when(|at| at.is(&[Op::Divide]), Replace("l{quotient}x")),
    always(Replace("l{remainder}x")),
];

/// Whether a quit can end the run after `P` or `f` has printed.
fn may_lose_output(at: &Usage) -> bool {
    let uses = |ops: [Op; 2]| ops.into_iter().any(|op| at.analysis.uses(op));
    uses([Op::PrintBytes, Op::PrintStack]) && uses([Op::Quit, Op::QuitLevels])
}

/// Two digits make a byte in any base up to 16, so the base that a library is called in does not matter.
fn is_given_byte(at: &Usage) -> bool {
    let is_short = |number: Item| {
        matches!(number.text(), [b'1'..=b'9', b'0'..=b'9'])
            && at.analysis.holes_in(number).is_empty()
    };
    at.site.top.is_in(1..256)
        || at.from.arguments.max_input_base.0 <= 16 && at.item.typed_before().is_some_and(is_short)
}

pub static RULES: &[Rule] = &[
    defect(Defect::NumberAtEnd, |at| {
        at.item.is_number() && at.item.in_macro() && at.item.rest().next().is_none()
    })
    .writes(&[always(Surround("", " "))]),
    defect(Defect::LinesInStrings, |at| {
        let is_prose = matches!(at.kind, Kind::String { .. })
            && !at.analysis.code.contains_key(&Some(at.item.offset()));
        at.item.text().contains(&b'\n')
            && (is_prose || at.kind == Kind::Blank && at.item.in_macro())
            || at.kind == Kind::Comment && at.item.in_macro()
    })
    .writes(RESPELL),
    defect(Defect::NegativeLength, |at| at.is(&[Op::Length]) && at.site.top.may_be_negative())
        .writes(LENGTH),
    defect(Defect::SignInLength, |at| at.is(&[Op::Length]) && at.site.top.may_be_negative())
        .writes(LENGTH),
    defect(Defect::SignedDivision, |at| {
        at.is(&[Op::DivideWithRemainder]) && at.either(Guess::may_be_negative)
    })
    .writes(SPLIT),
    defect(Defect::DroppedSigns, |at| {
        at.is(&[Op::DivideWithRemainder]) && at.either(Guess::may_be_negative)
    })
    .writes(SPLIT),
    defect(Defect::LostPoint, |at| {
        at.divides()
            && at.has_decimals()
            && (!at.site.top.is_in(-9999..10_000) || at.site.other.may_be_fraction())
    })
    .writes(BY_WHOLE_NUMBERS),
    defect(Defect::LostPoint, |at| {
        at.is_number_power(|base| !base.is(10), Guess::may_be_negative) && at.has_decimals()
    })
    .writes(POWER),
    defect(Defect::LowQuotient, |at| at.divides() && !at.site.top.is_in(-9999..10_000)),
    defect(Defect::DroppedCarry, |at| at.divides() && !at.site.top.is_in(-98..99)),
    defect(Defect::LowRoot, |at| at.is(&[Op::SquareRoot])),
    defect(Defect::LongRoot, |at| at.is(&[Op::SquareRoot]) && at.site.top.may_be_fraction())
        .writes(ROOT),
    defect(Defect::FractionRemainder, |at| {
        at.is(&[Op::Remainder, Op::DivideWithRemainder])
            && at.has_decimals()
            && at.site.other.may_be_fraction()
    })
    .writes(BY_WHOLE_NUMBERS),
    defect(Defect::NegativeProduct, |at| {
        at.is(&[Op::Multiply])
            && at.either(Guess::may_be_negative)
            && at.site.top.may_be_fraction()
            && at.site.other.may_be_fraction()
    })
    .writes(WITHOUT_SIGNS),
    defect(Defect::NegativeProduct, |at| {
        at.is_number_power(|base| base.may_be_negative() && base.may_be_fraction(), |_| true)
    })
    .writes(POWER),
    defect(Defect::NegativeQuotient, |at| {
        at.divides() && at.site.other.may_be_negative() && at.site.other.may_be_fraction()
    })
    .writes(WITHOUT_SIGNS),
    defect(Defect::SmallRemainder, |at| at.is(&[Op::Remainder]) && at.site.other.may_be_fraction()),
    defect(Defect::Reciprocal, |at| {
        at.is_number_power(Guess::may_be_fraction, Guess::may_be_negative)
    })
    .writes(POWER),
    defect(Defect::ProductScale, |at| {
        at.is_number_power(Guess::may_be_fraction, Guess::may_be_negative)
    })
    .writes(POWER),
    defect(Defect::ZerothPower, |at| {
        at.is_number_power(Guess::may_be_fraction, Guess::may_be_zero)
    })
    .writes(POWER),
    defect(Defect::SharedArray, |at| at.names_shared_register()).writes(OWN_ARRAY),
    defect(Defect::LateElement, |at| at.loads_changing_element()).writes(SETTLE_VALUE),
    defect(Defect::CopiedElement, |at| {
        let taken = at.item.next().and_then(Item::op).and_then(|op| op.signature().takes.last());
        at.is(&[Op::LoadElement]) && !matches!(taken, Some(Use::Number | Use::Count | Use::Stored))
    })
    .writes(SETTLE_VALUE),
    defect(Defect::LateNumber, |at| at.is_changing_number()).writes(SETTLE_VALUE),
    defect(Defect::LateNumber, |at| {
        let base = at.item.next().filter(|next| next.is_number()).and_then(Item::next);
        at.is(&[Op::ReadLine])
            && base.is_some_and(|next| {
                let site = at.analysis.site(next);
                next.op() == Some(Op::SetInputBase)
                    && site.top.only_constant() != at.site.parameters.input_base.only_constant()
            })
    })
    .says(Code::Defect, ""),
    defect(Defect::ReusedNumber, |at| {
        at.item.is_number()
            && at.item.in_macro()
            && at.item.text().len() > 1
            && at.analysis.uses(Op::SetInputBase)
            && at.site.parameters.input_base.only_constant().is_none()
    }),
    // `n` flushes the output, and `P` does not.
    defect(Defect::LostOutput, |at| {
        at.is(&[Op::PrintBytes, Op::PrintStack]) && may_lose_output(at)
    })
    .writes(&[
        when(
            |at| {
                at.is(&[Op::PrintBytes])
                    && at.site.top.is_string()
                    && !at.site.top.built
                    && !at.shows_string_otherwise()
            },
            Generate(|out, _| out.print_flushed()),
        ),
        when(
            |at| at.is(&[Op::PrintBytes]) && is_given_byte(at),
            Generate(|out, _| out.character_flushed()),
        ),
    ]),
    defect(Defect::LostOutput, |at| at.is(&[Op::Quit]) && may_lose_output(at)).writes(&[
        when(
            |at| at.surroundings.is_private && !at.item.in_macro() && at.item.next().is_none(),
            Replace(""),
        ),
        always(Respell),
    ]),
    defect(Defect::TypedFraction, |at| at.is_fraction_in_other_base()).writes(FRACTION),
    defect(Defect::WideFraction, |at| {
        at.shows_fraction_in_other_base() && !at.site.parameters.output_base.is_in(..=100)
    })
    .writes(FRACTION_DIGITS),
    defect(Defect::StringTable, |at| {
        matches!(at.kind, Kind::String { .. })
            && at.item.in_macro()
            && at.analysis.literals.len() >= 20
    })
    .writes(&[always(MakeRoomForStrings)]),
    defect(Defect::ShellEndsMacro, |at| {
        at.is(&[Op::Shell]) && at.item.in_macro() && at.item.next().is_some()
    }),
];
