//! A script on its way from one dialect to another.

use super::hazards::{self, Cause, Hazard};
use crate::dialect::{Op, Profile, Rules};
use crate::machine::DefectHit;
use crate::syntax::{Kind, Lexer, Setting, Token};
use crate::toolkit::analysis::{Analysis, Item};
use crate::toolkit::profiles::keys::{Key, KeyTable};
use crate::toolkit::profiles::targets::{Targets, is_same_program, name};
use crate::toolkit::source::show;

/// A source dialect and a set of targets, with all that does not depend on the script.
pub struct Route {
    pub from: Profile,
    pub from_name: String,
    pub targets: Targets,
    /// One for each member of the targets.
    lexers: Vec<Lexer>,
    /// Those that lie between these dialects, each with its cause in words.
    pub(super) hazards: Vec<(&'static Hazard, String)>,
    /// A route to each target by itself, if there are several.
    singles: Vec<Route>,
}

impl Route {
    /// `chosen` is not empty. `extended_names` is whether the targets are run with long register names.
    pub fn new(from: &Profile, chosen: &[Profile], extended_names: bool) -> Self {
        let targets = Targets::new(from, chosen);
        let own = KeyTable::of(&from.rules);
        let tables: Vec<KeyTable> =
            targets.members.iter().map(|to| KeyTable::of(&to.rules)).collect();
        let cause = |hazard: &Hazard| match hazard.cause {
            Cause::Defect(defect) => {
                let to = targets.members.iter().find(|to| to.rules.has_defect(defect))?;
                Some(DefectHit::Defect(defect).describe(&name(to)))
            }
            Cause::Keys(fields) => fields.iter().find_map(|field| {
                let (to, table) = targets
                    .members
                    .iter()
                    .zip(&tables)
                    .find(|(to, _)| (field.differs)(&from.rules, &to.rules))?;
                let key = Key::named(field.path);
                Some(format!(
                    "{key} is {} in {}, but {} in {}",
                    own.show(&key),
                    name(from),
                    table.show(&key),
                    name(to)
                ))
            }),
        };
        let single = |to| Self::new(from, std::slice::from_ref(to), extended_names);
        Self {
            hazards: hazards::all().filter_map(|hazard| Some((hazard, cause(hazard)?))).collect(),
            lexers: targets
                .members
                .iter()
                .map(|to| Lexer::new(&to.rules, extended_names))
                .collect(),
            singles: chosen.iter().filter(|_| chosen.len() > 1).map(single).collect(),
            from_name: name(from),
            from: from.clone(),
            targets,
        }
    }

    /// For a change after which a script must still work where it was written.
    pub fn including_source(from: &Profile, targets: &[Profile]) -> Self {
        let others = targets.iter().filter(|to| !is_same_program(from, to));
        let all: Vec<Profile> = [from].into_iter().chain(others).cloned().collect();
        Self::new(from, &all, false)
    }

    /// A route for each target. Findings are made for one target at a time.
    pub fn singles(&self) -> &[Self] {
        if self.singles.is_empty() { std::slice::from_ref(self) } else { &self.singles }
    }
}

pub struct Migration<'a> {
    pub analysis: &'a Analysis,
    pub route: &'a Route,
    pub from: &'a Rules,
    pub targets: &'a Targets,
    /// What all the targets can be counted on to do.
    pub to: &'a Rules,
    pub from_name: &'a str,
    pub to_name: &'a str,
}

impl<'a> Migration<'a> {
    pub fn new(analysis: &'a Analysis, route: &'a Route) -> Self {
        let Route { from, from_name, targets, .. } = route;
        Self {
            analysis,
            route,
            from: &from.rules,
            targets,
            to: &targets.shared,
            from_name,
            to_name: &targets.name,
        }
    }

    pub fn sets_registers(&self) -> bool {
        self.analysis.uses(Op::Store) || self.analysis.uses(Op::PushRegister)
    }

    pub fn is_blank_in_target(&self, byte: u8) -> bool {
        self.route.lexers.iter().all(|lexer| lexer.is_blank(byte))
    }

    /// How the text at `item` is read by the first target that reads it otherwise.
    pub fn target_token(&self, item: Item) -> Token {
        let base_above_ten =
            self.analysis.site(item).parameters.input_base.constants().any(|base| base > 10);
        let own = item.token();
        let setting = Setting { base_above_ten, in_macro: item.in_macro() };
        let mut readings = self.route.lexers.iter().filter_map(|lexer| {
            lexer.token(&mut &item.code.body.text[..], own.span.start, setting)
        });
        readings.find(|token| *token != own).unwrap_or(own)
    }

    /// The command without its register, in backquotes.
    pub fn quoted(&self, item: Item) -> String {
        let is_pair = |text: &&[u8]| {
            self.from.commands().any(|(spelling, _)| spelling.bytes().eq(text.iter().copied()))
        };
        let pair = item.text().get(..2).filter(is_pair).filter(|_| item.kind() != Kind::Unknown);
        format!("`{}`", show::escape(pair.unwrap_or(&item.text()[..1])))
    }
}
