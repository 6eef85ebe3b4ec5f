//! The questions that rules ask of a token. Each is answered by reading.

use super::migration::Migration;
use crate::dialect::{Length, Limit, NumberAsBytes, Op, Precision, Rules, Use};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Content, Guess, Item, Site};
use crate::toolkit::call::Destination;

/// What follows a token is read this far.
const LONGEST_SEQUEL: usize = 200;

/// One token, with all that is known of it.
pub struct Usage<'a> {
    pub migration: &'a Migration<'a>,
    pub item: Item<'a>,
    pub kind: Kind,
    pub op: Option<Op>,
    pub site: &'a Site,
}

impl<'a> std::ops::Deref for Usage<'a> {
    type Target = Migration<'a>;

    fn deref(&self) -> &Self::Target {
        self.migration
    }
}

/// What the commands after a token do with the values that it leaves.
#[derive(Default)]
struct Sequel {
    /// They take this many, or else fail.
    needs: usize,
    /// No command after them runs, and they look at none of the values.
    ignores_stack: bool,
    prints: bool,
}

impl Usage<'_> {
    pub fn is(&self, ops: &[Op]) -> bool {
        self.op.is_some_and(|op| ops.contains(&op))
    }

    /// Whether a run of the whole call shows all that this token ever does.
    pub fn is_proved_by_run(&self) -> bool {
        self.surroundings.trusts_run && (self.surroundings.is_private || !self.site.in_library)
    }

    /// Reads on from `item`, for as long as it is sure which command comes next and what that takes.
    fn sequel(&self, item: Item) -> Sequel {
        let mut sequel = Sequel::default();
        let mut height = 0;
        let mut looks = false;
        for (count, next) in item.rest().enumerate() {
            let is_code =
                self.analysis.holes_in(next).iter().any(|hole| hole.content == Content::Code);
            match (next.kind(), next.op()) {
                _ if is_code || count > LONGEST_SEQUEL => return sequel,
                (Kind::Blank | Kind::Comment, _) => {}
                (Kind::Number(_) | Kind::String { .. }, _) => height += 1,
                (_, Some(Op::Quit)) if !next.in_macro() => break,
                (_, Some(op))
                    if op.reach() != usize::MAX && !op.signature().jumps && op != Op::Depth =>
                {
                    let signature = op.signature();
                    height -= signature.takes.len() as isize;
                    looks |= height < 0;
                    if !self.from.errors.short_stack_is_silent.contains(&op) {
                        sequel.needs = sequel.needs.max((-height).max(0) as usize);
                    }
                    sequel.prints |= op == Op::Shell || signature.takes.contains(&Use::Printed);
                    height += signature.gives.len() as isize;
                }
                _ => return sequel,
            }
        }
        Sequel {
            ignores_stack: !looks && !item.in_macro() && self.surroundings.is_private,
            ..sequel
        }
    }

    /// Whether a value that is left on the stack after `item` would never be noticed.
    pub fn may_leave_value_after(&self, item: Item) -> bool {
        self.sequel(item).ignores_stack
    }

    /// Whether neither the operand nor a newline after it would be noticed, as at the end of `$(...)`.
    pub fn may_end_line(&self) -> bool {
        let observer = self.surroundings.observer;
        let sequel = self.sequel(self.item);
        sequel.ignores_stack
            && (observer.output == Destination::Discarded
                || observer.joins_lines
                || observer.drops_final_newlines && !sequel.prints)
    }

    /// The operand, if it is an integer that is typed just before the command. One that is worked out is
    /// never replaced by its value, since people edit their constants.
    pub fn typed_operand(&self) -> Option<i64> {
        let is_typed = self.item.typed_before().is_some_and(Item::is_number);
        self.site
            .top
            .only_constant()
            .filter(|value| is_typed && value.unsigned_abs() < i64::MAX as u64)
    }

    /// Whether the stack surely holds the `count` values that are rotated.
    pub fn has_values(&self, count: u64) -> bool {
        !self.site.may_be_short
            || self.is_proved_by_run()
            || self.sequel(self.item).needs as u64 >= count
    }

    /// Whether the operand is a number: by reading, or as a guess that a run will try.
    pub fn is_given_number(&self) -> bool {
        self.site.top.is_number() || self.is_proved_by_run() && self.site.top.may_be_number()
    }

    /// Whether every value that the command's rewrite could put in a register is a number.
    pub fn moves_only_numbers(&self) -> bool {
        let calculates = |used: &Use| matches!(used, Use::Number | Use::Count);
        match self.op {
            Some(Op::Rotate) => self.site.other.is_number(),
            Some(Op::Swap) => self.site.top.is_number() && self.site.other.is_number(),
            Some(op) if op.reach() > 0 => {
                self.site.top.is_number() && op.reach() == 1
                    || op.signature().rest.is_none() && op.signature().takes.iter().all(calculates)
            }
            _ => self.item.is_number(),
        }
    }

    /// Whether the text sets no precision and types no fraction.
    pub fn is_integer_code(&self) -> bool {
        !self.survey().may_have_precision && !self.survey().types_fraction
    }

    /// Whether the precision is set, and only scales results in this of the two dialects.
    pub fn is_scaled_only_in(&self, rules: &Rules) -> bool {
        self.from.arithmetic.precision != self.to.arithmetic.precision
            && rules.arithmetic.precision == Precision::Implied
            && self.survey().may_have_precision
    }

    pub fn either(&self, test: fn(&Guess) -> bool) -> bool {
        test(&self.site.top) || self.op.is_some_and(|op| op.reach() > 1) && test(&self.site.other)
    }

    pub fn has_decimals(&self) -> bool {
        !self.site.parameters.precision.is(0)
    }

    pub fn has_fractions(&self) -> bool {
        self.from.syntax.fractions
            && self.to.syntax.fractions
            && (self.has_decimals() || self.either(Guess::may_be_fraction))
    }

    pub fn is_arithmetic(&self) -> bool {
        self.is(&[Op::Add, Op::Subtract, Op::Multiply, Op::Power, Op::SquareRoot]) || self.divides()
    }

    pub fn divides(&self) -> bool {
        self.is(&[Op::Divide, Op::Remainder, Op::DivideWithRemainder])
    }

    pub fn is_number_power(&self, base: fn(&Guess) -> bool, exponent: fn(&Guess) -> bool) -> bool {
        self.is(&[Op::Power]) && base(&self.site.other) && exponent(&self.site.top)
    }

    /// What it prints as a number or a line.
    pub fn shown(&self) -> Option<&Guess> {
        let listed = self.is(&[Op::PrintStack]).then_some(&self.site.other);
        listed
            .or(self.is(&[Op::Print, Op::PrintInline, Op::PrintToStderr]).then_some(&self.site.top))
    }

    pub fn shows_fraction_in_other_base(&self) -> bool {
        self.shown().is_some_and(Guess::may_be_fraction) && !self.site.parameters.output_base.is(10)
    }

    pub fn takes_count(&self) -> bool {
        self.op.is_some_and(|op| op.signature().takes.last() == Some(&Use::Count))
    }

    pub fn is_typed_fraction(&self) -> bool {
        matches!(self.kind, Kind::Number(_)) && self.item.text().contains(&b'.')
    }

    pub fn is_fraction_in_other_base(&self) -> bool {
        self.is_typed_fraction() && !self.site.parameters.input_base.is(10)
    }

    pub fn may_pass(&self, limit: fn(&Rules) -> Limit) -> bool {
        let most = limit(self.to);
        most < limit(self.from)
            && most.0 < 999_999_999
            && !self.site.top.is_in(-(most.0 as i64)..=most.0 as i64)
    }

    pub fn names_shared_register(&self) -> bool {
        self.kind.names().any(|name| self.analysis.is_shared(name))
    }

    pub fn loads_changing_element(&self) -> bool {
        // What uses the element up at once cannot see it change.
        let is_used = self.item.next().and_then(Item::op).is_some_and(|op| {
            op.signature().takes.last().is_some_and(|used| *used != Use::Moved) && op != Op::Print
        });
        self.is(&[Op::LoadElement])
            && !is_used
            && self.kind.names().any(|name| self.analysis.names(&[Op::StoreElement], name))
    }

    pub fn is_changing_number(&self) -> bool {
        let is_used =
            self.item.next().and_then(Item::op).is_some_and(|op| {
                op.signature().takes.last().is_some_and(|used| *used != Use::Moved)
            });
        matches!(self.kind, Kind::Number(_))
            && (self.item.text().len() > 1 || !self.analysis.holes_in(self.item).is_empty())
            && !is_used
            && self.analysis.uses(Op::SetInputBase)
    }

    pub fn may_grow(&self) -> bool {
        let is_round = |own| {
            self.analysis
                .callees(self.item)
                .iter()
                .any(|&callee| self.analysis.lead_to_each_other(own, callee))
        };
        self.item.code.body.id.is_some_and(is_round)
    }

    pub fn measures_otherwise(&self) -> bool {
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
        (0..3).any(|class| may_be[class] && own[class] != theirs[class])
    }

    /// Whether the two dialects can make different bytes of what `P` is given.
    pub fn prints_other_bytes(&self) -> bool {
        let ways = [self.from, self.to].map(|rules| rules.output.number_as_bytes);
        let top = &self.site.top;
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
}
