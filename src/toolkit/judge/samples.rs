//! The values with which a call's unknowns are tried. They can show a difference, and never that there is none.

use std::collections::BTreeSet;

use crate::dialect::{Op, Use};
use crate::toolkit::analysis::{Analysis, Item};
use crate::toolkit::call::template::Template;
use crate::toolkit::edit::cell::Unknown;

/// How much a set of values has to do with the script. The most come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likelihood {
    /// The script itself gives every value.
    Certain,
    /// Whole numbers from 2 to a dozen digits, and whatever else the script shows.
    Ordinary,
    /// Zero, one, and very large numbers.
    Extreme,
    /// Fractions that nothing suggests.
    Fraction,
    /// Values outside what is assumed. They draw no finding, but a fix must not change them on the source.
    Unassumed,
}

/// The ordinary and the extreme values for what a call does with an unknown.
#[derive(Clone, Copy, PartialEq)]
struct Role {
    ordinary: &'static [u128],
    extreme: &'static [u128],
    /// It can have a sign and decimals.
    is_any_number: bool,
}

const NUMBER: Role = Role {
    ordinary: &[7, 3, 12, 255, 2, 1024, 10, 12345, 5, 98765432101, 64],
    extreme: &[0, 1, 987654321098765432109876543211],
    is_any_number: true,
};
const COUNT: Role =
    Role { ordinary: &[3, 2, 10, 5, 16], extreme: &[0, 1, 300], is_any_number: false };
const EXPONENT: Role = Role { is_any_number: true, ..COUNT };
const BASE: Role = Role { ordinary: &[16, 2, 8, 10], extreme: &[], is_any_number: false };
const FRACTIONS: [&str; 3] = ["1.5", "0.25", "314.159"];
const ROUNDS: usize = 10;
/// No more unknowns than this get an unusual value by themselves.
const MOST_SINGLED_OUT: usize = 4;

pub struct Slot<'t> {
    unknown: &'t Unknown,
    role: Role,
    /// The input base that it is read in. Any base has the digits of 2.
    base: u128,
}

/// One for each of the template's unknowns.
pub fn slots<'t>(template: &'t Template, analysis: &Analysis) -> Vec<Slot<'t>> {
    let mut slots: Vec<Slot> =
        template.unknowns.iter().map(|unknown| Slot { unknown, role: NUMBER, base: 10 }).collect();
    for hole in &template.holes {
        let Some(item) = analysis.item_at(hole.offset).filter(|item| item.is_number()) else {
            continue;
        };
        let slot = &mut slots[hole.unknown];
        let base = analysis.site(item).parameters.input_base.only_constant();
        slot.base = if base == Some(10) {
            slot.base
        } else {
            base.map_or(2, |base| base.clamp(2, 16) as u128)
        };
        slot.role = match item.next().and_then(Item::op) {
            Some(Op::Power) => EXPONENT,
            Some(Op::SetInputBase | Op::SetOutputBase) => BASE,
            Some(op) if op.signature().takes.last() == Some(&Use::Count) => COUNT,
            _ => slot.role,
        };
        // It is only some of a number's digits, as in `0.$n`.
        slot.role.is_any_number &= item.text().len() == 1;
    }
    slots
}

