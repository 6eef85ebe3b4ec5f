//! The dialects that a script must work on, and what they can all do. One target is a set of one.

use super::keys::{self, KeyTable};
use crate::dialect::{Op, Profile, Rules};
use crate::toolkit::source::show;

/// What becomes of the operand of the command that prints bytes, `P`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PrintedBytes {
    Dropped,
    Kept,
    /// Some targets drop it, and some keep it.
    Either,
}

pub struct Targets {
    /// Each target, and after one that follows a manual, its real program.
    pub members: Vec<Profile>,
    /// What a rewrite can count on: the commands that all have, the tightest limits, and every defect.
    /// A behaviour in which they differ is that of a member which departs from the source, since that
    /// is the one to steer round. The judge then tries the result on each member.
    pub shared: Rules,
    /// Safe to print.
    pub name: String,
}

pub fn name(profile: &Profile) -> String {
    show::escape(profile.name().as_bytes())
}

impl Targets {
    /// `chosen` is not empty.
    pub fn new(from: &Profile, chosen: &[Profile]) -> Self {
        let mut members = Vec::new();
        for to in chosen {
            members.push(to.clone());
            if !is_same_program(from, to) {
                members.extend(to.program());
            }
        }
        let shared = match chosen {
            [only] => only.rules.clone(),
            _ => share(&from.rules, chosen),
        };
        Self { members, shared, name: show::list(&chosen.iter().map(name).collect::<Vec<_>>()) }
    }

    pub fn all(&self, test: impl Fn(&Rules) -> bool) -> bool {
        self.members.iter().all(|member| test(&member.rules))
    }

    pub fn any(&self, test: impl Fn(&Rules) -> bool) -> bool {
        !self.all(|rules| !test(rules))
    }

    /// `None` if some target cannot print bytes.
    pub fn printed_bytes(&self) -> Option<PrintedBytes> {
        if self.shared.has(Op::PrintBytes) {
            Some(PrintedBytes::Dropped)
        } else if self.shared.has(Op::PrintBytesAndKeep) {
            Some(PrintedBytes::Kept)
        } else {
            self.all(|rules| rules.has(Op::PrintBytes) || rules.has(Op::PrintBytesAndKeep))
                .then_some(PrintedBytes::Either)
        }
    }
}

/// Whether one real program stands behind both.
pub fn is_same_program(a: &Profile, b: &Profile) -> bool {
    a.name() == b.name() || a.rules.about.program == b.name() || b.rules.about.program == a.name()
}

fn share(from: &Rules, chosen: &[Profile]) -> Rules {
    let source = KeyTable::of(from);
    let tables: Vec<KeyTable> = chosen.iter().map(|to| KeyTable::of(&to.rules)).collect();
    let mut merged = tables[0].clone();
    for key in keys::all(&[]) {
        let chosen =
            if ["limits", "defects"].contains(&&*key.section) || key.name.starts_with("max_") {
                tables.iter().min_by_key(|table| {
                    table.get(&key).and_then(toml::Value::as_integer).unwrap_or(i64::MAX)
                })
            } else {
                tables.iter().find(|table| table.get(&key) != source.get(&key))
            };
        chosen.inspect(|table| merged.copy(&key, table));
    }
    let mut shared = merged.rules().unwrap_or_else(|| chosen[0].rules.clone());
    shared
        .commands
        .retain(|spelling, op| chosen.iter().all(|to| to.rules.commands.get(spelling) == Some(op)));
    shared.defects.known =
        chosen.iter().flat_map(|to| to.rules.defects.known.iter().copied()).collect();
    shared
        .syntax
        .blanks
        .retain(|blank| chosen.iter().all(|to| to.rules.syntax.blanks.contains(blank)));
    shared
}
