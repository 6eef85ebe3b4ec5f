//! A script on its way from one dialect to another.

use std::cell::OnceCell;

use super::quits::{self, QuitPlan};
use super::survey::Survey;
use super::usage::Usage;
use crate::dialect::{Profile, Rules};
use crate::syntax::{Kind, Lexer, Setting, Token};
use crate::toolkit::analysis::{Analysis, Item};
use crate::toolkit::call::Observer;
use crate::toolkit::profiles::targets::{Targets, is_same_program, name};
use crate::toolkit::source::show;

/// A source dialect and a set of targets, with all that does not depend on the script.
pub struct Route {
    pub from: Profile,
    pub from_name: String,
    pub targets: Targets,
    /// One for each member of the targets.
    lexers: Vec<Lexer>,
    /// A route to each target by itself, if there are several.
    singles: Vec<Route>,
}

impl Route {
    /// `chosen` is not empty. `extended_names` is whether the targets are run with long register names.
    pub fn new(from: &Profile, chosen: &[Profile], extended_names: bool) -> Self {
        let targets = Targets::new(from, chosen);
        let single = |to| Self::new(from, std::slice::from_ref(to), extended_names);
        Self {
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

    /// Whether every target skips this byte.
    pub fn is_blank(&self, byte: u8) -> bool {
        self.lexers.iter().all(|lexer| lexer.is_blank(byte))
    }

    /// A route for each target. Findings are made for one target at a time.
    pub fn singles(&self) -> &[Self] {
        if self.singles.is_empty() { std::slice::from_ref(self) } else { &self.singles }
    }
}

/// What is known of the code around a text, and of who sees what it prints.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    /// No other text runs after it, to see its stack or its registers.
    pub is_private: bool,
    /// It has no unknowns, so a run of the rewrite proves what reading cannot.
    pub trusts_run: bool,
    /// It is a dc script that is being ported, and not patched.
    pub is_copied: bool,
    pub observer: Observer,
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
    pub surroundings: Surroundings,
    survey: OnceCell<Survey>,
    quits: OnceCell<QuitPlan>,
}

impl<'a> Migration<'a> {
    /// `from` is the route's source dialect, or its real program.
    pub fn new(
        analysis: &'a Analysis,
        from: &'a Rules,
        route: &'a Route,
        surroundings: Surroundings,
    ) -> Self {
        let Route { from_name, targets, .. } = route;
        let (to, to_name) = (&targets.shared, &targets.name);
        Self {
            analysis,
            route,
            from,
            targets,
            to,
            from_name,
            to_name,
            surroundings,
            survey: OnceCell::new(),
            quits: OnceCell::new(),
        }
    }

    pub fn usage<'u>(&'u self, item: Item<'u>) -> Usage<'u> {
        let kind = item.kind();
        Usage { migration: self, item, op: kind.op(), kind, site: self.analysis.site(item) }
    }

    pub(super) fn quits(&self) -> &QuitPlan {
        self.quits.get_or_init(|| quits::plan(self))
    }

    pub fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| Survey::new(self))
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