/// Each set has a value for each slot.
pub fn samples(slots: &[Slot], analysis: &Analysis) -> Vec<(Likelihood, Vec<Vec<u8>>)> {
    let mut samples = Vec::new();
    let mut seen = BTreeSet::new();
    // `special` may give a slot its value. The others get ordinary ones.
    let mut add = |likelihood, round: usize, special: &dyn Fn(usize, &Slot) -> Option<Vec<u8>>| {
        let is_assumed = likelihood != Likelihood::Unassumed;
        let value = |(index, slot): (usize, &Slot)| {
            let is_fixed = slot.unknown.is_closed && is_assumed;
            let chosen = if is_fixed {
                slot.example(round + index * (round / 4))
            } else {
                special(index, slot)
            };
            chosen.unwrap_or_else(|| slot.ordinary(round + index * (1 + round % 3)))
        };
        let values: Vec<Vec<u8>> = slots.iter().enumerate().map(value).collect();
        if seen.insert(values.clone()) {
            // The first round of a loop is sure to meet a total that starts empty.
            let is_certain =
                is_assumed && (are_given(slots, &values) || values.iter().any(Vec::is_empty));
            samples.push((if is_certain { Likelihood::Certain } else { likelihood }, values));
        }
    };
    for round in 0..slots.iter().map(|slot| slot.unknown.examples.len()).max().unwrap_or(0) {
        add(Likelihood::Ordinary, round, &|_, slot| slot.example(round));
    }
    for round in 0..ROUNDS {
        let is_due = |index: usize, slot: &Slot| {
            slot.unknown.may_be_negative && !(round + index).is_multiple_of(3)
        };
        add(Likelihood::Ordinary, round, &|index, slot| {
            slot.negative(round + index).filter(|_| is_due(index, slot))
        });
    }
    // A comparison may single out one of the program's own numbers.
    let compares =
        analysis.items().any(|item| item.op().is_some_and(|op| op.signature().relation.is_some()));
    let is_constant =
        |item: &Item| compares && item.is_number() && analysis.holes_in(*item).is_empty();
    for constant in analysis.items().filter(is_constant).take(8) {
        add(Likelihood::Extreme, 0, &|_, slot| {
            (slot.role == NUMBER).then(|| constant.text().to_vec())
        });
    }
    // First all of them at once, and then each by itself.
    for (turn, only) in
        [None].into_iter().chain((0..slots.len().min(MOST_SINGLED_OUT)).map(Some)).enumerate()
    {
        let mut vary = |likelihood, round, value: &dyn Fn(usize, &Slot) -> Option<Vec<u8>>| {
            add(likelihood, round, &|index, slot| {
                value(index, slot).filter(|_| only.is_none_or(|only| only == index))
            });
        };
        for kind in 0..3 {
            vary(Likelihood::Extreme, kind, &|_, slot| {
                Some(slot.written(*slot.role.extreme.get(kind)?))
            });
        }
        let fraction = |index: usize| FRACTIONS[(turn + index) % FRACTIONS.len()].into();
        vary(Likelihood::Fraction, turn, &|index, slot| {
            (!slot.is_whole()).then(|| fraction(index))
        });
        vary(Likelihood::Unassumed, turn, &|index, slot| slot.negative(turn + index));
    }
    samples
}

/// Whether the script itself gives these values, and may be taken to give them together.
fn are_given(slots: &[Slot], values: &[Vec<u8>]) -> bool {
    let open = || {
        slots.iter().map(|slot| slot.unknown).zip(values).filter(|(unknown, _)| !unknown.is_closed)
    };
    let has_one_mixture = open().count() < 2
        || open().all(|(unknown, _)| unknown.examples.len() == 1 && unknown.makers.is_empty());
    has_one_mixture && open().all(|(unknown, value)| unknown.examples.contains(value))
}

impl Slot<'_> {
    /// Whether it is taken to have no decimals.
    pub fn is_whole(&self) -> bool {
        let has_fraction = self.unknown.examples.iter().any(|example| example.contains(&b'.'));
        self.unknown.is_whole || !has_fraction && (self.base != 10 || !self.role.is_any_number)
    }

    fn example(&self, round: usize) -> Option<Vec<u8>> {
        self.unknown.examples.get(round.checked_rem(self.unknown.examples.len())?).cloned()
    }

    fn ordinary(&self, round: usize) -> Vec<u8> {
        self.written(self.role.ordinary[round % self.role.ordinary.len()])
    }

    fn negative(&self, round: usize) -> Option<Vec<u8>> {
        self.role.is_any_number.then(|| [&b"_"[..], &self.ordinary(round)].concat())
    }

    /// A number in the slot's base, cut to the 30 digits that are assumed.
    fn written(&self, number: u128) -> Vec<u8> {
        let rests = std::iter::successors(Some(number), |rest| {
            Some(rest / self.base).filter(|&rest| rest > 0)
        });
        let mut digits: Vec<u8> =
            rests.take(30).map(|rest| b"0123456789ABCDEF"[(rest % self.base) as usize]).collect();
        digits.reverse();
        digits
    }
}
