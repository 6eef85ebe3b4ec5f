//! What the analysis holds while it goes through a script.

use std::collections::{BTreeMap, BTreeSet};

use super::facts::{Analysis, Parameters, Site, Uses};
use super::guess::{Guess, StringId};
use super::observe::Observed;
use super::state::State;
use crate::dialect::{Op, Rules};
use crate::syntax::Name;

/// Bounds the recursion here and in everything that follows the result.
pub const DEEPEST: usize = 100;

/// What is known beside the text.
#[derive(Clone, Copy, Default)]
pub struct Premises<'a> {
    pub extended_names: bool,
    pub observed: Option<&'a Observed>,
    pub holes: &'a [Hole],
}

/// A digit that only stands for some number. Holes are in the order of the text.
#[derive(Clone)]
pub struct Hole {
    pub offset: usize,
    pub is_whole: bool,
}

pub struct Walker<'a> {
    pub rules: &'a Rules,
    pub premises: Premises<'a>,
    pub found: Analysis,
    /// The macros being followed, each with the states in which a quit ends it early.
    pub active: Vec<(StringId, Option<State>)>,
    /// Commands to follow before each macro is only read once.
    pub fuel: usize,
    pub in_library: bool,
    /// By register, the offsets of the commands that store to it, and the strings that they store.
    pub stores: BTreeMap<Name, (BTreeSet<usize>, Guess)>,
}

pub fn joined(known: Option<State>, mut new: State) -> State {
    known.inspect(|known| new.join(known));
    new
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

    /// Adds what runs have shown of a command's operand.
    pub fn sharpen(&self, offset: usize, value: &mut Guess) {
        let Some(seen) =
            self.premises.observed.and_then(|observed| observed.sightings.get(&offset))
        else {
            return;
        };
        for &origin in &seen.strings {
            self.found
                .literals
                .range(..origin)
                .next_back()
                .inspect(|(id, _)| value.join(&Guess::string(**id)));
        }
        // Any other string that is not in the script came from the input.
        value.built |= seen.built && self.found.uses(Op::ToCharacter);
        value.unknown |= seen.built && !value.built;
        if seen.number && !value.may_be_number() {
            value.join(&Guess::number(true, true));
        }
    }
}
