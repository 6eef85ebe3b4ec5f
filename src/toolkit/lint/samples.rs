//! The values with which a call's unknowns are tried.
//!
//! An unknown is taken to be a number of up to 30 digits with no sign, unless the script shows otherwise.

use std::collections::BTreeSet;

use crate::dialect::{Op, Use};
use crate::syntax::Kind;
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

/// What a call does with an unknown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Number,
    Exponent,
    Precision,
    Base,
    /// An index, or a count of values or of levels.
    Count,
}

struct Slot<'t> {
    unknown: &'t Unknown,
    role: Role,
    /// The input base that it is read in. Any base has the digits of 2.
    base: u32,
    /// It is only some of a number's digits, as in `0.$n`.
    is_joined: bool,
}

pub struct Sampler<'t> {
    slots: Vec<Slot<'t>>,
    /// Numbers of the program's own, which a comparison may single out.
    constants: Vec<String>,
}

const ROUNDS: usize = 10;
const NUMBERS: [&str; 11] =
    ["7", "3", "12", "255", "2", "1024", "10", "12345", "5", "98765432101", "64"];
const COUNTS: [&str; 5] = ["3", "2", "10", "5", "16"];
const LARGE: &str = "987654321098765432109876543211";
const FRACTIONS: [&str; 3] = ["1.5", "0.25", "314.159"];
/// No more unknowns than this get an unusual value by themselves.
const MOST_SINGLED_OUT: usize = 4;

impl<'t> Sampler<'t> {
    pub fn new(template: &'t Template, analysis: &Analysis) -> Self {
        let slot = |unknown: &'t std::rc::Rc<Unknown>| Slot {
            unknown,
            role: Role::Number,
            base: 16,
            is_joined: false,
        };
        let mut slots: Vec<Slot> = template.unknowns.iter().map(slot).collect();
        let mut is_typed = vec![false; slots.len()];
        let mut constants = Vec::new();
        let compares = !slots.is_empty()
            && analysis
                .items()
                .any(|item| item.op().is_some_and(|op| op.signature().relation.is_some()));
        for item in analysis
            .items()
            .filter(|item| !template.holes.is_empty() && matches!(item.kind(), Kind::Number(_)))
        {
            let holes = template.holes_in(&item.span());
            if holes.is_empty()
                && compares
                && constants.len() < 6
                && item.text().len() > 1
                && item.text().iter().all(u8::is_ascii_digit)
            {
                constants.push(String::from_utf8_lossy(item.text()).into_owned());
            }
            for hole in holes {
                let slot = &mut slots[hole.unknown];
                let base = analysis.site(item).parameters.input_base.only_constant();
                slot.base = slot.base.min(base.map_or(2, |base| base.clamp(2, 16) as u32));
                slot.is_joined |= item.text().len() > 1;
                slot.role = role(item).unwrap_or(slot.role);
                is_typed[hole.unknown] = true;
            }
        }
        slots
            .iter_mut()
            .zip(is_typed)
            .filter(|(_, is_typed)| !is_typed)
            .for_each(|(slot, _)| slot.base = 10);
        Self { slots, constants }
    }

    /// Whether the unknown with this index is taken to have no decimals.
    pub fn is_whole(&self, index: usize) -> bool {
        self.slots[index].is_whole()
    }

    /// Whether the script itself gives these values, and may be taken to give them together.
    fn are_given(&self, values: &[Vec<u8>]) -> bool {
        let open = || self.slots.iter().zip(values).filter(|(slot, _)| !slot.unknown.is_closed);
        let has_one_mixture = open().count() < 2
            || open().all(|(slot, _)| {
                slot.unknown.examples.len() == 1 && slot.unknown.makers.is_empty()
            });
        has_one_mixture && open().all(|(slot, value)| slot.unknown.examples.contains(value))
    }

    /// Each set has a value for each of the template's unknowns.
    pub fn samples(&self) -> Vec<(Likelihood, Vec<Vec<u8>>)> {
        let mut samples = Vec::new();
        let mut seen = BTreeSet::new();
        // `special` may give a slot its value. The others get ordinary ones.
        let mut add =
            |likelihood, round: usize, special: &dyn Fn(usize, &Slot) -> Option<Vec<u8>>| {
                let value = |(index, slot): (usize, &Slot)| {
                    match likelihood {
                        _ if slot.unknown.is_closed && likelihood != Likelihood::Unassumed => {
                            slot.example(round + index * (round / 4))
                        }
                        _ => special(index, slot),
                    }
                    .unwrap_or_else(|| slot.ordinary(round, index))
                };
                let values: Vec<Vec<u8>> = self.slots.iter().enumerate().map(value).collect();
                let is_given = self.are_given(&values);
                if seen.insert(values.clone()) {
                    samples.push((
                        if is_given && likelihood != Likelihood::Unassumed {
                            Likelihood::Certain
                        } else {
                            likelihood
                        },
                        values,
                    ));
                }
            };
        let examples = self.slots.iter().map(|slot| slot.examples().count()).max().unwrap_or(0);
        for round in 0..examples {
            add(Likelihood::Ordinary, round, &|_, slot| slot.example(round));
        }
        for round in 0..ROUNDS {
            add(Likelihood::Ordinary, round, &|_, _| None);
        }
        add(Likelihood::Ordinary, 0, &|_, slot| slot.number("6"));
        for constant in &self.constants {
            add(Likelihood::Ordinary, 0, &|_, slot| {
                (slot.role == Role::Number).then(|| constant.clone().into())
            });
        }
        for round in 0..6 {
            add(Likelihood::Ordinary, round, &|index, slot| {
                slot.negative(round, index).filter(|_| slot.unknown.may_be_negative)
            });
        }
        // First all of them at once, and then each by itself.
        let choices =
            || [None].into_iter().chain((0..self.slots.len().min(MOST_SINGLED_OUT)).map(Some));
        for only in choices() {
            let is_chosen = |index| only.is_none_or(|only| only == index);
            for kind in 0..3 {
                add(Likelihood::Extreme, kind, &|index, slot| {
                    slot.extreme(kind).filter(|_| is_chosen(index))
                });
            }
        }
        for (round, only) in choices().chain([None]).enumerate() {
            add(Likelihood::Fraction, round, &|index, slot| {
                slot.fraction(round + index)
                    .filter(|_| !slot.is_whole() && only.is_none_or(|only| only == index))
            });
        }
        for round in 0..3 {
            add(Likelihood::Unassumed, round, &|index, slot| slot.negative(round, index));
        }
        add(Likelihood::Unassumed, 0, &|index, slot| {
            slot.fraction(index).filter(|_| !slot.unknown.is_whole || slot.unknown.is_closed)
        });
        samples
    }
}

