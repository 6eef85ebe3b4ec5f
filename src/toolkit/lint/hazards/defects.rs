//! Where a defect of the target's real program may be met.

use super::{Hazard, defect};
use crate::dialect::{Defect, Op, Use};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Guess, Item};
use crate::toolkit::report::finding::Emulation;

pub static HAZARDS: &[Hazard] = &[
    defect(Defect::NumberAtEnd, |at| {
        matches!(at.kind, Kind::Number(_)) && at.item.in_macro() && at.item.rest().next().is_none()
    }),
    defect(Defect::NegativeLength, |at| at.is(&[Op::Length]) && at.site.top.may_be_negative())
        .mended(Emulation::Length),
    defect(Defect::SignInLength, |at| at.is(&[Op::Length]) && at.site.top.may_be_negative())
        .mended(Emulation::Length),
    defect(Defect::SignedDivision, |at| {
        at.is(&[Op::DivideWithRemainder]) && at.either(Guess::may_be_negative)
    })
    .mended(Emulation::Signs),
    defect(Defect::DroppedSigns, |at| {
        at.is(&[Op::DivideWithRemainder]) && at.either(Guess::may_be_negative)
    })
    .mended(Emulation::Signs),
    defect(Defect::LostPoint, |at| {
        at.divides()
            && at.has_decimals()
            && (!at.site.top.is_in(-9999..10_000) || at.site.other.may_be_fraction())
    })
    .mended(Emulation::LongDivision),
    defect(Defect::LostPoint, |at| {
        at.is_number_power(|base| !base.is(10), Guess::may_be_negative) && at.has_decimals()
    })
    .mended(Emulation::Power),
    defect(Defect::LowQuotient, |at| at.divides() && !at.site.top.is_in(-9999..10_000)),
    defect(Defect::DroppedCarry, |at| at.divides() && !at.site.top.is_in(-98..99)),
    defect(Defect::LowRoot, |at| at.is(&[Op::SquareRoot])),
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
    defect(Defect::SmallRemainder, |at| at.is(&[Op::Remainder]) && at.site.other.may_be_fraction()),
    defect(Defect::Reciprocal, |at| {
        at.is_number_power(Guess::may_be_fraction, Guess::may_be_negative)
    })
    .mended(Emulation::Power),
    defect(Defect::ProductScale, |at| {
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
    defect(Defect::ReusedNumber, |at| {
        matches!(at.kind, Kind::Number(_))
            && at.item.in_macro()
            && at.item.text().len() > 1
            && at.site.parameters.input_base.constants().count() > 1
    }),
    defect(Defect::LostOutput, |at| {
        at.is(&[Op::PrintBytes, Op::PrintStack])
            && (at.analysis.uses(Op::Quit) || at.site.in_library)
    })
    .mended(Emulation::LostOutput),
    defect(Defect::TypedFraction, |at| at.is_fraction_in_other_base())
        .mended(Emulation::TypedFraction),
    defect(Defect::WideFraction, |at| {
        at.shows_fraction_in_other_base() && !at.site.parameters.output_base.is_in(..=100)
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
];
