//! A script on its way from one dialect to another.

use super::hazards::{Cause, HAZARDS, Hazard};
use crate::dialect::{Op, Profile, Rules};
use crate::syntax::{Kind, Lexer, Setting, Token};
use crate::toolkit::analysis::{Analysis, Item};
use crate::toolkit::report::keys::{Key, KeyTable};
use crate::toolkit::report::show;
use crate::toolkit::running::defects::Trouble;

/// Two dialects, and what does not depend on the script.
pub struct Route {
    pub from: Profile,
    pub to: Profile,
    /// The real program, where the target follows a manual and the script is not at home there already.
    pub program: Option<Profile>,
    pub from_name: String,
    pub to_name: String,
    /// The target's, and its program's.
    lexers: Vec<Lexer>,
    /// Those that lie between these dialects, each with its cause in words.
    pub(super) hazards: Vec<(&'static Hazard, String)>,
}

impl Route {
    /// `extended_names` is whether the target is run with long register names.
    pub fn new(from: &Profile, to: &Profile, extended_names: bool) -> Self {
        let name = |profile: &Profile| show::escape(profile.name().as_bytes());
        let program = to.program().filter(|program| {
            program.rules.about.program != from.name() && from.name() != to.name()
        });
        let targets = || [to].into_iter().chain(&program);
        let (own, theirs) = (
            KeyTable::of(&from.rules),
            targets().map(|to| (KeyTable::of(&to.rules), to)).collect::<Vec<_>>(),
        );
        let cause = |hazard: &Hazard| match hazard.cause {
            Cause::Defect(defect) => {
                to.rules.has_defect(defect).then(|| Trouble::Defect(defect).describe(&name(to)))
            }
            Cause::Keys(paths) => paths.iter().map(|path| Key::named(path)).find_map(|key| {
                let (keys, target) =
                    theirs.iter().find(|(keys, _)| keys.get(&key) != own.get(&key))?;
                Some(format!(
                    "{key} is {} in {}, but {} in {}",
                    own.show(&key),
                    name(from),
                    keys.show(&key),
                    name(target)
                ))
            }),
        };
        Self {
            hazards: HAZARDS.iter().filter_map(|hazard| Some((hazard, cause(hazard)?))).collect(),
            lexers: targets().map(|to| Lexer::new(&to.rules, extended_names)).collect(),
            from_name: name(from),
            to_name: name(to),
            from: from.clone(),
            to: to.clone(),
            program,
        }
    }

    /// The profiles under which a result must hold.
    pub fn targets(&self) -> impl Iterator<Item = &Profile> {
        [&self.to].into_iter().chain(&self.program)
    }

    /// The rules by which the target's real program reads its arguments.
    pub fn invoked(&self) -> &Rules {
        &self.program.as_ref().unwrap_or(&self.to).rules
    }
}

pub struct Migration<'a> {
    pub analysis: &'a Analysis,
    pub route: &'a Route,
    pub from: &'a Rules,
    pub to: &'a Rules,
    /// The target as its real program behaves.
    pub real: &'a Rules,
    pub from_name: &'a str,
    pub to_name: &'a str,
}

impl<'a> Migration<'a> {
    pub fn new(analysis: &'a Analysis, route: &'a Route) -> Self {
        let real = &route.program.as_ref().unwrap_or(&route.to).rules;
        Self {
            analysis,
            route,
            from: &route.from.rules,
            to: &route.to.rules,
            real,
            from_name: &route.from_name,
            to_name: &route.to_name,
        }
    }

    pub fn sets_registers(&self) -> bool {
        self.analysis.uses(Op::Store) || self.analysis.uses(Op::PushRegister)
    }

    pub fn is_blank_in_target(&self, byte: u8) -> bool {
        self.route.lexers[0].is_blank(byte)
    }

    /// How the target reads the text at `item`; or its real program, if only that reads it otherwise.
    pub fn target_token(&self, item: Item) -> Token {
        let base_above_ten =
            self.analysis.site(item).parameters.input_base.constants().any(|base| base > 10);
        let (own, setting) = (item.token(), Setting { base_above_ten, in_macro: item.in_macro() });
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
