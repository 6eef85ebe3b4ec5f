//! What the analysis holds while it goes through a script.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::{Analysis, Parameters, Site, Uses};
use super::guess::{Guess, StringId};
use super::holes::Hole;
use super::state::State;
use crate::dialect::{Op, Rules};
use crate::syntax::Name;

/// Bounds the recursion here and in everything that follows the result.
pub const DEEPEST: usize = 100;

/// What is known beside the text.
#[derive(Clone, Copy, Default)]
pub struct Premises<'a> {
    pub extended_names: bool,
    /// In the order of the text.
    pub holes: &'a [Hole],
    /// Code that cannot be seen runs before it, and may call its macros afterwards.
    pub is_shared: bool,
}

/// A macro that is being followed.
pub struct Frame {
    pub id: StringId,
    /// The states in which it calls itself, directly or not.
    pub reentry: State,
    /// The states in which it ends, as far as they are known yet.
    pub exit: State,
    /// The states in which a quit ends it early.
    pub quit: State,
}

pub struct Walker<'a> {
    pub rules: &'a Rules,
    pub found: Analysis,
    pub active: Vec<Frame>,
    /// Commands to follow before a call is taken to do anything at all.
    pub fuel: usize,
    pub in_library: bool,
    /// Code that was not followed has run, and may have called any stored macro.
    pub has_run_unknown_code: bool,
    /// The offset of the top level's command that is being followed.
    pub top_level_offset: usize,
    /// The command before this one, if it was one.
    pub previous: Option<Op>,
    /// By register, the offsets of the commands that store to it, and the strings that they store.
    pub stores: BTreeMap<Name, (BTreeSet<usize>, Guess)>,
}

impl Walker<'_> {
    pub fn mark(&mut self, value: &Guess, mark: impl Fn(&mut Uses)) {
        for id in value.strings() {
            self.found.literals.get_mut(id).into_iter().for_each(|literal| mark(&mut literal.uses));
        }
    }

    pub fn site(&mut self, offset: usize, state: &State) -> &mut Site {
        let Analysis { site_indexes, sites, .. } = &mut self.found;
        if site_indexes[offset] == 0 {
            site_indexes[offset] = sites.len() as u32;
            sites.push(Site { parameters: state.parameters.clone(), ..Site::default() });
        }
        let site = &mut sites[site_indexes[offset] as usize];
        Parameters::join(&mut site.parameters, &state.parameters);
        site.in_library |= self.in_library;
        site.in_program |= !self.in_library;
        site
    }

    /// Notes that text which is not known here may be run, and so could see the registers.
    pub fn note_foreign_text(&mut self) {
        if !self.in_library {
            self.found.last_foreign_text = Some(self.top_level_offset);
        }
    }

    pub fn run_unknown_code(&mut self, state: &mut State) {
        self.note_foreign_text();
        self.has_run_unknown_code = true;
        self.found.runs_unknown_code |= !self.in_library;
        state.let_unknown_code_run();
    }
}
