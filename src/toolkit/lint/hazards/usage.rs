//! The questions that hazards ask of a token.

use crate::dialect::{Length, Limit, Names, NumberAsBytes, Op, Rules, Use};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Analysis, Guess, Item, Site};

/// One token, with all that is known of it.
pub struct Usage<'a> {
    pub analysis: &'a Analysis,
    pub from: &'a Rules,
    pub to: &'a Rules,
    pub item: Item<'a>,
    pub kind: Kind,
    pub site: &'a Site,
}

impl Usage<'_> {
    pub(super) fn is(&self, ops: &[Op]) -> bool {
        self.kind.op().is_some_and(|op| ops.contains(&op))
    }

    pub(super) fn either(&self, test: fn(&Guess) -> bool) -> bool {
        test(&self.site.top)
            || self.kind.op().is_some_and(|op| op.reach() > 1) && test(&self.site.other)
    }

    pub(super) fn has_decimals(&self) -> bool {
        !self.site.parameters.precision.is(0)
    }

    pub(super) fn has_fractions(&self) -> bool {
        self.from.syntax.fractions
            && self.to.syntax.fractions
            && (self.has_decimals() || self.either(Guess::may_be_fraction))
    }

    pub(super) fn has_negative_fraction(&self) -> bool {
        self.either(Guess::may_be_negative) && self.either(Guess::may_be_fraction)
    }

    pub(super) fn is_arithmetic(&self) -> bool {
        self.is(&[Op::Add, Op::Subtract, Op::Multiply, Op::Power, Op::SquareRoot]) || self.divides()
    }

    pub(super) fn divides(&self) -> bool {
        self.is(&[Op::Divide, Op::Remainder, Op::DivideWithRemainder])
    }

    pub(super) fn is_number_power(
        &self,
        base: fn(&Guess) -> bool,
        exponent: fn(&Guess) -> bool,
    ) -> bool {
        self.is(&[Op::Power]) && base(&self.site.other) && exponent(&self.site.top)
    }

    /// What it prints as a number or a line.
    pub(super) fn shown(&self) -> Option<&Guess> {
        let listed = self.is(&[Op::PrintStack]).then_some(&self.site.other);
        listed
            .or(self.is(&[Op::Print, Op::PrintInline, Op::PrintToStderr]).then_some(&self.site.top))
    }

    pub(super) fn shows_fraction_in_other_base(&self) -> bool {
        self.shown().is_some_and(Guess::may_be_fraction) && !self.site.parameters.output_base.is(10)
    }

    pub(super) fn takes_number(&self, ops: &[Op]) -> bool {
        self.is(ops) && !self.site.top.is_string()
    }

    pub(super) fn takes_count(&self) -> bool {
        self.kind.op().is_some_and(|op| op.signature().takes.last() == Some(&Use::Count))
    }

    pub(super) fn is_typed_fraction(&self) -> bool {
        matches!(self.kind, Kind::Number(_)) && self.item.text().contains(&b'.')
    }

    pub(super) fn is_fraction_in_other_base(&self) -> bool {
        self.is_typed_fraction() && !self.site.parameters.input_base.is(10)
    }

    pub(super) fn may_pass(&self, ops: &[Op], limit: fn(&Rules) -> Limit) -> bool {
        let most = limit(self.to);
        self.is(ops)
            && most < limit(self.from)
            && most.0 < 999_999_999
            && !self.site.top.is_in(-(most.0 as i64)..=most.0 as i64)
    }

    pub(super) fn names_shared_register(&self) -> bool {
        self.kind.op().is_some_and(|op| op.signature().names != Names::Array)
            && self.kind.names().any(|name| self.analysis.is_shared(name))
    }

    pub(super) fn loads_changing_element(&self) -> bool {
        // What uses the element up at once cannot see it change.
        let is_used = self.item.next().and_then(Item::op).is_some_and(|op| {
            op.signature().takes.last().is_some_and(|used| *used != Use::Moved) && op != Op::Print
        });
        self.is(&[Op::LoadElement])
            && !is_used
            && self.kind.names().any(|name| self.analysis.names(&[Op::StoreElement], name))
    }

    pub(super) fn is_changing_number(&self) -> bool {
        let is_used =
            self.item.next().and_then(Item::op).is_some_and(|op| {
                op.signature().takes.last().is_some_and(|used| *used != Use::Moved)
            });
        matches!(self.kind, Kind::Number(_))
            && (self.item.text().len() > 1 || self.analysis.is_hole(self.item))
            && !is_used
            && self.analysis.uses(Op::SetInputBase)
    }

    pub(super) fn may_grow(&self) -> bool {
        let is_round = |own| {
            self.analysis
                .callees(self.item)
                .iter()
                .any(|&callee| self.analysis.lead_to_each_other(own, callee))
        };
        self.item.code.body.id.is_some_and(is_round)
    }

    pub(super) fn measures_otherwise(&self) -> bool {
        let top = &self.site.top;
        // The lengths of .05, 0.00 and 0.
        let lengths = |rules: &Rules| match rules.arithmetic.length {
            Length::Significant => [1, 1, 1],
            Length::ZeroHasItsScale => [1, 2, 1],
            Length::ZeroHasNone => [1, 0, 0],
            Length::WithLeadingZeros => [2, 2, 0],
        };
        let own = lengths(self.from);
        let theirs = lengths(self.to);
        let may_be = [top.may_be_fraction(), top.may_be_scaled_zero(), top.may_be_zero()];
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
