//! Facts about a whole script that its rewriting depends on.

use std::collections::BTreeSet;

use super::migration::Migration;
use crate::dialect::{Defect, Op};
use crate::syntax::Name;
use crate::toolkit::analysis::Item;

pub struct Survey {
    pub stored: BTreeSet<Name>,
    /// Registers that some `f` may find set or unset.
    pub flagged: BTreeSet<Name>,
    /// Registers whose stacks can grow without a bound.
    pub unbounded: BTreeSet<Name>,
    /// Registers whose arrays must move to a register of their own.
    pub split_arrays: BTreeSet<Name>,
    /// Registers from which an `L` may take the last value.
    pub emptied: BTreeSet<Name>,
    pub may_have_precision: bool,
    pub types_fraction: bool,
}

impl Survey {
    pub fn new(migration: &Migration) -> Self {
        let Migration { analysis, from, to, .. } = *migration;
        let with = |op: Op| {
            analysis
                .uses(op)
                .then(|| analysis.items().filter(move |item| item.op() == Some(op)))
                .into_iter()
                .flatten()
        };
        let stored: BTreeSet<Name> = analysis
            .registers()
            .filter(|name| analysis.names(&[Op::Store], name))
            .cloned()
            .collect();
        let is_unsure = |name: &Name, listing: Item| {
            let held = analysis.listings.get(&listing.offset()).and_then(|listed| listed.get(name));
            held.map_or(analysis.site(listing).in_library, |value| value.unset)
        };
        let lists =
            from.output.stack_listing_has_registers && !to.output.stack_listing_has_registers;
        let listings: Vec<Item> = with(Op::PrintStack).filter(|_| lists).collect();
        let repeats = |item: &Item| {
            let count = |op| {
                item.code
                    .items()
                    .filter(|other| other.op() == Some(op) && other.name() == item.name())
                    .count()
            };
            item.code.body.id.is_some_and(|id| {
                count(Op::PushRegister) != count(Op::PopRegister) || analysis.is_recursive(id)
            })
        };
        let must_split = |name: &&Name| {
            let has_levels = analysis.names(&[Op::PushRegister], name);
            let is_lost = to.registers.array_is_value
                && !from.registers.array_is_value
                && (!has_levels || from.registers.have_floor);
            let is_covered = from.registers.have_floor && !to.registers.have_floor;
            analysis.is_shared(name)
                && (is_lost || is_covered || to.has_defect(Defect::SharedArray))
        };
        Self {
            flagged: stored
                .iter()
                .filter(|name| listings.iter().any(|&listing| is_unsure(name, listing)))
                .cloned()
                .collect(),
            stored,
            unbounded: with(Op::PushRegister)
                .filter(|_| !to.has(Op::PushRegister))
                .filter(repeats)
                .filter_map(Item::name)
                .collect(),
            split_arrays: analysis.registers().filter(must_split).cloned().collect(),
            emptied: with(Op::PopRegister)
                .filter(|&item| analysis.site(item).may_take_floor && !follows_push(item))
                .filter_map(Item::name)
                .collect(),
            may_have_precision: with(Op::SetPrecision).any(|item| !analysis.site(item).top.is(0)),
            types_fraction: analysis
                .items()
                .any(|item| item.is_number() && item.text().contains(&b'.')),
        }
    }
}

/// Whether an `L` has an `S` of its own before it in its macro, which a call in between is taken to respect.
fn follows_push(pop: Item) -> bool {
    let earlier = pop.code.items().take(pop.index).filter(|item| item.name() == pop.name());
    let count = |op| earlier.clone().filter(|item| item.op() == Some(op)).count();
    pop.in_macro() && count(Op::PushRegister) > count(Op::PopRegister)
}
