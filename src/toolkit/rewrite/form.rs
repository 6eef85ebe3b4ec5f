//! What a rule can ask of the generator.

use super::generator::{Generator, Written};
use super::usage::Usage;
use crate::toolkit::analysis::Item;

/// One way to write a token, and when that is right for every value.
#[derive(Clone, Copy)]
pub struct Form {
    pub holds: fn(&Usage) -> bool,
    pub action: Action,
}

/// Code is written as the helpers are: see `helpers/library/README.md`.
#[derive(Clone, Copy)]
pub enum Action {
    /// Write the token as the targets spell it.
    Respell,
    /// Write this code in its place.
    Replace(&'static str),
    /// Write this code before it and after it, whatever else is done with it.
    Surround(&'static str, &'static str),
    /// Have this function write it.
    Generate(fn(&mut Generator, Item) -> Written),
    /// Make every quit leave the macros that it left in the source.
    PlanQuits,
    /// Have the prelude fill the target's table of strings, so that it need not grow later.
    MakeRoomForStrings,
}

/// Asks for the token at `offset` to be written in the first of `forms` that holds.
#[derive(Clone, Copy)]
pub struct Request {
    pub offset: usize,
    pub forms: &'static [Form],
    /// The token cannot stay as it is.
    pub is_required: bool,
}

impl Request {
    pub fn action(&self, usage: &Usage) -> Option<Action> {
        self.forms.iter().find(|form| (form.holds)(usage)).map(|form| form.action)
    }
}
