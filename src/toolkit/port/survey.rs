//! Facts about a whole script that its rewriting depends on.

use std::collections::BTreeSet;

use crate::dialect::{Op, Profile};
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::Item;
use crate::toolkit::differences::migration::Migration;

/// A dialect and the program behind it, on both of which a port should run.
pub fn with_program(profile: &Profile) -> Vec<Profile> {
    [profile.clone()].into_iter().chain(profile.program()).collect()
}

pub struct Survey {
    ops: BTreeSet<Op>,
    pub stored: BTreeSet<Name>,
    /// Registers that some `f` may find set or unset.
    pub flagged: BTreeSet<Name>,
    /// Registers whose stacks can grow without a bound.
    pub unbounded: BTreeSet<Name>,
    /// Registers with an array that may be loaded before they are set.
    pub read_early: BTreeSet<Name>,
    pub may_have_precision: bool,
    /// A `?` can be handed the byte that follows a top-level conditional.
    pub guards_lookahead: bool,
}

impl Survey {
    pub fn new(migration: &Migration, to: &Profile) -> Self {
        let analysis = migration.analysis;
        let with = |op: Op| analysis.items().filter(move |item| item.op() == Some(op));
        let name = |item: Item| {
            if let Kind::Register(_, name) = &item.token().kind { Some(name.clone()) } else { None }
        };
        let stored: BTreeSet<Name> = with(Op::Store).filter_map(name).collect();
        let arrays: BTreeSet<Name> = with(Op::StoreElement).filter_map(name).collect();
        let is_unsure = |name: &Name, listing: Item| {
            let site = analysis.site(listing);
            site.registers.get(name).map_or(site.in_library, |value| value.unset)
        };
        let lists = migration.from.output.stack_listing_has_registers
            && !migration.to.output.stack_listing_has_registers;
        let listings: Vec<Item> = with(Op::PrintStack).filter(|_| lists).collect();
        let repeats = |item: &Item| {
            let count = |op| {
                item.code
                    .items()
                    .filter(|other| other.op() == Some(op) && name(*other) == name(*item))
                    .count()
            };
            item.code.body.id.is_some_and(|id| {
                count(Op::PushRegister) != count(Op::PopRegister)
                    || analysis.reachable_from(Some(id)).contains(&id)
            })
        };
        Self {
            ops: analysis.items().filter_map(Item::op).collect(),
            flagged: stored
                .iter()
                .filter(|name| listings.iter().any(|&listing| is_unsure(name, listing)))
                .cloned()
                .collect(),
            stored,
            unbounded: with(Op::PushRegister)
                .filter(|_| !migration.to.has(Op::PushRegister))
                .filter(repeats)
                .filter_map(name)
                .collect(),
            read_early: with(Op::Load)
                .filter(|&item| analysis.site(item).register.unset)
                .filter_map(name)
                .filter(|name| arrays.contains(name))
                .collect(),
            may_have_precision: with(Op::SetPrecision)
                .any(|item| !analysis.site(item).top.always(|precision| precision == 0)),
            guards_lookahead: analysis.uses(Op::ReadLine)
                && with_program(to).iter().any(|target| target.rules.input.lookahead_is_read_twice),
        }
    }

    pub fn uses(&self, op: Op) -> bool {
        self.ops.contains(&op)
    }
}