fn role(number: Item) -> Option<Role> {
    Some(match number.next()?.op()? {
        Op::Power => Role::Exponent,
        Op::SetPrecision => Role::Precision,
        Op::SetInputBase | Op::SetOutputBase => Role::Base,
        op if op.signature().takes.last() == Some(&Use::Count) => Role::Count,
        _ => return None,
    })
}

impl Slot<'_> {
    fn is_whole(&self) -> bool {
        self.unknown.is_whole
            || self.is_joined
            || self.base != 10
            || !matches!(self.role, Role::Number | Role::Exponent)
    }

    fn examples(&self) -> impl Iterator<Item = &Vec<u8>> {
        self.unknown.examples.iter().chain(&self.unknown.likely_values)
    }

    fn example(&self, round: usize) -> Option<Vec<u8>> {
        self.examples().nth(round.checked_rem(self.examples().count())?).cloned()
    }

    /// A whole decimal number, written in the slot's base.
    fn written(&self, decimal: &str) -> Vec<u8> {
        let digits = |rest: &u128| Some(rest / u128::from(self.base)).filter(|&rest| rest > 0);
        let digit = |rest: u128| b"0123456789ABCDEF"[(rest % u128::from(self.base)) as usize];
        let mut text: Vec<u8> =
            std::iter::successors(decimal.parse().ok(), digits).map(digit).collect();
        text.truncate(LARGE.len());
        text.reverse();
        text
    }

    fn number(&self, decimal: &str) -> Option<Vec<u8>> {
        (self.role == Role::Number).then(|| self.written(decimal))
    }

    fn ordinary(&self, round: usize, index: usize) -> Vec<u8> {
        let choices: &[&str] = match self.role {
            Role::Number => &NUMBERS,
            Role::Base => &["16", "2", "8", "10"],
            _ => &COUNTS,
        };
        self.written(choices[(round + index * (1 + round % 3)) % choices.len()])
    }

    fn extreme(&self, kind: usize) -> Option<Vec<u8>> {
        Some(self.written(match self.role {
            Role::Number => ["0", "1", LARGE][kind],
            Role::Exponent | Role::Precision => ["0", "1", "300"][kind],
            Role::Count => ["0", "1", "100"][kind],
            Role::Base => return None,
        }))
    }

    fn fraction(&self, round: usize) -> Option<Vec<u8>> {
        let can_be = !self.is_joined
            && self.base == 10
            && matches!(self.role, Role::Number | Role::Exponent);
        can_be.then(|| FRACTIONS[round % FRACTIONS.len()].into())
    }

    /// In turn, all of the slots are negative, then the odd ones, and then the even ones.
    fn negative(&self, round: usize, index: usize) -> Option<Vec<u8>> {
        let is_due = round.is_multiple_of(3) || round % 3 == 1 + index % 2;
        let can_be = !self.is_joined && matches!(self.role, Role::Number | Role::Exponent);
        (is_due && can_be).then(|| [b"_", &self.ordinary(round + 3, index)[..]].concat())
    }
}
